"""`sigma1 height`."""

import math
from typing import Annotated

import typer

from emulator.host.terminal import AsJson, Image, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    Latitude,
    Longitude,
    WhichMap,
    WhichMethod,
    position_of,
)
from sigma1.grid.interpolation import Method
from sigma1.maps import open_map
from sigma1.positions import format_position

commands = typer.Typer()


@commands.command(context_settings=NEGATIVE_NUMBERS)
def height(
    image: Image,
    lat: Latitude,
    lon: Longitude,
    method: WhichMethod = Method.IDW,
    name: WhichMap = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show the working.")] = False,
    as_json: AsJson = False,
) -> None:
    """Give the height at a point."""
    position = position_of(lat, lon)
    with open_map(image, name) as terrain:
        reading = terrain.reading(*position, method)
    known = not math.isnan(reading.height)
    if as_json:
        print_json(
            {
                "lat": position[0],
                "lon": position[1],
                "height": reading.height if known else None,
                "map": terrain.name,
                **reading.details,
                **({"steps": reading.steps} if explain else {}),
                "synthetic": terrain.synthetic,
                "clock": terrain.executive.clock.totals(),
            }
        )
        return
    place, caveat = format_position(*position), "; synthetic terrain" * terrain.synthetic
    if known:
        print(f"{reading.height:.1f} m at {place}, {reading.basis}{caveat}")
    else:
        print(f"unknown at {place}: {reading.basis}")
    for step in [*reading.steps, terrain.executive.clock] if explain else ():
        print(f"  {step}")
