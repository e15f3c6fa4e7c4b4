"""The core store, and the giving out of its words to FORTRAN variables."""

import numpy as np

from emulator.errors import CoreError
from emulator.fortran.declarations import Declarations
from emulator.fortran.layout import Area, lay_out
from emulator.fortran.variable import Variable
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.packed_text import store_codes, text_codes
from emulator.words.word import DEFAULT_STORE_WORDS, FIRST_DATA_WORD, MAX_STORE_WORDS, Words


class Core:
    """One program's store. It starts as zeros."""

    def __init__(self, words: int = DEFAULT_STORE_WORDS) -> None:
        if not FIRST_DATA_WORD < words <= MAX_STORE_WORDS:
            raise CoreError(
                f"a store of {words:,} words cannot be had; ask for up to {MAX_STORE_WORDS:,}"
            )
        self.store: Words = np.zeros(words, np.int32)
        self.used = FIRST_DATA_WORD
        self.blocks: dict[str, range] = {}

    def declare(self, declarations: Declarations) -> dict[str, Variable]:
        """Give a program unit its variables. Units share a COMMON block by its name."""
        before = self.used, dict(self.blocks)
        variables = {}
        try:
            for area in lay_out(declarations).areas:
                start = self._place(area)
                for member in area.members:
                    variables[member.name] = Variable(member, self.store, start + member.offset)
                if area.block is None and len(area.members) == 1:
                    _fill_last_word(variables[area.members[0].name])
        except CoreError:
            self.used, self.blocks = before
            raise
        return {name: variables[name] for name in declarations.symbols}

    def reserve(self, words: int, purpose: str) -> int:
        """Take the next free words, and return the address of the first."""
        free = len(self.store) - self.used
        if words > free:
            raise CoreError(
                f"out of core: {purpose} needs {words:,} words, and {free:,} of "
                f"{len(self.store):,} are free; declare less, or ask for a larger store"
            )
        self.used += words
        return self.used - words

    def _place(self, area: Area) -> int:
        if area.block is None:
            return self.reserve(area.words, ", ".join(member.name for member in area.members))
        purpose = f"COMMON /{area.block}/"
        known = self.blocks.get(area.block, range(self.used, self.used))
        if area.words > len(known):
            if known.stop != self.used:
                raise CoreError(
                    f"{purpose} has {len(known):,} words and cannot grow to {area.words:,}; "
                    "declare its longest form first"
                )
            self.reserve(area.words - len(known), purpose)
            self.blocks[area.block] = range(known.start, self.used)
        return known.start


def _fill_last_word(variable: Variable) -> None:
    """Put spaces after text that shares no word, so that it can be passed on as Hollerith."""
    end = variable.placement.first_character(variable.placement.elements)
    if spare := -end % CHARACTERS_PER_WORD:
        store_codes(variable.words, end, text_codes("", spare))
