"""Building the contour map into an image, from terrain or from contour lines."""

import datetime
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from emulator.executive.clock import Clock
from emulator.executive.executive import executive_for_writing
from emulator.host.files import PathLike
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.contours.digitising import digitise
from sigma1.contours.linefiles import are_line_files, read_lines
from sigma1.contours.rings import Drawing
from sigma1.contours.step_grid import INTERVALS_PER_ERROR
from sigma1.contours.summary import describe
from sigma1.errors import MapError
from sigma1.programs.contours import check_room, write_contours
from sigma1.sources.overrides import Overrides
from sigma1.terrain.positions import Bounds


@dataclass(frozen=True)
class ContourReport:
    """What a build wrote, as `describe` gives it, and what that cost."""

    facts: dict[str, Any]
    clock: Clock


def build_contours(
    image: PathLike,
    sources: PathLike | Iterable[PathLike],
    *,
    interval: float | None = None,
    max_error: float | None = None,
    step: float | None = None,
    bounds: Sequence[float] | None = None,
    crs: str | None = None,
    nodata: float | Iterable[float] | None = None,
    unit: str | None = None,
    axes: str | None = None,
    allow_differences: bool = False,
    field: str | None = None,
    layer: str | None = None,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
) -> ContourReport:
    """Write the contour map, as `sigma1 contours build` does. Lengths are in metres."""
    for option, value in (("interval", interval), ("max-error", max_error), ("step", step)):
        if value is not None and not 0.001 <= value <= 1e6:
            raise MapError(f"--{option} {value:g} makes no sense; give metres, from 0.001 up")
    paths = [sources] if isinstance(sources, str | os.PathLike) else [*sources]
    area = None if bounds is None else Bounds.checked(bounds)
    with executive_for_writing(image, date=date) as executive:
        room = executive.run(check_room, force)
        if are_line_files(paths):
            from sigma1.contours.lines import draw

            if nodata is not None:
                raise MapError(
                    f"{paths[0]}: holds lines, and --nodata is for terrain; leave it out"
                )
            lines = read_lines(paths, Overrides.given(crs, unit=unit), field, layer)
            drawing = draw(lines, area, interval)
        elif field or layer:
            option = "--field" if field else "--layer"
            raise MapError(f"{paths[0]}: is terrain, and {option} is for lines; leave it out")
        else:
            from sigma1.contours.tracing import trace
            from sigma1.sources.model import open_sources

            by_error = max_error and INTERVALS_PER_ERROR * max_error
            with open_sources(
                paths,
                crs,
                nodata=nodata,
                unit=unit,
                axes=axes,
                allow_differences=allow_differences,
                area=area,
            ) as source:
                drawing = trace(source, area, interval or by_error, nodata is not None)
        _check_error(drawing, max_error)
        graph, records = digitise(drawing, step, room)
        words = executive.run(write_contours, graph, records, drawing.origin)
    return ContourReport(describe(graph, words), executive.clock)


def _check_error(drawing: Drawing, max_error: float | None) -> None:
    if max_error and drawing.interval > INTERVALS_PER_ERROR * max_error * (1 + 1e-9):
        raise MapError(
            f"{drawing.name}: an error of {max_error:g} m needs an interval of at most "
            f"{INTERVALS_PER_ERROR * max_error:g} m (formula 3-11), not {drawing.interval:g} m; "
            "use closer contours, or allow more"
        )
