"""The knapsack half of the problem: which items to pick along a fixed tour."""
