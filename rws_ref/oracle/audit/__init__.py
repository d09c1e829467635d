"""Is this solver right? It is run as it is, on files in the benchmark's layout."""
