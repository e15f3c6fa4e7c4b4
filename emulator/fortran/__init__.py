"""FORTRAN 1900 storage: declarations, their layout, and variables over the core store."""
