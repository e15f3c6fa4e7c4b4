"""The host's files that stand for a machine's disk, cards and tapes."""

from __future__ import annotations

import copy
import datetime
import io
import os
import sys
import warnings
import zlib
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from emulator.errors import OdraError, OdraWarning
from emulator.executive.executive import Executive
from emulator.executive.paper import InterruptedReader, Reader
from emulator.executive.peripherals import Peripherals
from emulator.executive.tape_deck import TapeDeck
from emulator.executive.unread import unread_tapes
from emulator.host.files import (
    WriteLock,
    check_output,
    read_bytes,
    real_path,
    unused_name,
    written_together,
)
from emulator.host.gzipped import is_gzipped
from emulator.host.text import read_text
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.compressed import MAX_DUMP_BYTES
from emulator.media.disk import Disk
from emulator.media.tape import Item, Record, read_tape, tape_file_bytes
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
_STANDARD_INPUT_FILE = Path("/dev/stdin")  # the same file as any that the shell has put there
_BLANK = zlib.crc32(b"")
_MAX_TEXT_BYTES = 64 * 1024 * 1024


@dataclass
class Attachments:
    """The disk, cards and tapes that each loaded program gets. Only `keep` writes to them.

    A disk or a tape that may be written is locked for as long as it is attached.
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
    _tape_locks: dict[Path, WriteLock] = field(default_factory=dict, init=False)

    def __enter__(self) -> Attachments:
        return self

    def __exit__(self, *_: object) -> None:
        if self.disk:
            self.disk.close()
        for lock in self._tape_locks.values():
            lock.close()

    @property
    def paths(self) -> list[Path]:
        """All the files, which no output may replace."""
        tapes = [path for path, _ in self.tapes.values()]
        others = self.image, self.cards, self.paper_tape, _STANDARD_INPUT_FILE
        return [*filter(None, others), *tapes]

    def attach_disk(self, path: Path, write: bool = False) -> None:
        """Put an image in place of any other."""
        if self.disk and self.image and real_path(self.image) == real_path(path):
            self.disk.close()  # or its own lock would refuse it
            self.disk = self.image = None
        disk = Disk(path, write=write)
        if self.disk:
            self.disk.close()
        self.disk, self.image = disk, path

    def attach_tape(self, unit: int, path: Path, write: bool) -> TapeDeck:
        """Put a tape image in place of any other on a unit, and return its deck."""
        try:
            deck = self._tape_deck(unit, path, write)
            self.tapes[unit] = path, write
        finally:
            wanted = {real_path(file) for file, is_writable in self.tapes.values() if is_writable}
            for unwanted in self._tape_locks.keys() - wanted:
                self._tape_locks.pop(unwanted).close()
        return deck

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
            tapes={unit: self._tape_deck(unit, *tape) for unit, tape in self.tapes.items()},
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
                peripherals.tapes[unit] = self._tape_deck(unit, *tape)
        if self.paper_tape:
            given = paper_tape_reader(self.paper_tape)
            peripherals.paper_tape = _going_on(peripherals.paper_tape, given, snapshot)
        peripherals.cards = self._restored_cards(machine, snapshot)

    def _restored_cards(self, machine: Machine, snapshot: Path) -> Reader | None:
        """A snapshot holds all of a file's cards, but of standard input only those already read."""
        saved = machine.peripherals.cards
        if saved is None:
            return self.card_reader(self.cards, machine.program)
        if saved.name != _STANDARD_INPUT_NAME:
            given = self.card_reader(self.cards)
            return _going_on(saved, given, snapshot) if given else saved
        given = self.card_reader(self.cards, machine.program)
        if given and given.name == _STANDARD_INPUT_NAME and sys.stdin.isatty():
            given.records[:] = saved.records
        if not given or (given.name == _STANDARD_INPUT_NAME and not _starts_alike(saved, given)):
            return InterruptedReader.from_record(saved.to_record())
        return _going_on(saved, given, snapshot)

    def _standard_input(self) -> Reader:
        stream = io.BufferedReader(InterruptibleInput(self.card_prompt))
        return Reader.of_stream(stream, _STANDARD_INPUT_NAME)

    def _tape_deck(self, unit: int, path: Path, write: bool) -> TapeDeck:
        """A deck with a tape image on it. For writing, a file that is not there is a blank tape."""
        if unit not in range(UNITS):
            raise OdraError(f"there is no tape deck {unit}; the units are 0 to {UNITS - 1}")
        if not write:
            tape = read_tape(path, tracks=self.tracks)
            return TapeDeck([_on_nine_tracks(item) for item in tape.items], False, tape.format)
        lock = self._tape_lock(path)
        if lock.file is None:
            return TapeDeck(writable=True, origin=_BLANK)
        tape = read_tape(path, tracks=self.tracks)
        with path.open("rb") as file:
            if not tape.is_plain or is_gzipped(file):
                raise OdraError(
                    f"{path}: is gzipped, damaged or 7-track, or has notes that writing would "
                    "lose; attach it without --write"
                )
        return TapeDeck(list(tape.items), True, tape.format, origin=_checksum(lock))

    def _tape_lock(self, path: Path) -> WriteLock:
        """The lock on a tape. One that had no file may have been given one since."""
        lock = self._tape_locks.get(real_path(path))
        if lock is None or lock.file is None:
            check_output(path, force=True)
            lock = self._tape_locks[real_path(path)] = WriteLock(path)
        return lock

    def keep(
        self,
        machine: Machine,
        named: Mapping[Path, bytes] | None = None,
        unnamed: Mapping[str, bytes] | None = None,
        force: bool = False,
        report: Callable[[list[Path]], None] = lambda _: None,
    ) -> list[Path]:
        """Write all of a program's outputs, or none. Return the files that were made for `unnamed`.

        Its disk files and tapes are among them only if it has halted or ended. `force` lets those
        that are `named` replace files. The `unnamed` ones get new files in the current folder.
        `report` is given those files' names. If it fails, as a full standard output may, none stay.
        """
        if machine.ending:
            self._check_tapes_were_used(machine)
        if unnamed and not os.access(".", os.W_OK):
            raise OdraError(
                f"the current folder cannot take {next(iter(unnamed))}, which the program wrote; "
                "run it in another folder, or name a file with --punch-cards or --tape and --write"
            )
        decks = self._written_decks(machine) if machine.ending else {}
        contents = {
            lock: tape_file_bytes(lock.name, deck.items, deck.format)
            for lock, deck in decks.items()
        }
        made = []
        with ExitStack() as locks:
            for path, data in (named or {}).items():
                contents[locks.enter_context(WriteLock(path, force))] = data
            taken = {real_path(path) for path in [*self.paths, *(named or {})]}
            for name, data in (unnamed or {}).items():
                made.append(_new_file(name, taken))
                contents[locks.enter_context(WriteLock(made[-1], force=False))] = data
            with written_together(contents):
                report(made)
                if machine.ending:
                    machine.commit()
        for lock, deck in decks.items():
            deck.written, deck.origin = False, zlib.crc32(contents[lock])
        if has_unkept_files(machine):
            message = f"#{machine.program.name} did not finish, so no disk or tape was changed"
            warnings.warn(message, OdraWarning, stacklevel=2)
        return made

    def _check_tapes_were_used(self, machine: Machine) -> None:
        """If a program left an attached tape alone and wrote a scratch one, it meant the first."""
        peripherals = machine.peripherals
        if not peripherals.fortran or not (unread := unread_tapes(peripherals)):
            return
        for unit, (path, _) in self.tapes.items():
            deck = peripherals.tapes[unit]
            is_used = unit in peripherals.fortran.decks.values() or deck.position or deck.written
            if not is_used and (deck.items or not deck.writable):
                why = "already has records" if deck.writable else "is attached read-only"
                raise OdraError(
                    f"{path}: {why}, so {unread[0].key} was not written on it, and nothing was "
                    "kept; give --tape a new file with --write, or describe the channel as "
                    f"MT{unit} to write over this one"
                )

    def _written_decks(self, machine: Machine) -> dict[WriteLock, TapeDeck]:
        """Each tape that the program has written, by the lock on its file."""
        decks: dict[WriteLock, TapeDeck] = {}
        for unit, deck in machine.peripherals.tapes.items():
            if not deck.written:
                continue
            if unit not in self.tapes or not self.tapes[unit][1]:
                raise OdraError(f"magnetic tape {unit} has no file; give --tape and --write")
            lock = self._tape_lock(self.tapes[unit][0])
            if any(other.target == lock.target for other in decks):
                raise OdraError(
                    f"{lock.name}: was written on two tape units, so nothing was kept; "
                    "give each unit its own file"
                )
            if deck.origin is not None and _checksum(lock) not in (deck.origin, _BLANK):
                raise OdraError(
                    f"{lock.name}: has changed since the program loaded it, so nothing was kept; "
                    "run the program again, or give --tape a new file"
                )
            decks[lock] = deck
        return decks


