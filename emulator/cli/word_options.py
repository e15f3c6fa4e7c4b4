"""Options that the commands for disks, tapes and dumps share."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.media.containers import Container
from emulator.media.dumps import Hints
from emulator.media.octal_columns import FirstColumn, Numbers
from emulator.media.octal_reader import Gaps
from emulator.media.tracks import Tracks
from emulator.words.packing import Packing

PackingOption = Annotated[
    Packing, typer.Option(case_sensitive=False, help="How the host file holds words.")
]
InputPacking = Annotated[
    Packing | None,
    typer.Option(
        case_sensitive=False, help="How the host file holds words. By default, be24 or octal text."
    ),
]
From = Annotated[
    Container | None,
    typer.Option(
        "--from",
        case_sensitive=False,
        help="The container. The default is guessed from the content.",
    ),
]
To = Annotated[Container, typer.Option(case_sensitive=False, help="The container to write.")]
Generation = Annotated[
    int | None, typer.Option(help="The file's generation. By default, the highest.")
]
RecordWords = Annotated[
    int | None,
    typer.Option(min=1, help="Words in each record written to a tape. The default is 512."),
]
TracksOption = Annotated[
    Tracks | None,
    typer.Option("--tracks", help="The tape's tracks. The default is guessed from its bytes."),
]
FirstColumnOption = Annotated[
    FirstColumn | None,
    typer.Option(
        "--first-column",
        case_sensitive=False,
        help="Whether lines of octal text start with words or with addresses.",
    ),
]
GapsOption = Annotated[
    Gaps | None,
    typer.Option(
        "--gaps",
        case_sensitive=False,
        help="Where the addresses in octal text jump: fill the gap with zeros, or close it.",
    ),
]
NumbersOption = Annotated[
    Numbers | None,
    typer.Option(
        "--numbers",
        case_sensitive=False,
        help="Whether each number in octal text is a whole word, or half of one.",
    ),
]
ListingFile = Annotated[
    Path, typer.Argument(metavar="LISTING", help="A FORTRAN source, or a printed listing of one.")
]
UnitName = Annotated[str | None, typer.Option("--unit", help="Only this program unit.")]
AsIfCompressed = Annotated[
    bool, typer.Option("--compress", help="As if the source had COMPRESS INTEGER AND LOGICAL.")
]
DiskFile = Annotated[str | None, typer.Option("--name", help="The file on a disk image.")]
DumpFile = Annotated[Path, typer.Argument(metavar="FILE", help="A dump, a disk image or a tape.")]
TapeFile = Annotated[
    int | None, typer.Option("--file", min=1, help="Only this file of a tape, counted from 1.")
]
TapeRecord = Annotated[
    int | None, typer.Option("--record", min=1, help="Only this record, as `odra tape ls` counts.")
]


def refuse_options(reason: str, **options: object) -> None:
    """Refuse the first of these options that was given, since it would do nothing."""
    for name, value in options.items():
        if value is not None and value is not False:
            option = "--" + name.strip("_").replace("_", "-")
            raise typer.BadParameter(f"{option} does not apply {reason}; leave it out")


def check_word_options(
    name: str | None, generation: int | None, hints: Hints, file: int | None, record: int | None
) -> None:
    """A disk's file is chosen with --name, and then no option for a dump or a tape applies."""
    if name is None:
        refuse_options("without --name", generation=generation)
        return
    refuse_options(
        "to a disk's file",
        file=file,
        record=record,
        from_=hints.container,
        tracks=hints.tracks,
        first_column=hints.first_column,
        gaps=hints.gaps,
        numbers=hints.numbers,
    )
