"""Sharing a loop's work among the host's cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from emulator.host.progress import Progress, no_progress


def on_all_cores(
    loop: Callable[..., None],
    count: int,
    at_once: int,
    arguments: Callable[[], tuple[Any, ...]],
    progress: Progress = no_progress,
) -> None:
    """Call `loop(first, last, *arguments())` on parts of `range(count)`, one thread per core.

    That is faster only for a loop that releases the GIL, as a `NativeLoop` does.
    """

    def part(first: int) -> int:
        last = min(first + at_once, count)
        loop(first, last, *arguments())
        return last

    # Any compiling happens in this thread, where Ctrl-C can stop it.
    loop(0, 0, *arguments())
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
