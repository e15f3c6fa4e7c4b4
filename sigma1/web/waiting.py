"""Sharing the server among a class: requests take turns, and abandoned ones are dropped."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Generator
from contextlib import nullcontext
from typing import Annotated, TypeAlias, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

_Result = TypeVar("_Result")

Work: TypeAlias = Generator[None, None, _Result]
"""A job that yields every few milliseconds, so that others can have a turn."""

_FIRST_TURN_SECONDS, _LATER_TURN_SECONDS = 0.02, 0.005
_OVERDUE_SECONDS = 0.05
_MOST_THREADS = 64


class Abandoned(Exception):
    """Nobody waits for the answer any longer."""


async def _watch_client(request: Request) -> AsyncIterator[Callable[[], None]]:
    async def until_disconnected() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    def check() -> None:
        if watcher.done():
            raise Abandoned

    watcher = asyncio.create_task(until_disconnected())
    try:
        yield check
    finally:
        watcher.cancel()


StillWanted: TypeAlias = Annotated[Callable[[], None], Depends(_watch_client)]
"""A route's argument. Calling it, from any thread, raises `Abandoned` if the client has gone."""


def one_at_a_time() -> Callable[..., AsyncIterator[None]]:
    """A dependency that makes requests queue without holding a thread each.

    A request that is abandoned while it waits is never started.
    """
    queue = asyncio.Lock()

    async def wait_for_turn(still_wanted: StillWanted) -> AsyncIterator[None]:
        async with queue:
            still_wanted()
            yield

    return wait_for_turn


class Turns:
    """Runs jobs in short turns, one at a time.

    One turn is enough for a step. The jobs that need more share a single place in the queue, so a
    step waits no longer behind thirty endless loops than behind one.
    """

    def __init__(self) -> None:
        self._queue, self._long_jobs = asyncio.Lock(), asyncio.Lock()
        self._threads = CapacityLimiter(_MOST_THREADS)

    async def finish(self, work: Work[_Result], still_wanted: Callable[[], None]) -> _Result:
        """The job's result. It gets no more turns once its request is abandoned."""
        is_long = False
        while True:
            async with self._long_jobs if is_long else nullcontext(), self._queue:
                still_wanted()
                seconds = _LATER_TURN_SECONDS if is_long else _FIRST_TURN_SECONDS
                turn = asyncio.create_task(
                    to_thread.run_sync(_turn, work, seconds, limiter=self._threads)
                )
                # One order can take seconds, if it prints a large array. The queue moves on.
                await asyncio.wait([turn], timeout=_OVERDUE_SECONDS)
            if results := await turn:
                return results[0]
            is_long = True


def _turn(work: Work[_Result], seconds: float) -> list[_Result]:
    """Work for a little processor time. The list has the job's result, if it has finished."""
    deadline = time.thread_time() + seconds
    try:
        while time.thread_time() < deadline:
            next(work)
    except StopIteration as finished:
        return [finished.value]
    return []
