"""The `odra` command. Its modules parse, call and print; the work is in the library."""

from collections.abc import Sequence
from typing import NoReturn

from emulator.host.terminal import command_group, run


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `odra`."""
    run(command_group(__name__, "The ODRA 1305: its words, disks and programs."), "odra", arguments)
