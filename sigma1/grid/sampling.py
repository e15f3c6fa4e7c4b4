"""Making a sheet from modern terrain. The rules are ours: in 1986, people read paper maps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import MapError
from sigma1.grid import packing
from sigma1.grid.frames import Frame
from sigma1.grid.sheet import Sheet
from sigma1.sources.source import Source
from sigma1.terrain.positions import format_position
from sigma1.terrain.rasters import Floats, Summits

DEFAULT_PEAK_RISE = 8.0

_TIE = 1e-6  # an exact half metre that float rounding left just below


class Sampled(NamedTuple):
    """A sheet, and the nodes whose height it cannot hold and so has as 0."""

    sheet: Sheet
    clamped: NDArray[np.bool_]


def sample_sheet(source: Source, frame: Frame, generation: int, rise: float) -> Sampled | None:
    """A sheet from a source, or None if the source has nothing there."""
    lat, lon = np.meshgrid(*frame.sheet_nodes(generation), indexing="ij")
    metres = whole_metres(source.heights(lat, lon))
    if np.isnan(metres).all():
        return None
    _check_range(source, frame, Summits(lat.ravel(), lon.ravel(), metres.ravel()))
    packed = frame.heights_per_integer == 2
    clamped = metres < 0 if packed else metres == packing.NO_DATA
    metres[clamped] = 0
    peaks = _choose_peaks(source, frame, generation, metres, rise)
    _check_range(source, frame, peaks)
    heights = np.nan_to_num(metres, nan=packing.NO_DATA)
    return Sampled(Sheet.new(frame, generation, heights, peaks), clamped)


def whole_metres(heights: Floats) -> Floats:
    """Round half up."""
    return np.floor(heights + (0.5 + _TIE))


def _choose_peaks(
    source: Source, frame: Frame, generation: int, nodes: Floats, rise: float
) -> Summits:
    """In each cell, the highest local maximum that stands `rise` above all four nodes."""
    rim = np.maximum(nodes[:-1], nodes[1:])
    rim = np.maximum(rim[:, :-1], rim[:, 1:])  # NaN where a node is void, so no peak passes
    if np.isnan(rim).all():
        return Summits.joined([])
    best, lowest = Summits.joined([]), float(np.nanmin(rim)) + rise - 1
    for found in source.summit_batches(frame.sheet_bounds(generation), lowest):
        found = Summits.joined([best, found]) if len(best.height) else found
        best = _highest_in_cells(found, frame, generation, rim + rise)
    return best._replace(height=whole_metres(best.height))


def _highest_in_cells(found: Summits, frame: Frame, generation: int, least: Floats) -> Summits:
    x, y = frame.position(found.lat, found.lon)
    column, row = frame.cell(x, y)
    x0, y0 = frame.origin(generation)
    cell = (row - y0) * frame.column_steps + column - x0
    tall = np.flatnonzero(whole_metres(found.height) >= least.take(cell, mode="clip"))
    here = frame.holds(x[tall], y[tall]) & (frame.generation(column[tall], row[tall]) == generation)
    found, cell = found.where(tall[here]), cell[tall[here]]
    # Of equal posts, the southernmost and then the westernmost is taken.
    order = np.lexsort((found.lon, found.lat, -found.height, cell))
    return found.where(order[np.unique(cell[order], return_index=True)[1]])


def _check_range(source: Source, frame: Frame, points: Summits) -> None:
    low, high = packing.storable(frame.heights_per_integer)
    packed = frame.heights_per_integer == 2
    beyond = (points.height > high) | ((points.height < low) & (not packed))
    if beyond.any():
        lat, lon, height = (float(part[np.argmax(beyond)]) for part in points)
        other = "build with --map poland, or " if packed and height <= packing.HIGHEST_LAND else ""
        raise MapError(
            f"{source.name_at(lat, lon)}: the height at {format_position(lat, lon)} is "
            f"{height:.0f} m, and the {frame.name} map holds {low} to {high} m; {other}"
            "check the source's unit and its no-data value"
        )
