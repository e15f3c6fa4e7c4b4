"""What can be wrong with a program's text."""

from collections.abc import Sequence
from typing import NamedTuple

from emulator.errors import OdraError


class PlanError(OdraError):
    """A line, an expression or a program file that cannot be understood."""


class Fault(NamedTuple):
    """One error in a source. Lines count from 1."""

    line: int
    message: str


class AssemblyError(PlanError):
    """A source that does not assemble. `faults` has every error, in order of line."""

    def __init__(self, name: str, faults: Sequence[Fault]) -> None:
        self.faults = sorted(set(faults))
        lines = [f"{name}, line {line}: {message}" for line, message in self.faults]
        heading = [f"{name} has {len(lines)} errors"] if len(lines) > 1 else []
        super().__init__("\n".join(heading + lines))
