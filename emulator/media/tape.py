"""Magnetic tape images: records and marks, in either of the two formats in use.

Both hold three bytes a word, high byte first. Source: SIMH's ICL 1900 simulator.

    tap   a little-endian byte count, the data, a pad byte if the count is odd, the count again
    icl   a big-endian byte count, then the data (the ICL 1900 preservation format)
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import TypeAlias

from numpy.typing import ArrayLike

from emulator.errors import OdraError, OdraWarning
from emulator.host.files import PathLike
from emulator.media.compressed import read_host_bytes, write_host_bytes
from emulator.words.packing import pack_words, widen
from emulator.words.word import WORD_BYTES, Words

MAX_TAPE_ITEMS = 1_000_000
"""The gaps between records leave room for about 50,000 on a 2400-foot reel."""
MAX_RECORD_BYTES = (1 << 24) - 1

_READ_ERROR = 1 << 31
_MOST_WARNINGS = 3


class TapeError(OdraError):
    """A host file is not a tape, or a tape cannot hold what was asked."""


class TapeFormat(StrEnum):
    """How records and marks are laid out as bytes."""

    TAP = "tap"
    ICL = "icl"


class Mark(Enum):
    """What a tape holds besides records. Only the `tap` format has the last two."""

    TAPE_MARK = "tape mark"
    ERASE_GAP = "erase gap"
    END_OF_MEDIUM = "end of medium"


_MARK_BYTES = {
    TapeFormat.TAP: {
        Mark.TAPE_MARK: b"\x00\x00\x00\x00",
        Mark.ERASE_GAP: b"\xfe\xff\xff\xff",
        Mark.END_OF_MEDIUM: b"\xff\xff\xff\xff",
    },
    TapeFormat.ICL: {Mark.TAPE_MARK: b"\xff\xff\xff\xff"},
}


@dataclass(frozen=True, slots=True)
class Record:
    """One block of a tape. `error` is a drive's read error; `pad` follows an odd count in `tap`."""

    data: bytes
    error: bool = False
    pad: int = 0

    @classmethod
    def of(cls, words: ArrayLike) -> Record:
        """A record of these words."""
        return cls(pack_words(words))

    @property
    def words(self) -> Words:
        """Its words. A last word that is cut short is filled with zeros."""
        return widen(self.data + bytes(-len(self.data) % WORD_BYTES))

    @property
    def fault(self) -> str | None:
        """What is wrong with it, if anything."""
        faults = ["the drive flagged a read error"] * self.error
        if len(self.data) % WORD_BYTES:
            faults.append(f"its {len(self.data):,} bytes are not whole words")
        return ", and ".join(faults) or None


Item: TypeAlias = Record | Mark


@dataclass(frozen=True)
class Tape:
    """A tape's items. `tail` is the bytes after them that make no item, and `damage` says why."""

    format: TapeFormat
    items: tuple[Item, ...]
    tail: bytes = b""
    damage: str | None = None

    @property
    def records(self) -> list[Record]:
        """Its records, without the marks. Messages number them from 1."""
        return [item for item in self.items if isinstance(item, Record)]

    @property
    def files(self) -> list[range]:
        """The numbers of the records between one tape mark and the next, for each file."""
        files, first, count = [], 1, 0
        for item in self.items:
            count += isinstance(item, Record)
            if item is Mark.TAPE_MARK:
                files.append(range(first, count + 1))
                first = count + 1
        return files + [range(first, count + 1)] * (count >= first)

    @property
    def faults(self) -> list[str]:
        """All that is wrong with it."""
        faulty = ((n, record.fault) for n, record in enumerate(self.records, 1) if record.fault)
        return [f"record {n}: {fault}" for n, fault in faulty] + [*filter(None, [self.damage])]

    def build(self) -> bytes:
        """Exactly the bytes that it was read from."""
        return build_tape(self.items, self.format) + self.tail


def read_tape(path: PathLike, format: TapeFormat | str | None = None) -> Tape:
    """A tape image, plain or gzipped, in whichever format it has. Its faults become warnings."""
    return checked_tape(read_host_bytes(path), format, path)


