"""An open disk file, as a program sees it: buckets, numbered from 1, and records across them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from construct import Construct, ConstructError
from numpy.typing import ArrayLike

from emulator.errors import DiskError, WordError
from emulator.executive.clock import Clock
from emulator.media.catalogue import Entry
from emulator.media.disk import Disk
from emulator.words.packing import pack_words, widen
from emulator.words.word import WORD_BYTES, Words


class DiskFile:
    """A file from `Job.open` or `Job.create`. Every transfer is counted in whole buckets."""

    def __init__(
        self,
        disk: Disk,
        clock: Clock,
        entry: Entry,
        data: bytes | bytearray,
        on_close: Callable[[DiskFile, bytes | None], None],
    ) -> None:
        """The file can be written if `data` is a bytearray. `on_close` gets what was written."""
        self.entry = entry
        self._disk, self._clock, self._on_close = disk, clock, on_close
        self._data = data
        self._closed = False

    def __enter__(self) -> DiskFile:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._close(keep=failure is None)

    def close(self) -> None:
        """Close the file. What was written reaches the image when the program ends well."""
        self._close(keep=True)

    @property
    def words(self) -> int:
        """The file's length."""
        return len(self._data) // WORD_BYTES

    @property
    def buckets(self) -> int:
        """The number of its last bucket."""
        return -(-self.words // self.entry.bucket_words)

    def read_bucket(self, number: int) -> Words:
        """One bucket's words. Past the file's end, the last bucket is filled with zeros."""
        if not 1 <= number <= self.buckets:
            raise self._error(f"there is no bucket {number}; it has 1 to {self.buckets}")
        size = self.entry.bucket_words
        start = (number - 1) * size
        return widen(
            self._get(start, min(size, self.words - start)).ljust(size * WORD_BYTES, b"\0")
        )

    def write_bucket(self, number: int, words: ArrayLike) -> None:
        """Write up to one bucket's words, from the start of a bucket."""
        data, size = pack_words(words), self.entry.bucket_words
        if number < 1 or len(data) > size * WORD_BYTES:
            raise self._error(f"buckets are numbered from 1, and hold up to {size} words")
        self._put((number - 1) * size, data)

    def read_words(self, start: int = 0, words: int | None = None) -> Words:
        """The words from `start`, counted from 0; by default, to the end."""
        return widen(self._get(start, words))

    def write_words(self, words: ArrayLike, start: int | None = None) -> None:
        """Write words from `start`, counted from 0; by default, add them to the end."""
        if start is not None and start < 0:
            raise self._error(f"there is no word {start:,}; words are counted from 0")
        self._put(self.words if start is None else start, pack_words(words))

    def read(
        self, schema: Construct, start: int = 0, words: int | None = None, **parameters: Any
    ) -> Any:
        """Parse the words from `start` with a `construct` schema."""
        try:
            return schema.parse(self._get(start, words), **parameters)
        except (ConstructError, WordError) as error:
            detail = " ".join(str(error).split())
            raise self._error(
                f"its {self.words:,} words do not fit the layout that the program expects "
                f"({detail}); check that it is the right file"
            ) from None

    def write(self, schema: Construct, value: Any, **parameters: Any) -> None:
        """Build a record with a `construct` schema, and add it to the end."""
        self._put(self.words, schema.build(value, **parameters))

    def _get(self, start: int, words: int | None) -> bytes:
        words = self.words - start if words is None else words
        if not 0 <= start <= start + words <= self.words:
            raise self._error(f"it has {self.words:,} words, so not {words:,} from word {start:,}")
        self._count(start, words, writing=False)
        return bytes(self._data[start * WORD_BYTES : (start + words) * WORD_BYTES])

    def _put(self, start: int, data: bytes) -> None:
        if not isinstance(self._data, bytearray):
            raise self._error("it is open for reading; open it for writing, or create a generation")
        if len(data) % WORD_BYTES:
            raise self._error(f"{len(data):,} bytes are not whole words; use word field types")
        offset = start * WORD_BYTES
        if offset + len(data) > self._disk.label.geometry.image_bytes:
            raise self._error("it would be longer than the disk; write less")
        self._count(start, len(data) // WORD_BYTES, writing=True)
        self._data.extend(bytes(max(0, offset - len(self._data))))
        self._data[offset : offset + len(data)] = data

    def _count(self, start: int, words: int, writing: bool) -> None:
        if self._closed:
            raise self._error("it is closed; open it again")
        size = self.entry.bucket_words
        buckets = range(start // size, -(-(start + words) // size)) if words else range(0)
        self._clock.count_transfer(self._disk.label.geometry, self.entry, buckets, writing)

    def _close(self, keep: bool) -> None:
        if not self._closed:
            self._closed = True
            written = keep and isinstance(self._data, bytearray)
            self._on_close(self, bytes(self._data) if written else None)

    def _error(self, problem: str) -> DiskError:
        return DiskError(f"{self._disk.image.name}: {self.entry}: {problem}")
