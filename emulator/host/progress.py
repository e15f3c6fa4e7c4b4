"""How long work reports itself: the library calls a `Progress`, and a command draws it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = Callable[[int, int], None]
"""Called with the steps done and the steps in all, or 0 if that is not known."""

_SECONDS_BETWEEN_LINES = 2.0


def no_progress(done: int, total: int) -> None:
    """The default `Progress`, which shows nothing."""


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error; or, where that is a log, a line now and then.

    Until it is given a total, the bar only pulses and shows the time taken.
    """
    if not sys.stderr.isatty():
        yield _progress_lines(title)
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,  # results must not follow the bar to standard error
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(
            task, completed=done, total=total or None, description=_line(title, done, total)
        )


def _line(title: str, done: int, total: int) -> str:
    return f"{title}: {done:,}" + (f" of {total:,}" if total else "")


def _progress_lines(title: str) -> Progress:
    start = shown = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal shown
        now = time.monotonic()
        if now - shown >= max(_SECONDS_BETWEEN_LINES, (now - start) / 4):
            shown = now
            print(_line(title, done, total), file=sys.stderr)

    return show
