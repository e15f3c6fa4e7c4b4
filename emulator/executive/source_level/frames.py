"""The chain of calls, found by following each segment's link back to its caller."""

from typing import NamedTuple

from emulator.plan.source_map import SourceMap, StatementMap, UnitMap
from emulator.processor.processor import Processor
from emulator.processor.registers import NARROW, WIDE
from emulator.processor.table import BRANCH_CODES, function_code

_STO_1 = 1 << 21 | 0o010 << 14


class CallFrame(NamedTuple):
    """A segment that has been called and has not returned, and the address that it is at.

    Only the user's FORTRAN has a `statement`.
    """

    unit: UnitMap
    address: int
    statement: StatementMap | None

    @property
    def place(self) -> str:
        """`mapa.f, line 12`, or an address where there is no statement."""
        if self.statement is None:
            return f"#{self.address:o}"
        return f"{self.unit.file}, line {self.statement.line}"


def chain_of_calls(source_map: SourceMap, processor: Processor) -> list[CallFrame]:
    """The active segments, innermost first. It is empty if the program is outside its code."""
    extended = processor.extended_addressing or processor.extended_branching
    frames: list[CallFrame] = []
    address = processor.pc
    while (unit := source_map.unit_at(address)) and all(unit is not f.unit for f in frames):
        frames.append(CallFrame(unit, address, unit.statement_at(address) if unit.file else None))
        link = _link_address(unit, processor, is_innermost=len(frames) == 1)
        if link is None or link >= len(processor.store):
            break
        address = (int(processor.store[link]) & (WIDE if extended else NARROW)) - 1  # the CALL
    return frames


def user_frame(frames: list[CallFrame]) -> CallFrame | None:
    """The innermost of them that is the user's FORTRAN."""
    return next((frame for frame in frames if frame.statement), None)


def _link_address(unit: UnitMap, processor: Processor, is_innermost: bool) -> int | None:
    """The address of the word that holds a segment's link: X1 at first, and then its own word.

    A main program has no link.
    """
    if unit.link is None:
        return 1 if is_innermost and unit.file is None else None
    return 1 if is_innermost and _is_about_to_keep_link(unit, processor) else unit.link


def _is_about_to_keep_link(unit: UnitMap, processor: Processor) -> bool:
    """Whether `STO 1 LINK` is still ahead, before any branch."""
    for word in processor.store[processor.pc : unit.code.stop].tolist():
        if word == _STO_1 | (unit.link or 0):
            return True
        if function_code(word) in BRANCH_CODES:
            break
    return False
