"""Doing independent pieces of work on all the cores, with the results in their own order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from emulator.host.cores import cores

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_THREADS = 6
"""Each thread holds a window of a source, so this bounds the memory."""
_WAITING_PER_THREAD = 4


def map_in_order(
    work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Generator[_Result, None, None]:
    """As `map`, in threads, which numpy and GDAL let run at once. It reads only a little ahead.

    Close the iterator before closing anything that the work uses.
    """
    threads = min(cores(), _MOST_THREADS)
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
