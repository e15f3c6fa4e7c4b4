"""What the author of a FORTRAN program is told when it stops at a fault."""

import re
from collections.abc import Iterator
from contextlib import suppress

from emulator.errors import OdraError
from emulator.executive.source_level.frames import CallFrame, chain_of_calls, user_frame
from emulator.executive.source_level.variables import Value, Variables
from emulator.plan.program import Program
from emulator.plan.source_map import SourceMap
from emulator.processor.processor import Processor
from emulator.processor.stops import Reason, Stop

_WILD = (Reason.ILLEGAL, Reason.OUTSIDE_STORE, Reason.NOT_EMULATED, Reason.ENDLESS_OBEY)
_WILD_REMEDY = "a subscript may be outside its array; compile with --checks 2 (TRACE 2) to find it"
_CONTINUATION = re.compile(r" {5}[^ 0]|\t[1-9]")
_LIBRARY_PREFIX = "F_"
_MOST_VALUES = 20


def fault_report(program: Program, processor: Processor, stop: Stop) -> str:
    """The line, the reason, the statement, the values that it mentions, and the chain of calls."""
    source_map = program.source_map or SourceMap({}, ())
    frames = chain_of_calls(source_map, processor)
    frame = user_frame(frames)
    if frame is None:
        place = program.place_of(frames[-1].address if frames else stop.address)
        return f"{place or f'#{program.name}, outside its FORTRAN'}: {_reason(stop)}"
    lines = [f"{frame.place}: {_reason(stop)}"]
    lines += (f"  {line}" for line in statement_lines(source_map, frame))
    values = mentioned_values(source_map, processor, frame)
    lines += (f"  {value}" for value in values[:_MOST_VALUES])
    lines += (f"  {line}" for line in chain_lines(program, frames))
    return "\n".join(lines)


def statement_lines(source_map: SourceMap, frame: CallFrame) -> list[str]:
    """A frame's statement, with its continuation lines, each after its number."""
    return [f"{number:5} | {text}".rstrip() for number, text in _statement(source_map, frame)]


def mentioned_values(source_map: SourceMap, processor: Processor, frame: CallFrame) -> list[Value]:
    """The variables that a frame's statement mentions.

    An array gives the elements that the statement names, where its subscripts are simple enough.
    """
    variables, values = Variables(frame.unit, processor), list[Value]()
    text = "".join(line[6:72] for _, line in _statement(source_map, frame))
    text = "".join(text.upper().split())
    for name in frame.statement.names if frame.statement else ():
        variable = frame.unit.variable(name)
        if variable is None:
            continue
        elements = []
        if variable.bounds:
            for reference in re.findall(rf"(?<![A-Z0-9_]){re.escape(name)}\([^()]*\)", text):
                with suppress(OdraError):  # the whole array will do
                    elements.append(variables.value(reference))
        values += elements or [variables.whole(variable)]
    return list(dict.fromkeys(values))


def chain_lines(program: Program, frames: list[CallFrame]) -> Iterator[str]:
    """A line for each of the user's segments that has not yet returned, innermost first."""
    users = (f for f in frames if f.statement or not f.unit.name.startswith(_LIBRARY_PREFIX))
    for depth, frame in enumerate(users):
        place = frame.place if frame.statement else program.place_of(frame.address) or frame.place
        yield f"{'called from' if depth else 'in'} {frame.unit.name} ({place})"


def _statement(source_map: SourceMap, frame: CallFrame) -> Iterator[tuple[int, str]]:
    if frame.statement is None or frame.unit.file is None:
        return
    number = frame.statement.line
    yield number, source_map.text_of(frame.unit.file, number)
    while _CONTINUATION.match(text := source_map.text_of(frame.unit.file, number + 1)):
        number += 1
        yield number, text


def _reason(stop: Stop) -> str:
    if stop.reason in _WILD:
        return f"{stop}; {_WILD_REMEDY}"
    if stop.reason in (Reason.FAULT, Reason.PERIPHERAL):
        return stop.detail
    return str(stop)
