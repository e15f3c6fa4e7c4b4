"""`odra disk get`, `put` and `rm`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.word_options import (
    FirstColumnOption,
    GapsOption,
    Generation,
    InputPacking,
    NumbersOption,
    PackingOption,
)
from emulator.host.files import check_output
from emulator.host.terminal import Date, Force, Image, Output
from emulator.host.text import counted
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.disk import Disk
from emulator.media.dumps import Hints, read_words, write_words
from emulator.words.packing import Packing

commands = typer.Typer()

Name = Annotated[str, typer.Argument(metavar="NAME", help="The file's name on the disk.")]


@commands.command()
def get(
    image: Image,
    name: Name,
    output: Output,
    generation: Generation = None,
    packing: PackingOption = Packing.BE24,
    force: Force = False,
) -> None:
    """Copy a file's words from a disk to the host."""
    check_output(output, force, image)
    with Disk(image) as disk:
        entry = disk.find(name, generation)
        write_words(output, disk.read(*entry.key), packing, force)
    print(f"{output}: {counted(entry.words, 'word')} of {entry}")


@commands.command()
def put(
    image: Image,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The host file of words.")],
    name: Annotated[str, typer.Option(help="The file's name on the disk.")],
    generation: Annotated[
        int | None, typer.Option(help="The generation to write. By default, the next.")
    ] = None,
    packing: InputPacking = None,
    first_column: FirstColumnOption = None,
    gaps: GapsOption = None,
    numbers: NumbersOption = None,
    bucket_blocks: Annotated[int, typer.Option(help="Blocks in a bucket: 1, 2, 4 or 8.")] = 1,
    date: Date = None,
    force: Force = False,
) -> None:
    """Copy a host file of words to a disk."""
    words = read_words(file, packing, Hints(first_column=first_column, gaps=gaps, numbers=numbers))
    with Disk(image, write=True) as disk:
        entry = disk.put(
            name,
            words,
            generation,
            bucket_blocks=bucket_blocks,
            date=date or DEFAULT_DATE,
            force=force,
        )
    print(f"{image}: wrote {entry}, {counted(entry.words, 'word')}")


@commands.command()
def rm(
    image: Image,
    name: Name,
    generation: Annotated[
        int | None, typer.Option(help="The generation to remove, if the file has several.")
    ] = None,
) -> None:
    """Remove a file from a disk's catalogue."""
    with Disk(image, write=True) as disk:
        entry = disk.remove(name, generation)
    print(f"{image}: removed {entry}")
