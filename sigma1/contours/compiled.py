"""Compiling the inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from emulator.host.machine_code import cached_njit, folder_edition

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function, **options: bool) -> _Function:
    """A function as machine code."""
    return cast(_Function, cached_njit(function, folder_edition(__file__), **options))


def compiled_lean(function: _Function) -> _Function:
    """For one that makes no array. Counting references to its arguments would double its time."""
    return compiled(function, _nrt=False, forceinline=True)
