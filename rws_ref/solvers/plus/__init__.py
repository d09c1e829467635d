"""rws-plus: the search beyond the paper. docs/rws-plus.md explains it."""
