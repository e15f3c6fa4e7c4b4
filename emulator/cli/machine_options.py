"""What the commands for programs share: options for the compiler and the machine, and Ctrl-C."""

from __future__ import annotations

import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.host.files import is_read_only
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.tracks import Tracks

if TYPE_CHECKING:
    from collections.abc import Callable

    from emulator.compiler.driver import Options
    from emulator.monitor.attachments import Attachments

INTERRUPTED_STATUS = 130
PROGRAM_HELP = "FORTRAN, PLAN, a stored program, an octal dump, or a name from `odra programs`."

ProgramArgument = Annotated[Path, typer.Argument(metavar="PROGRAM", help=PROGRAM_HELP)]
MoreSources = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[MORE]...", help="More FORTRAN or PLAN, to link with it."),
]
Compress = Annotated[
    bool,
    typer.Option(
        "--compress", help="FORTRAN: compile as if the source had COMPRESS INTEGER AND LOGICAL."
    ),
]
Checks = Annotated[
    int | None,
    typer.Option(
        min=0,
        max=2,
        metavar="0|1|2",
        help="FORTRAN: what to check at run time, as TRACE does. 0 checks nothing, 1 checks "
        "only arithmetic, and 2 holds each subscript to its own bounds too. The default checks "
        "arithmetic, and that each element is within its array or its COMMON block.",
    ),
]
OneTrip = Annotated[
    bool | None,
    typer.Option(
        "--one-trip/--zero-trip",
        help="FORTRAN: whether a DO loop always runs at least once. By default it does so "
        "only in a FORTRAN 1900 program.",
        show_default=False,
    ),
]
ReportExtensions = Annotated[
    bool,
    typer.Option("--report-extensions", help="FORTRAN: report what FORTRAN 1900 did not have."),
]
AllowMismatch = Annotated[
    bool,
    typer.Option(
        "--allow-mismatch",
        help="FORTRAN: let an argument be of another type than its routine expects, "
        "as some old decks mean it to be.",
    ),
]
Entry = Annotated[int | None, typer.Option(help="The entry point. The default is the lowest.")]
StoreSize = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE", help="The store in words, 32K to 256K. By default, enough for the program."
    ),
]
DiskOption = Annotated[Path | None, typer.Option(metavar="IMAGE", help="A disk image to attach.")]
Cards = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Text for the card reader; - is standard input.")
]
PaperTape = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Text for the paper-tape reader.")
]
Tapes = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="A magnetic tape image; repeat it for units 0, 1…"),
]
TapeTracks = Annotated[
    Tracks | None,
    typer.Option("--tracks", help="The tapes' tracks. By default, guessed from their bytes."),
]
Write = Annotated[bool, typer.Option("--write", help="Let the program write to disk and tapes.")]


def address_option(text: str, option: str) -> int:
    """A decimal number, or an octal one written #100 or 0o100, or 000100 as in a listing."""
    parts = re.fullmatch(r"(?:#|0o|(?=0[0-7]{5}$))([0-7]{1,8})|([0-9]{1,8})", text)
    if not parts or (value := int(parts[1], 8) if parts[1] else int(parts[2])) >= 1 << 24:
        raise typer.BadParameter("write a word as 64, or in octal as 0o100", param_hint=option)
    return value


def compiler_options(
    compress: bool,
    checks: int | None,
    one_trip: bool | None,
    report_extensions: bool,
    allow_mismatch: bool,
) -> Options | None:
    """What the options ask of the compiler. None if nothing, so that PLAN need not import it."""
    if (
        checks is None
        and one_trip is None
        and not (compress or report_extensions or allow_mismatch)
    ):
        return None
    from emulator.compiler.driver import Options

    return Options(compress, checks, one_trip, report_extensions, allow_mismatch)


def _store_words(text: str) -> int:
    size = re.fullmatch(r"([0-9]{1,9})(K?)", text.upper())
    if not size:
        raise typer.BadParameter("write it as 64K or 65536", param_hint="--store")
    return int(size[1]) * (1024 if size[2] else 1)


@contextmanager
def attached(
    store: str | None,
    date: datetime | None,
    disk: Path | None,
    cards: Path | None,
    paper_tape: Path | None,
    tapes: list[Path] | None,
    write: bool,
    tracks: Tracks | None,
) -> Iterator[Attachments]:
    """The attachments that the options ask for."""
    from emulator.monitor.attachments import Attachments

    words = None if store is None else _store_words(store)
    # --write is for all the tapes, but a read-only one may be an input beside the others.
    decks = {
        unit: (path, write and not is_read_only(path)) for unit, path in enumerate(tapes or [])
    }
    day = date.date() if date else DEFAULT_DATE
    with Attachments(words, day, cards, paper_tape, decks, tracks=tracks) as attachments:
        if disk:
            attachments.attach_disk(disk, write)
        yield attachments


@contextmanager
def ctrl_c_calls(interrupt: Callable[[], None]) -> Iterator[None]:
    """Let Ctrl-C stop a machine between two orders. A second Ctrl-C stops at once."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        interrupt()

    before = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
