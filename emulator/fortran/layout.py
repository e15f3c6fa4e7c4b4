"""Storage association: where COMMON and EQUIVALENCE put each variable."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from emulator.fortran.symbols import Equivalence, Symbol, SymbolTable, refusal
from emulator.fortran.types import Type, element_words, implicit_type

MAX_WORDS = 1 << 24
"""The longest variable: 64 times the largest store, and more than a whole disk."""


@dataclass(frozen=True)
class Placement:
    """One variable, and its offset in words from the start of its area."""

    name: str
    type: Type
    dimensions: tuple[int, ...]
    characters: int
    element_words: int
    block: str | None = None
    offset: int = 0

    @property
    def elements(self) -> int:
        """How many values it holds."""
        return math.prod(self.dimensions)

    @property
    def words(self) -> int:
        """The words that the whole variable takes."""
        return self.element_words * self.elements

    @property
    def declared(self) -> str:
        """`K(38,112)`."""
        return self.name + (_subscripts(self.dimensions) if self.dimensions else "")

    @property
    def type_name(self) -> str:
        """`REAL`, or `TEXT*12`."""
        return self.type + f"*{self.characters}" * (self.type is Type.TEXT)

    def element_name(self, index: int) -> str:
        """`K(2,1)` for 1: elements are counted from 0 in the order of storage."""
        subscripts = []
        for size in self.dimensions:
            index, within = divmod(index, size)
            subscripts.append(within + 1)
        return self.name + (_subscripts(tuple(subscripts)) if subscripts else "")


@dataclass(frozen=True)
class Area:
    """A run of words: a COMMON block, or (`block` is None) local variables that overlay."""

    block: str | None
    members: tuple[Placement, ...]

    @property
    def words(self) -> int:
        """Its length."""
        return max(member.offset + member.words for member in self.members)


@dataclass(frozen=True)
class Layout:
    """The storage map of a program unit."""

    compress: bool
    areas: tuple[Area, ...]

    @property
    def variables(self) -> dict[str, Placement]:
        """Every variable, by name."""
        return {member.name: member for area in self.areas for member in area.members}


@dataclass(eq=False)
class _Group:
    """Variables whose offsets from each other are fixed. In COMMON, 0 is the block's start."""

    block: str | None
    offsets: dict[str, int]


def lay_out(table: SymbolTable) -> Layout:
    """Work out the storage map. Impossible declarations are errors."""
    sized = {name: _sized(s, table.compress) for name, s in table.symbols.items()}
    groups = {name: _Group(None, {name: 0}) for name in sized}
    for block, names in table.blocks.items():
        group, end = _Group(block, {}), 0
        for name in names:
            group.offsets[name], groups[name] = end, group
            end += sized[name].words
    for statement in table.equivalences:
        anchor, *others = (
            (name, _element_offset(sized[name], at, statement)) for name, at in statement.elements
        )
        for other in others:
            _overlay(groups, anchor, other, statement.where)
    areas = (_area(group, sized) for group in dict.fromkeys(groups.values()))
    return Layout(table.compress, tuple(areas))


def _sized(symbol: Symbol, compress: bool) -> Placement:
    kind = symbol.type or implicit_type(symbol.name)
    size = element_words(kind, symbol.characters, compress)
    placement = Placement(symbol.name, kind, symbol.dimensions, symbol.characters, size)
    if placement.words > MAX_WORDS:
        raise refusal(
            symbol.where, f"{symbol.name} needs more than {MAX_WORDS:,} words; check its dimensions"
        )
    return placement


def _element_offset(variable: Placement, at: tuple[int, ...], statement: Equivalence) -> int:
    if not at:
        return 0
    # FORTRAN 66 lets EQUIVALENCE count through any array with one subscript.
    linear = len(at) == 1 and variable.dimensions
    bounds = (math.prod(variable.dimensions),) if linear else variable.dimensions
    if len(at) != len(bounds) or not all(1 <= i <= n for i, n in zip(at, bounds, strict=True)):
        shape = _subscripts(variable.dimensions) if variable.dimensions else ", which is no array"
        raise refusal(
            statement.where,
            f"{variable.name}{_subscripts(at)} is not an element of {variable.name}{shape}; "
            "correct the EQUIVALENCE",
        )
    index = sum((i - 1) * math.prod(bounds[:axis]) for axis, i in enumerate(at))
    return index * variable.element_words


def _subscripts(numbers: tuple[int, ...]) -> str:
    return f"({','.join(map(str, numbers))})"


def _overlay(groups: dict[str, _Group], a: tuple[str, int], b: tuple[str, int], where: str) -> None:
    # The group that stays put is the COMMON block, or else the larger one.
    (stays, stays_at), (moves, moves_at) = sorted(
        (a, b), key=lambda end: (groups[end[0]].block is None, -len(groups[end[0]].offsets))
    )
    fixed, moved = groups[stays], groups[moves]
    shift = fixed.offsets[stays] + stays_at - moved.offsets[moves] - moves_at
    problem = ""
    if fixed is moved:
        if not shift:
            return
        problem = f"other statements put these elements {abs(shift)} words apart"
    elif moved.block is not None:
        problem = f"it would join COMMON /{fixed.block}/ and COMMON /{moved.block}/"
    elif fixed.block is not None and min(moved.offsets.values()) + shift < 0:
        problem = f"COMMON /{fixed.block}/ would grow at its start, and may only at its end"
    if problem:
        raise refusal(
            where, f"{a[0]} and {b[0]} cannot be equivalent: {problem}; correct the EQUIVALENCE"
        )
    for name, offset in moved.offsets.items():
        fixed.offsets[name], groups[name] = offset + shift, fixed


def _area(group: _Group, sized: dict[str, Placement]) -> Area:
    start = min(group.offsets.values())
    members = (
        replace(sized[name], block=group.block, offset=offset - start)
        for name, offset in sorted(group.offsets.items(), key=lambda item: item[1])
    )
    return Area(group.block, tuple(members))
