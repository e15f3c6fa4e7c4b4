"""`sigma1 height`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.host.files import atomic_output, check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image, print_json, warn
from emulator.host.text import counted
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    POSITION_FORMS,
    LatColumn,
    LonColumn,
    PositionColumn,
    WhichArithmetic,
    WhichMap,
    WhichMethod,
    Worksheet,
    map_at,
    place_of,
)
from sigma1.grid.interpolation import Method
from sigma1.maps.gridmap import worked_in
from sigma1.output.file_names import check_table_name
from sigma1.terrain.arithmetic import Arithmetic
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import format_position

if TYPE_CHECKING:
    from sigma1.sources.points import PointTable

commands = typer.Typer()


@commands.command(context_settings=NEGATIVE_NUMBERS)
def height(
    context: typer.Context,
    image: Image,
    place: Annotated[
        list[str] | None, typer.Argument(metavar="[LAT LON]", help=POSITION_FORMS)
    ] = None,
    points: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Points in place of LAT LON: CSV, xlsx, GPX, KML or GeoJSON."
        ),
    ] = None,
    crs: Annotated[
        str | None, typer.Option(help="The CRS of --points, such as EPSG:2180, if not degrees.")
    ] = None,
    lat_column: LatColumn = None,
    lon_column: LonColumn = None,
    position_column: PositionColumn = None,
    worksheet: Worksheet = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the table to this file (.csv, .json)."),
    ] = None,
    force: Force = False,
    method: WhichMethod = Method.IDW,
    name: WhichMap = None,
    arithmetic: WhichArithmetic = Arithmetic.HOST,
    explain: Annotated[bool, typer.Option("--explain", help="Show the working.")] = False,
    as_json: AsJson = False,
) -> None:
    """Give the height at a point, or at every point of a table.

    A table keeps all its columns, and gains one of heights, which is empty where unknown.
    """
    if points is None:
        if not place:
            context.fail("Give LAT and LON, or --points FILE.")
        if crs or output or lat_column or lon_column or position_column or worksheet:
            context.fail("--crs, --output, --worksheet and the columns go with --points.")
        asked = place_of(*place)
    elif place or explain:
        context.fail("LAT LON and --explain are for one point, and do not go with --points.")
    elif output:
        check_output(output, force, image, points)
        check_table_name(output)
        as_json = as_json or output.suffix.lower() == ".json"
    with map_at(image, name, *([] if points else [asked])) as opened:
        terrain = worked_in(opened, arithmetic)
        if points is None:
            _one(terrain, terrain.locate(asked), method, explain, as_json)
        else:
            from sigma1.sources.points import open_points
            from sigma1.sources.tables.layout import ColumnChoice

            choice = ColumnChoice(lat_column, lon_column, position_column, worksheet=worksheet)
            with open_points(points, crs, area=terrain.bounds, choice=choice) as table:
                _many(terrain, table, method, output, force, as_json)


def _one(
    terrain: HeightMap, position: tuple[float, float], method: str, explain: bool, as_json: bool
) -> None:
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
                "provenance": terrain.provenance,
                "clock": terrain.executive.clock.totals(),
            }
        )
        return
    place = format_position(*position)
    caveat = "; synthetic terrain" if terrain.synthetic else ""
    if known:
        print(f"{reading.height:z.1f} m at {place}, {reading.basis}{caveat}")
    else:
        print(f"unknown at {place}: {reading.basis}")
    if explain:
        for step in [*reading.steps, terrain.executive.clock]:
            print(f"  {step}")


def _many(
    terrain: HeightMap,
    table: "PointTable",
    method: str,
    output: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    from sigma1.output.point_heights import PointHeights

    answers = PointHeights(terrain, table, method)
    write = answers.write_json if as_json else answers.write_csv
    if output is None:
        write(sys.stdout)
    else:
        # Semicolons mean Excel, which needs the byte-order mark to show Polish letters.
        encoding = "utf-8-sig" if table.delimiter == ";" and not as_json else "utf-8"
        with (
            atomic_output(output, force) as scratch,
            scratch.open("w", encoding=encoding, newline="") as stream,
            progress_bar("Points") as answers.progress,
        ):
            write(stream)
        if not as_json:
            print(f"{output}: {counted(answers.points, 'point')}")
    if answers.unknown:
        warn(f"the map has no height for {answers.unknown:,} of {counted(answers.points, 'point')}")
    if terrain.synthetic:
        warn(f"the heights are from {terrain.provenance}")
