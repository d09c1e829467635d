"""The same work done otherwise, for timing and as a check: plain Python loops, and C."""
