"""`python -m emulator.cli` is `odra`."""

from emulator.cli import main

main()
