"""The `sigma1` command. Its modules parse, call and print; the work is in the library."""

from collections.abc import Sequence
from typing import NoReturn

from emulator.host.launch import launch

_HELP = "SIGMA-1, the 1986 digital height map of Poland. Start with `sigma1 demo`."
_MODULES = (
    *("demo", "serve", "build", "height", "inspect", "export"),
    *("profile", "link", "viewshed", "coverage", "route", "network"),
    *("forms", "accuracy", "contours"),
    *("recover", "dump", "programs"),
)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `sigma1`."""
    launch("sigma1", __name__, _MODULES, _HELP, arguments)
