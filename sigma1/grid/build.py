"""Building a whole grid map into an image."""

import datetime
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emulator.errors import OdraWarning
from emulator.executive.clock import Clock
from emulator.executive.executive import executive_for_writing
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.errors import MapError, SourceError
from sigma1.grid.frames import POLAND, ROW_STEPS, ROWS, Frame, frame_named
from sigma1.grid.packing import NO_DATA
from sigma1.grid.sampling import DEFAULT_PEAK_RISE, sample_sheet
from sigma1.grid.sheet import Sheet
from sigma1.positions import Bounds
from sigma1.programs.sheets import write_map
from sigma1.sources.source import Source

_ROUNDED_DEGREES = 1e-4
"""Bounds typed to four decimals do not bring in the next sheet."""


@dataclass(frozen=True)
class BuildReport:
    """What a build wrote. A node on a shared edge counts once."""

    map: str
    sheets: int
    peaks: int
    voids: int
    clamped: int
    clock: Clock


def build_map(
    image: PathLike,
    sources: PathLike | Iterable[PathLike],
    *,
    map: str = "south",
    bounds: Sequence[float] | None = None,
    crs: str | None = None,
    peak_rise: float = DEFAULT_PEAK_RISE,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
    progress: Progress = no_progress,
) -> BuildReport:
    """Write the `south` or `poland` map from terrain files and folders, as `sigma1 build` does.

    The image is made if need be, and its other files are left alone. `bounds` is south, west,
    north, east. `force` replaces a map that is already there.
    """
    from sigma1.sources.model import open_sources

    frame, area = frame_named(map), None if bounds is None else Bounds.checked(bounds)
    with open_sources(
        [sources] if isinstance(sources, str | os.PathLike) else sources, crs
    ) as found:
        return build_from(
            found,
            image,
            frame,
            area,
            peak_rise=peak_rise,
            date=date,
            force=force,
            progress=progress,
        )


def build_from(
    source: Source,
    image: PathLike,
    frame: Frame,
    bounds: Bounds | None = None,
    *,
    peak_rise: float = DEFAULT_PEAK_RISE,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
    fresh: bool = False,
    progress: Progress = no_progress,
) -> BuildReport:
    """As `build_map`, from an open source. `fresh` always starts from an empty disk."""
    if not peak_rise > 0:
        raise MapError(f"a peak cannot rise {peak_rise:g} m above its nodes; give more than 0")
    generations = _sheets_to_try(source, frame, bounds)
    tally = _Tally(frame)

    def sheets() -> Iterator[Sheet]:
        for done, generation in enumerate(generations, 1):
            if sampled := sample_sheet(source, frame, generation, peak_rise):
                yield tally.add(*sampled)
            progress(done, len(generations))
        if not tally.sheets:
            raise SourceError(
                f"{source.name}: no node of the {frame.name} map gets a height from the terrain at "
                f"{source.bounds}; check that it is not all voids, or smaller than a 250 m cell"
            )

    with executive_for_writing(image, date=date, force=force, fresh=fresh) as executive:
        executive.run(write_map, frame, sheets(), source.origin, force)
    voids, clamped = int(tally.void.sum()), int(tally.clamped.sum())
    if clamped:
        why = "below sea level" if frame.heights_per_integer == 2 else "of -1 m (the no-data mark)"
        warnings.warn(f"heights {why} were stored as 0: {clamped:,}", OdraWarning, stacklevel=3)
    return BuildReport(frame.name, tally.sheets, tally.peaks, voids, clamped, executive.clock)


class _Tally:
    def __init__(self, frame: Frame) -> None:
        self.sheets = self.peaks = 0
        shape = (frame.up * ROW_STEPS + 1, frame.across * frame.column_steps + 1)
        self.void, self.clamped = np.zeros(shape, bool), np.zeros(shape, bool)

    def add(self, sheet: Sheet, clamped: np.typing.NDArray[np.bool_]) -> Sheet:
        x, y = sheet.frame.origin(sheet.generation)
        window = np.s_[y : y + ROWS, x : x + sheet.frame.columns]
        self.void[window], self.clamped[window] = sheet.heights == NO_DATA, clamped
        self.sheets += 1
        self.peaks += sheet.header["peak_count"]
        return sheet


def sheets_within(frame: Frame, bounds: Bounds | None) -> list[int]:
    """The sheets that overlap `bounds`. Finding none is an error."""
    if bounds is None:
        return list(frame.generations)
    for margin in (_ROUNDED_DEGREES, 0.0):
        if found := [
            g for g in frame.generations if frame.sheet_bounds(g).overlaps(bounds, margin)
        ]:
            return found
    raise MapError(
        f"the bounds {bounds} miss the {frame.name} map's frame, {frame.bounds}; "
        + _remedy(frame, bounds, "give them as south west north east")
    )


def _sheets_to_try(source: Source, frame: Frame, bounds: Bounds | None) -> list[int]:
    wanted = sheets_within(frame, bounds)
    area = Bounds.around(map(frame.sheet_bounds, wanted))
    if not source.touches(area, margin=1e-9):
        what = (
            f"the bounds, {bounds}" if bounds else f"the {frame.name} map's frame, {frame.bounds}"
        )
        remedy = "change --bounds" if bounds else "check the source's CRS, or use other terrain"
        raise SourceError(
            f"{source.name}: the terrain lies at {source.bounds}, outside {what}; "
            + (remedy if bounds else _remedy(frame, source.bounds, remedy))
        )
    touched = [g for g in wanted if source.touches(frame.sheet_bounds(g), margin=-1e-9)]
    # A degree of latitude at a time, west to east, so that few source tiles are open at once.
    return sorted(touched, key=lambda g: (frame.sheet_bounds(g).south // 1, frame.origin(g)))


def _remedy(frame: Frame, area: Bounds, otherwise: str) -> str:
    if frame is not POLAND and POLAND.bounds.overlaps(area):
        return "use --map poland"
    if POLAND.bounds.overlaps(area.swapped()):
        return f"latitude and longitude look swapped: {otherwise}"
    return otherwise
