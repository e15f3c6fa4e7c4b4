"""Catalogue entries, and how they are packed into a catalogue copy and read back."""

from __future__ import annotations

import datetime
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from emulator.errors import DiskError
from emulator.media import schemas
from emulator.media.geometry import BLOCK_BYTES, BLOCK_WORDS, BUCKET_SIZES, Geometry
from emulator.words.word import WORD_BYTES

MAX_GENERATION = 4095
DEFAULT_DATE = datetime.date(1986, 1, 1)

_DAY_ZERO = datetime.date(1899, 12, 31)
_NAME = re.compile(r"[A-Z][A-Z0-9 -]{0,11}")


class Extent(NamedTuple):
    """A run of blocks."""

    first: int
    blocks: int

    @property
    def end(self) -> int:
        """The block after its last."""
        return self.first + self.blocks


@dataclass(frozen=True)
class Entry:
    """One generation of a file. It has no extents until it is committed."""

    name: str
    generation: int
    words: int
    bucket_blocks: int
    day: int
    remark: str
    checksum: int
    extents: tuple[Extent, ...] = ()
    table_blocks: int = 0
    """The blocks of its record table, which are any that it has after its last bucket."""

    @property
    def key(self) -> tuple[str, int]:
        """The name and generation."""
        return self.name, self.generation

    @property
    def date(self) -> datetime.date:
        """When it was written."""
        return date_of(self.day)

    @property
    def bucket_words(self) -> int:
        """Words in one bucket."""
        return self.bucket_blocks * BLOCK_WORDS

    @property
    def buckets(self) -> int:
        """The buckets that its words need."""
        return -(-self.words // self.bucket_words)

    @property
    def bucket_bytes(self) -> int:
        """The length of all those buckets in the image."""
        return self.buckets * self.bucket_words * WORD_BYTES

    @property
    def blocks(self) -> int:
        """The blocks that those buckets and its record table take."""
        return self.buckets * self.bucket_blocks + self.table_blocks

    def block_of(self, word: int) -> int:
        """The disk block that holds one of its words, counted from 0."""
        index = word // BLOCK_WORDS
        for extent in self.extents:
            if index < extent.blocks:
                return extent.first + index
            index -= extent.blocks
        raise DiskError(f"{self} has no word {word} on the disk")

    def byte_runs(self) -> list[tuple[int, int]]:
        """The offset and length of each piece of its words in the image, without the slack."""
        return self.runs_between(0, self.words * WORD_BYTES)

    def table_runs(self) -> list[tuple[int, int]]:
        """The same for its record table."""
        if not self.table_blocks:
            return []
        return self.runs_between(self.bucket_bytes, self.blocks * BLOCK_BYTES)

    def runs_between(self, start: int, end: int) -> list[tuple[int, int]]:
        """The same for any bytes of its blocks, counted from its first."""
        runs = []
        for extent in self.extents:
            size = extent.blocks * BLOCK_BYTES
            first, last = max(start, 0), min(end, size)
            if first < last:
                runs.append((extent.first * BLOCK_BYTES + first, last - first))
            start, end = start - size, end - size
        return runs

    def summary(self) -> dict[str, Any]:
        """The entry for a JSON report."""
        return {
            "name": self.name,
            "generation": self.generation,
            "words": self.words,
            "blocks": self.blocks,
            "bucket_blocks": self.bucket_blocks,
            "date": self.date.isoformat(),
            "remark": self.remark,
            "extents": [extent._asdict() for extent in self.extents],
        }

    def __str__(self) -> str:
        return f"{self.name}({self.generation})"


def day_of(date: datetime.date) -> int:
    """A date as the disk keeps it."""
    if date.year < 1900:
        raise DiskError(f"the date {date:%Y-%m-%d} is too early; give one from 1900 on")
    return date.toordinal() - _DAY_ZERO.toordinal()


def date_of(day: int) -> datetime.date:
    """The reverse of `day_of`."""
    return datetime.date.fromordinal(
        min(day + _DAY_ZERO.toordinal(), datetime.date.max.toordinal())
    )


def canonical_name(name: str) -> str:
    """A name as the catalogue would have it: in capitals, with no trailing spaces."""
    return name.upper().rstrip(" ")


def checked_name(name: str) -> str:
    """A name for a new file or volume."""
    if not (name.isascii() and _NAME.fullmatch(canonical_name(name))):
        raise DiskError(
            f"{name!r} cannot be a name; use up to 12 characters: a letter, then letters, digits, "
            "spaces and hyphens"
        )
    return canonical_name(name)


def body_bytes(geometry: Geometry) -> int:
    """The room in one copy, after its head block."""
    return (geometry.catalogue_blocks - 1) * BLOCK_BYTES


def fits(geometry: Geometry, file_count: int, extent_count: int) -> bool:
    """Whether one copy has room for so many rows."""
    size: int = schemas.CATALOGUE_BODY.sizeof(file_count=file_count, extent_count=extent_count)
    return size <= body_bytes(geometry)


def build_copy(geometry: Geometry, state: int, entries: Sequence[Entry]) -> tuple[bytes, bytes]:
    """The head block and the body of a copy that lists these entries, in this order."""
    extents = [extent for entry in entries for extent in entry.extents]
    counts = {"file_count": len(entries), "extent_count": len(extents)}
    files = _columns(entries, schemas.FILES)
    files["extents"] = [len(entry.extents) for entry in entries]
    tables = {"files": files, "extents": _columns(extents, schemas.EXTENTS)}
    body = schemas.CATALOGUE_BODY.build(tables, **counts).ljust(body_bytes(geometry), b"\0")
    head = {"mark": schemas.CATALOGUE_MARK, "state": state, "body_checksum": zlib.crc32(body)}
    return schemas.build_sealed(schemas.CATALOGUE_HEAD, head | counts), body


def parse_entries(head: Any, body: bytes) -> tuple[Entry, ...]:
    """The entries in a copy's body, given its parsed head."""
    tables = schemas.CATALOGUE_BODY.parse(
        body, file_count=head.file_count, extent_count=head.extent_count
    )
    extents = map(Extent._make, _rows(tables.extents, schemas.EXTENTS))
    entries = (
        Entry(name, generation, words, bucket, day, remark, crc, tuple(islice(extents, count)))
        for name, generation, words, bucket, day, remark, crc, count in _rows(
            tables.files, schemas.FILES
        )
    )
    return tuple(map(_with_table_blocks, entries))


def _with_table_blocks(entry: Entry) -> Entry:
    if entry.bucket_blocks not in BUCKET_SIZES:  # a damaged entry, whose buckets are unknown
        return entry
    spare = sum(extent.blocks for extent in entry.extents) - entry.blocks
    return replace(entry, table_blocks=spare) if spare > 0 else entry


def _columns(rows: Sequence[object], table: Any) -> dict[str, list[Any]]:
    return {column.name: [getattr(row, column.name) for row in rows] for column in table.columns}


def _rows(parsed: Any, table: Any) -> Iterable[tuple[Any, ...]]:
    return zip(*(parsed[column.name].tolist() for column in table.columns), strict=True)
