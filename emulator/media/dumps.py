"""Reading, writing and converting host files of words, in any container."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emulator.errors import OdraError, OdraWarning, WordError
from emulator.host.files import PathLike, check_output
from emulator.media.compressed import read_host_bytes, write_host_bytes
from emulator.media.containers import Container, candidates, resemblance
from emulator.media.geometry import BLOCK_WORDS, GEOMETRIES, Pack
from emulator.media.octal_columns import FirstColumn, Numbers
from emulator.media.octal_reader import Gaps
from emulator.media.octal_text import read_octal
from emulator.media.tape import (
    Item,
    Mark,
    Record,
    Tape,
    TapeError,
    build_tape,
    checked_tape,
    write_tape,
)
from emulator.media.tape_bytes import MAX_TAPE_ITEMS
from emulator.media.tracks import Tracks
from emulator.words.packing import Packing, pack_words, unpack_words
from emulator.words.word import WORD_BYTES, Words

DEFAULT_RECORD_WORDS = 512


@dataclass(frozen=True)
class Hints:
    """What the user says about a file, so that it need not be guessed."""

    container: Container | None = None
    tracks: Tracks | None = None
    first_column: FirstColumn | None = None
    gaps: Gaps | None = None
    numbers: Numbers | None = None

    def check(self, container: Container, name: PathLike) -> None:
        """Refuse a hint that means nothing for this container."""
        if self.tracks and not container.is_tape:
            raise OdraError(f"{name}: is {container}, not a tape; leave out --tracks")
        for_text = {"first-column": self.first_column, "gaps": self.gaps, "numbers": self.numbers}
        for option, value in for_text.items():
            if value and container is not Container.OCTAL:
                raise OdraError(f"{name}: is {container}, not octal text; leave out --{option}")


NO_HINTS = Hints()


@dataclass(frozen=True)
class Dump:
    """What a host file holds: words, or a tape's records and marks."""

    container: Container
    content: Words | Tape
    spare_bytes: bytes = b""
    """A last word that is cut short."""


def read_dump(path: PathLike, hints: Hints = NO_HINTS, *, cut_ok: bool = False) -> Dump:
    """Read a host file. With `cut_ok`, a last word that is cut short is only a warning."""
    return dump_in(read_host_bytes(path), path, hints, cut_ok=cut_ok)


def dump_in(data: bytes, name: PathLike, hints: Hints = NO_HINTS, *, cut_ok: bool = False) -> Dump:
    """As `read_dump`, for bytes that are already read."""
    container = hints.container or detect_container(data, name)
    hints.check(container, name)
    if container.is_tape:
        return Dump(container, checked_tape(data, container, name, hints.tracks))
    packing, spare = container.packing, b""
    if cut_ok and packing is not Packing.OCTAL and (length := len(data) % packing.word_bytes):
        data, spare = data[:-length], data[-length:]
        _warn(f"{name}: byte {len(data):,} starts a word that is cut short; it is left out")
    words = words_in(data, packing, name, "check the file, or name its --from", hints)
    if container is Container.SIMH:
        words = _whole_eds8(words, name)
    return Dump(container, words, spare)


def read_words(path: PathLike, packing: Packing | None, hints: Hints = NO_HINTS) -> Words:
    """A host file's words. With no packing, it must be octal text or `be24`."""
    data = read_host_bytes(path)
    packing = packing or _default_packing(data, path)
    hints.check(Container(packing), path)
    return words_in(data, packing, path, "check the file, or name its --packing", hints)


def _default_packing(data: bytes, path: PathLike) -> Packing:
    found = candidates(data) if data else [Container.BE24]
    if found == [Container.OCTAL]:
        return Packing.OCTAL
    if Container.BE24 not in found:
        remedy = "use `odra tape get` first" if found[0].is_tape else f"give --packing {found[0]}"
        raise OdraError(f"{path}: looks like {found[0]}; {remedy}, or --packing be24 if it is not")
    if found == [Container.BE24] and resemblance(data):
        raise OdraError(
            f"{path}: looks like another container, damaged, and `odra dump` will say which; "
            "mend it, or take it as plain words with --packing be24"
        )
    return Packing.BE24


def words_in(
    data: bytes, packing: Packing, name: PathLike, remedy: str, hints: Hints = NO_HINTS
) -> Words:
    """The words in a host file's bytes."""
    if packing is Packing.OCTAL:
        dump = read_octal(data, name, hints.first_column, hints.gaps, hints.numbers)
        for note in dump.notes:
            _warn(note)
        return dump.words
    try:
        return unpack_words(data, packing)
    except WordError as error:
        raise WordError(f"{name}: {error}; {remedy}") from None


def write_words(
    path: PathLike,
    words: Words,
    container: Container | str,
    force: bool = False,
    record_words: int = DEFAULT_RECORD_WORDS,
) -> None:
    """Write words in a container. On a tape they become records, and then a tape mark."""
    container = Container(container)
    if container.is_tape:
        write_tape(path, [*records_of(words, record_words), Mark.TAPE_MARK], container, force)
    else:
        write_host_bytes(path, plain_bytes(words, container, path), force)


