"""The assembler and linker. It takes PLAN sources, and gives a `Program`.

`first_pass` sizes every line, `placing` gives the sections their addresses, and the second pass,
which is here, makes the words.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from emulator.errors import WordError
from emulator.plan import hints
from emulator.plan.draft import Draft, Item, Kind, SegmentDraft
from emulator.plan.errors import AssemblyError, Fault, PlanError, UndefinedName
from emulator.plan.expressions import constants
from emulator.plan.first_pass import draft_of
from emulator.plan.instructions import BRANCHES, encode_order
from emulator.plan.misread_labels import misread_labels
from emulator.plan.placing import Placing
from emulator.plan.program import DEFAULT_NAME, Program, Segment, SourceLine
from emulator.plan.symbols import Definition, StoreLabel
from emulator.plan.syntax import NAME
from emulator.words.word import FIRST_DATA_WORD

_ONLY_NAMES = re.compile(rf"{NAME}(\s*,\s*{NAME})*")


def assemble(
    source: str,
    name: str = "the source",
    *,
    origin: int = FIRST_DATA_WORD,
    blocks: Mapping[str, range] | None = None,
) -> Program:
    """Assemble PLAN, from word `origin` up. An `AssemblyError` lists every fault under `name`."""
    return _link([(name, source.rstrip())], origin, blocks or {}, within_modes=False)


def link(
    sources: Iterable[tuple[str, str]],
    *,
    origin: int = FIRST_DATA_WORD,
    blocks: Mapping[str, range] | None = None,
) -> Program:
    """Assemble `(name, text)` pairs into one program. Each starts a new segment.

    A source whose code could run on into the next one's gets one more order, which is a fault.

    `blocks` has the COMMON blocks that are already in the store. A program that does not fit
    raises `LowerStoreFull`, `NeedsExtendedModes` or `ProgramTooLarge`.
    """
    return _link(sources, origin, blocks or {}, within_modes=True)


def _link(
    sources: Iterable[tuple[str, str]], origin: int, blocks: Mapping[str, range], within_modes: bool
) -> Program:
    draft = draft_of(sources)
    placing = Placing(draft, origin, blocks)
    placing.check_room(within_modes)
    second_pass = _SecondPass(draft, placing)
    second_pass.make_words()
    if draft.faults:
        raise AssemblyError(draft.sources, draft.faults)
    symbols = _addresses(draft)
    hidden = (label for label in reversed(draft.labels) if symbols[label.name] != label.value())
    return Program(
        second_pass.words,
        _entries(draft),
        draft.name or DEFAULT_NAME,
        symbols,
        placing.end,
        "22AM" in draft.modes,
        "EBM" in draft.modes,
        tuple(second_pass.listing),
        placing.literals.start if placing.literals.size or placing.far_words else None,
        overrun_at=_overrun_address(draft),
        hidden_labels={label.value(): label.name for label in hidden},
        segments=tuple(_segment(draft, segment) for segment in draft.segments),
        blocks=placing.blocks,
        sources=tuple(draft.sources),
    )


class _SecondPass:
    """Fills `words` and `listing`, and adds its errors to the draft's."""

    def __init__(self, draft: Draft, placing: Placing) -> None:
        self._draft, self._placing = draft, placing
        self.words: dict[int, int] = {}
        self.listing = [SourceLine(number, text) for number, text in enumerate(draft.texts, 1)]
        self._known_orders: dict[tuple[SegmentDraft, str, str], int] = {}

    def make_words(self) -> None:
        makers = {Kind.ORDER: self._order, Kind.CONSTANTS: self._constants}
        for item in self._draft.items:
            address = item.section.address(item.offset)
            try:
                made = () if item.kind is Kind.SPACE else makers[item.kind](item)
                self._fill(address, made, item)
            except (PlanError, WordError) as error:
                self._note(item.line, error)
                continue
            line = self.listing[item.line - 1]
            if line.address is None:
                self.listing[item.line - 1] = SourceLine(item.line, line.text, address, made)
            elif line.address + len(line.words) == address:  # the guard after a source's last order
                self.listing[item.line - 1] = line._replace(words=line.words + made)
        self._make_literals()
        self.words |= self._placing.far_words
        self._check_definitions()
        self._draft.faults += misread_labels(self._draft, self._known_orders)

    def _note(self, line: int, error: Exception | str) -> None:
        self._draft.faults.append(Fault(line, str(error)))

    def _fill(self, address: int, made: tuple[int, ...], item: Item) -> None:
        for at, word in enumerate(made, address):
            if at in self.words:
                self._check_refill(at, word, item)
            self.words[at] = word

    def _check_refill(self, address: int, word: int, item: Item) -> None:
        for name, block in self._draft.blocks.items():
            if item.section in block.sections:
                if self.words[address] == word:
                    return
                raise PlanError(
                    f"word {address - item.section.address(0) + 1} of COMMON /{name}/ is given "
                    "two different values; preset it in one segment only"
                )
        raise PlanError(f"word #{address:o} is filled twice; move the #ORIGIN")

    def _order(self, item: Item) -> tuple[int]:
        # Compiled code repeats itself, and most orders give the same word all through a segment.
        key = item.segment, item.operation, item.text
        if key in self._known_orders:
            return (self._known_orders[key],)
        try:
            word = encode_order(item.operation, item.text, self._placing.context_of(item))
        except PlanError as error:
            raise hints.for_order(item.operation, item.text, error) from None
        may_be_relative = item.operation in BRANCHES or item.operation.isdigit()
        if "*" not in item.text and not (may_be_relative and self._placing.extended_branching):
            self._known_orders[key] = word
        return (word,)

    def _constants(self, item: Item) -> tuple[int, ...]:
        scope = item.segment.scope
        try:
            return tuple(constants(item.text, scope.lookup_at(item.section, item.offset)))
        except UndefinedName as error:
            if not item.section.is_data and item.text == error.name:
                raise hints.for_lone_word(error) from None
            if item.section.is_data and not item.name and _ONLY_NAMES.fullmatch(item.text):
                for name in re.findall(NAME, item.text):  # their uses need no errors of their own
                    scope.own.setdefault(
                        name, StoreLabel(name, item.line, item.section, item.offset)
                    )
                raise hints.variable_after_constant(error) from None
            raise
        except PlanError as error:
            raise hints.for_data_line(item.text, error) from None

    def _make_literals(self) -> None:
        """In a literal, `*` is the address of its order."""
        orders = {order.line: order for order, _ in self._draft.literals}
        for literal in self._placing.literal_items:
            order = orders[literal.line]
            try:
                lookup = order.segment.scope.lookup_at(order.section, order.offset)
                made = tuple(constants(literal.text, lookup))
                self._fill(literal.section.address(literal.offset), made, literal)
            except (PlanError, WordError) as error:
                self._note(literal.line, hints.for_constants(literal.text, error))

    def _check_definitions(self) -> None:
        for segment in self._draft.segments:
            for symbol in segment.scope.own.values():
                if isinstance(symbol, Definition):
                    try:
                        symbol.value()
                    except PlanError as error:
                        self._note(symbol.line, error)


