"""Measurements. `python -m benchmarks` times the functions; `benchmarks.quality` the solvers."""
