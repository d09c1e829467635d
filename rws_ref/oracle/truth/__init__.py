"""Exact arithmetic, and how far float64 may stray from it."""
