"""Building a whole grid map into an image, from terrain files or from the demo's relief."""

import datetime
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from emulator.errors import OdraWarning
from emulator.executive.clock import Clock
from emulator.executive.executive import Executive, executive_for_writing
from emulator.host.files import PathLike, check_output
from emulator.host.progress import Progress, no_progress
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.errors import MapError, SourceError
from sigma1.grid.frames import ROW_STEPS, ROWS, SOUTH, Frame, frame_named
from sigma1.grid.packing import NO_DATA
from sigma1.grid.sampling import DEFAULT_PEAK_RISE, sample_sheets
from sigma1.grid.selection import area_within, sheets_to_try, squares_lacking
from sigma1.grid.sheet import Sheet
from sigma1.programs.compiled import WRITER_STORE_WORDS
from sigma1.programs.sheets import write_map
from sigma1.sources.copernicus import BASE_URL
from sigma1.sources.source import INLAND_LAT, TerrainSource, check_zeros
from sigma1.sources.synthetic import SyntheticTerrain
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import licence_notices
from sigma1.terrain.rasters import Raster
from sigma1.terrain.sea import has_sea_floor


@dataclass(frozen=True)
class BuildReport:
    """What a build wrote. A node on a shared edge counts once."""

    map: str
    sheets: int
    peaks: int
    voids: int
    clamped: int
    clock: Clock
    attribution: str | None = None
    """The notice that the terrain's licence asks for, where we know of one."""
    used: list[dict[str, str]] = field(default_factory=list)
    """The `file` of each source that reaches the map, and the `unit` that it was read in."""
    passed_over: list[dict[str, str]] = field(default_factory=list)
    """Each other `file` that was found, and the `reason` for not using it."""


def build_map(
    image: PathLike,
    sources: PathLike | Iterable[PathLike] = (),
    *,
    map: str = "south",
    bounds: Sequence[float] | None = None,
    crs: str | None = None,
    nodata: float | Iterable[float] | None = None,
    unit: str | None = None,
    axes: str | None = None,
    allow_differences: bool = False,
    peak_rise: float = DEFAULT_PEAK_RISE,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
    progress: Progress = no_progress,
    download: bool = False,
    base_url: str = BASE_URL,
    cache: PathLike | None = None,
    download_progress: Progress = no_progress,
    fortran: bool = False,
) -> BuildReport:
    """Write the `south` or `poland` map from terrain files and folders, as `sigma1 build` does.

    The image is made if need be, and its other files are left alone. `bounds` is south, west,
    north, east. `crs`, `nodata` and the `unit` of height override what the files say. `axes` is
    `east-north` or `north-east`, for XYZ points. `allow_differences` takes sources that disagree.
    `force` replaces a map that is already there. `download` fetches Copernicus GLO-90 tiles from
    `base_url` into the folder `cache`, wherever `sources` give no height. `fortran` has compiled
    FORTRAN pack and write the sheets, which gives the same bytes.
    """
    from sigma1.sources.model import open_sources

    frame, area = frame_named(map), None if bounds is None else Bounds.checked(bounds)
    paths = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    covered = area_within(frame, area)
    with ExitStack() as stack:
        found = None
        if paths or not download:
            opened = open_sources(
                paths,
                crs,
                nodata=nodata,
                unit=unit,
                axes=axes,
                allow_differences=allow_differences,
                area=covered,
            )
            found = stack.enter_context(opened)
        if download:
            from sigma1.sources.download import fetch_tiles

            _check_can_write(image, frame, force)
            squares = squares_lacking(found, frame, area)
            if tiles := fetch_tiles(squares, base_url, cache, download_progress):
                fetched = stack.enter_context(open_sources(tiles))
                found = found.filled_from(fetched) if found else fetched
        if found is None:
            raise SourceError(f"{base_url}: has none of the tiles; check --base-url")
        report = build_from(
            found,
            image,
            frame,
            area,
            peak_rise=peak_rise,
            date=date,
            force=force,
            progress=progress,
            fortran=fortran,
            trust_zeros=nodata is not None,
        )
    used, passed_over = found.account(covered)
    return replace(report, used=used, passed_over=passed_over)


