"""The host file that holds a disk: its bytes, which one writer at a time may change."""

from __future__ import annotations

import io
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from emulator.errors import DiskError
from emulator.host.files import (
    PathLike,
    WriteLock,
    check_output,
    host_errors,
    read_bytes,
    scratch_beside,
)
from emulator.host.gzipped import is_gzipped

MAX_IMAGE_BYTES = 64 * 1024 * 1024
"""An EDS 60 is 46,080,000 bytes."""


class ImageFile:
    """An image's bytes. Past the end of a short file they read as zeros.

    `name` is what messages call it, where `path` is only a scratch file. With `data`, the image is
    those bytes, and no file is opened.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        write: bool = False,
        name: str | None = None,
        data: bytes | None = None,
    ) -> None:
        self.path = Path(path)
        self.name = name or os.fspath(path)
        self.writable = write
        self._seek_lock = threading.Lock()
        self._write_lock: WriteLock | None = None
        self._file = self._open() if data is None else io.BytesIO(data)

    def __enter__(self) -> ImageFile:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close it, and give up the writer's lock."""
        self._file.close()

    @property
    def size(self) -> int:
        """The bytes that are really there."""
        with self._seek_lock:
            return self._file.seek(0, os.SEEK_END)

    def read(self, offset: int, length: int) -> bytes:
        """Bytes from the image."""
        if self._file.closed:
            raise DiskError(f"{self.name}: is closed; read it inside its `with` block")
        with self._seek_lock, host_errors(self.name):
            self._file.seek(offset)
            data = self._file.read(length)
            while len(data) < length and (more := self._file.read(length - len(data))):
                data += more
        return data.ljust(length, b"\0")

    def write(self, offset: int, data: bytes) -> None:
        """Write all of these bytes."""
        with self._seek_lock, host_errors(self.name):
            self._file.seek(offset)
            left = memoryview(data)
            while left:
                left = left[self._file.write(left) :]

    def extend(self, size: int) -> None:
        """Fill a short image out with zeros."""
        if self.size < size:
            with host_errors(self.name):
                self._file.truncate(size)

    def sync(self) -> None:
        """Wait until everything written is on the host's disk."""
        with host_errors(self.name):
            os.fsync(self._file.fileno())

    @contextmanager
    def replacement(self) -> Iterator[ImageFile]:
        """A copy to change freely, which takes this image's place if the block ends well."""
        assert self._write_lock, "only a writer replaces an image"
        with scratch_beside(self.path) as scratch:
            shutil.copyfile(self.path, scratch)
            with ImageFile(scratch, write=True, name=self.name) as copy:
                yield copy
            self._write_lock.publish(scratch)
            self._file = self._write_lock.opened()

    def _open(self) -> BinaryIO:
        with host_errors(self.name), ExitStack() as on_failure:
            file = on_failure.enter_context(self.path.open("rb", 0))
            if is_gzipped(file):
                if self.writable:
                    raise _compressed(self.name)
                return io.BytesIO(read_bytes(self.path, MAX_IMAGE_BYTES, gunzip=True))
            if self.writable:
                self._write_lock = WriteLock(self.path)
                return self._write_lock.opened()
            on_failure.pop_all()
            return file


@contextmanager
def new_image(path: PathLike, force: bool = False) -> Iterator[ImageFile]:
    """An empty image to write, which appears at `path` only if the block ends well."""
    name, target = os.fspath(path), Path(path)
    if target.suffix.lower() == ".gz":
        raise _compressed(name)
    check_output(path, force)
    with WriteLock(path, force) as lock, scratch_beside(path) as scratch:
        with ImageFile(scratch, write=True, name=name) as image:
            yield image
        lock.publish(scratch)


def _compressed(name: str) -> DiskError:
    return DiskError(f"{name}: a gzipped image can only be read; write a plain one, then gzip it")
