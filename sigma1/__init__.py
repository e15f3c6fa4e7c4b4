"""SIGMA-1."""
