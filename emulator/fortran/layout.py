"""Storage association: where COMMON and EQUIVALENCE put each variable."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from emulator.fortran.symbols import Equivalence, Symbol, SymbolTable, refusal
from emulator.fortran.types import Type, element_words, implicit_type
from emulator.words.characters import CHARACTERS_PER_WORD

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
    lower_bounds: tuple[int, ...] = ()  # 1 for each dimension, if none are given
    is_packed: bool = False  # text in store has no gaps; in a record, each element starts a word
    position: int = 0  # the character of its first word at which packed text starts

    @property
    def elements(self) -> int:
        """How many values it holds."""
        return math.prod(self.dimensions)

    @property
    def stride(self) -> int:
        """The characters from the start of one element to the start of the next."""
        return self.characters if self.is_packed else self.element_words * CHARACTERS_PER_WORD

    @property
    def words(self) -> int:
        """The words that the whole variable takes."""
        return -(-(self.position + self.stride * self.elements) // CHARACTERS_PER_WORD)

    def first_character(self, index: Any) -> Any:
        """Where elements start, in characters from the top of the variable's first word."""
        return self.position + self.stride * index

    @property
    def bounds(self) -> tuple[tuple[int, int], ...]:
        """The first and the last subscript of each dimension."""
        firsts = self.lower_bounds or (1,) * len(self.dimensions)
        return tuple((n, n + size - 1) for n, size in zip(firsts, self.dimensions, strict=True))

    @property
    def declared(self) -> str:
        """`K(38,112)`, or `X(0:9)`."""
        sizes = [str(last) if first == 1 else f"{first}:{last}" for first, last in self.bounds]
        return self.name + (f"({','.join(sizes)})" if sizes else "")

    @property
    def type_name(self) -> str:
        """`REAL`, or `TEXT*12`."""
        return f"{self.type}*{self.characters}" if self.type is Type.TEXT else str(self.type)

    def element_name(self, index: int) -> str:
        """`K(2,1)` for 1: elements are counted from 0 in the order of storage."""
        subscripts = []
        for first, last in self.bounds:
            index, within = divmod(index, last - first + 1)
            subscripts.append(first + within)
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
    """Variables whose offsets from each other are fixed. In COMMON, 0 is the block's start.

    These offsets are in characters, since packed text can start within a word.
    """

    block: str | None
    offsets: dict[str, int]


def lay_out(table: SymbolTable) -> Layout:
    """Work out the storage map. Impossible declarations are errors."""
    sized = {name: _sized(symbol, table) for name, symbol in table.symbols.items()}
    groups = {name: _Group(None, {name: 0}) for name in sized}
    for block, names in table.blocks.items():
        group, end = _Group(block, {}), 0
        for name in names:
            if not sized[name].is_packed:
                end += -end % CHARACTERS_PER_WORD
            group.offsets[name], groups[name] = end, group
            end += sized[name].stride * sized[name].elements
    for statement in table.equivalences:
        skipped = statement.characters or (0,) * len(statement.elements)
        anchor, *others = (
            (name, _element_offset(sized[name], at, statement) + characters)
            for (name, at), characters in zip(statement.elements, skipped, strict=True)
        )
        for other in others:
            _overlay(groups, anchor, other, statement.where)
    areas = (_area(group, sized, table) for group in dict.fromkeys(groups.values()))
    return Layout(table.compress, tuple(areas))


def _sized(symbol: Symbol, table: SymbolTable) -> Placement:
    kind = symbol.type or implicit_type(symbol.name)
    placement = Placement(
        symbol.name,
        kind,
        symbol.dimensions,
        symbol.characters,
        element_words(kind, symbol.characters, table.compress),
        lower_bounds=symbol.lower_bounds,
        is_packed=kind is Type.TEXT,
    )
    if placement.words > MAX_WORDS:
        raise refusal(
            symbol.where, f"{symbol.name} needs more than {MAX_WORDS:,} words; check its dimensions"
        )
    return placement


def _element_offset(variable: Placement, at: tuple[int, ...], statement: Equivalence) -> int:
    """The characters from the start of a variable to one of its elements."""
    if not at:
        return 0
    bounds = variable.bounds
    if len(at) == 1 and len(bounds) > 1:
        bounds = ((1, variable.elements),)  # FORTRAN 66 lets one subscript count through any array
    if len(at) != len(bounds) or any(not a <= i <= b for i, (a, b) in zip(at, bounds, strict=True)):
        whole = variable.declared if bounds else f"{variable.name}, which is no array"
        raise refusal(
            statement.where,
            f"{variable.name}{_subscripts(at)} is not an element of {whole}; "
            "correct the EQUIVALENCE",
        )
    index = 0
    for subscript, (first, last) in reversed(list(zip(at, bounds, strict=True))):
        index = index * (last - first + 1) + subscript - first
    return index * variable.stride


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
        apart = abs(shift) / CHARACTERS_PER_WORD
        problem = f"other statements put these elements {apart:.10g} words apart"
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


def _area(group: _Group, sized: dict[str, Placement], table: SymbolTable) -> Area:
    start, members = min(group.offsets.values()), []
    for name, characters in sorted(group.offsets.items(), key=lambda item: item[1]):
        offset, position = divmod(characters - start, CHARACTERS_PER_WORD)
        if position and not sized[name].is_packed:
            raise refusal(
                table.symbols[name].where,
                f"{name} would start in the middle of a word; correct the EQUIVALENCE",
            )
        members.append(replace(sized[name], block=group.block, offset=offset, position=position))
    return Area(group.block, tuple(members))
