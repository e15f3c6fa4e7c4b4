"""A program unit's declarations, gathered one statement at a time."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TypeAlias

from emulator.fortran.display import storage_map_html
from emulator.fortran.layout import lay_out
from emulator.fortran.symbols import Equivalence, Symbol, SymbolTable, refusal
from emulator.fortran.types import Type

Element: TypeAlias = str | tuple[str | int, ...]
"""A variable, `"K"`, or one of its elements, `("K", 2, 1)`."""

MAX_DIMENSIONS = 15

_NAME = re.compile(r"[A-Z][A-Z0-9_]*")


@dataclass
class Declarations(SymbolTable):
    """FORTRAN 1900 declarations. Each method is one statement, and returns `self` for chaining.

    `compress` is COMPRESS INTEGER AND LOGICAL. A name that is given no type is INTEGER if it
    starts with I to N, and otherwise REAL.
    """

    where: str = field(default="", init=False)
    """Set by a reader of source text, so that errors name the file and the line."""

    def integer(self, name: str, *dimensions: int) -> Declarations:
        """INTEGER name(dimensions)."""
        return self.typed(Type.INTEGER, name, *dimensions)

    def real(self, name: str, *dimensions: int) -> Declarations:
        """REAL name(dimensions)."""
        return self.typed(Type.REAL, name, *dimensions)

    def logical(self, name: str, *dimensions: int) -> Declarations:
        """LOGICAL name(dimensions)."""
        return self.typed(Type.LOGICAL, name, *dimensions)

    def double_precision(self, name: str, *dimensions: int) -> Declarations:
        """DOUBLE PRECISION name(dimensions)."""
        return self.typed(Type.DOUBLE_PRECISION, name, *dimensions)

    def complex(self, name: str, *dimensions: int) -> Declarations:
        """COMPLEX name(dimensions)."""
        return self.typed(Type.COMPLEX, name, *dimensions)

    def text(self, name: str, *dimensions: int, characters: int) -> Declarations:
        """Text of so many characters an element, four to a word and with no gaps."""
        if characters < 1:
            raise refusal(self.where, f"{name} has {characters} characters; give it 1 or more")
        self.typed(Type.TEXT, name, *dimensions)
        self.symbol(name).characters = characters
        return self

    def typed(self, kind: Type, name: str, *dimensions: int) -> Declarations:
        """A type statement."""
        symbol = self.symbol(name)
        if symbol.type is not None:
            raise refusal(self.where, f"{symbol.name} is already {symbol.type}; declare it once")
        symbol.type = kind
        return self.dimension(name, *dimensions)

    def dimension(self, name: str, *dimensions: int) -> Declarations:
        """DIMENSION name(dimensions)."""
        symbol = self.symbol(name)
        if not dimensions:
            return self
        if symbol.dimensions:
            raise refusal(self.where, f"{symbol.name} already has dimensions; give them once")
        if len(dimensions) > MAX_DIMENSIONS:
            raise refusal(
                self.where, f"{symbol.name} has over {MAX_DIMENSIONS} dimensions; use fewer"
            )
        if min(dimensions) < 1:
            raise refusal(self.where, f"{symbol.name} has a dimension below 1; arrays start at 1")
        symbol.dimensions, symbol.where = dimensions, self.where
        return self

    def common(self, block: str, *names: str) -> Declarations:
        """COMMON /block/ names. The blank block is `""`."""
        for name in names:
            symbol = self.symbol(name)
            if symbol.block is not None:
                raise refusal(
                    self.where, f"{symbol.name} is already in COMMON /{symbol.block}/; list it once"
                )
            symbol.block = block.upper()
            self.blocks.setdefault(symbol.block, []).append(symbol.name)
        return self

    def equivalence(self, *elements: Element) -> Declarations:
        """EQUIVALENCE (elements): all of them start at the same place."""
        if len(elements) < 2:
            raise refusal(self.where, "EQUIVALENCE needs two or more names")
        parts = [(element,) if isinstance(element, str) else element for element in elements]
        named = tuple((self.symbol(str(name)).name, tuple(map(int, at))) for name, *at in parts)
        self.equivalences.append(Equivalence(named, self.where))
        return self

    def symbol(self, name: str) -> Symbol:
        """The entry for a name, made at its first mention."""
        name = name.upper()
        if not _NAME.fullmatch(name):
            raise refusal(self.where, f"{name!r} is not a name; use a letter, then letters, digits")
        return self.symbols.setdefault(name, Symbol(name, self.where))

    def _repr_html_(self) -> str:
        return storage_map_html(lay_out(self))
