"""The assembler. One pass sizes every line; then the sections are placed and the words made.

The store holds lower data, literals, code and upper data, in that order (www.icl1900.co.uk).
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from emulator.errors import WordError
from emulator.plan.errors import AssemblyError, Fault, PlanError
from emulator.plan.expressions import Lookup, constants, constants_size, evaluate, within
from emulator.plan.instructions import (
    N_MASK,
    OperandContext,
    encode_order,
    literal_in,
    unknown_order,
)
from emulator.plan.program import DEFAULT_NAME, ENTRY_POINTS, Program, SourceLine
from emulator.plan.symbols import EVERY_SEGMENT, StoreSection, Symbols
from emulator.plan.syntax import NAME, LineFields, parse_line, reveal
from emulator.words.word import FIRST_DATA_WORD, MAX_STORE_WORDS

_VARIABLE = re.compile(rf"\s*({NAME})\s*(?:\((.+)\))?\s*")
_HEADING = re.compile(r"([A-Z0-9_ -]*)(?:/[A-Z0-9 ]*)?(?:\(([A-Z0-9, ]*)\))?")
_MODES = ("15AM", "22AM", "DBM", "EBM")


def assemble(source: str, name: str = "the source", *, origin: int = FIRST_DATA_WORD) -> Program:
    """Assemble PLAN, from word `origin` up. An `AssemblyError` lists every fault under `name`."""
    assembler = _Assembler()
    lines = re.split(r"\r\n?|\n", source.removeprefix("\ufeff").rstrip())
    for assembler.line, text in enumerate(lines, 1):
        with assembler.noting_faults(assembler.line):
            if not assembler.finished:
                assembler.read(parse_line(text, assembler.in_code))
    program = assembler.finish(lines, origin)
    if assembler.faults:
        raise AssemblyError(name, assembler.faults)
    return program


class _Item(NamedTuple):
    """Some words of the program, to be made once every address is known."""

    line: int
    address: Callable[[], int]
    size: int
    make: Callable[[], list[int]]
    is_literal: bool = False


class _Assembler:
    def __init__(self) -> None:
        self.line, self.finished = 0, False
        self.faults: list[Fault] = []
        self._lower, self._literals, self._code, self._upper = (StoreSection() for _ in range(4))
        self._section, self._segment, self._presets_began = self._code, 0, False
        self._symbols = Symbols()
        self._items: list[_Item] = []
        self._literal_places: dict[tuple[int, str], Callable[[], int]] = {}
        self._entries: dict[int, Callable[[], int]] = {}
        self._first_order: Callable[[], int] | None = None
        self._name, self._modes = "", set[str]()

    @property
    def in_code(self) -> bool:
        return self._section is not self._lower and self._section is not self._upper

    @contextmanager
    def noting_faults(self, line: int) -> Iterator[None]:
        try:
            yield
        except (PlanError, WordError) as error:
            self.faults.append(Fault(line, str(error)))

    def read(self, statement: LineFields) -> None:
        label, operation, rest = statement
        if label:
            self._presets_began = True
            with self.noting_faults(self.line):
                self._symbols.define(self._segment, label, self.line, self._section.here())
        if operation.startswith("#"):
            self._directive(operation, rest)
        elif operation:
            self._order(operation, rest)
        elif rest:
            self._data(rest.removesuffix(","), label)

    def finish(self, lines: list[str], origin: int) -> Program:
        for section in (self._lower, self._literals, self._code, self._upper):
            section.start, origin = origin, origin + section.size
        words: dict[int, int] = {}
        listing = [SourceLine(number, text) for number, text in enumerate(lines, 1)]
        for item in self._items:
            with self.noting_faults(item.line):
                made = self._make(item, words)
                if item.size and not item.is_literal and listing[item.line - 1].address is None:
                    listing[item.line - 1] = SourceLine(
                        item.line, lines[item.line - 1], item.address(), tuple(made)
                    )
        if not self._entries and self._first_order:
            self._entries[0] = self._first_order
        return Program(
            words,
            {number: address() for number, address in sorted(self._entries.items())},
            self._name or DEFAULT_NAME,
            self._symbols.addresses(),
            max((item.address() + item.size for item in self._items), default=0),
            "22AM" in self._modes,
            "EBM" in self._modes,
            tuple(listing),
            self._literals.start if self._literals.size else None,
        )

    def _make(self, item: _Item, words: dict[int, int]) -> list[int]:
        address = item.address()
        if address <= MAX_STORE_WORDS < address + item.size:
            raise PlanError(f"the program outgrows the largest store, {MAX_STORE_WORDS:,} words")
        made = item.make()
        if clash := [at for at in range(address, address + len(made)) if at in words]:
            raise PlanError(f"word #{clash[0]:o} is filled twice; move the #ORIGIN")
        words.update(enumerate(made, address))
        return made

    def _add(self, size: int, make: Callable[[], list[int]], literal: bool = False) -> None:
        section = self._literals if literal else self._section
        here = section.here()
        is_lower = literal or section is self._lower

        def checked() -> list[int]:
            if is_lower and here() + size > N_MASK + 1:
                raise PlanError("lower data and literals must end by word 4095; use #UPPER")
            return make()

        self._items.append(_Item(self.line, here, size, checked, literal))
        section.size += size

    def _lookup(self) -> Lookup:
        """Names as the current line sees them."""
        here, segment = self._section.here(), self._segment
        return lambda name: here() if name == "*" else self._symbols.value(segment, name)

    def _order(self, operation: str, rest: str) -> None:
        lookup, literal = self._lookup(), literal_in(rest)
        # A literal with * in it may differ from line to line.
        key = (-self.line if "*" in rest else self._segment, literal or "")
        if literal is not None and key not in self._literal_places:
            size, self._literal_places[key] = constants_size(literal), self._literals.here()
            self._add(size, partial(constants, literal, lookup), literal=True)
        self._first_order = self._first_order or self._section.here()

        def make() -> list[int]:
            place = OperandContext(
                lookup, lambda _: self._literal_places[key](), "EBM" in self._modes
            )
            return [encode_order(operation, rest, place)]

        self._add(1, make)

    def _data(self, text: str, label: str) -> None:
        """Constants; or variables, if it is only names and no preset comes before it."""
        names = [_VARIABLE.fullmatch(item) for item in text.split(",")]
        sized = any(name and name[2] for name in names)
        if self.in_code or label or not all(names) or (self._presets_began and not sized):
            self._presets_began = True
            self._add(constants_size(text), partial(self._constants, text, self._lookup(), label))
            return
        for variable in filter(None, names):
            with self.noting_faults(self.line):
                self._symbols.define(self._segment, variable[1], self.line, self._section.here())
                size = evaluate(variable[2] or "1", self._lookup())
                self._add(within(size, 1, MAX_STORE_WORDS, f"the size of {variable[1]}"), list)

    def _constants(self, text: str, lookup: Lookup, label: str) -> list[int]:
        if label and re.match(r"[0-7]{1,2}\s+[A-Z0-9#']", text):
            raise unknown_order(label)
        return constants(text, lookup)

    def _directive(self, directive: str, operand: str) -> None:
        actions: dict[str, Callable[[str], None]] = {
            "#PROGRAM": self._program,
            "#LOWER": partial(self._open, self._lower),
            "#UPPER": partial(self._open, self._upper),
            "#ORIGIN": self._origin,
            "#DEFINE": self._define,
            "#ENTRY": self._entry,
            "#CUE": self._cue,
            "#END": self._end,
            "#FINISH": lambda _: setattr(self, "finished", True),
        }
        if directive not in actions:
            raise PlanError(
                f"{directive} is not a directive; use {', '.join(actions)}, or '# ' for a comment"
            )
        actions[directive](operand)

    def _open(self, section: StoreSection, operand: str = "") -> None:
        self._section, self._presets_began = section, False
        if operand:
            raise PlanError(f"{reveal(operand)} cannot follow this directive; give it its own line")

    def _program(self, operand: str) -> None:
        self._open(self._code)
        heading = _HEADING.fullmatch(operand)
        modes = set((heading[2] or "").replace(",", " ").split()) if heading else set()
        if not heading or not modes <= set(_MODES):
            raise PlanError(f"write #PROGRAM NAME, with any of {', '.join(_MODES)} in brackets")
        self._name = self._name or heading[1].strip()
        self._modes |= modes

    def _origin(self, operand: str) -> None:
        start = within(evaluate(operand, self._lookup()), 0, MAX_STORE_WORDS - 1, "the origin")
        self._open(StoreSection(start))

    def _define(self, operand: str) -> None:
        for definition in operand.split(","):
            parts = re.fullmatch(rf"\s*({NAME})\s*=(.*)", definition)
            if not parts:
                raise PlanError("write #DEFINE NAME=VALUE")
            value = partial(evaluate, parts[2], self._lookup())
            self._symbols.define(self._segment, parts[1], self.line, value, is_address=False)
            self._check_later(partial(self._symbols.value, self._segment, parts[1]))

    def _check_later(self, compute: Callable[[], int]) -> None:
        def make() -> list[int]:
            compute()
            return []

        self._items.append(_Item(self.line, lambda: 0, 0, make))

    def _entry(self, operand: str) -> None:
        number = within(evaluate(operand or "0", self._lookup()), 0, ENTRY_POINTS - 1, "the entry")
        if number in self._entries:
            raise PlanError(f"there is already an #ENTRY {number}; choose another number")
        self._entries[number] = self._section.here()

    def _cue(self, operand: str) -> None:
        if not re.fullmatch(NAME, operand):
            raise PlanError("write #CUE NAME, before the word that it names")
        self._symbols.define(EVERY_SEGMENT, operand, self.line, self._section.here())

    def _end(self, operand: str) -> None:
        self._segment += 1
        self._open(self._code, operand)
