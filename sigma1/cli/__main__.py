"""`python -m sigma1.cli` is `sigma1`."""

from sigma1.cli import main

main()
