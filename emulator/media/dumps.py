"""Reading, writing and converting host files of words, in any container."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emulator.errors import OdraError, OdraWarning, WordError
from emulator.host.files import PathLike, check_output
from emulator.media.compressed import read_host_bytes, write_host_bytes
from emulator.media.containers import Container, candidates, resemblance
from emulator.media.geometry import BLOCK_WORDS, GEOMETRIES, Pack
from emulator.media.octal_text import plain_octal, warn_if_cut, without_addresses
from emulator.media.tape import (
    MAX_TAPE_ITEMS,
    Item,
    Mark,
    Record,
    Tape,
    TapeError,
    checked_tape,
    write_tape,
)
from emulator.words.packing import Packing, pack_words, unpack_words
from emulator.words.word import WORD_BYTES, Words

DEFAULT_RECORD_WORDS = 512


@dataclass(frozen=True)
class Dump:
    """What a host file holds: words, or a tape's records and marks."""

    container: Container
    content: Words | Tape


def read_dump(path: PathLike, container: Container | None = None, *, cut_ok: bool = False) -> Dump:
    """Read a host file. With `cut_ok`, a last word that is cut short is only a warning."""
    data = read_host_bytes(path)
    container = container or _detect(data, path)
    if container.is_tape:
        return Dump(container, checked_tape(data, container, path))
    packing = container.packing
    if cut_ok and packing is not Packing.OCTAL and (spare := len(data) % packing.word_bytes):
        data = data[:-spare]
        _warn(f"{path}: byte {len(data):,} starts a word that is cut short; it is left out")
    words = words_in(data, packing, path, "check the file, or name its --from")
    return Dump(container, _whole_eds8(words, path) if container is Container.SIMH else words)


def read_words(path: PathLike, packing: Packing | None) -> Words:
    """A host file's words. No packing means `be24`, with a warning if it looks like another."""
    data = read_host_bytes(path)
    if packing is None and data and Container.BE24 not in (found := candidates(data)):
        remedy = "use `odra tape get` first" if found[0].is_tape else f"give --packing {found[0]}"
        _warn(f"{path}: is read as be24, but looks like {found[0]}; if it is, {remedy}")
    return words_in(data, packing or Packing.BE24, path, "check the file, or name its --packing")


def words_in(data: bytes, packing: Packing, name: PathLike, remedy: str) -> Words:
    """The words in a host file's bytes."""
    if packing is Packing.OCTAL:
        data = without_addresses(plain_octal(data, name), name)
        warn_if_cut(data, name)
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
        words = _whole_eds8(words, path) if container is Container.SIMH else words
        write_host_bytes(path, pack_words(words, container.packing), force)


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
    container: Container | None = None,
    *,
    record_words: int = DEFAULT_RECORD_WORDS,
    force: bool = False,
) -> Dump:
    """Copy a file into another container, or refuse if that would lose anything."""
    check_output(target, force, source)
    dump = read_dump(source, container)
    content = dump.content
    if not isinstance(content, Tape):
        write_words(target, content, to, force, record_words)
    elif to is dump.container:
        write_host_bytes(target, content.build(), force)
    elif content.tail:
        raise TapeError(
            f"{source}: its last {len(content.tail):,} bytes are no records, and {to} would lose "
            "them; take the whole records with `odra tape get`"
        )
    elif to.is_tape:
        write_tape(target, _without_tap_extras(content.items, source), to, force)
    else:
        write_words(target, _plain_words(content, source, to), to, force)
    return dump


def _detect(data: bytes, path: PathLike) -> Container:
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


def _without_tap_extras(items: Iterable[Item], source: PathLike) -> list[Item]:
    """Only `tap` has gaps, an end of medium and pad bytes. None of them holds data."""
    before = list(items)
    kept: list[Item] = [
        replace(item, pad=0) if isinstance(item, Record) else item
        for item in before
        if item not in (Mark.ERASE_GAP, Mark.END_OF_MEDIUM)
    ]
    if kept != before:
        _warn(f"{source}: icl has no erase gaps, end of medium or pad bytes; all the data is kept")
    return kept


def _plain_words(tape: Tape, source: PathLike, to: Container) -> Words:
    """The words of a tape that `write_words` could make again."""
    records = tape.records
    words = unpack_words(b"" if tape.faults else b"".join(record.data for record in records))
    length = len(records[0].words) if records else DEFAULT_RECORD_WORDS
    if tape.faults or list(tape.items[: len(records)]) != records_of(words, length):
        raise TapeError(
            f"{source}: {to} would lose its tape marks, its records' lengths or its faults; "
            "take the words alone with `odra tape get`"
        )
    if tape.items[len(records) :] != (Mark.TAPE_MARK,):
        _warn(f"{source}: {to} keeps every word, but a tape made from it would end with one mark")
    if len(records) > 1 and length != DEFAULT_RECORD_WORDS:
        _warn(f"{source}: to make this tape again, give --record-words {length}")
    return words


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
