"""`sigma1 build`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Date, Image, print_facts, print_json
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.cli.options import Crs, Edges, area_of
from sigma1.grid.build import build_map
from sigma1.grid.frames import FRAMES
from sigma1.grid.sampling import DEFAULT_PEAK_RISE

commands = typer.Typer()


class GridName(StrEnum):
    """The grid maps."""

    SOUTH = "south"
    POLAND = "poland"


@commands.command()
def build(
    image: Image,
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Elevation files, zips or folders.")
    ],
    name: Annotated[
        GridName, typer.Option("--map", case_sensitive=False, help="The map to write.")
    ] = GridName.SOUTH,
    edges: Edges = None,
    crs: Crs = None,
    peak_rise: Annotated[
        float, typer.Option(metavar="M", help="How far a peak must stand above its cell's nodes.")
    ] = DEFAULT_PEAK_RISE,
    date: Date = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace this map if the image already has it.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write a map to a disk image, from modern terrain.

    The image is made if it does not exist; otherwise its other files are left alone.
    With --bounds, the sheets that overlap that area are written, each whole.
    """
    with progress_bar("Sheets") as progress:
        report = build_map(
            image,
            sources,
            map=name,
            bounds=area_of(edges),
            crs=crs,
            peak_rise=peak_rise,
            date=date or DEFAULT_DATE,
            force=force,
            progress=progress,
        )
    if as_json:
        print_json({**vars(report), "clock": report.clock.totals()})
        return
    print_facts(
        [
            ("Image", image),
            ("Sheets", f"{report.sheets:,}, as generations of {FRAMES[name].file_name}"),
            ("Peaks", f"{report.peaks:,}"),
            ("Voids", f"{report.voids:,} nodes with no data: source voids, or beyond the sources"),
            ("Clamped", f"{report.clamped:,} heights stored as 0"),
            ("Machine", report.clock),
        ]
    )
