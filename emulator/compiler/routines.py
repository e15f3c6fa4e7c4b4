"""The library. This takes the names that a program calls, and gives the PLAN of those routines.

Each run compiles only the routines that it needs, from the FORTRAN and PLAN in `library/`.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from emulator.compiler.context import Settings
from emulator.compiler.segments import unit_segment
from emulator.compiler.statements import declare_unit, lower_unit
from emulator.fortran.messages import Messages
from emulator.fortran.units import ProgramReader

LIBRARY_FOLDER = Path(__file__).parent / "library"

_LIBRARY_NAME = re.compile(r"\bF_\w+")
_PLAN_COMMENT = re.compile(r"\[.*|^#(?![A-Z]).*", re.MULTILINE)
# By suffix: what ends a routine's source, and what names a routine in it.
_PATTERNS = {
    ".plan": (r"(?<=^#END\n)", r"^#CUE +(F_\w+)"),
    ".f": (r"(?<=^      END\n)", r"^ {6}[A-Z ]*(?:FUNCTION|SUBROUTINE|ENTRY) +(F_\w+)"),
}


class _Source(NamedTuple):
    file: str
    text: str


def library_names() -> frozenset[str]:
    """All the library's routines."""
    return frozenset(_sources())


def names_in_plan(text: str) -> list[str]:
    """The library's names that some PLAN uses."""
    return _LIBRARY_NAME.findall(plan_code(text))


def plan_code(text: str) -> str:
    """PLAN in capitals, without its comments."""
    return _PLAN_COMMENT.sub("", text.upper())


def library_plan(wanted: Iterable[str]) -> Iterator[str]:
    """The segments of these routines, and of all that they need. Other names are passed over."""
    sources, taken, waiting = _sources(), set[_Source](), list(wanted)
    for name in waiting:
        if name in sources and sources[name] not in taken:
            taken.add(sources[name])
            text, needs = _segment(sources[name])
            waiting += needs
            yield text


@cache
def _sources() -> dict[str, _Source]:
    found = {}
    for path in sorted(LIBRARY_FOLDER.iterdir()):
        if path.suffix in _PATTERNS:
            ending, naming = _PATTERNS[path.suffix]
            for text in re.split(ending, path.read_text("utf-8"), flags=re.MULTILINE):
                for name in re.findall(naming, text, re.MULTILINE):
                    found[name] = _Source(path.name, text)
    return found


@cache
def _segment(source: _Source) -> tuple[str, tuple[str, ...]]:
    """A routine's PLAN, and the routines that it calls."""
    if source.file.endswith(".plan"):
        return source.text, tuple(names_in_plan(source.text))
    messages = Messages()
    reader = ProgramReader(messages)
    reader.read(source.file, source.text)
    settings = Settings(compress=True, trace=0, one_trip=False, is_1900=False, is_library=True)
    context = declare_unit(reader.program.units[0], settings, messages)
    assert context
    lower_unit(context)
    messages.raise_errors()
    plan = unit_segment(context, far=False)
    return "".join(f"{line}\n" for line in plan.lines), plan.routines
