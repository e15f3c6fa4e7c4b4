"""Where a compiled program's statements and variables lie in the store.

The compiler makes the map. Fault reports and the monitor read it, and a stored program keeps it.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias, TypeVar

from emulator.fortran.types import Type, element_field
from emulator.words.word import MAX_STORE_WORDS

_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Stored:
    """A bound or a length that is known only at run time, from the word at this address."""

    address: int


Bound: TypeAlias = int | Stored | None
"""An array's bound or a text's length. None is an assumed size."""


@dataclass(frozen=True)
class VariableMap:
    """A variable. `type` is a value of `fortran.types.Type`.

    An argument is `indirect`: the word at `address` holds its address. `bounds` has the lower and
    the upper bound of each dimension. CHARACTER starts at `position` (0-3) of its first word.
    """

    name: str
    type: str
    address: int
    indirect: bool = False
    element_words: int = 1
    bounds: tuple[tuple[Bound, Bound], ...] = ()
    characters: Bound = 0
    position: int = 0
    block: str | None = None


@dataclass(frozen=True)
class StatementMap:
    """A statement, whose orders run from `address` up to the next statement's.

    `names` are the variables that it mentions. `plan_line` is its line in the compiler's PLAN.
    """

    line: int
    address: int
    names: tuple[str, ...] = ()
    plan_line: int = 0


@dataclass(frozen=True)
class EntryMap:
    """A way into a subprogram: its own name, or an ENTRY's. A function has a `result` type.

    `arguments` has the dummy arguments' names, in order; an alternate return is `*`.
    """

    name: str
    arguments: tuple[str, ...] = ()
    result: str | None = None


@dataclass(frozen=True)
class UnitMap:
    """A segment. It has no `file` if it is PLAN or part of the library.

    `link` is the address of the word in which it keeps its link. Its statements are in the order
    of their addresses.
    """

    name: str
    file: str | None
    code: range
    link: int | None = None
    statements: tuple[StatementMap, ...] = ()
    variables: tuple[VariableMap, ...] = ()
    entries: tuple[EntryMap, ...] = ()

    def statement_at(self, address: int) -> StatementMap | None:
        """The statement that an order belongs to. Orders before the first count as the first's."""
        if not self.statements:
            return None
        after = bisect_right(self.statements, address, key=lambda statement: statement.address)
        return self.statements[max(after - 1, 0)]

    def variable(self, name: str) -> VariableMap | None:
        """The variable of this name, if it has one."""
        return next((variable for variable in self.variables if variable.name == name), None)


@dataclass(frozen=True)
class SourceMap:
    """A whole program. `files` has the lines of each of the user's FORTRAN files."""

    files: Mapping[str, tuple[str, ...]]
    units: tuple[UnitMap, ...]
    compress: bool = False

    def unit_at(self, address: int) -> UnitMap | None:
        """The segment that an order belongs to."""
        return next((unit for unit in self.units if address in unit.code), None)

    def text_of(self, file: str, line: int) -> str:
        """A line of the source, counted from 1."""
        lines = self.files.get(file, ())
        return lines[line - 1] if 1 <= line <= len(lines) else ""

    def to_record(self) -> dict[str, Any]:
        """The map as JSON can hold it."""
        units = [{**asdict(unit), "code": [unit.code.start, unit.code.stop]} for unit in self.units]
        return {"files": dict(self.files), "units": units, "compress": self.compress}

    @classmethod
    def from_record(cls, record: Any) -> SourceMap:
        """The inverse of `to_record`. A record of the wrong shape raises one of `MALFORMED`."""
        files = {name: _texts(lines) for name, lines in record["files"].items()}
        units = tuple(map(_unit, record["units"]))
        if any(
            unit.file not in files for unit in units if unit.file is not None or unit.statements
        ):
            raise ValueError("a unit's source is missing")
        return cls(files, units, _checked(record["compress"], bool))


def address_in(value: Any) -> int:
    """An address from a file, checked."""
    if type(value) is not int or not 0 <= value <= MAX_STORE_WORDS:
        raise ValueError(f"{value!r} is not an address")
    return value


def _unit(record: Any) -> UnitMap:
    start, stop = map(address_in, record["code"])
    return UnitMap(
        _checked(record["name"], str),
        None if record["file"] is None else _checked(record["file"], str),
        range(start, stop),
        None if record["link"] is None else address_in(record["link"]),
        tuple(map(_statement, record["statements"])),
        tuple(map(_variable, record["variables"])),
        tuple(map(_entry, record["entries"])),
    )


def _entry(record: Any) -> EntryMap:
    result = None if record["result"] is None else Type(record["result"]).value
    return EntryMap(_checked(record["name"], str), _texts(record["arguments"]), result)


def _statement(record: Any) -> StatementMap:
    return StatementMap(
        _checked(record["line"], int),
        address_in(record["address"]),
        _texts(record["names"]),
        _checked(record["plan_line"], int),
    )


def _variable(record: Any) -> VariableMap:
    kind = Type(record["type"])
    if kind is not Type.TEXT and record["element_words"] < element_field(kind).width:
        raise ValueError(f"{record['element_words']} words cannot hold a {kind}")
    return VariableMap(
        _checked(record["name"], str),
        kind.value,
        address_in(record["address"]),
        _checked(record["indirect"], bool),
        address_in(record["element_words"]),
        tuple((_bound(low), _bound(high)) for low, high in record["bounds"]),
        _bound(record["characters"]),
        range(4).index(record["position"]),
        None if record["block"] is None else _checked(record["block"], str),
    )


def _bound(value: Any) -> Bound:
    if isinstance(value, dict):
        return Stored(address_in(value["address"]))
    return None if value is None else _checked(value, int)


def _texts(values: Any) -> tuple[str, ...]:
    return tuple(_checked(value, str) for value in values)


def _checked(value: Any, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is not of type {kind.__name__}")
    return value