def write_tape(
    path: PathLike,
    items: Iterable[Item],
    format: TapeFormat | str = TapeFormat.TAP,
    force: bool = False,
) -> None:
    """Write a whole tape image atomically."""
    try:
        write_host_bytes(path, build_tape(items, format), force)
    except TapeError as error:
        raise TapeError(f"{path}: {error}") from None


def checked_tape(data: bytes, format: str | None, name: PathLike) -> Tape:
    """As `read_tape`, for bytes that are already read."""
    tape = parse_tape(data, format) if format else likeliest_tape(data)
    if tape.tail and not tape.records:
        raise TapeError(f"{name}: is not a tape image ({tape.damage}); check that it is the file")
    faults = tape.faults
    if (more := len(faults) - _MOST_WARNINGS) > 0:
        faults[_MOST_WARNINGS:] = [f"and {more:,} more faults; `odra tape ls` lists them"]
    for fault in faults:
        warnings.warn(f"{name}: {fault}", OdraWarning, stacklevel=3)
    return tape


def likeliest_tape(data: bytes) -> Tape:
    """The reading that explains more of the bytes. A `tap` record's two counts break a tie."""
    tapes = [parse_tape(data, format) for format in TapeFormat]
    return max(tapes, key=lambda tape: (bool(tape.records), -len(tape.tail)))


def parse_tape(data: bytes, format: TapeFormat | str) -> Tape:
    """As much of the bytes as makes items in this format. Nothing is dropped."""
    format = TapeFormat(format)
    marks = {code: mark for mark, code in _MARK_BYTES[format].items()}
    items: list[Item] = []
    at, damage = 0, None
    while at < len(data) and not damage:
        if len(items) == MAX_TAPE_ITEMS:
            damage = f"there are more than {MAX_TAPE_ITEMS:,} records and marks"
        elif items and items[-1] is Mark.END_OF_MEDIUM:
            damage = "the medium has ended"
        elif mark := marks.get(data[at : at + 4]):
            items.append(mark)
            at += 4
        else:
            try:
                record, at = _record_at(data, at, format)
                items.append(record)
            except TapeError as error:
                damage = str(error)
    damage = damage and f"byte {at:,}: {damage}; the last {len(data) - at:,} bytes are not read"
    return Tape(format, tuple(items), data[at:], damage)


def build_tape(items: Iterable[Item], format: TapeFormat | str) -> bytes:
    """The bytes for these items. One that the format cannot hold is an error."""
    return b"".join(_pieces(items, TapeFormat(format)))


def _record_at(data: bytes, at: int, format: TapeFormat) -> tuple[Record, int]:
    count, start, tap = data[at : at + 4], at + 4, format is TapeFormat.TAP
    number = int.from_bytes(count, "little" if tap else "big")
    length = number & ~_READ_ERROR if tap else number
    end = start + length + (length % 2 + 4) * tap
    if len(count) < 4 or not number or length > MAX_RECORD_BYTES:
        raise TapeError(f"{count.hex(' ')} is no record's count")
    if end > len(data):
        raise TapeError(f"a record of {length:,} bytes is cut short")
    if tap and data[end - 4 : end] != count:
        raise TapeError(f"the two counts of a record of {length:,} bytes differ")
    pad = data[start + length] if tap and length % 2 else 0
    return Record(data[start : start + length], number != length, pad), end


def _pieces(items: Iterable[Item], format: TapeFormat) -> Iterator[bytes]:
    for item in items:
        if isinstance(item, Mark):
            if item not in _MARK_BYTES[format]:
                raise TapeError(f"the {format} format has no {item.value}; keep the tape as tap")
            yield _MARK_BYTES[format][item]
            continue
        length = len(item.data)
        if length > MAX_RECORD_BYTES or not (length or item.error):
            raise TapeError(f"a record cannot have {length:,} bytes; use 1 to {MAX_RECORD_BYTES:,}")
        if format is TapeFormat.TAP:
            count = (length | _READ_ERROR * item.error).to_bytes(4, "little")
            yield from (count, item.data, bytes([item.pad] * (length % 2)), count)
        elif item.error:
            raise TapeError("the icl format cannot flag a read error; keep the tape as tap")
        else:
            yield from (length.to_bytes(4, "big"), item.data)
