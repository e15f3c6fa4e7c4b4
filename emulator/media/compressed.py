"""Host files of words or records, which may be gzipped."""

import gzip
import warnings
import zlib
from pathlib import Path

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, host_errors, read_bytes, write_bytes
from emulator.host.gzipped import GzipError, is_gzipped

MAX_DUMP_BYTES = 512 * 1024 * 1024
"""A whole EDS 60 as octal text is 138 MB, and a full reel of tape about 46 MB."""

_PROBE_BYTES = 4096


def read_host_bytes(path: PathLike, limit: int = MAX_DUMP_BYTES) -> bytes:
    """A file's bytes, with gzip undone. Words that only start as gzip does are left alone."""
    return read_bytes(path, limit, gunzip=not _only_looks_gzipped(Path(path)))


def read_surviving_bytes(path: PathLike, limit: int = MAX_DUMP_BYTES) -> tuple[bytes, bool]:
    """As much of a file as can be gunzipped, and whether it can be trusted.

    What comes before a cut is as it was written. After other damage, any of it may be wrong.
    """
    try:
        return read_host_bytes(path, limit), True
    except GzipError as error:
        if not error.data:
            raise
        fault = "cut short" if error.cut else "damaged"
        message = f"the gzip data is {fault}; the {len(error.data):,} bytes that it gives are read"
        warnings.warn(f"{path}: {message}", OdraWarning, stacklevel=2)
        return error.data, error.cut


def write_host_bytes(path: PathLike, data: bytes, force: bool = False) -> None:
    """Write a file atomically, in its `stored_form`."""
    write_bytes(path, stored_form(path, data), force)


def stored_form(path: PathLike, data: bytes) -> bytes:
    """What a file of this name holds: gzipped, with no date in it, if the name ends in `.gz`."""
    return gzip.compress(data, 6, mtime=0) if Path(path).suffix.lower() == ".gz" else data


def _only_looks_gzipped(path: Path) -> bool:
    if path.suffix.lower() == ".gz" or not path.is_file():  # a pipe can be read only once
        return False
    with host_errors(path), path.open("rb") as file:
        if not is_gzipped(file):
            return False
        start = file.read(_PROBE_BYTES)
    stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        return not (stream.decompress(start, 1) or stream.eof)
    except zlib.error:
        return True
