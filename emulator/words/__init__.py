"""The 24-bit word and what it can hold. This package imports nothing else of ours."""
