"""Inner loops as the host's machine code: compiled once by numba, then loaded without it."""
