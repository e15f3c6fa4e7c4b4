"""SIGMA-1's hosted programs. Each takes a `Job`, and reaches the disk through nothing else."""
