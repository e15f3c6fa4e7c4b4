"""`odra monitor`."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli import machine_options as options
from emulator.errors import OdraError
from emulator.host.terminal import Date

if TYPE_CHECKING:
    from emulator.monitor.session import Session

commands = typer.Typer()


@commands.command()
def monitor(
    program: Annotated[
        Path | None, typer.Argument(metavar="[PROGRAM]", help=options.PROGRAM_HELP)
    ] = None,
    more: options.MoreSources = None,
    script: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run this file's commands, then exit.")
    ] = None,
    command: Annotated[
        list[str] | None,
        typer.Option("--command", "-c", help="Run this command, then exit. It may be repeated."),
    ] = None,
    restore: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Go on from a snapshot.")
    ] = None,
    entry: options.Entry = None,
    store: options.StoreSize = None,
    disk: options.DiskOption = None,
    cards: options.Cards = None,
    paper_tape: options.PaperTape = None,
    tape: options.Tapes = None,
    tracks: options.TapeTracks = None,
    write: options.Write = False,
    date: Date = None,
    compress: options.Compress = False,
    checks: options.Checks = None,
    one_trip: options.OneTrip = None,
    report_extensions: options.ReportExtensions = False,
    allow_mismatch: options.AllowMismatch = False,
) -> None:
    """Step through a program, forwards and back."""
    from emulator.monitor.session import Session

    if program and restore:
        raise typer.BadParameter("a snapshot has its own program", param_hint="--restore")
    if restore:
        for option, value in (("--entry", entry), ("--store", store), ("--date", date)):
            if value is not None:
                problem = f"{restore} goes on as it was saved; leave this option out"
                raise typer.BadParameter(problem, param_hint=option)
    elif entry is not None and not program:
        problem = "it needs a program; name one, or use `load PROGRAM --entry N`"
        raise typer.BadParameter(problem, param_hint="--entry")
    compiling = options.compiler_options(
        compress, checks, one_trip, report_extensions, allow_mismatch
    )
    talking = not script and not command and sys.stdin.isatty()
    with options.attached(store, date, disk, cards, paper_tape, tape, write, tracks) as attachments:
        attachments.input_is_free = talking or bool(script or command)
        attachments.card_prompt = "card> "
        session = Session(attachments, lambda line: print(line, flush=True), compiling)
        if program:
            session.load([program, *(more or [])], entry)
        if restore:
            session.restore(restore)
        if talking:
            _talk(session)
        else:
            _obey(session, script, command)
        with options.ctrl_c_calls(lambda: None):  # so that the writing is not cut in two
            session.close()
    if session.faulted and not talking:
        raise OdraError("the program stopped at a fault")


def _obey(session: Session, script: Path | None, lines: list[str] | None) -> None:
    """Obey a script, the `-c` commands, or else standard input. Ctrl-C gives status 130."""
    interrupted = False

    def interrupt() -> None:
        nonlocal interrupted
        interrupted = session.finished = True
        session.machine.interrupt()

    try:
        with options.ctrl_c_calls(interrupt):
            if script:
                session.script(script)
            if lines and not session.finished:
                session.run_script(lines, "--command")
            if not script and not lines:
                session.run_script(_piped_lines(), "standard input")
    except OdraError:
        session.abandon()
        raise
    if interrupted:
        session.abandon()
        raise typer.Exit(options.INTERRUPTED_STATUS)


def _piped_lines() -> Iterator[str]:
    """Standard input, which may have a byte-order mark, or comments in another encoding."""
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.errors == "strict":
        sys.stdin.reconfigure(errors="replace")
    return (line.removeprefix("\ufeff") for line in sys.stdin)


def _talk(session: Session) -> None:
    with suppress(ImportError):  # Windows has none, and edits lines by itself
        import readline  # noqa: F401
    print("The ODRA 1305 monitor. `help` lists the commands; an empty line steps.")
    while not session.finished:
        try:
            line = input("odra> ")
            with options.ctrl_c_calls(session.machine.interrupt):
                session.execute(line.strip() or ("next" if session.is_fortran else "step"))
        except EOFError:
            print()
            return
        except KeyboardInterrupt:
            print()
        except OdraError as error:
            print(f"error: {error}", file=sys.stderr)
