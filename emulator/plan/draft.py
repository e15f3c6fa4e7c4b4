"""What the assembler's first pass gives.

A draft has every line's size and every name's place in its section, but no addresses yet.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from emulator.plan.errors import Fault, SourceSpan
from emulator.plan.symbols import Scope, StoreLabel, StoreSection

NEVER_GO_ON = ("BRN", "EXIT", "DEL", "DELTY")
"""The orders that never lead to the next word."""


class Kind(Enum):
    """What a line puts in the store."""

    ORDER = auto()
    CONSTANTS = auto()
    SPACE = auto()  # variables, and #SKIP


@dataclass(eq=False)
class SegmentDraft:
    """A segment's names, and where its orders start and stop in the code section."""

    scope: Scope
    first_order: int
    code_end: int = 0
    name: str = ""
    cues: list[StoreLabel] = field(default_factory=list)


class Item(NamedTuple):
    """Some words of the program, to be made once every address is known."""

    kind: Kind
    line: int
    segment: SegmentDraft
    section: StoreSection
    offset: int
    size: int
    operation: str = ""
    text: str = ""
    name: str = ""  # the label of constants, or the variable


class Block(NamedTuple):
    """A COMMON block: the line that first opens it, and a section for each opening."""

    line: int
    sections: list[StoreSection]

    @property
    def size(self) -> int:
        """The most words that any segment gives it."""
        return max(section.size for section in self.sections)


class Draft:
    """All the sources of a program. Each stage of the assembler adds its errors to `faults`."""

    def __init__(self) -> None:
        self.texts: list[str] = []  # the lines of all the sources, joined end to end
        self.sources: list[SourceSpan] = []
        self.faults: list[Fault] = []
        self.name, self.modes = "", set[str]()
        self.lower = StoreSection(is_data=True, is_lower=True)
        self.code, self.upper = StoreSection(), StoreSection(is_data=True)
        self.blocks: dict[str, Block] = {}
        self.segments: list[SegmentDraft] = []
        self.items: list[Item] = []
        self.literals: list[tuple[Item, str]] = []  # an order, and the text in its quotes
        self.labels: list[StoreLabel] = []
        self.cues: dict[str, StoreLabel] = {}
        self.entries: dict[int, StoreLabel] = {}
        self.bare_labels: list[tuple[SegmentDraft, StoreLabel]] = []
        """Among data, the names that stand alone in column 1 with no colon."""

    def open_end(self) -> Item | None:
        """The last item of code, if the program could go on to the word after it.

        That is so if it is an order that neither jumps nor ends the program, or a label follows it.
        """
        last = next((item for item in reversed(self.items) if not item.section.is_data), None)
        if last is None:
            return None
        goes_on = last.kind is Kind.ORDER and last.operation not in NEVER_GO_ON
        has_label_after = any(
            label.section is last.section and label.offset == last.section.size
            for label in self.labels
        )
        return last if goes_on or has_label_after else None
