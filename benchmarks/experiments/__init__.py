"""The sources of the docs' other figures. Each runs as `python -m benchmarks.experiments.NAME`."""
