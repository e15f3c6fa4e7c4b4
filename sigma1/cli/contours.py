"""`sigma1 contours`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from emulator.executive.executive import Executive
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Date, Force, Image, print_facts, print_json, print_table
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.cli.options import (
    AllowDifferences,
    Axes,
    CommandWithAt,
    Crs,
    Edges,
    NoData,
    Unit,
    area_of,
    number_option,
    place_of,
)
from sigma1.contours.graph import U, node_name, written
from sigma1.contours.stored import NODE_COLUMNS, Graph
from sigma1.contours.summary import in_words
from sigma1.maps.opening import MapName, chosen_maps
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.programs.contours import read_graph

commands = typer.Typer()
contours = typer.Typer(help="The contour map of the report's §3.", no_args_is_help=True)
commands.add_typer(contours, name="contours")


@contours.command()
def build(
    image: Image,
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="SOURCE...", help="Terrain to trace, or lines in GeoJSON, .shp or .gpkg."
        ),
    ],
    interval: Annotated[
        float | None,
        number_option("--interval", "M", "Metres between contours; by default 5, 10 or 20."),
    ] = None,
    max_error: Annotated[
        float | None,
        number_option("--max-error", "M", "The error allowed. The interval may be 4 times this."),
    ] = None,
    step: Annotated[
        float | None,
        number_option("--step", "M", "The grid step; by default it suits the closest contours."),
    ] = None,
    edges: Edges = None,
    crs: Crs = None,
    nodata: NoData = None,
    unit: Unit = None,
    axes: Axes = None,
    allow_differences: AllowDifferences = False,
    field: Annotated[
        str | None, typer.Option(metavar="NAME", help="The field that holds a line's height.")
    ] = None,
    layer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The layer of a GeoPackage that has the lines."),
    ] = None,
    date: Date = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the contour map if the image has one.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write the contour map to a disk image.

    The image is made if it does not exist; otherwise its other files are left alone.
    """
    from sigma1.maps.contour_build import build_contours

    with progress_bar("Tracing contours"):
        report = build_contours(
            image,
            sources,
            interval=interval,
            max_error=max_error,
            step=step,
            bounds=area_of(edges),
            crs=crs,
            nodata=nodata,
            unit=unit,
            axes=axes,
            allow_differences=allow_differences,
            field=field,
            layer=layer,
            date=date or DEFAULT_DATE,
            force=force,
        )
    if as_json:
        print_json({**report.facts, "clock": report.clock.totals()})
    else:
        print_facts([("Image", image), *in_words(report.facts), ("Machine", report.clock)])


@contours.command(cls=CommandWithAt)
def graph(
    image: Image,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Draw it (.png, .svg, .pdf).")
    ] = None,
    at: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="LAT LON", help="Mark this point's walk in the picture."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """List or draw the search graph."""
    from sigma1.maps.contourmap import ContourMap

    if at and not output:
        raise typer.BadParameter(
            "it needs -o; `sigma1 height --explain` lists a walk", param_hint="--at"
        )
    with Executive(image) as executive:
        chosen_maps(executive, MapName.CONTOURS)
        terrain = ContourMap(executive)
        if output:
            from sigma1.output.figures import save_figure
            from sigma1.output.search_graph import graph_figure

            check_outputs([output], PICTURES, force, image)
            point = terrain.locate(place_of(*at)) if at else None
            save_figure(graph_figure(terrain, point), output, force)
    if as_json:
        listed = {"sequence": terrain.graph.sequence, "nodes": _nodes(terrain.graph)}
        print_json({**listed, "synthetic": terrain.synthetic})
    elif output:
        print(f"{output}: the search graph, {terrain.graph.contours + 1:,} nodes")
    else:
        print(f"Coding sequence: {written(terrain.graph.sequence)}\n")
        nodes = _nodes(terrain.graph)
        print_table(
            [f">{name.replace('_', ' ').capitalize()}" for name in nodes[U]],
            ([_cell(*item) for item in node.items()] for node in nodes),
        )


@contours.command()
def dump(
    image: Image,
    node: Annotated[
        int | None,
        typer.Argument(metavar="NODE", min=0, help="A contour's number, or 0 for the edge."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Explain the words of the search graph, or of one contour."""
    from emulator.archive.annotate import write_sections
    from sigma1.programs.dump import dump_graph, dump_record

    with Executive(image) as executive:
        chosen_maps(executive, MapName.CONTOURS)
        if node is None:
            section = executive.run(dump_graph)
        else:
            section = executive.run(dump_record, executive.run(read_graph), node)
    write_sections([section], sys.stdout, as_json)


def _nodes(found: Graph) -> list[dict[str, float | None]]:
    return [
        {
            "node": node,
            "height": None if node == U else float(found.heights[node]),
            **dict(zip(NODE_COLUMNS, row, strict=True)),
        }
        for node, row in enumerate(found.nodes.tolist())
    ]


def _cell(column: str, value: float | None) -> str:
    if value is None:
        return "-"
    return node_name(int(value)) if column in ("node", "yes", "no") else f"{value:.10g}"