def plain_bytes(words: Words, container: Container, name: PathLike) -> bytes:
    """Words in a container that is no tape."""
    if container is Container.SIMH:
        words = _whole_eds8(words, name)
    return pack_words(words, container.packing)


def tape_bytes(tape: Tape, to: Container, name: PathLike) -> bytes:
    """A tape in either format, unless that would lose any of its data."""
    is_same_format = to.value == tape.format.value
    if not is_same_format:
        _refuse_if_damaged(tape, to, name)
    try:
        return tape.build() if is_same_format else build_tape(_without_tap_extras(tape, name), to)
    except TapeError as error:
        raise TapeError(f"{name}: {error}") from None


def records_of(words: Words, record_words: int) -> list[Record]:
    """Words as tape records of one length; the last may be shorter."""
    if len(words) > record_words * (MAX_TAPE_ITEMS - 1):
        raise TapeError(f"a tape may have {MAX_TAPE_ITEMS:,} records; use more --record-words")
    data, step = pack_words(words), record_words * WORD_BYTES
    return [Record(data[start : start + step]) for start in range(0, len(data), step)]


def convert(
    source: PathLike,
    target: PathLike,
    to: Container,
    hints: Hints = NO_HINTS,
    *,
    record_words: int | None = None,
    force: bool = False,
) -> Dump:
    """Copy a file into another container, or refuse if that would lose anything."""
    check_output(target, force, source)
    dump = read_dump(source, hints)
    content = dump.content
    if not isinstance(content, Tape):
        write_words(target, content, to, force, record_words or DEFAULT_RECORD_WORDS)
    elif record_words:
        raise TapeError(f"{source}: is a tape, and keeps its own records; leave out --record-words")
    elif to.is_tape:
        write_host_bytes(target, tape_bytes(content, to, source), force)
    else:
        write_words(target, _plain_words(content, source, to), to, force)
    return dump


def detect_container(data: bytes, path: PathLike) -> Container:
    """The one container that fits a file. If there is any doubt, the error names the choices."""
    found = candidates(data) if data else [Container.BE24]
    named = [kind for kind in found if kind.is_tape and f".{kind}" in Path(path).suffixes]
    found = named or found
    if len(found) > 1:
        raise OdraError(
            f"{path}: could be {', '.join(found[:-1])} or {found[-1]}; say which with --from"
        )
    if found == [Container.BE24] and (other := resemblance(data)):
        raise OdraError(f"{path}: {other}; mend it, or take it as plain words with --from be24")
    return found[0]


def _whole_eds8(words: Words, path: PathLike) -> Words:
    size = GEOMETRIES[Pack.EDS8].blocks * BLOCK_WORDS
    if len(words) > size:
        raise OdraError(
            f"{path}: SIMH's EDS 8 holds {size:,} words, not {len(words):,}; use le32, "
            "which is the same packing at any length"
        )
    return np.pad(words, (0, size - len(words)))


def _refuse_if_damaged(tape: Tape, to: Container, name: PathLike) -> None:
    if tape.unread_bytes:
        raise TapeError(
            f"{name}: {tape.unread_bytes:,} of its bytes are no records, and {to} would lose "
            "them; take the whole records with `odra tape get`"
        )


def _without_tap_extras(tape: Tape, name: PathLike) -> list[Item]:
    """Only `tap` has gaps, an end of medium, notes and pad bytes. None of them holds data."""
    kept: list[Item] = [
        replace(item, pad=0) if isinstance(item, Record) else item
        for item in tape.items
        if item not in (Mark.ERASE_GAP, Mark.END_OF_MEDIUM)
    ]
    if kept != list(tape.in_order()):
        _warn(
            f"{name}: icl has no erase gaps, end of medium, descriptions or pad bytes; "
            "all the data is kept"
        )
    return kept


def _plain_words(tape: Tape, source: PathLike, to: Container) -> Words:
    """The words of a tape that `write_words` could make again."""
    _refuse_if_damaged(tape, to, source)
    records = tape.records
    lengths = [len(record.data) // tape.recording.word_bytes for record in records]
    length = lengths[0] if records else DEFAULT_RECORD_WORDS
    is_even = set(lengths[:-1]) <= {length} and max(lengths, default=0) <= length
    if tape.faults or not is_even or list(tape.items[: len(records)]) != records:
        raise TapeError(
            f"{source}: {to} would lose its tape marks, its records' lengths or its faults; "
            "take the words alone with `odra tape get`"
        )
    if tape.items[len(records) :] != (Mark.TAPE_MARK,):
        _warn(f"{source}: {to} keeps every word, but a tape made from it would end with one mark")
    if length > DEFAULT_RECORD_WORDS or (len(records) > 1 and length != DEFAULT_RECORD_WORDS):
        _warn(f"{source}: to make this tape again, give --record-words {length}")
    return tape.recording.words_in(b"".join(record.data for record in records))


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
