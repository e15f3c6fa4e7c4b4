"""Compiling a loop with numba, and keeping the result between runs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any


def cached_njit(function: Callable[..., Any], edition: str, **options: Any) -> Any:
    """`numba.njit`, cached if any cache folder can be written, and free of the GIL.

    numba notices a change only in the function's own file, not in what it calls. But it names the
    cache after the function, so `edition`, a digest of all the source, is added to that name.
    """
    import numba

    njit: Any = numba.njit
    function.__qualname__ += f"_{edition}"
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # neither the installation nor the user's cache folder can be written
        return njit(nogil=True, **options)(function)


@cache
def folder_edition(module_file: str) -> str:
    """A digest of the source beside a module."""
    sources = map(Path.read_bytes, sorted(Path(module_file).parent.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]
