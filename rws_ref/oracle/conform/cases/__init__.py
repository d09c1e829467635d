"""Which questions an operation gets: generated ones, and those stored in files."""
