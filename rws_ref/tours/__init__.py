"""The tour half of the problem: candidates, Lin-Kernighan and 2-opt."""
