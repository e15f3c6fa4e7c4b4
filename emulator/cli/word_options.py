"""Options that the commands for disks, tapes and dumps share."""

from typing import Annotated

import typer

from emulator.media.containers import Container
from emulator.words.packing import Packing

PackingOption = Annotated[
    Packing, typer.Option(case_sensitive=False, help="How the host file holds words.")
]
InputPacking = Annotated[
    Packing | None,
    typer.Option(case_sensitive=False, help="How the host file holds words. The default is be24."),
]
From = Annotated[
    Container | None,
    typer.Option("--from", case_sensitive=False, help="The default is told from the content."),
]
To = Annotated[Container, typer.Option(case_sensitive=False, help="The container to write.")]
Generation = Annotated[int | None, typer.Option(help="The default is the highest.")]
RecordWords = Annotated[int, typer.Option(min=1, help="Words in each record written to a tape.")]
TapeFile = Annotated[
    int | None, typer.Option("--file", min=1, help="Only this file of a tape, counted from 1.")
]
TapeRecord = Annotated[
    int | None, typer.Option("--record", min=1, help="Only this record, as `odra tape ls` counts.")
]
