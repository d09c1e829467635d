"""`python -m benchmarks` times the hot loops. `experiments/` measures everything else."""
