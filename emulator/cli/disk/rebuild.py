"""`odra disk unpack`, `pack` and `salvage`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.word_options import PackingOption
from emulator.host.files import check_output
from emulator.host.terminal import AsJson, Force, Image, Output, print_json
from emulator.host.text import counted
from emulator.words.packing import Packing

commands = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The unpacked disk's folder.")]


@commands.command()
def unpack(
    image: Image, folder: Folder, packing: PackingOption = Packing.BE24, force: Force = False
) -> None:
    """Take an image apart into host files and a manifest."""
    from emulator.archive.survey import survey_image
    from emulator.archive.unpack import unpack

    survey = survey_image(image)
    survey.warn_of_damage()
    manifest = unpack(survey, folder, packing, force)
    files = counted(sum(bool(file.path) for file in manifest.files), "file")
    print(f"{folder}: {files} and {counted(len(manifest.strays), 'stray piece')}")
    print(f"SHA-256 of the image: {manifest.sha256}")


@commands.command()
def pack(folder: Folder, image: Image, force: Force = False, as_json: AsJson = False) -> None:
    """Make an image from an unpacked folder. It has the same bytes, but for what was edited."""
    from emulator.archive.pack import pack

    packed = pack(folder, image, force)
    if as_json:
        edited = [entry.summary() for entry in packed.edited]
        print_json({"sha256": packed.sha256, "identical": packed.identical, "edited": edited})
        return
    for entry in packed.edited:
        print(f"edited: {entry}, {counted(entry.words, 'word')}")
    print(f"{image}: {'identical to' if packed.identical else 'differs from'} the unpacked image")
    print(f"SHA-256 of the image: {packed.sha256}")


@commands.command()
def salvage(image: Image, output: Output, force: Force = False, as_json: AsJson = False) -> None:
    """Copy all that can be read to a new image. Damaged files become generations of DAMAGED."""
    from emulator.archive.salvage import salvage
    from emulator.archive.survey import survey_remains

    check_output(output, force, image)
    survey = survey_remains(image)
    survey.warn_of_damage()
    rescues = salvage(survey, output, force)
    if as_json:
        rows = [
            {
                "name": rescue.entry.name,
                "generation": rescue.entry.generation,
                "intact": rescue.intact,
                "saved_as": rescue.saved
                and {"name": rescue.saved.name, "generation": rescue.saved.generation},
                "note": rescue.note,
            }
            for rescue in rescues
        ]
        print_json({"files": rows})
        return
    for rescue in (rescue for rescue in rescues if rescue.note):
        fate = f"saved as {rescue.saved}" if rescue.saved else "lost"
        print(f"{rescue.entry}: {rescue.note}; {fate}")
    saved = [rescue.intact for rescue in rescues if rescue.saved]
    print(
        f"{output}: {counted(sum(saved), 'intact file')}, {saved.count(False):,} damaged, "
        f"{len(rescues) - len(saved):,} lost"
    )
