"""Marking a package's inner loops for compilation, and running them on every core.

A `compiled` function imports numba as soon as it is defined. A `compilable` one stays plain Python
until `on_all_cores` needs it, so that small jobs never wait for a compiler.
"""

import inspect
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

from emulator.host.machine_code import cached_njit, folder_edition
from emulator.host.progress import Progress, no_progress

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The loops allocate nothing, and counting references to their arrays would take most of the time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}

_waiting: list[Callable[..., Any]] = []
_turn = threading.Lock()


def compilable(function: _Function) -> _Function:
    """Let compiled loops call this function. From Python it runs as it is written."""
    _waiting.append(function)
    return function


def on_all_cores(
    loop: Callable[..., None],
    count: int,
    at_once: int,
    arguments: Callable[[], tuple[Any, ...]],
    progress: Progress = no_progress,
) -> None:
    """Compile `loop`, and call `loop(first, last, *arguments())` on parts of `range(count)`.

    The threads are our own: numba's default pool aborts if two callers use it at once.
    """
    with _turn:
        machine_code = _compiled(loop)

    def part(first: int) -> int:
        last = min(first + at_once, count)
        machine_code(first, last, *arguments())
        return last

    pool = ThreadPoolExecutor(cores())
    try:
        for done in pool.map(part, range(0, count, at_once)):
            progress(done, count)
    finally:
        pool.shutdown(cancel_futures=True)


def cores() -> int:
    """The cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@cache
def _compiled(loop: Callable[..., None]) -> Any:
    import numba.extending

    library: Any = numba  # its decorators have no types
    while _waiting:
        library.extending.register_jitable(forceinline=True, **_OPTIONS)(_waiting.pop())
    return compiled(loop, **_OPTIONS)


def compiled(function: _Function, **options: Any) -> _Function:
    """A function as machine code."""
    return cast(
        _Function, cached_njit(function, folder_edition(inspect.getfile(function)), **options)
    )


def compiled_lean(function: _Function) -> _Function:
    """For one that makes no array. Counting references to its arguments would double its time."""
    return compiled(function, _nrt=False, forceinline=True)
