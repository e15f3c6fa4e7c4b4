"""The host file that holds a disk: its bytes, and the lock that admits one writer."""

from __future__ import annotations

import io
import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from emulator.errors import DiskError
from emulator.host.files import PathLike, atomic_output, check_output, host_errors, read_bytes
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
        with ExitStack() as stack:
            with atomic_output(self.path, force=True) as scratch, ExitStack() as on_failure:
                shutil.copyfile(self.path, scratch)
                copy = on_failure.enter_context(ImageFile(scratch, write=True, name=self.name))
                yield copy
                if sys.platform == "win32":  # which cannot replace an open file
                    self.close()
                    stack.callback(lambda: setattr(self, "_file", self._open()))
                    return
                stack.enter_context(on_failure.pop_all())
            # The copy is locked already, so no other writer can slip in.
            self._file, copy._file = copy._file, self._file

    def _open(self) -> BinaryIO:
        with host_errors(self.name), ExitStack() as on_failure:
            file = on_failure.enter_context(self.path.open("rb+" if self.writable else "rb", 0))
            if is_gzipped(file):
                if self.writable:
                    raise _compressed(self.name)
                return io.BytesIO(read_bytes(self.path, MAX_IMAGE_BYTES, gunzip=True))
            if self.writable:
                _lock(file, self.path, self.name)
            on_failure.pop_all()
            return file


@contextmanager
def new_image(path: PathLike, force: bool = False) -> Iterator[ImageFile]:
    """An empty image to write, which appears at `path` only if the block ends well."""
    name, target = os.fspath(path), Path(path)
    if target.suffix.lower() == ".gz":
        raise _compressed(name)
    check_output(path, force)
    with ExitStack() as old:
        if target.exists():
            old.enter_context(lock_for_writing(path))
        with atomic_output(path, force) as scratch:
            with ImageFile(scratch, write=True, name=name) as image:
                yield image
            if sys.platform == "win32":
                old.close()


@contextmanager
def lock_for_writing(path: PathLike) -> Iterator[None]:
    """Keep other writers from a file that is about to be replaced."""
    with ExitStack() as stack:
        with host_errors(path):
            _lock(stack.enter_context(Path(path).open("rb")), Path(path), os.fspath(path))
        yield


def _compressed(name: str) -> DiskError:
    return DiskError(f"{name}: a gzipped image can only be read; write a plain one, then gzip it")


def _lock(file: io.IOBase | BinaryIO, path: Path, name: str) -> None:
    """Lock the file itself: the host then frees it when a writer dies, and nothing is left over."""
    busy = DiskError(f"{name}: another program is writing this image; try again when it has ended")
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(1 << 30)  # Windows locks keep readers out too, so lock past the end
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise busy from None
    if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
        raise busy  # it was replaced between our opening and our locking
