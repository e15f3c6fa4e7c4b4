"""What can be wrong with a program's text."""

from collections.abc import Sequence
from typing import NamedTuple

from emulator.errors import OdraError


class PlanError(OdraError):
    """A line, an expression or a program file that cannot be understood."""


class UndefinedName(PlanError):
    """A name that no segment defines."""

    def __init__(self, name: str, remedy: str) -> None:
        super().__init__(f"{name} is not defined; {remedy}")
        self.name = name


class Fault(NamedTuple):
    """One error. Lines count from 1, through all the sources joined end to end."""

    line: int
    message: str


class SourceSpan(NamedTuple):
    """One source's name, and the numbers that its lines have when all the sources are joined."""

    name: str
    lines: range


def locate(sources: Sequence[SourceSpan], line: int) -> tuple[str, int]:
    """The source that a line of the joined text came from, and its number there."""
    source = next((source for source in sources if line < source.lines.stop), sources[-1])
    return source.name, line - source.lines.start + 1


class AssemblyError(PlanError):
    """Sources that do not assemble.

    `faults` has every error, in order of line. `messages` has each with its own source and line.
    """

    def __init__(self, sources: Sequence[SourceSpan], faults: Sequence[Fault]) -> None:
        self.faults = sorted(set(faults))
        self.messages = [
            "{}, line {}: {}".format(*locate(sources, line), message)
            for line, message in self.faults
        ]
        name = sources[0].name if len(sources) == 1 else "the program"
        heading = [f"{name} has {len(self.faults)} errors"] if len(self.faults) > 1 else []
        super().__init__("\n".join(heading + self.messages))


class LowerStoreFull(AssemblyError):
    """Lower data, lower COMMON and literals pass word 4095."""


class NeedsExtendedModes(AssemblyError):
    """The program reaches beyond 32K, which takes 22AM and EBM."""


class ProgramTooLarge(AssemblyError):
    """The program does not fit the largest store."""
