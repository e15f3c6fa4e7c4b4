"""An assembled program, and the file that stores it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from emulator.errors import CoreError
from emulator.host.documents import check_format
from emulator.plan.errors import PlanError, SourceSpan, locate
from emulator.plan.source_map import SourceMap, address_in
from emulator.plan.syntax import NAME
from emulator.processor.processor import Processor
from emulator.processor.registers import NARROW
from emulator.words.characters import printable
from emulator.words.packing import Packing, unpack_words
from emulator.words.word import FIRST_DATA_WORD, MAX_STORE_WORDS

DEFAULT_NAME = "PROG"
ENTRY_POINTS = 10
SAVED_PC_WORD, FIRST_ENTRY_WORD = 8, 20
FORMAT, VERSION = "odra1305 program", 2

_BRN = 0o074 << 14
_WORDS_PER_ROW = 8


class SourceLine(NamedTuple):
    """A line of the source, with the address and the words that it gave."""

    number: int
    text: str
    address: int | None = None
    words: tuple[int, ...] = ()


class Segment(NamedTuple):
    """A segment's orders, and the values of its labels, variables, cues and #DEFINEs."""

    name: str
    code: range
    symbols: Mapping[str, int]


@dataclass(frozen=True)
class Program:
    """Words by address, the entry points by number, and the labels' addresses.

    `end` is the first address after all its words and variables. `lines`, `sources`, `segments`
    and `blocks` come from the assembler, and its file does not hold them.
    """

    words: Mapping[int, int]
    entries: Mapping[int, int] = field(default_factory=dict)
    name: str = DEFAULT_NAME
    symbols: Mapping[str, int] = field(default_factory=dict)
    end: int = 0
    extended_addressing: bool = False
    extended_branching: bool = False
    lines: tuple[SourceLine, ...] = field(default=(), compare=False, repr=False)
    literals_at: int | None = None
    """Where its literals start, if it has any."""
    overrun_at: int | None = field(default=None, compare=False)
    """The address after its last order, if that order does not end the program or jump away."""
    hidden_labels: Mapping[int, str] = field(default_factory=dict, compare=False, repr=False)
    """By address, the labels that `symbols` lacks because another segment has the same name."""
    segments: tuple[Segment, ...] = field(default=(), compare=False, repr=False)
    blocks: Mapping[str, range] = field(default_factory=dict, compare=False)
    sources: tuple[SourceSpan, ...] = field(default=(), compare=False, repr=False)
    source_map: SourceMap | None = field(default=None, repr=False)

    def load(self, processor: Processor, entry: int | None = None) -> None:
        """Put it in a processor's store, set the modes, and point `pc` at an entry.

        With no entry named, that is the lowest; if it has none, `pc` stays.
        """
        store = processor.store
        if self.end > len(store):
            raise CoreError(
                f"#{self.name} needs {self.end:,} words, and the store has {len(store):,}; "
                "ask for a larger store"
            )
        if entry is not None and entry not in self.entries:
            has = ", ".join(map(str, self.entries)) or "none"
            raise PlanError(f"#{self.name} has no entry {entry}; it has {has}")
        processor.extended_addressing = self.extended_addressing
        processor.extended_branching = self.extended_branching
        for number, address in self.entries.items():
            word = FIRST_ENTRY_WORD + number
            reach = address - word if self.extended_branching else address
            if 0 <= reach <= (NARROW >> 2 if self.extended_branching else NARROW):
                store[word] = _BRN | reach
        store[list(self.words)] = list(self.words.values())
        if self.entries:
            processor.pc = self.entries[min(self.entries) if entry is None else entry]

    def line_at(self, address: int) -> tuple[str, int] | None:
        """The source and the line of the PLAN that gave a word, if that is known."""
        for line in self.lines:
            if line.address is not None and 0 <= address - line.address < len(line.words):
                return locate(self.sources, line.number)
        return None

    def place_of(self, address: int) -> str | None:
        """`line_at`, as `sort.plan, line 12`."""
        line = self.line_at(address)
        return None if line is None else f"{line[0]}, line {line[1]}"

    def address_from(self, source: str, line: int) -> int:
        """The first word from a line of a PLAN source onwards. One source need not be named."""
        name = PurePath(source).name.lower()
        spans = [span for span in self.sources if name in ("", PurePath(span.name).name.lower())]
        if len(spans) != 1:
            names = ", ".join(span.name for span in self.sources)
            remedy = (
                f"choose {names}" if names else "a stored program has no lines; give an address"
            )
            raise PlanError(f"{source!r} does not name one PLAN source; {remedy}")
        for number in spans[0].lines[max(line - 1, 0) :]:
            _, _, address, words = self.lines[number - 1]
            if words and address is not None:
                return address
        raise PlanError(f"{spans[0].name} has no order on or after line {line}")

    def is_data(self, address: int) -> bool:
        """Whether a word is known to be a variable or a constant of one of the data sections."""
        code = [segment.code for segment in self.segments if segment.code]
        in_program = FIRST_DATA_WORD <= address < self.end
        return bool(code) and in_program and not any(address in orders for orders in code)

    def to_record(self) -> dict[str, Any]:
        """What its file holds, as JSON. Only a source map needs version 2."""
        record = {
            "format": FORMAT,
            "version": VERSION if self.source_map else 1,
            "name": self.name,
            "extended_addressing": self.extended_addressing,
            "extended_branching": self.extended_branching,
            "end": self.end,
            "literals_at": self.literals_at,
            "overrun_at": self.overrun_at,
            "entries": {str(number): address for number, address in self.entries.items()},
            "symbols": dict(self.symbols),
            "words": word_rows(self.words),
        }
        if self.source_map:
            record["source_map"] = self.source_map.to_record()
            record["hidden_labels"] = {str(at): name for at, name in self.hidden_labels.items()}
        return record

    def to_bytes(self) -> bytes:
        """Its file."""
        return json.dumps(self.to_record(), indent=1).encode() + b"\n"

    @classmethod
    def from_record(cls, record: Any) -> Program:
        """The inverse of `to_record`. A record of the wrong shape raises one of `MALFORMED`."""
        check_format(record, FORMAT, VERSION)
        words, literals = words_of_rows(record["words"]), record.get("literals_at")
        overrun, source_map = record.get("overrun_at"), record.get("source_map")
        return cls(
            words,
            {int(number): address_in(at) for number, at in record["entries"].items()},
            printable(record["name"]),
            {_label(name): address_in(at) for name, at in record["symbols"].items()},
            max(address_in(record["end"]), max(words, default=-1) + 1),
            bool(record["extended_addressing"]),
            bool(record["extended_branching"]),
            literals_at=None if literals is None else address_in(literals),
            overrun_at=None if overrun is None else address_in(overrun),
            hidden_labels={
                address_in(int(at)): _label(name)
                for at, name in record.get("hidden_labels", {}).items()
            },
            source_map=None if source_map is None else SourceMap.from_record(source_map),
        )

    def __post_init__(self) -> None:
        if not set(self.entries) <= set(range(ENTRY_POINTS)):
            raise ValueError(f"entries are numbered 0 to {ENTRY_POINTS - 1}")


