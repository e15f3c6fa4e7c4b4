"""The host's files that stand for a machine's disk, cards and tapes."""

from __future__ import annotations

import copy
import datetime
import io
import sys
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path

from emulator.errors import OdraError, OdraWarning
from emulator.executive.executive import Executive
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.executive.tape_deck import TapeDeck
from emulator.host.files import check_output
from emulator.host.gzipped import is_gzipped
from emulator.host.text import counted, read_text
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.disk import Disk
from emulator.media.tape import Item, Record, read_tape, write_tape
from emulator.media.tracks import NINE_TRACK, Tracks
from emulator.monitor.keyboard import InterruptibleInput
from emulator.monitor.machine import Machine
from emulator.plan.program import Program
from emulator.processor.processor import check_store_size
from emulator.words.packing import pack_words
from emulator.words.word import DEFAULT_STORE_WORDS

UNITS = 8
STANDARD_INPUT = Path("-")

_STANDARD_INPUT_NAME = "standard input"
_MAX_TEXT_BYTES = 64 * 1024 * 1024


@dataclass
class Attachments:
    """The disk, cards and tapes that each loaded program gets. Only `keep` writes to them.

    With no `store_words`, the store is the smallest multiple of 32K that holds the program.
    """

    store_words: int | None = None
    date: datetime.date = DEFAULT_DATE
    cards: Path | None = None
    paper_tape: Path | None = None
    tapes: dict[int, tuple[Path, bool]] = field(default_factory=dict)  # and whether writable
    input_is_free: bool = True
    """Whether standard input can be the cards. It cannot if commands are piped in there."""
    tracks: Tracks | None = None  # of the tapes; with none, it is guessed
    image: Path | None = field(default=None, init=False)
    disk: Disk | None = field(default=None, init=False)
    card_prompt: str = field(default="", init=False)  # for cards that are typed at a terminal
    _piped_cards: Reader | None = field(default=None, init=False)

    def __enter__(self) -> Attachments:
        return self

    def __exit__(self, *_: object) -> None:
        if self.disk:
            self.disk.close()

    @property
    def paths(self) -> list[Path]:
        """All the files, which no output may replace."""
        tapes = [path for path, _ in self.tapes.values()]
        return [*filter(None, (self.image, self.cards, self.paper_tape)), *tapes]

    def attach_disk(self, path: Path, write: bool = False) -> None:
        """Put an image in place of any other."""
        if self.disk and self.image and self.image.resolve() == path.resolve():
            self.disk.close()  # or its own lock would refuse it
            self.disk = self.image = None
        disk = Disk(path, write=write)
        if self.disk:
            self.disk.close()
        self.disk, self.image = disk, path

    def machine(
        self, program: Program | None, entry: int | None = None, *, reversible: bool = True
    ) -> Machine:
        """A fresh machine, with the readers and tapes at their starts."""
        words = _store_to_fit(program) if self.store_words is None else self.store_words
        check_store_size(words)
        executive = Executive(self.disk, store_words=words, date=self.date)
        peripherals = Peripherals(
            self.card_reader(self.cards, program),
            paper_tape_reader(self.paper_tape) if self.paper_tape else None,
            tapes={unit: tape_deck(unit, *tape, self.tracks) for unit, tape in self.tapes.items()},
        )
        return Machine(program, executive, peripherals, entry=entry, reversible=reversible)

    def card_reader(self, path: Path | None, program: Program | None = None) -> Reader | None:
        """A card for each line of a text file. FORTRAN that is given none reads standard input."""
        if path is None and program and program.source_map and self.input_is_free and sys.stdin:
            path = STANDARD_INPUT
        if path is None:
            return None
        if path != STANDARD_INPUT:
            return Reader.of_cards(read_text(path, _MAX_TEXT_BYTES), str(path))
        if not self.input_is_free or not sys.stdin:
            raise OdraError("standard input is not free for cards; put them in a file")
        if sys.stdin.isatty():
            return self._standard_input()
        # A pipe can be read only once, so its readers share the cards that were taken from it.
        self._piped_cards = self._piped_cards or self._standard_input()
        return copy.copy(self._piped_cards)

    def give_to_restored(self, machine: Machine, snapshot: Path) -> None:
        """Attach the disk, and any other device that a machine from a snapshot lacks."""
        peripherals = machine.peripherals
        machine.executive.disk = self.disk
        for unit, tape in self.tapes.items():
            if unit not in peripherals.tapes:
                peripherals.tapes[unit] = tape_deck(unit, *tape, self.tracks)
        if self.paper_tape:
            given = paper_tape_reader(self.paper_tape)
            peripherals.paper_tape = peripherals.paper_tape or given
            if peripherals.paper_tape.records != given.records:
                _warn(f"{snapshot} has its own tape, so {given.name} is not read; use `attach`")
        peripherals.cards = self._restored_cards(machine, snapshot)

    def _restored_cards(self, machine: Machine, snapshot: Path) -> Reader | None:
        """A snapshot holds all of a file's cards, but of standard input only those already read."""
        saved = machine.peripherals.cards
        if saved and saved.name != _STANDARD_INPUT_NAME:
            given = self.card_reader(self.cards)
            if given and given.records != saved.records:
                _warn(f"{snapshot} has its own cards, so {given.name} is not read; use `attach`")
            return saved
        given = self.card_reader(self.cards, machine.program)
        if not saved or not given:
            return saved or given
        if given.name == _STANDARD_INPUT_NAME and sys.stdin.isatty():
            given.records[:] = saved.records
        if given.records[: len(saved.records)] != saved.records:
            _warn(
                f"{snapshot} holds only the {counted(len(saved.records), 'card')} that had been "
                "read from standard input; to read more, give the whole deck with --cards FILE"
            )
            return saved
        given.position = saved.position
        return given

    def _standard_input(self) -> Reader:
        stream = io.BufferedReader(InterruptibleInput(self.card_prompt))
        return Reader.of_stream(stream, _STANDARD_INPUT_NAME)

    def keep(self, machine: Machine) -> None:
        """Write a program's disk files and tapes, if it has halted or ended; else drop them."""
        decks = {unit: deck for unit, deck in machine.peripherals.tapes.items() if deck.written}
        if not machine.ending:
            if has_unkept_files(machine):
                _warn(f"#{machine.program.name} did not finish, so no disk or tape was changed")
            return
        for unit in decks:
            if unit not in self.tapes or not self.tapes[unit][1]:
                raise OdraError(f"magnetic tape {unit} has no file; give --tape and --write")
        files = [self.tapes[unit][0].resolve() for unit in decks]
        if twice := [file for file in files if files.count(file) > 1]:
            raise OdraError(
                f"{twice[0]}: was written on two tape units, so nothing was kept; "
                "give each unit its own file"
            )
        machine.commit()
        for unit, deck in decks.items():
            write_tape(self.tapes[unit][0], deck.items, deck.format, force=True)
            deck.written = False


