"""Telling gzip data by its content, and reading it."""

import gzip
import io
import os
import zlib
from typing import IO, Any

from emulator.errors import OdraError

_MAGIC = b"\x1f\x8b\x08"
_BUFFER_BYTES = 1 << 16


class GzipError(OdraError):
    """Gzip data is `cut` short, or is otherwise damaged."""

    data = b""
    """What `read_bytes` had unpacked before the damage showed."""

    def __init__(self, message: str, cut: bool = False) -> None:
        super().__init__(message)
        self.cut = cut


def is_gzipped(stream: IO[bytes]) -> bool:
    """Whether gzip data comes next. The stream, which must peek or seek, stays where it was."""
    if hasattr(stream, "peek"):
        start: bytes = stream.peek(len(_MAGIC))
    else:
        start = stream.read(len(_MAGIC))
        stream.seek(-len(start), os.SEEK_CUR)
    return start.startswith(_MAGIC)


def gunzipped(stream: IO[bytes], name: object) -> io.BufferedReader:
    """The data in a gzipped stream. Reading damaged data raises a `GzipError` about `name`."""
    return io.BufferedReader(_Unpacker(stream, name), _BUFFER_BYTES)


class _Unpacker(io.RawIOBase):
    def __init__(self, stream: IO[bytes], name: object) -> None:
        self._stream, self._name = stream, name
        self._gzip = gzip.GzipFile(fileobj=stream)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return self._gzip.readinto1(buffer)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            place = f" at byte {self._stream.tell()}" if self._stream.seekable() else ""
            raise GzipError(
                f"{self._name}: the gzip data is damaged or cut short{place} ({error}); "
                "fetch the file again",
                cut=isinstance(error, EOFError),
            ) from None
