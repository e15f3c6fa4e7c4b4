"""Host files: bounded reads, one writer at a time, and outputs that appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO, TypeAlias

from emulator.errors import OdraError
from emulator.host.gzipped import GzipError, gunzipped, is_gzipped

PathLike: TypeAlias = str | os.PathLike[str]


_GZIP_STEP_BYTES = 1 << 20


def describe(error: OSError, path: PathLike | None = None) -> str:
    """A host error in our form: the file, what went wrong, and what to do."""
    remedy = {
        FileNotFoundError: "check the path",
        NotADirectoryError: "check the path",
        IsADirectoryError: "name a file",
        PermissionError: "check its permissions, or work on a copy",
    }.get(type(error), "check the device and its free space")
    if error.errno == errno.ELOOP:
        remedy = "mend the link that leads back to itself"
    name = path or error.filename
    message = f"{(error.strerror or str(error)).lower()}; {remedy}"
    return f"{name}: {message}" if name else message


@contextmanager
def host_errors(path: PathLike) -> Iterator[None]:
    """Turn the host's errors about `path` into ours."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OdraError(describe(error, path)) from error


def real_path(path: PathLike) -> Path:
    """A path with its links followed. The file need not exist, but a loop of links is refused."""
    try:
        Path(path).stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise OdraError(describe(error, path)) from None
    return Path(os.path.realpath(path))


def read_bytes(path: PathLike, limit: int, *, gunzip: bool = False) -> bytes:
    """A whole file, refused quickly beyond `limit` bytes. With `gunzip`, gzip is undone first."""
    with host_errors(path), Path(path).open("rb") as file:
        if gunzip and is_gzipped(file):
            data = _unpack(gunzipped(file, path), limit + 1)
        else:
            data = file.read(limit + 1)
    if len(data) > limit:
        raise OdraError(
            f"{path}: holds more than {limit:,} bytes, the limit for this kind of file; "
            "check that it is the right file, or split it"
        )
    return data


def check_output(path: PathLike, force: bool, *inputs: PathLike) -> None:
    """Refuse an output that could not be written, or that is an input, before the work starts."""
    target = Path(path)
    if target.is_dir():
        raise OdraError(f"{path}: is a folder; name a file")
    if not target.parent.is_dir():
        raise OdraError(f"{path}: the folder {target.parent} does not exist; make it first")
    if not target.exists():
        return
    if any(Path(source).exists() and target.samefile(source) for source in inputs):
        raise OdraError(f"{path}: is also an input; choose another name for the output")
    if not target.is_file():
        raise OdraError(f"{path}: is a device or a pipe; name an ordinary file")
    if not force:
        raise _exists(path)
    _check_not_protected(target, path)


def is_read_only(path: Path) -> bool:
    """Whether there is a file that we may not write. The host would let root write any."""
    return path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def unused_name(name: str, is_taken: Callable[[str], bool]) -> str:
    """`cards.txt` if that is free, or else the first free one of `cards-2.txt` and so on."""
    stem, suffix = Path(name).stem, Path(name).suffix
    names = (f"{stem}-{number}{suffix}" if number > 1 else name for number in count(1))
    return next(found for found in names if not is_taken(found))


class WriteLock:
    """The right to write one host file. Whatever changes or replaces a file takes this first.

    The lock is on the file itself, so the host frees it when a writer dies, and nothing is left
    over. A file that does not exist yet has no lock. It is made only if its name is still free.
    """

    def __init__(self, path: PathLike, force: bool = True) -> None:
        """Without `force`, the file must be new."""
        self.name, self.target = os.fspath(path), real_path(path)
        self.file: BinaryIO | None = None
        if force:
            with host_errors(self.name), suppress(FileNotFoundError):
                self.file = _open_locked(self.target, self.name)

    def __enter__(self) -> WriteLock:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let others write."""
        if self.file:
            self.file.close()

    def opened(self) -> BinaryIO:
        """The file, to change in place."""
        if self.file is None:
            raise OdraError(f"{self.name}: no such file or directory; check the path")
        return self.file

    def publish(self, scratch: Path) -> None:
        """Put a scratch file in the file's place. It is locked first, so no writer can slip in."""
        with host_errors(self.name), ExitStack() as on_failure:
            new = on_failure.enter_context(_open_locked(scratch, self.name))
            os.fsync(new.fileno())
            if sys.platform == "win32":  # which cannot rename or replace an open file
                new.close()
                self.close()
            if self.file:
                shutil.copymode(self.target, scratch)
                scratch.replace(self.target)
            else:
                self._create_from(scratch)
            on_failure.pop_all()
            self.close()
            self.file = _open_locked(self.target, self.name) if new.closed else new
        _sync_folder(self.target.parent)

    def withdraw(self) -> None:
        """Remove a file that `publish` has just made."""
        self.close()
        self.file = None
        self.target.unlink()

    def _create_from(self, scratch: Path) -> None:
        try:
            os.link(scratch, self.target)  # unlike a rename, fails if another got there first
        except OSError:  # also where the file system has no links
            if self.target.exists():
                raise OdraError(
                    f"{self.name}: already exists, since another program has made it meanwhile; "
                    "try again, or choose another name"
                ) from None
            scratch.rename(self.target)


