"""What the paper only names (section 2.2): the Delaunay triangulation, and Lin-Kernighan."""
