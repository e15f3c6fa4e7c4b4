"""`sigma1 profile`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.host.files import write_bytes
from emulator.host.tables import write_table
from emulator.host.terminal import AsJson, Force, Image, print_json, print_table, warn
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    Ends,
    WhichMap,
    WhichMethod,
    map_at,
    number_option,
    places_of,
)
from sigma1.cli.radio_options import Outputs
from sigma1.cli.radio_reports import about_map, rounded
from sigma1.grid.interpolation import Method
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.terrain.heightmap import HeightMap

if TYPE_CHECKING:
    from sigma1.radio.profile import Profile

commands = typer.Typer()

_COLUMNS = {"distance_km": 4, "lat": 7, "lon": 7, "height": 2}  # and their decimals


@commands.command(context_settings=NEGATIVE_NUMBERS)
def profile(
    image: Image,
    places: Ends,
    step: Annotated[float, number_option("--step", "M", "Metres between points.")] = 100,
    method: WhichMethod = Method.IDW,
    name: WhichMap = None,
    outputs: Outputs = None,
    printer: Annotated[
        bool, typer.Option("--printer", help="Show the line printer's plot, not a table.")
    ] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Give the heights along a path.

    -o writes a table (.csv), a chart (.png, .svg, .pdf) or the line printer's plot (.txt).
    """
    from sigma1.programs.profile_plot import printed_profile
    from sigma1.radio.profile import path_profile

    if printer and as_json:
        raise typer.BadParameter("choose --printer or --json, not both")
    ends = places_of(places, 2)
    check_outputs(outputs or [], (".csv", ".txt", *PICTURES), force, image)
    with map_at(image, name, *ends) as terrain:
        found = path_profile(terrain, ends[0], ends[1], step, method)
        for path in outputs or []:
            _write(terrain, found, path, force)
        if found.unknown_km:
            warn(f"the ground is unknown on {found.unknown_km:.2f} km of the path")
        if as_json:
            print_json(
                {
                    "distance_km": rounded(found.path.length_km, 4),
                    "azimuth_deg": rounded(found.path.azimuth_deg, 3),
                    "step_m": step,
                    "method": method.value,
                    "points": [dict(zip(_COLUMNS, row, strict=True)) for row in _rows(found)],
                    **about_map(terrain, has_twin=True),
                }
            )
        elif printer:
            print(printed_profile(terrain, found), end="")
        else:
            print(f"{found.path}: {found.path.length_km:.3f} km; {terrain.provenance}")
            if outputs:
                print(f"written: {', '.join(map(str, outputs))}")
            else:
                _print_table(found)


def _rows(found: Profile) -> Iterator[list[float | None]]:
    for point in zip(found.distance_km, found.lat, found.lon, found.height, strict=True):
        yield list(map(rounded, point, _COLUMNS.values()))


def _print_table(found: Profile) -> None:
    rows = (
        (f"{km:.3f}", f"{lat:.5f}", f"{lon:.5f}", "unknown" if height is None else f"{height:z.1f}")
        for km, lat, lon, height in _rows(found)
    )
    print_table([">KM", ">LAT", ">LON", ">HEIGHT"], rows)


def _write(terrain: HeightMap, found: Profile, path: Path, force: bool) -> None:
    if path.suffix.lower() == ".csv":
        rows = ([*row, terrain.provenance] for row in _rows(found))
        write_table(path, [[*_COLUMNS, "terrain"], *rows], force)
    elif path.suffix.lower() == ".txt":
        from sigma1.programs.profile_plot import printed_profile

        write_bytes(path, printed_profile(terrain, found).encode(), force)
    else:
        from sigma1.output.figures import save_figure
        from sigma1.output.path_charts import profile_figure

        save_figure(profile_figure(terrain, found), path, force)
