"""Host files: bounded reads, and outputs that appear whole or not at all."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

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


@contextmanager
def atomic_output(path: PathLike, force: bool = False) -> Iterator[Path]:
    """A scratch file to write, which becomes `path` only if the block ends well.

    The scratch file keeps the suffix, for libraries that choose a format by it.
    """
    check_output(path, force)
    target = Path(path).resolve()
    scratch = target.with_name(f".part-{os.urandom(4).hex()}{target.suffix}")
    try:
        with host_errors(path):
            scratch.touch(exist_ok=False)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            _publish(scratch, target, force)
    finally:
        with suppress(OSError):
            scratch.unlink()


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


def _publish(scratch: Path, target: Path, force: bool) -> None:
    if force:
        with suppress(FileNotFoundError):
            shutil.copymode(target, scratch)
        scratch.replace(target)
    else:
        try:
            os.link(scratch, target)  # unlike a rename, fails if another process got there first
        except OSError:  # also where the file system has no links
            if target.exists():
                raise _exists(target) from None
            scratch.rename(target)
    with suppress(OSError):  # Windows and some file systems cannot sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
