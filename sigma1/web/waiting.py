"""Sharing the server among a class: requests take turns, and abandoned ones are dropped."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Generator
from contextlib import closing
from typing import Annotated, TypeAlias, TypeVar

from fastapi import Depends, Request

_Result = TypeVar("_Result")

Work: TypeAlias = Generator[None, None, _Result]
"""A job that yields every few milliseconds, so that others can have a turn."""

_QUICK_SECONDS = 0.015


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
    """Runs jobs in slices on the event loop.

    A new job starts at once. If it is not quick, it joins a queue in which all the long jobs
    together get one slice between two looks for new requests. So a step waits no longer behind
    thirty endless loops than behind one.
    """

    def __init__(self) -> None:
        self._long_jobs = asyncio.Lock()

    async def finish(self, work: Work[_Result], still_wanted: Callable[[], None]) -> _Result:
        """The job's result. The job is closed if its request is abandoned."""
        with closing(work):
            try:
                still_wanted()
                quick_until = time.perf_counter() + _QUICK_SECONDS
                while time.perf_counter() < quick_until:
                    next(work)
                while True:
                    async with self._long_jobs:
                        await asyncio.sleep(0)
                        still_wanted()
                        next(work)
            except StopIteration as finished:
                result: _Result = finished.value
                return result