def build_from(
    source: TerrainSource,
    image: PathLike,
    frame: Frame,
    bounds: Bounds | None = None,
    *,
    peak_rise: float = DEFAULT_PEAK_RISE,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
    fresh: bool = False,
    fortran: bool = False,
    trust_zeros: bool = False,
    progress: Progress = no_progress,
) -> BuildReport:
    """As `build_map`, from an open source. `fresh` always starts from an empty disk.

    `trust_zeros` is for a source whose no-data value the user has given, so that 0 is a height.
    """
    if not peak_rise > 0:
        raise MapError(f"a peak cannot rise {peak_rise:g} m above its nodes; give more than 0")
    generations = sheets_to_try(source, frame, bounds)
    tally, samples = _Tally(frame), sample_sheets(source, frame, generations, peak_rise)

    def sheets() -> Iterator[Sheet]:
        for done, sampled in enumerate(samples, 1):
            if sampled:
                if not trust_zeros:
                    _check_zeros(source, *sampled)
                yield tally.add(*sampled)
            progress(done, len(generations))
        if not tally.sheets:
            raise SourceError(
                f"{source.name}: no node of the {frame.name} map gets a height from the terrain at "
                f"{source.bounds}; check that it is not all voids, or smaller than a 250 m cell"
            )

    with (
        closing(samples),
        executive_for_writing(image, date=date, force=force, fresh=fresh) as executive,
    ):
        if fortran:
            executive.store_words = WRITER_STORE_WORDS
        executive.run(write_map, frame, sheets(), source.origin, force, fortran)
    voids, clamped = int(np.count_nonzero(tally.void)), int(np.count_nonzero(tally.clamped))
    if clamped:
        why = "below sea level" if frame.heights_per_integer == 2 else "of -1 m (the no-data mark)"
        warnings.warn(f"heights {why} were stored as 0: {clamped:,}", OdraWarning, stacklevel=3)
    if tally.has_sea_floor:
        warnings.warn(
            f"{source.name}: has depths in the Baltic, so pictures and radio paths will take for "
            "sea any land below 0 m within 2 km of the shore; the stored heights are as it gives "
            "them",
            OdraWarning,
            stacklevel=3,
        )
    notice = licence_notices([source.origin])
    return BuildReport(
        frame.name,
        tally.sheets,
        tally.peaks,
        voids,
        clamped,
        executive.clock,
        notice and f"{notice}.",
    )


def _check_can_write(image: PathLike, frame: Frame, force: bool) -> None:
    """Refuse before a long download, not after it."""
    check_output(image, force=True)
    if Path(image).exists():
        with Executive(image) as executive:
            if not force:
                executive.run(write_map, frame, (), "", False)  # with no sheets, it only checks


def _check_zeros(source: TerrainSource, sheet: Sheet, clamped: np.typing.NDArray[np.bool_]) -> None:
    area = sheet.frame.sheet_bounds(sheet.generation)
    check_zeros(source.name, area, sheet.heights[~clamped])


class _Tally:
    def __init__(self, frame: Frame) -> None:
        self.sheets = self.peaks = 0
        self.has_sea_floor = False
        shape = (frame.up * ROW_STEPS + 1, frame.across * frame.column_steps + 1)
        self.void, self.clamped = np.zeros(shape, bool), np.zeros(shape, bool)

    def add(self, sheet: Sheet, clamped: np.typing.NDArray[np.bool_]) -> Sheet:
        x, y = sheet.frame.origin(sheet.generation)
        window = np.s_[y : y + ROWS, x : x + sheet.frame.columns]
        self.void[window], self.clamped[window] = sheet.heights == NO_DATA, clamped
        self.sheets += 1
        self.peaks += sheet.header["peak_count"]
        area = sheet.frame.sheet_bounds(sheet.generation)
        if area.north > INLAND_LAT and not self.has_sea_floor and (sheet.heights < NO_DATA).any():
            nodes = np.where(sheet.known, sheet.heights, np.nan)
            self.has_sea_floor = has_sea_floor(Raster(nodes, area))
        return sheet


def build_demo(
    image: PathLike, force: bool = False, progress: Progress = no_progress
) -> BuildReport:
    """Write a new image with the whole southern map, from synthetic terrain."""
    return build_from(SyntheticTerrain(), image, SOUTH, force=force, fresh=True, progress=progress)
