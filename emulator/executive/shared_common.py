"""Keeps a hosted program and its compiled FORTRAN from laying out one COMMON block in two ways."""

from collections.abc import Iterable
from typing import TypeAlias

from emulator.errors import CoreError
from emulator.fortran.types import Type

COMPRESS_MISMATCH = (
    "only one side has COMPRESS INTEGER AND LOGICAL; give `Declarations` and `compile` the same "
    "`compress`"
)

Member: TypeAlias = tuple[str | None, str, int]
"""A variable's block, its type, and the words in one of its elements."""


class SharedCommon:
    """For each block, the words that an INTEGER or a LOGICAL takes in it, on either side."""

    def __init__(self) -> None:
        self._declared: set[tuple[str, int]] = set()
        self._compiled: set[tuple[str, int]] = set()

    def add_declared(self, members: Iterable[Member]) -> None:
        """Note variables that Python declares, unless they disagree with compiled code."""
        self._declared |= _agreeing(members, self._compiled)

    def add_compiled(self, members: Iterable[Member]) -> None:
        """Note compiled variables, unless they disagree with any that came before."""
        self._compiled |= _agreeing(members, self._declared | self._compiled)


def _agreeing(members: Iterable[Member], known: set[tuple[str, int]]) -> set[tuple[str, int]]:
    sizes = {
        (block, words)
        for block, kind, words in members
        if block is not None and kind in (Type.INTEGER, Type.LOGICAL)
    }
    for block, words in sorted(sizes):
        if any(block == other and words != other_words for other, other_words in known):
            raise CoreError(f"COMMON /{block}/ would be laid out in two ways: {COMPRESS_MISMATCH}")
    return sizes
