"""Beyond the paper, for a fixed tour: a bound on the gain, a near-best plan, and the best."""
