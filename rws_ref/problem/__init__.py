"""The Travelling Thief Problem: instances, solutions, distances and the objective."""
