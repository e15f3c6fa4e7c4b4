"""`sigma1 accuracy`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image, print_json
from sigma1.accuracy.routes import RoutePlan, along_routes
from sigma1.cli.options import (
    AllowDifferences,
    Axes,
    Edges,
    LatColumn,
    LonColumn,
    NoData,
    PositionColumn,
    Unit,
    WhichArithmetic,
    WhichMap,
    Worksheet,
    area_of,
)
from sigma1.grid.interpolation import Method
from sigma1.maps.gridmap import worked_in
from sigma1.maps.opening import open_map
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.terrain.arithmetic import Arithmetic

commands = typer.Typer()


@commands.command()
def accuracy(
    context: typer.Context,
    image: Image,
    sources: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SOURCE...]", help="Finer terrain: files, zips or folders."),
    ] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Surveyed points, in place of SOURCE.")
    ] = None,
    name: WhichMap = None,
    method: Annotated[
        Method | None, typer.Option(case_sensitive=False, help="One formula, in place of all.")
    ] = None,
    arithmetic: WhichArithmetic = Arithmetic.HOST,
    edges: Edges = None,
    crs: Annotated[
        str | None, typer.Option(help="The CRS of --points or of SOURCE, such as EPSG:2180.")
    ] = None,
    nodata: NoData = None,
    unit: Unit = None,
    axes: Axes = None,
    allow_differences: AllowDifferences = False,
    lat_column: LatColumn = None,
    lon_column: LonColumn = None,
    position_column: PositionColumn = None,
    height_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of surveyed heights.")
    ] = None,
    worksheet: Worksheet = None,
    routes: Annotated[
        int, typer.Option(min=1, max=10_000, help="How many routes to test.")
    ] = RoutePlan.routes,
    seed: Annotated[
        int, typer.Option(min=0, help="The seed of the random routes.")
    ] = RoutePlan.seed,
    every: Annotated[
        int | None,
        typer.Option(min=10, metavar="M", help="Test a point every M metres, not at contours."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Draw the histograms to this picture.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Repeat the report's accuracy study (§5). Its 1986 figures are shown alongside.

    The map is compared with finer terrain where straight routes cross contours, or with surveyed
    points. The demo's map needs no SOURCE: it is compared with its own synthetic terrain.
    """
    from sigma1.accuracy.report_tables import study_accuracy
    from sigma1.accuracy.study import surveyed
    from sigma1.sources.model import open_sources
    from sigma1.sources.synthetic import SyntheticTerrain
    from sigma1.sources.tables.layout import ColumnChoice

    plan, bounds = RoutePlan(routes, seed, every), area_of(edges)
    if points and (sources or plan != RoutePlan()):
        context.fail("SOURCE, --routes, --seed and --every do not go with --points.")
    choice = ColumnChoice(lat_column, lon_column, position_column, height_column, worksheet)
    if not points and choice != ColumnChoice():
        context.fail("--worksheet and the columns go with --points.")
    if (nodata or unit or axes or allow_differences) and not sources:
        context.fail("--nodata, --unit, --axes and --allow-differences go with SOURCE.")
    if crs and not (sources or points):
        context.fail("--crs goes with SOURCE or --points.")
    if output:
        from sigma1.output.figures import save_figure
        from sigma1.output.histograms import draw_study

        check_outputs([output], PICTURES, force, image)
    with open_map(image, name) as opened:
        terrain = worked_in(opened, arithmetic)
        if not (points or sources or terrain.synthetic):
            context.fail("Give the terrain to compare with as SOURCE, or --points FILE.")
        if points:
            reference = surveyed(terrain, points, crs, bounds, choice)
        else:
            with (
                open_sources(
                    sources,
                    crs,
                    nodata=nodata,
                    unit=unit,
                    axes=axes,
                    allow_differences=allow_differences,
                    area=terrain.bounds,
                )
                if sources
                else nullcontext(SyntheticTerrain()) as source,
                progress_bar("Routes") as progress,
            ):
                reference = along_routes(terrain, source, bounds, plan, progress)
        methods = [method] if method else terrain.methods
        study = terrain.executive.run(study_accuracy, terrain, reference, methods, arithmetic)
    if output:
        save_figure(draw_study(terrain, study), output, force)
    if as_json:
        facts = {"map": terrain.name, "synthetic": terrain.synthetic, "arithmetic": arithmetic}
        given = {"routes": routes, "seed": seed, "every_m": plan.every_on(terrain)}
        routing = dict.fromkeys(given) if points else given
        print_json({**facts, **routing, **study.facts(), "clock": terrain.executive.clock.totals()})
    else:
        print(terrain.executive.printer, end="")
