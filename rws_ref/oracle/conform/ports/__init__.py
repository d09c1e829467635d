"""What is tested: a program behind a pipe, or a Python function."""
