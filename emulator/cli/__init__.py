"""The `odra` command. Its modules parse, call and print; the work is in the library."""

from collections.abc import Sequence
from typing import NoReturn

from emulator.host import terminal


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `odra`."""
    terminal.run(
        terminal.command_group(__name__, "The ODRA 1305: its words, disks and programs."),
        "odra",
        arguments,
    )
