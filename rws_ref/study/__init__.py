"""Experiments over instances, methods and seeds, with their statistics and pictures."""
