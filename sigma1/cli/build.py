"""`sigma1 build`."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Date, Image, print_facts, print_json
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.cli.options import (
    AllowDifferences,
    Axes,
    Crs,
    Edges,
    GridName,
    NoData,
    Unit,
    area_of,
    number_option,
)
from sigma1.grid.frames import FRAMES
from sigma1.grid.sampling import DEFAULT_PEAK_RISE
from sigma1.maps.build import build_map
from sigma1.sources.copernicus import BASE_URL
from sigma1.sources.units import METRE

commands = typer.Typer()

_MOST_LISTED = 6


class _Stages(ExitStack):
    """One progress bar after another."""

    _title = ""

    def show(self, title: str, done: int, total: int) -> None:
        if title != self._title:
            self.close()
            self._title, self._bar = title, self.enter_context(progress_bar(title))
        self._bar(done, total)


@commands.command()
def build(
    context: typer.Context,
    image: Image,
    sources: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SOURCE...", help="Elevation files, zips or folders."),
    ] = None,
    name: Annotated[
        GridName, typer.Option("--map", case_sensitive=False, help="The map to write.")
    ] = GridName.SOUTH,
    edges: Edges = None,
    crs: Crs = None,
    nodata: NoData = None,
    unit: Unit = None,
    axes: Axes = None,
    allow_differences: AllowDifferences = False,
    download: Annotated[
        bool,
        typer.Option("--download", help="Fetch open Copernicus terrain for what SOURCE lacks."),
    ] = False,
    base_url: Annotated[
        str, typer.Option(metavar="URL", help="Where --download fetches from.")
    ] = BASE_URL,
    cache: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where --download keeps tiles, if not in your cache."),
    ] = None,
    peak_rise: Annotated[
        float,
        number_option("--peak-rise", "M", "How far a peak must stand above its cell's nodes."),
    ] = DEFAULT_PEAK_RISE,
    fortran: Annotated[
        bool,
        typer.Option(
            "--fortran", help="Write the sheets by compiled FORTRAN. The image is the same."
        ),
    ] = False,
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
    if not download and not sources:
        context.fail("Missing argument 'SOURCE...'. With no terrain at hand, add --download.")
    if not download and (cache or base_url != BASE_URL):
        context.fail("--base-url and --cache go with --download.")
    with _Stages() as stages:
        report = build_map(
            image,
            sources or (),
            map=name,
            bounds=area_of(edges),
            crs=crs,
            nodata=nodata,
            unit=unit,
            axes=axes,
            allow_differences=allow_differences,
            peak_rise=peak_rise,
            date=date or DEFAULT_DATE,
            force=force,
            progress=partial(stages.show, "Sheets"),
            download=download,
            base_url=base_url,
            cache=cache,
            download_progress=partial(stages.show, "Tiles"),
            fortran=fortran,
        )
    if as_json:
        print_json({**vars(report), "clock": report.clock.totals()})
        return
    print_facts(
        [
            ("Image", image),
            *_listed("Sources", [_with_unit(**source) for source in report.used]),
            *_listed("Passed over", _by_reason(report.passed_over)),
            ("Sheets", f"{report.sheets:,}, as generations of {FRAMES[name].file_name}"),
            ("Peaks", f"{report.peaks:,}"),
            ("Voids", f"{report.voids:,} nodes with no data: source voids, or beyond the sources"),
            ("Clamped", f"{report.clamped:,} heights stored as 0"),
            ("Machine", report.clock),
            *([("Credit", report.attribution)] if report.attribution else []),
        ]
    )


def _with_unit(file: str, unit: str) -> str:
    return file if unit == METRE.name else f"{file}, in {unit}"


def _by_reason(passed_over: list[dict[str, str]]) -> list[str]:
    files: dict[str, list[str]] = {}
    for item in passed_over:
        files.setdefault(item["reason"], []).append(item["file"])
    lines = []
    for reason, (first, *rest) in files.items():
        names = f"{first} and {len(rest):,} more" if rest else first
        lines.append(f"{names}: {reason}")
    return lines


def _listed(label: str, lines: list[str]) -> list[tuple[str, str]]:
    """Rows with the label on the first. A long list is cut to its first few lines."""
    if len(lines) > _MOST_LISTED:
        shown = _MOST_LISTED // 2
        lines = [*lines[:shown], f"and {len(lines) - shown:,} more, which --json lists"]
    return [("" if index else label, line) for index, line in enumerate(lines)]
