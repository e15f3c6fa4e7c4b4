"""The `sigma1` command. Its modules parse, call and print; the work is in the library."""

from collections.abc import Sequence
from typing import NoReturn

from emulator.host import terminal

_HELP = "SIGMA-1, the 1986 digital height map of Poland. Start with `sigma1 demo`."


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `sigma1`."""
    terminal.run(terminal.command_group(__name__, _HELP), "sigma1", arguments)
