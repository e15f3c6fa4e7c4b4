"""Making sheets from modern terrain. The rules are ours: in 1986, people read paper maps.

The terrain is read a patch at a time, on all the cores. A patch is a rectangle of the map's cells
that takes about two million of the source's posts, so it may be several sheets or a part of one.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import MapError
from sigma1.grid import packing
from sigma1.grid.frames import COLUMNS_PER_DEGREE, ROW_STEPS, ROWS, ROWS_PER_DEGREE, Frame
from sigma1.grid.sheet import Sheet
from sigma1.sources.source import TerrainSource
from sigma1.sources.workers import map_in_order
from sigma1.terrain.positions import Bounds, format_position
from sigma1.terrain.rasters import Floats, Summits

DEFAULT_PEAK_RISE = 8.0

_TIE = 1e-6  # an exact half metre that float rounding left just below
_POSTS_IN_PATCH = 2_000_000


class Sampled(NamedTuple):
    """A sheet, and the nodes whose height it cannot hold and so has as 0."""

    sheet: Sheet
    clamped: NDArray[np.bool_]


class _Patch(NamedTuple):
    """The grid positions of the edges of a rectangle of cells."""

    south: int
    west: int
    north: int
    east: int

    def bounds(self, frame: Frame) -> Bounds:
        return Bounds(*frame.degrees(self.west, self.south), *frame.degrees(self.east, self.north))

    def generations(self, frame: Frame) -> list[int]:
        steps = frame.column_steps
        rows = range(self.south - self.south % ROW_STEPS, self.north, ROW_STEPS)
        columns = range(self.west - self.west % steps, self.east, steps)
        return [frame.generation(x, y) for y, x in product(rows, columns)]


class _PatchHeights(NamedTuple):
    """A patch's nodes, and its peaks with the number of each one's cell in the whole frame."""

    heights: NDArray[np.int16]
    clamped: NDArray[np.bool_]
    peaks: Summits
    cells: NDArray[np.intp]


def sample_sheets(
    source: TerrainSource, frame: Frame, generations: Sequence[int], rise: float
) -> Generator[Sampled | None, None, None]:
    """Each of these sheets in turn, or None where the source has nothing.

    Close the iterator before the source.
    """
    patches = sorted(_patches(source, frame, generations))
    lacking = Counter(generation for patch in patches for generation in patch.generations(frame))
    waiting, assembly = deque(generations), _Assembly(frame)
    with closing(map_in_order(partial(_sample_patch, source, frame, rise), patches)) as results:
        for patch, result in zip(patches, results, strict=True):
            assembly.add(patch, result)
            lacking.subtract(patch.generations(frame))
            while waiting and not lacking[waiting[0]]:
                yield assembly.sheet(waiting.popleft())


def whole_metres(heights: Floats) -> Floats:
    """Round half up."""
    return np.floor(heights + (0.5 + _TIE))


def _patches(source: TerrainSource, frame: Frame, generations: Sequence[int]) -> Iterator[_Patch]:
    """Patches that cover the sheets. Each square degree is cut up to suit the terrain there."""
    by_degree = defaultdict(list)
    for generation in generations:
        x, y = frame.origin(generation)
        sheet = (y, x, y + ROW_STEPS, x + frame.column_steps)
        by_degree[y // ROWS_PER_DEGREE, x // COLUMNS_PER_DEGREE].append(sheet)
    wanted = set(generations)
    for sheets in by_degree.values():
        south, west, north, east = zip(*sheets, strict=True)
        whole = _Patch(min(south), min(west), max(north), max(east))
        area = whole.bounds(frame)
        posts_per_cell = 1 / (source.post_area(area) * ROWS_PER_DEGREE * COLUMNS_PER_DEGREE)
        side = max(math.sqrt(_POSTS_IN_PATCH / max(posts_per_cell, 1)), 1)
        rows = _cuts(whole.south, whole.north, side)
        columns = _cuts(whole.west, whole.east, side * side / (rows[1] - rows[0]))
        for (bottom, top), (left, right) in product(pairwise(rows), pairwise(columns)):
            patch = _Patch(bottom, left, top, right)
            if wanted.intersection(patch.generations(frame)):
                yield patch


def _cuts(start: int, end: int, longest: float) -> list[int]:
    parts = min(max(round((end - start) / longest), 1), end - start)
    return [start + (end - start) * part // parts for part in range(parts + 1)]


def _sample_patch(
    source: TerrainSource, frame: Frame, rise: float, patch: _Patch
) -> _PatchHeights | None:
    columns, rows = np.arange(patch.west, patch.east + 1), np.arange(patch.south, patch.north + 1)
    lat, lon = frame.degrees(columns, rows)
    metres = whole_metres(source.grid_heights(lat, lon))
    void = np.isnan(metres)
    if void.all():
        return None
    _check_range(source, frame, Summits(*np.broadcast_arrays(lat[:, None], lon, metres)))
    packed = frame.heights_per_integer == 2
    clamped = metres < 0 if packed else metres == packing.NO_DATA
    nodes = metres.astype(np.float32)
    nodes[clamped] = 0
    peaks, cells = _choose_peaks(source, frame, patch, nodes, rise)
    _check_range(source, frame, peaks)
    nodes[void] = packing.NO_DATA
    return _PatchHeights(nodes.astype(np.int16), clamped, peaks, cells)


def _choose_peaks(
    source: TerrainSource, frame: Frame, patch: _Patch, nodes: NDArray[np.float32], rise: float
) -> tuple[Summits, NDArray[np.intp]]:
    """In each cell, the highest local maximum that stands `rise` above all four nodes."""
    rim = np.maximum(nodes[:-1], nodes[1:])
    rim = np.maximum(rim[:, :-1], rim[:, 1:])  # NaN where a node is void, so no peak passes
    best, cells = Summits.joined([]), np.empty(0, np.intp)
    # The heights are rounded after they are found, so the source must also offer some just below.
    for found in source.summit_batches(patch.bounds(frame), rim + (rise - 0.51)):
        found = Summits.joined([best, found]) if len(best.height) else found
        best, cells = _highest_in_cells(found, frame, patch, rim, rise)
    return best._replace(height=whole_metres(best.height)), cells


def _highest_in_cells(
    found: Summits, frame: Frame, patch: _Patch, rim: NDArray[np.float32], rise: float
) -> tuple[Summits, NDArray[np.intp]]:
    x, y = frame.position(found.lat, found.lon)
    column, row = frame.cell(x, y)
    inside = frame.holds(x, y) & (row >= patch.south) & (row < patch.north)
    here = np.flatnonzero(inside & (column >= patch.west) & (column < patch.east))
    least = rim[row[here] - patch.south, column[here] - patch.west].astype(np.float64) + rise
    tall = here[whole_metres(found.height[here]) >= least]
    found, cell = found.where(tall), row[tall] * frame.across * frame.column_steps + column[tall]
    # Of equal posts, the southernmost and then the westernmost is taken.
    order = np.lexsort((found.lon, found.lat, -found.height, cell))
    highest = order[np.flatnonzero(np.diff(cell[order], prepend=-1))]
    return found.where(highest), cell[highest]


def _check_range(source: TerrainSource, frame: Frame, points: Summits) -> None:
    low, high = packing.storable(frame.heights_per_integer)
    packed = frame.heights_per_integer == 2
    beyond = points.height > high if packed else (points.height > high) | (points.height < low)
    if beyond.any():
        lat, lon, height = (float(part.flat[int(beyond.argmax())]) for part in points)
        other = "build with --map poland, or " if packed and height <= packing.HIGHEST_LAND else ""
        raise MapError(
            f"{source.name_at(lat, lon)}: the height at {format_position(lat, lon)} is "
            f"{height:.0f} m, and the {frame.name} map holds {low} to {high} m; {other}"
            "check the source's unit and its no-data value, which --unit and --nodata can give"
        )


class _Assembly:
    """The whole frame's nodes and peaks, as the patches bring them."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        shape = (frame.up * ROW_STEPS + 1, frame.across * frame.column_steps + 1)
        self._heights = np.full(shape, packing.NO_DATA, np.int16)
        self._clamped = np.zeros(shape, bool)
        self._peaks: defaultdict[int, list[tuple[Summits, NDArray[np.intp]]]] = defaultdict(list)

    def add(self, patch: _Patch, result: _PatchHeights | None) -> None:
        if result is None:
            return
        frame = self._frame
        window = np.s_[patch.south : patch.north + 1, patch.west : patch.east + 1]
        self._heights[window], self._clamped[window] = result.heights, result.clamped
        row, column = np.divmod(result.cells, frame.across * frame.column_steps)
        sheets = frame.generation(column, row)
        for generation in set(sheets.tolist()):
            own = sheets == generation
            self._peaks[generation].append((result.peaks.where(own), result.cells[own]))

    def sheet(self, generation: int) -> Sampled | None:
        x, y = self._frame.origin(generation)
        window = np.s_[y : y + ROWS, x : x + self._frame.columns]
        if (self._heights[window] == packing.NO_DATA).all():
            return None
        parts = self._peaks.pop(generation, [])
        peaks = Summits.joined(summits for summits, _ in parts)
        if len(parts) > 1:
            peaks = peaks.where(np.argsort(np.concatenate([cells for _, cells in parts])))
        sheet = Sheet.new(self._frame, generation, self._heights[window], peaks)
        return Sampled(sheet, self._clamped[window])
