"""`sigma1 dump`."""

import sys
from typing import Annotated

import typer

from emulator.executive.executive import Executive
from emulator.host.terminal import AsJson, Image
from sigma1.cli.options import WhichMap
from sigma1.errors import MapError
from sigma1.grid.frames import FRAMES
from sigma1.maps.opening import chosen_maps

commands = typer.Typer()


@commands.command()
def dump(
    image: Image,
    generation: Annotated[int, typer.Argument(metavar="GENERATION", help="The sheet's number.")],
    name: WhichMap = None,
    as_json: AsJson = False,
) -> None:
    """Show a sheet's words, their meanings and our evidence."""
    from emulator.archive.annotate import write_sections
    from sigma1.programs.dump import dump_sheet

    with Executive(image) as executive:
        frames = [FRAMES[found] for found in chosen_maps(executive, name) if found in FRAMES]
        if not frames:
            raise MapError(
                f"{image}: only a grid map has sheets; use `odra disk dump` for the rest"
            )
        section = executive.run(dump_sheet, frames[0], generation)
    write_sections([section], sys.stdout, as_json)
