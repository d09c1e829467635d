"""A question to a port and its answer, and how both are spelled."""