def has_unkept_files(machine: Machine) -> bool:
    """Whether the program has written to a disk or a tape, and the host's files lack it."""
    peripherals = machine.peripherals
    return bool(peripherals.files.written) or any(d.written for d in peripherals.tapes.values())


def _checksum(lock: WriteLock) -> int:
    return zlib.crc32(read_bytes(lock.name, MAX_DUMP_BYTES)) if lock.file else _BLANK


def _new_file(name: str, taken: set[Path]) -> Path:
    return Path(unused_name(name, lambda n: os.path.lexists(n) or real_path(n) in taken))


def _starts_alike(saved: Reader, given: Reader) -> bool:
    """Whether a reader has all that a snapshot's reader had passed. It is moved to that place."""
    given.position = 0
    while given.position < saved.position and given.has_more():
        given.position += 1
    given.column = saved.column
    passed = saved.position + bool(saved.column)
    return given.records[:passed] == saved.records[:passed]


def _going_on(saved: Reader | None, given: Reader, snapshot: Path) -> Reader:
    """The reader that is attached, at the place that a snapshot had reached."""
    if saved and not _starts_alike(saved, given):
        raise OdraError(
            f"{given.name}: does not start with what {snapshot} had read from {saved.name}; "
            "attach that before restoring it"
        )
    return given


def _store_to_fit(program: Program | None) -> int:
    end = max(program.end if program else 0, 1)
    return -(-end // DEFAULT_STORE_WORDS) * DEFAULT_STORE_WORDS


def paper_tape_reader(path: Path) -> Reader:
    """A reader with a text file as its tape."""
    return Reader.of_paper_tape(read_text(path, _MAX_TEXT_BYTES), str(path))


def _on_nine_tracks(item: Item) -> Item:
    """Convert a 7-track record, since a snapshot keeps only a record's bytes, as 9-track."""
    if not isinstance(item, Record) or item.recording == NINE_TRACK:
        return item
    return replace(item, data=pack_words(item.whole_words), recording=NINE_TRACK)