def _label(name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise ValueError(f"{name!r} is not a label")
    return name


def word_rows(words: Mapping[int, int]) -> list[str]:
    """Words as the lines of an octal dump: `000055: 00000001 00000002`."""
    rows: list[tuple[int, list[str]]] = []
    for address, word in sorted(words.items()):
        if not rows or address - rows[-1][0] != len(rows[-1][1]) or address % _WORDS_PER_ROW == 0:
            rows.append((address, []))
        rows[-1][1].append(f"{word:08o}")
    return [f"{address:06o}: {' '.join(row)}" for address, row in rows]


def words_of_rows(rows: list[str]) -> dict[int, int]:
    """The inverse of `word_rows`."""
    words: dict[int, int] = {}
    for _, address, found in read_rows(rows):
        words.update(enumerate(found, address))
    return words


def read_rows(rows: list[str], origin: int = 0) -> Iterator[tuple[int, int, list[int]]]:
    """Yield the number, the first address and the words of each line of an octal dump.

    A line with no `address:` follows on from the one before.
    """
    for number, row in enumerate(rows, 1):
        address, colon, text = row.rpartition(":")
        try:
            origin = int(address.replace("#", ""), 8) if colon else origin
            found = unpack_words(text.encode(), Packing.OCTAL).tolist()
        except ValueError:
            raise ValueError(f"line {number}: {row.strip()[:40]!r} is not octal words") from None
        if not 0 <= origin <= MAX_STORE_WORDS - len(found):
            raise ValueError(f"line {number}: its words lie outside the largest store")
        yield number, origin, found
        origin += len(found)
