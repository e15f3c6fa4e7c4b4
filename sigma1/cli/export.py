"""`sigma1 export` and `plot`."""

from typing import Annotated

import typer

from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import Force, Image, Output
from sigma1.cli.options import Edges, WhichMap, area_of
from sigma1.maps.opening import open_map
from sigma1.output.export import export_map
from sigma1.output.file_names import PICTURES, check_outputs

commands = typer.Typer()


@commands.command()
def export(
    image: Image, output: Output, name: WhichMap = None, edges: Edges = None, force: Force = False
) -> None:
    """Write a map for a GIS. Heights go to .tif or .asc, and peaks or contours to .geojson."""
    check_output(output, force, image)
    with open_map(image, name) as terrain, progress_bar("Exporting"):
        written = export_map(terrain, output, area_of(edges), force)
    print(f"{output}: {written}; {terrain.provenance}")


@commands.command()
def plot(
    image: Image,
    output: Output,
    name: WhichMap = None,
    edges: Edges = None,
    grid: Annotated[
        bool | None,
        typer.Option(
            "--grid/--no-grid",
            help="Show the sheets and their numbers. The default is where they can be read.",
            show_default=False,
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Draw a map as shaded relief or contours (.png, .svg, .pdf)."""
    from sigma1.output.figures import save_figure
    from sigma1.output.relief import relief_figure

    check_outputs([output], PICTURES, force, image)
    with open_map(image, name) as terrain, progress_bar("Drawing"):
        save_figure(relief_figure(terrain, area_of(edges), grid), output, force)
    print(f"{output}: {terrain.title}; {terrain.provenance}")
