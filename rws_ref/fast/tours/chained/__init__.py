"""Chained Lin-Kernighan as array work: hundreds of kicks on one tour are tried at once."""
