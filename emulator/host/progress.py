"""How long work reports itself: the library calls a `Progress`, and a command draws it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""

_SECONDS_BETWEEN_LINES = 2.0


def no_progress(done: int, total: int) -> None:
    """The default `Progress`, which shows nothing."""


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error; or, where that is a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _progress_lines(title)
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(title: str) -> Progress:
    start = shown = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal shown
        now = time.monotonic()
        if now - shown >= max(_SECONDS_BETWEEN_LINES, (now - start) / 4):
            shown = now
            print(f"{title}: {done:,} of {total:,}", file=sys.stderr)

    return show
