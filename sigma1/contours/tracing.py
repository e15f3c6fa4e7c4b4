"""Contour lines from an elevation model."""

import math
from functools import reduce
from typing import Any

import numpy as np
from contourpy import contour_generator

from sigma1.contours.rings import Drawing
from sigma1.contours.step_grid import StepGrid
from sigma1.errors import MapError
from sigma1.sources.lattice import Lattice
from sigma1.sources.model import ElevationModel
from sigma1.sources.source import check_zeros
from sigma1.terrain.positions import Bounds, part_asked
from sigma1.terrain.rasters import Floats

_MOST_POSTS = 16_000_000
_MOST_LEVELS = 5_000
_POSTS_AT_ONCE = 1 << 20
_OFF_LEVEL = 1e-4  # of the interval
_INTERVALS = ((100, 5.0), (400, 10.0), (math.inf, 20.0))
"""By the range of heights. The intervals are those of report §2; the limits are ours."""


def trace(
    source: ElevationModel, bounds: Bounds | None, interval: float | None, trust_zeros: bool = False
) -> Drawing:
    """The contours at every multiple of `interval`. `trust_zeros` is as for the grid maps."""
    frame = StepGrid.in_metres(part_asked(source.name, source.bounds, bounds))
    x, y, z = _sampled(source, frame)
    if not trust_zeros:
        check_zeros(source.name, frame.bounds, z)
    void = np.isnan(z)
    slope = _steepest(x, y, z)
    if math.isnan(slope):
        raise MapError(f"{source.name}: has no heights in {frame.bounds}; choose other bounds")
    low, high = float(np.nanmin(z)), float(np.nanmax(z))
    interval = interval or next(step for relief, step in _INTERVALS if high - low < relief)
    levels = _levels(source.name, low, high, interval)
    z = _off_the_levels(_bridged(z, void), interval, high)
    tracer = contour_generator(x, y, z, line_type="Separate")
    lines: list[Any] = []
    heights: list[float] = []
    for level in levels:
        lines += tracer.lines(level)
        heights += [level] * (len(lines) - len(heights))
    voids = _void_area(x, y, void) if void.any() else None
    closest = interval / slope  # figure 3.11
    return Drawing(
        source.name, source.origin, frame, lines, heights, interval, closest, None, voids
    )


def _levels(name: str, low: float, high: float, interval: float) -> list[float]:
    if (high - low) / interval > _MOST_LEVELS:
        raise MapError(
            f"{name}: heights from {low:g} to {high:g} m need more than {_MOST_LEVELS:,} levels "
            f"{interval:g} m apart; give a larger --interval"
        )
    multiples = range(math.ceil(low / interval), math.floor(high / interval) + 1)
    if high - low < interval * _OFF_LEVEL or not multiples:
        remedy = "a smaller --interval or wider bounds" if high > low else "ground that is not flat"
        raise MapError(
            f"{name}: heights from {low:g} to {high:g} m have no contour at an interval of "
            f"{interval:g} m; choose {remedy}"
        )
    return [multiple * interval for multiple in multiples]


def _sampled(source: ElevationModel, frame: StepGrid) -> tuple[Floats, Floats, Floats]:
    """Columns and rows in metres, and the heights there."""
    area = frame.bounds
    near = (la for la in source.layers if any(t.footprint.overlaps(area) for t in la.tiles))
    lat, lon = _axes(next(near, source.layers[0]).lattice, frame, source.name)
    bands = np.array_split(lat, math.ceil(len(lat) * len(lon) / _POSTS_AT_ONCE))
    z = np.vstack([source.heights(*np.meshgrid(band, lon, indexing="ij")) for band in bands])
    return (*frame.position(lat, lon), z)


def _axes(lattice: Lattice, frame: StepGrid, name: str) -> tuple[Floats, Floats]:
    """The source's own parallels and meridians if it has any; else a grid twice as fine."""
    south, west, north, east = frame.bounds
    row, column = lattice.posts(np.array([south, north, south]), np.array([west, west, east]))
    up, across = np.hypot(row[1:] - row[0], column[1:] - column[0])
    if not up * across <= _MOST_POSTS:
        raise MapError(
            f"{name}: has more than {_MOST_POSTS:,} posts in {frame.bounds}, too many for one "
            "disk of contours; choose a part with --bounds"
        )
    if lattice.follows_meridians:
        lat = lattice.degrees(_between(row[0], row[1]), 0)[0]
        lon = lattice.degrees(0, _between(column[0], column[2]))[1]
        return np.r_[south, np.sort(lat), north], np.r_[west, np.sort(lon), east]
    finer = min(2.0, math.sqrt(_MOST_POSTS / (up * across)))
    rows, columns = (math.ceil(posts * finer) + 1 for posts in (up, across))
    return np.linspace(south, north, rows), np.linspace(west, east, columns)


def _between(a: float, b: float) -> Floats:
    return np.arange(math.ceil(min(a, b) + 0.01), math.floor(max(a, b) - 0.01) + 1, dtype=float)


def _steepest(x: Floats, y: Floats, z: Floats) -> float:
    """The tangent of the steepest slope in any cell whose corners are known; else NaN."""
    east, north = np.abs(np.diff(z) / np.diff(x)), np.abs(np.diff(z.T) / np.diff(y)).T
    squares = np.maximum(east[1:], east[:-1]) ** 2 + np.maximum(north[:, 1:], north[:, :-1]) ** 2
    return math.sqrt(np.fmax.reduce(squares, axis=None))


def _bridged(z: Floats, void: Any) -> Floats:
    """Heights with the voids filled in, only so that contours can close across them."""
    if not void.any():
        return z
    from rasterio.fill import fillnodata

    filled = fillnodata(np.nan_to_num(z), (~void).astype(np.uint8), math.hypot(*z.shape))
    return np.where(void, filled, z)


def _off_the_levels(z: Floats, interval: float, high: float) -> Floats:
    """Move posts that lie on a level a hair off it, so that no two contours share a point.

    They go down, which gives a sea or a lake its shore; but those on a top go up, to keep it.
    """
    level, hair = np.rint(z / interval) * interval, interval * _OFF_LEVEL
    padded = np.pad(z, 1, mode="edge")
    beside = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    top = (reduce(np.maximum, beside) <= z) & (reduce(np.minimum, beside) < z)
    moved = level + np.where(top | (level > high - hair), hair, -hair)
    return np.where(np.abs(z - level) < hair, moved, z)


def _void_area(x: Floats, y: Floats, void: Any) -> Any:
    """The cells that have a void for a corner."""
    import shapely
    from rasterio.features import shapes

    cells = void[1:, 1:] | void[1:, :-1] | void[:-1, 1:] | void[:-1, :-1]
    found = [shapely.geometry.shape(part) for part, _ in shapes(cells.astype(np.uint8), cells)]
    return shapely.transform(
        found, lambda at: np.column_stack([x[at[:, 0].astype(int)], y[at[:, 1].astype(int)]])
    )