def has_unkept_files(machine: Machine) -> bool:
    """Whether the program has written to a disk or a tape, and the host's files lack it."""
    peripherals = machine.peripherals
    return bool(peripherals.files.written) or any(d.written for d in peripherals.tapes.values())


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)


def _store_to_fit(program: Program | None) -> int:
    end = max(program.end if program else 0, 1)
    return -(-end // DEFAULT_STORE_WORDS) * DEFAULT_STORE_WORDS


def paper_tape_reader(path: Path) -> Reader:
    """A reader with a text file as its tape."""
    return Reader.of_paper_tape(read_text(path, _MAX_TEXT_BYTES), str(path))


def tape_deck(unit: int, path: Path, write: bool, tracks: Tracks | None = None) -> TapeDeck:
    """A deck with a tape image on it. For writing, a file that is not there is a blank tape."""
    if unit not in range(UNITS):
        raise OdraError(f"there is no tape deck {unit}; the units are 0 to {UNITS - 1}")
    if write:
        check_output(path, force=True)
        if not path.exists():
            return TapeDeck(writable=True)
    tape = read_tape(path, tracks=tracks)
    if write:
        with path.open("rb+") as file:  # which also shows that it may be written
            if not tape.is_plain or is_gzipped(file):
                raise OdraError(
                    f"{path}: is gzipped, damaged or 7-track, or has notes that writing would "
                    "lose; attach it without --write"
                )
    return TapeDeck([_on_nine_tracks(item) for item in tape.items], write, tape.format)


def _on_nine_tracks(item: Item) -> Item:
    """Convert a 7-track record, since a snapshot keeps only a record's bytes, as 9-track."""
    if not isinstance(item, Record) or item.recording == NINE_TRACK:
        return item
    return replace(item, data=pack_words(item.whole_words), recording=NINE_TRACK)
