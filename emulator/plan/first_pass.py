"""The assembler's first pass. It takes lines of PLAN, obeys the directives, and gives a `Draft`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from emulator.errors import WordError
from emulator.plan import hints
from emulator.plan.draft import Block, Draft, Item, Kind, SegmentDraft
from emulator.plan.errors import Fault, PlanError, SourceSpan, locate
from emulator.plan.expressions import constants_size, evaluate, within
from emulator.plan.instructions import literal_in
from emulator.plan.program import ENTRY_POINTS
from emulator.plan.symbols import Definition, Scope, StoreLabel, StoreSection
from emulator.plan.syntax import MNEMONICS, NAME, LineFields, is_card_deck, parse_line, reveal
from emulator.words.word import MAX_STORE_WORDS

MODES = ("15AM", "22AM", "DBM", "EBM")

_LINE_END = re.compile(r"\r\n?|\n")
_VARIABLE = re.compile(rf"\s*({NAME})\s*(?:\((.+)\))?\s*")  # A, or TABLE(100)
_HEADING = re.compile(r"([A-Z0-9_ -]*)(?:/([A-Z0-9_ ]*))?(?:\(([A-Z0-9, ]*)\))?")  # NAME/SEG(MODES)
_COMMON = re.compile(rf"COMMON\s*/\s*({NAME}|)\s*/")
_DEFINITION = re.compile(rf"\s*({NAME})\s*=(.*)")
_WHOLE_NAME = re.compile(rf"\b{NAME}")
_ACCUMULATOR_AND_OPERAND = re.compile(r"[0-7]{1,2}\s+[A-Z0-9#']")
_OVERRUN_SERVICE = "23"  # the operand of the FORT order that reports running past the last order


def draft_of(sources: Iterable[tuple[str, str]]) -> Draft:
    """The draft of some `(name, text)` pairs. Each starts a new segment."""
    first_pass = _FirstPass()
    for name, text in sources:
        first_pass.guard_end()
        first_pass.read_source(name, _lines_of(text))
    first_pass.make_cues_of_segment_names()
    return first_pass.draft


def _lines_of(text: str) -> list[str]:
    """The lines of a text. An empty text has one, so that an error can name a line."""
    lines = _LINE_END.split(text.removeprefix("\ufeff"))
    if len(lines) > 1 and not lines[-1]:
        lines.pop()
    return lines


def _definitions(operand: str, directive: str) -> Iterator[tuple[str, str]]:
    """Each name in `A=1,B=A+1`, with its expression."""
    for definition in operand.split(","):
        parts = _DEFINITION.fullmatch(definition)
        if not parts:
            raise PlanError(f"write {directive} NAME=VALUE")
        yield parts[1], parts[2]


class _FirstPass:
    def __init__(self) -> None:
        self.draft = Draft()
        self._all_names: set[str] = set()
        self._entries_among_data: list[int] = []  # these wait for the next order
        self._named_starts: list[StoreLabel] = []
        self._line, self._finished = 0, False
        self._begin_segment()
        self._directives: dict[str, Callable[[str], None]] = {
            "#PROGRAM": self._program,
            "#LOWER": partial(self._open_data, self.draft.lower),
            "#UPPER": partial(self._open_data, self.draft.upper),
            "#SKIP": self._skip,
            "#ORIGIN": self._origin,
            "#DEFINE": self._define,
            "#SET": self._set,
            "#ENTRY": self._entry,
            "#CUE": self._cue,
            "#STEER": lambda _: None,  # it chose ICL's listing and output, which are options here
            "#END": self._end,
            "#FINISH": self._finish,
        }

    def read_source(self, name: str, lines: list[str]) -> None:
        """Add a source, which starts a new segment."""
        first = len(self.draft.texts) + 1
        self.draft.texts += lines
        self.draft.sources.append(SourceSpan(name, range(first, first + len(lines))))
        self._finished, is_deck = False, is_card_deck(lines)
        for number, text in enumerate(lines, first):
            self._line = number
            try:
                self._read(parse_line(text, not self._section.is_data, is_deck), text)
            except (PlanError, WordError) as error:
                self._note(error)
            if self._finished:
                break
        self._end("")

    def make_cues_of_segment_names(self) -> None:
        """A segment that opens `#PROGRAM /NAME` can be called so, unless a #CUE takes the name."""
        uses = Counter(start.name for start in self._named_starts)
        for start in self._named_starts:
            if uses[start.name] == 1:
                self.draft.cues.setdefault(start.name, start)

    def guard_end(self) -> None:
        """Between two sources, add an order that stops the first from running into the second."""
        last = self.draft.open_end()
        if last is None or last.section is not self.draft.code:
            return
        self.draft.items.append(
            last._replace(
                kind=Kind.ORDER,
                offset=self.draft.code.size,
                size=1,
                operation="FORT",
                text=_OVERRUN_SERVICE,
            )
        )
        self.draft.code.size += 1
        last.segment.code_end = self.draft.code.size
        self._begin_segment()

    def _read(self, fields: LineFields, text: str) -> None:
        label, operation, rest = fields
        if self._times_set and operation not in ("#SET", "#PROGRAM"):
            rest = self._with_latest_settings(rest)
        if label:
            self._presets_began = True
            self._label(label)
            is_alone = not operation and not rest and f"{label}:" not in text.upper()
            if self._section.is_data and is_alone:
                self.draft.bare_labels.append((self._segment, self._here(label)))
        if operation.startswith("#"):
            self._directive(operation, rest)
        elif operation:
            self._order(operation, rest)
        elif rest:
            self._data(rest.removesuffix(","), label)

    def _note(self, error: Exception) -> None:
        self.draft.faults.append(Fault(self._line, str(error)))

    def _here(self, name: str) -> StoreLabel:
        return StoreLabel(name, self._line, self._section, self._section.size)

    def _value(self, text: str) -> int:
        return evaluate(text, self._segment.scope.lookup_at(self._section, self._section.size))

    def _label(self, name: str) -> None:
        label = self._here(name)
        try:
            self._declare(label)
        except PlanError as error:
            self._note(error)  # the rest of its line can still be read
        else:
            self.draft.labels.append(label)

    def _declare(self, symbol: StoreLabel | Definition) -> None:
        own = self._segment.scope.own
        if symbol.name in own:
            raise self._defined_twice(own[symbol.name])
        own[symbol.name] = symbol
        self._all_names.add(symbol.name)

    def _defined_twice(self, old: StoreLabel | Definition) -> PlanError:
        source, line = locate(self.draft.sources, old.line)
        where = (
            f"line {line}"
            if old.line in self.draft.sources[-1].lines
            else f"line {line} of {source}"
        )
        return PlanError(f"{old.name} is already defined on {where}; rename one of them")

    def _add(
        self, kind: Kind, size: int, operation: str = "", text: str = "", name: str = ""
    ) -> Item:
        section = self._section
        item = Item(
            kind, self._line, self._segment, section, section.size, size, operation, text, name
        )
        self.draft.items.append(item)
        section.size += size
        return item

    def _order(self, operation: str, rest: str) -> None:
        if operation not in MNEMONICS and operation[0].isalpha() and rest.split()[0] in MNEMONICS:
            self._label(operation)  # so that the branches to it draw no errors of their own
            raise PlanError(
                f"{operation} is not an order; if it is a label, start it in column 1 "
                f"or write `{operation}:`"
            )
        while self._entries_among_data:
            self.draft.entries[self._entries_among_data.pop()] = self._here("")
        item = self._add(Kind.ORDER, 1, operation, rest)
        if "'" in rest and (literal := literal_in(rest)) is not None:
            self.draft.literals.append((item, literal))

    def _data(self, text: str, label: str) -> None:
        """Add a line of constants. A line of bare names before any constant declares variables."""
        if label and _ACCUMULATOR_AND_OPERAND.match(text):
            raise hints.for_label_or_order(label, text, self._section.is_data)
        if self._section.is_data and not label and text[:1].isalpha():
            names = [_VARIABLE.fullmatch(item) for item in text.split(",")]
            sized = any(name and name[2] for name in names)
            if all(names) and (sized or not self._presets_began):
                for variable in filter(None, names):
                    self._variable(variable[1], variable[2] or "1")
                return
        self._presets_began = True
        self._add(Kind.CONSTANTS, constants_size(text), text=text, name=label)

    def _variable(self, name: str, size: str) -> None:
        self._label(name)
        try:
            words = within(self._value(size), 1, MAX_STORE_WORDS, f"the size of {name}")
        except PlanError as error:
            self._note(error)
        else:
            self._add(Kind.SPACE, words, name=name)

    def _directive(self, directive: str, operand: str) -> None:
        if directive not in self._directives:
            raise PlanError(
                f"{directive} is not a directive; use {', '.join(self._directives)}, "
                "or '# ' for a comment"
            )
        self._directives[directive](operand)

    def _open(self, section: StoreSection, operand: str = "") -> None:
        self._section, self._presets_began = section, False
        if operand:
            raise PlanError(f"{reveal(operand)} cannot follow this directive; give it its own line")

    def _open_data(self, section: StoreSection, operand: str) -> None:
        if common := _COMMON.fullmatch(operand):
            section, operand = StoreSection(is_data=True, is_lower=section.is_lower), ""
            self.draft.blocks.setdefault(common[1], Block(self._line, [])).sections.append(section)
        elif operand.startswith("COMMON"):
            self._open(section)
            raise PlanError("write a block as COMMON/NAME/, or the blank block as COMMON//")
        self._open(section, operand)

    def _program(self, operand: str) -> None:
        self._open(self.draft.code)
        heading = _HEADING.fullmatch(operand)
        modes = set((heading[3] or "").replace(",", " ").split()) if heading else set()
        if not heading or not modes <= set(MODES):
            raise PlanError(f"write #PROGRAM NAME, with any of {', '.join(MODES)} in brackets")
        self.draft.name = self.draft.name or heading[1].strip()
        if heading[2] and not self._segment.name:
            self._named_starts.append(self._here(heading[2].strip()))
        self._segment.name = self._segment.name or (heading[2] or heading[1]).strip()
        self.draft.modes |= modes

    def _skip(self, operand: str) -> None:
        self._add(Kind.SPACE, within(self._value(operand), 0, 1 << 32, "the number of words"))

    def _origin(self, operand: str) -> None:
        self._open(StoreSection(within(self._value(operand), 0, MAX_STORE_WORDS - 1, "the origin")))

    def _define(self, operand: str) -> None:
        for name, expression in _definitions(operand, "#DEFINE"):
            self._declare_value(name, expression)

    def _set(self, operand: str) -> None:
        """As #DEFINE, but a name may be set again. Each later value gets a name of its own."""
        for name, expression in _definitions(operand, "#SET"):
            value = self._with_latest_settings(expression)
            self._times_set[name] = self._times_set.get(name, 0) + 1
            self._declare_value(self._latest_name(name), value)

    def _latest_name(self, name: str) -> str:
        times = self._times_set.get(name, 0)
        return f"{name}__{times}" if times > 1 else name

    def _with_latest_settings(self, text: str) -> str:
        return _WHOLE_NAME.sub(lambda found: self._latest_name(found[0]), text)

    def _declare_value(self, name: str, expression: str) -> None:
        lookup = self._segment.scope.lookup_at(self._section, self._section.size)
        self._declare(Definition(name, self._line, partial(evaluate, expression, lookup)))

    def _entry(self, operand: str) -> None:
        number = within(self._value(operand or "0"), 0, ENTRY_POINTS - 1, "the entry")
        if number in self.draft.entries:
            raise PlanError(f"there is already an #ENTRY {number}; choose another number")
        self.draft.entries[number] = self._here("")
        if self._section.is_data:
            self._entries_among_data.append(number)

    def _cue(self, operand: str) -> None:
        if not re.fullmatch(NAME, operand):
            raise PlanError("write #CUE NAME, before the word that it names")
        if operand in self.draft.cues:
            raise self._defined_twice(self.draft.cues[operand])
        cue = self.draft.cues[operand] = self._here(operand)
        self._segment.cues.append(cue)
        self.draft.labels.append(cue)

    def _begin_segment(self) -> None:
        self._segment = SegmentDraft(Scope(self.draft.cues, self._all_names), self.draft.code.size)
        self._items_before = len(self.draft.items)
        self._times_set: dict[str, int] = {}
        self._section, self._presets_began = self.draft.code, False

    def _end(self, operand: str) -> None:
        segment = self._segment
        segment.code_end = self.draft.code.size
        if len(self.draft.items) > self._items_before or segment.scope.own or segment.cues:
            self.draft.segments.append(segment)
        self._begin_segment()
        self._open(self.draft.code, operand)

    def _finish(self, operand: str) -> None:
        self._finished = True
