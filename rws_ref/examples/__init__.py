"""Instances that need no file: the paper's worked example and the generator."""
