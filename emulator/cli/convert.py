"""`odra convert`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.word_options import (
    FirstColumnOption,
    From,
    GapsOption,
    NumbersOption,
    RecordWords,
    To,
    TracksOption,
    refuse_options,
)
from emulator.host.progress import progress_bar
from emulator.host.terminal import Force
from emulator.host.text import counted
from emulator.media import dumps
from emulator.media.tape import Tape

commands = typer.Typer()


@commands.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A dump, plain or gzipped.")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="The file to write; *.gz is gzipped.")
    ],
    to: To,
    container: From = None,
    record_words: RecordWords = None,
    tracks: TracksOption = None,
    first_column: FirstColumnOption = None,
    gaps: GapsOption = None,
    numbers: NumbersOption = None,
    force: Force = False,
) -> None:
    """Copy words into another packing or tape format, losing nothing."""
    if not to.is_tape:
        refuse_options(f"to {to}, which has no records", record_words=record_words)
    hints = dumps.Hints(container, tracks, first_column, gaps, numbers)
    with progress_bar("Converting"):
        dump = dumps.convert(source, target, to, hints, record_words=record_words, force=force)
    content = dump.content
    if isinstance(content, Tape):
        amount = counted(len(content.records), "record")
    else:
        amount = counted(len(content), "word")
    print(f"{target}: {amount}, from {dump.container} to {to}")
