"""How `odra` and `sigma1` start and end. This loads quickly, so that Ctrl-C is caught early."""

from __future__ import annotations

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    import typer


def launch(
    name: str, package: str, modules: Sequence[str], summary: str, arguments: Sequence[str] | None
) -> NoReturn:
    """Run a command line, and exit: 0 success, 1 bad input or a failed check, 2 wrong usage.

    Its commands are in these modules of `package`, in the order in which --help lists them.
    """
    words = sys.argv[1:] if arguments is None else list(arguments)
    if arguments is None:
        _tune_process()
    try:
        from emulator.host.terminal import command_group, version_option

        # A command that has a module of its own name needs none of the others.
        app = command_group(
            package, words[:1] if words and words[0] in modules else modules, summary
        )
        app.callback()(version_option)
        _run(app, name, words)
    except KeyboardInterrupt:
        sys.exit(130)


def _tune_process() -> None:
    """Spare a short command the work that only a long-lived program gains from."""
    # Imports make many objects and almost no garbage, and nothing need be collected at the end.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    # We multiply no large matrices, so numpy need not start a thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _prepare_streams() -> None:
    """Files and pipes get UTF-8, since a Windows code page lacks ↑ and ←, two of the 64 characters.

    A terminal keeps its own encoding, and shows the code of any character that it lacks.
    """
    if sys.stderr is None:  # it was closed; `print` would then send warnings to standard output
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        sys.exit("error: standard output is closed; send it to a file, or to /dev/null")
    if sys.stdin is None:
        sys.stdin = io.TextIOWrapper(io.BytesIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(app: typer.Typer, name: str, arguments: list[str]) -> NoReturn:
    from emulator.errors import OdraError, OdraWarning
    from emulator.host.files import describe
    from emulator.host.terminal import warn

    _prepare_streams()
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that clean-up runs
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", OdraWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # one library's about another
            warnings.showwarning = lambda message, *_: warn(str(message))
            try:
                app(args=arguments, prog_name=name)
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OdraError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {describe(error)}", file=sys.stderr)
    except MemoryError:
        print("error: out of memory; close other programs, or use less input", file=sys.stderr)
    finally:
        signal.signal(signal.SIGTERM, before)
    sys.exit(1)
