"""The three methods that the paper compares with (section 4.2). See docs/baselines.md."""
