"""Doing independent pieces of work on all the cores, with the results in their own order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from emulator.host.cores import cores

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_THREADS = 6
"""Each thread holds a window of a source, so this bounds the memory."""
_WAITING_PER_THREAD = 4
_LARGEST_REUSED_BYTES = 31 << 20


def map_in_order(
    work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Generator[_Result, None, None]:
    """As `map`, in threads, which numpy and GDAL let run at once. It reads only a little ahead.

    Close the iterator before closing anything that the work uses.
    """
    threads = min(cores(), _MOST_THREADS)
    _keep_freed_memory()
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[_Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > threads * _WAITING_PER_THREAD:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _keep_freed_memory() -> None:
    """Let each piece of work reuse the last one's pages, which saves a quarter of a build's time.

    glibc gives freed memory back to the system unless it has seen a larger block freed, of up to
    32 MiB: see M_MMAP_THRESHOLD in mallopt(3). The block is never touched, so it costs nothing.
    """
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)