@contextmanager
def scratch_beside(path: PathLike) -> Iterator[Path]:
    """An empty file that can take the place of `path`. It is gone when the block ends."""
    target = real_path(path)
    scratch = target.with_name(f".part-{os.urandom(4).hex()}{target.suffix}")
    try:
        with host_errors(path):
            scratch.touch(exist_ok=False)
            yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def atomic_output(path: PathLike, force: bool = False) -> Iterator[Path]:
    """A scratch file to write, which becomes `path` only if the block ends well.

    The scratch file keeps the suffix, for libraries that choose a format by it.
    """
    check_output(path, force)
    with scratch_beside(path) as scratch:
        yield scratch
        with WriteLock(path, force) as lock:
            lock.publish(scratch)


@contextmanager
def written_together(contents: Mapping[WriteLock, bytes]) -> Iterator[None]:
    """Write all these files or none. If the block then fails, they are put back as they were."""
    with ExitStack() as scratches, ExitStack() as undo:
        new, old = {}, {}
        for lock, data in contents.items():
            with host_errors(lock.name):
                new[lock] = scratches.enter_context(scratch_beside(lock.name))
                new[lock].write_bytes(data)
                if lock.file:
                    old[lock] = scratches.enter_context(scratch_beside(lock.name))
                    shutil.copy2(lock.target, old[lock])
        for lock in contents:
            lock.publish(new[lock])
            if lock in old:
                undo.callback(lock.publish, old[lock])
            else:
                undo.callback(lock.withdraw)
        yield
        undo.pop_all()


def write_bytes(path: PathLike, data: bytes, force: bool = False) -> None:
    """Write a whole file atomically."""
    with atomic_output(path, force) as scratch:
        scratch.write_bytes(data)


def _unpack(stream: io.BufferedReader, most: int) -> bytes:
    data = io.BytesIO()
    try:
        while part := stream.read1(min(_GZIP_STEP_BYTES, most - data.tell())):
            data.write(part)
    except GzipError as error:
        error.data = data.getvalue()
        raise
    return data.getvalue()


def _exists(path: PathLike) -> OdraError:
    return OdraError(f"{path}: already exists; choose another name, or replace it with --force")


def _check_not_protected(target: Path, name: PathLike) -> None:
    """The host would let anyone rename another file over a read-only one."""
    if is_read_only(target):
        raise OdraError(
            f"{name}: permission denied, since it is read-only; make it writable, or work on a copy"
        )


def _open_locked(path: Path, name: str) -> BinaryIO:
    """Open a file for writing, without which NFS gives no lock, and lock it."""
    busy = OdraError(f"{name}: another program is writing this file; try again when it has ended")
    _check_not_protected(path, name)
    with ExitStack() as on_failure:
        file = on_failure.enter_context(path.open("rb+", 0))
        try:
            if sys.platform == "win32":
                import msvcrt

                file.seek(1 << 30)  # Windows locks keep readers out too, so lock past the end
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                file.seek(0)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise busy from None
        if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
            raise busy  # it was replaced between our opening and our locking
        on_failure.pop_all()
        return file


def _sync_folder(path: Path) -> None:
    with suppress(OSError):  # Windows and some file systems cannot sync a folder
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
