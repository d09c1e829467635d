"""Instance, solution and tour files."""
