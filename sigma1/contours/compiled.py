"""Compiling the inner loops."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba's cache notices a change only in a function's own file, but is named after the function.
_EDITION = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def compiled(function: _Function, **options: bool) -> _Function:
    """A function as machine code, which is kept between runs if any cache folder is writable."""
    function.__qualname__ += f"_{_EDITION:08x}"
    njit: Callable[..., Callable[[_Function], _Function]] = numba.njit
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:
        return njit(nogil=True, **options)(function)


def compiled_lean(function: _Function) -> _Function:
    """For one that makes no array. Counting references to its arguments would double its time."""
    return compiled(function, _nrt=False, forceinline=True)
