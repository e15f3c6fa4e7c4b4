"""Loops that are plain Python for one path, and machine code on every core for a whole area.

numba is imported only when an area is first asked for, so a link never waits for a compiler.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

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
    return cached_njit(loop, folder_edition(__file__), **_OPTIONS)