def _entries(draft: Draft) -> dict[int, int]:
    if draft.entries:
        return {number: entry.value() for number, entry in sorted(draft.entries.items())}
    first = next((item for item in draft.items if item.kind is Kind.ORDER), None)
    return {0: first.section.address(first.offset)} if first else {}


def _addresses(draft: Draft) -> dict[str, int]:
    """The labels and cues. Where segments share a name, a cue wins, and then the first."""
    found: dict[str, int] = {}
    for label in draft.labels:
        if label.name not in found:
            found[label.name] = draft.cues.get(label.name, label).value()
    return found


def _segment(draft: Draft, segment: SegmentDraft) -> Segment:
    code_cues = (cue.name for cue in segment.cues if cue.section is draft.code)
    symbols = (*segment.cues, *segment.scope.own.values())
    return Segment(
        segment.name or next(code_cues, ""),
        range(draft.code.address(segment.first_order), draft.code.address(segment.code_end)),
        {symbol.name: symbol.value() for symbol in symbols},
    )


def _overrun_address(draft: Draft) -> int | None:
    """The address after the code, if its last order or a label there could lead to it."""
    last = draft.open_end()
    if last is None:
        return None
    section, end = last.section, last.section.address(last.section.size)
    others = (item for item in draft.items if item.section is not section)
    if any(i.kind is Kind.ORDER and i.section.address(i.offset) == end for i in others):
        return None
    return end
