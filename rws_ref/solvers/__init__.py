"""Drivers that join tours and packing into solvers, and the clock that they share."""
