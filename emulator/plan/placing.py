"""Between the assembler's passes. It takes a draft, and gives every section its first address.

The store holds lower data, literals, code and upper data, in that order (www.icl1900.co.uk). We
put each COMMON block after the data of its kind, and the words for far branches before the code.
"""

import re
from collections.abc import Mapping
from contextlib import suppress

from emulator.plan.draft import Draft, Item, Kind
from emulator.plan.errors import (
    AssemblyError,
    Fault,
    LowerStoreFull,
    NeedsExtendedModes,
    PlanError,
    ProgramTooLarge,
)
from emulator.plan.expressions import constants_size
from emulator.plan.instructions import BRANCHES, N_MASK, OperandContext, encode_order
from emulator.plan.symbols import Definition, StoreSection
from emulator.plan.syntax import NAME
from emulator.processor.registers import NARROW
from emulator.words.word import MAX_STORE_WORDS

_NAMES = re.compile(NAME)


class Placing:
    """The places of a draft's sections, literals and COMMON blocks.

    `existing` has the blocks that are already in the store, and stay where they are.
    """

    def __init__(self, draft: Draft, origin: int, existing: Mapping[str, range]) -> None:
        self._draft, self._origin, self._existing = draft, origin, existing
        self.extended_branching = "EBM" in draft.modes
        self.blocks: dict[str, range] = {}
        self.literals = StoreSection(is_data=True, is_lower=True)
        self.literal_items: list[Item] = []
        self._literal_offsets: dict[int, int] = {}  # by the line of the order that has the literal
        self._far_words = StoreSection(is_data=True)
        self._far_offsets: dict[int, int] = {}  # by target
        self._pool_literals(shared=False)
        self._place()
        if self.literals.address(self.literals.size) > N_MASK + 1:
            self._pool_literals(shared=True)
            self._place()
        if self.extended_branching:
            self._make_room_for_far_branches()

    @property
    def end(self) -> int:
        """The first address after all the program's words and variables."""
        sections = {item.section for item in self._draft.items} | {self.literals}
        return max((s.address(s.size) for s in sections if s.size), default=0)

    @property
    def far_words(self) -> dict[int, int]:
        """The words that hold the targets of far branches, by address."""
        return {self._far_words.address(at): target for target, at in self._far_offsets.items()}

    def context_of(self, item: Item) -> OperandContext:
        """What an order's operand depends on."""
        scope = item.segment.scope
        return OperandContext(
            scope.lookup_at(item.section, item.offset),
            lambda _: self.literals.address(self._literal_offsets[item.line]),
            self.extended_branching,
            scope,
            self._far_word,
        )

    def check_room(self, within_modes: bool) -> None:
        """Refuse a program that does not fit. With `within_modes`, one in 15AM must fit 32K."""
        draft = self._draft
        for name, block in draft.blocks.items():
            if block.size > len(self.blocks[name]):
                message = (
                    f"COMMON /{name}/ has {len(self.blocks[name]):,} words and cannot grow to "
                    f"{block.size:,}; declare its longest form first"
                )
                draft.faults.append(Fault(block.line, message))
        lower = [item for item in draft.items if item.section.is_lower] + self.literal_items
        message = "lower data and literals must end by word 4095; use #UPPER"
        self._refuse_past(N_MASK + 1, lower, LowerStoreFull, message)
        end = self.end
        if end > MAX_STORE_WORDS:
            message = f"the program outgrows the largest store, {MAX_STORE_WORDS:,} words"
            self._refuse_past(MAX_STORE_WORDS, draft.items, ProgramTooLarge, message)
        if within_modes and end > NARROW + 1 and "22AM" not in draft.modes:
            message = "the program reaches beyond 32K; use #PROGRAM NAME (22AM,EBM)"
            self._refuse_past(NARROW + 1, draft.items, NeedsExtendedModes, message)

    def _refuse_past(
        self, limit: int, items: list[Item], error: type[AssemblyError], message: str
    ) -> None:
        ends = ((item.section.address(item.offset + item.size), item.line) for item in items)
        if beyond := [(end, line) for end, line in ends if end > limit]:
            fault = Fault(min(beyond)[1], message)
            raise error(self._draft.sources, [*self._draft.faults, fault])

    def _pool_literals(self, shared: bool) -> None:
        """Give equal literals of a segment the same words; if `shared`, those of all segments."""
        self.literals.size, self.literal_items = 0, []
        offsets: dict[tuple[object, str], int] = {}
        for order, text in self._draft.literals:
            owner: object = order.segment
            if "*" in order.text:  # it may differ from line to line
                owner = order.line
            elif shared and order.segment.scope.own.keys().isdisjoint(_NAMES.findall(text)):
                owner = None
            if (owner, text) not in offsets:
                offsets[owner, text] = offset = self.literals.size
                size = constants_size(text)
                self.literal_items.append(
                    order._replace(section=self.literals, offset=offset, size=size, text=text)
                )
                self.literals.size += size
            self._literal_offsets[order.line] = offsets[owner, text]

    def _place(self) -> None:
        draft = self._draft
        draft.lower.start = self._origin
        free = self._place_blocks(self._origin + draft.lower.size, lower=True)
        for section in (self.literals, self._far_words, draft.code, draft.upper):
            section.start, free = free, free + section.size
        self._place_blocks(free, lower=False)

    def _place_blocks(self, free: int, lower: bool) -> int:
        """A block is in lower store if any segment wants it there. Returns the next free word."""
        for name, block in self._draft.blocks.items():
            if any(section.is_lower for section in block.sections) != lower:
                continue
            if name in self._existing:
                self.blocks[name] = self._existing[name]
            else:
                self.blocks[name], free = range(free, free + block.size), free + block.size
            for section in block.sections:
                section.start = self.blocks[name].start
        return free

    def _far_word(self, target: int) -> int:
        return self._far_words.address(self._far_offsets.setdefault(target, len(self._far_offsets)))

    def _make_room_for_far_branches(self) -> None:
        """Reserve a word for the target of each branch that cannot reach it directly.

        Those words move the code along, which can put more targets out of reach, so it repeats.
        """
        branches = [
            item
            for item in self._draft.items
            if item.kind is Kind.ORDER and (item.operation in BRANCHES or item.operation.isdigit())
        ]
        while True:
            self._far_offsets = {}
            for item in branches:
                with suppress(PlanError):  # the second pass reports it
                    encode_order(item.operation, item.text, self.context_of(item))
            if len(self._far_offsets) <= self._far_words.size:
                return
            self._far_words.size = len(self._far_offsets)
            self._place()
            for segment in self._draft.segments:
                for symbol in segment.scope.own.values():
                    if isinstance(symbol, Definition):
                        symbol.known = None
