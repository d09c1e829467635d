"""Twins that return what a definition in `paper/` returns, sooner; and the paper's tour tools.

A screen is a cheap bound that decides most candidates, so that few need the definition's formula.
"""
