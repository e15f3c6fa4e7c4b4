"""The `odra` command. Its modules parse, call and print; the work is in the library."""

from collections.abc import Sequence
from typing import NoReturn

from emulator.host.launch import launch

_MODULES = (
    "disk",
    "word",
    "dump",
    "diff",
    "convert",
    "tape",
    "layout",
    "decode",
    "run",
    "compile",
    "monitor",
    "asm",
)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `odra`."""
    launch("odra", __name__, _MODULES, "The ODRA 1305: its words, disks and programs.", arguments)
