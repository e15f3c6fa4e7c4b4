"""Finding the posts that are local maxima, and high enough to matter where they stand."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.sources.lattice import Lattice
from sigma1.sources.smooth_map import SmoothMap
from sigma1.sources.tile import Posts
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Summits

Heights: TypeAlias = Callable[[Floats, Floats], Floats]
"""Metres at a list of latitudes and longitudes."""

_NEIGHBOURS = [step for step in product((0, -1, 1), repeat=2) if any(step)]
_ROUNDING = 1e-6
_PLACE_ERROR = 1e-3
"""The part of a cell by which a post's place may be misjudged here."""
_BLOCK_REACH = 0.12
"""The part of a cell from the middle of a block of posts to its corner."""
_LEAST_BLOCK = 3
_FEW = 1 / 12
"""Up to this share of the posts, testing them one by one is quicker than testing all at once."""


class Thresholds:
    """The least height that a summit needs, in each cell of an area. Rows are from the south."""

    def __init__(self, area: Bounds, least: float | Floats) -> None:
        self.area = area
        cells = np.atleast_2d(least).astype(np.float32)
        self._rows, self._columns = cells.shape
        cells[np.isnan(cells)] = np.inf
        self.lowest = float(cells.min())
        # The table has an entry for each cell, and between them one for each edge and corner.
        table = np.full((2 * self._rows + 3, 2 * self._columns + 3), np.inf, np.float32)
        table[2:-2:2, 2:-2:2] = cells
        np.minimum(table[::2, :-1:2], table[::2, 2::2], out=table[::2, 1::2])
        np.minimum(table[:-1:2], table[2::2], out=table[1::2])
        self._table = table

    def places(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """The fractional row and column of points, among the cells."""
        south, west, north, east = self.area
        rows_per_degree, columns_per_degree = (
            self._rows / (north - south),
            self._columns / (east - west),
        )
        return (lat - south) * rows_per_degree, (lon - west) * columns_per_degree

    def near(self, y: Floats, x: Floats, reach: float) -> Posts:
        """The lowest threshold within `reach` of each place. That must be under half a cell."""
        at = _entry(y, reach, self._rows) * self._table.shape[1] + _entry(x, reach, self._columns)
        return np.asarray(self._table.take(at))

    def on_grid(self, y: Floats, x: Floats, reach: float) -> Posts:
        """The same, for each y down and each x across."""
        columns = self._table.take(_entry(x, reach, self._columns), axis=1)
        return columns.take(_entry(y, reach, self._rows), axis=0)


def find_summits(
    posts: Posts,
    lattice: Lattice,
    rows: range,
    columns: range,
    thresholds: Thresholds,
    others: Heights | None,
) -> Summits:
    """Posts whose eight neighbours are known, and none higher; but not those far too low.

    `posts` has one more post on each side of `rows` and `columns`. `others` gives the neighbours
    that it lacks; without it, a void beside a post forbids a summit.
    """
    inner = posts[1:-1, 1:-1]
    row_numbers, column_numbers = (np.arange(r.start, r.stop, dtype=float) for r in (rows, columns))
    smooth = None
    if lattice.follows_meridians:
        y, _ = thresholds.places(*lattice.degrees(row_numbers, 0))
        _, x = thresholds.places(*lattice.degrees(0, column_numbers))
        tall = inner >= thresholds.on_grid(y, x, _PLACE_ERROR)
    else:
        smooth = SmoothMap.fitted(
            lambda row, column: thresholds.places(*lattice.degrees(row, column)),
            row_numbers,
            column_numbers,
            _PLACE_ERROR / 4,
        )
        tall = _tall_in_blocks(inner, smooth, thresholds)
    row, column = _local_maxima(posts, tall, voids_forbid=others is None)
    height = inner[row, column].astype(np.float64)
    if smooth:
        y, x = smooth.at(row, column)
        enough = height >= thresholds.near(y, x, _PLACE_ERROR)
        row, column, height = row[enough], column[enough], height[enough]
    found = Summits(*lattice.degrees(row + rows.start, column + columns.start), height)
    if not others:
        return found
    stands = np.ones(len(height), bool)
    for down, across in _NEIGHBOURS:
        r, c = row + down, column + across
        if len(lacks := np.flatnonzero(np.isnan(posts[r + 1, c + 1]) & stands)):
            there = lattice.degrees(r[lacks] + rows.start, c[lacks] + columns.start)
            stands[lacks] = height[lacks] >= others(*there) - _ROUNDING
    return found.where(stands)


def _entry(place: Floats, reach: float, cells: int) -> NDArray[np.intp]:
    """The table's entry for a cell; or for an edge, where the reach goes across one."""
    entry = np.floor(place - reach) + np.floor(place + reach) + 2
    return np.asarray(np.clip(entry, 0, 2 * cells + 2).astype(np.intp))


def _tall_in_blocks(posts: Posts, smooth: SmoothMap | None, thresholds: Thresholds) -> Any:
    """A mask of the posts that may be high enough. Many posts to a cell are judged in blocks."""
    height, width = posts.shape
    if smooth is None or min(height, width) < 2:
        return posts >= thresholds.lowest
    # The most that one step down and one across can move a post, with a tenth for curvature.
    first, below, beside = smooth.at([0, 1, 0], [0, 0, 1]).T
    stride = 1.1 * float((np.abs(below - first) + np.abs(beside - first)).max())
    side = min(math.floor(2 * _BLOCK_REACH / stride), height, width)
    if side < _LEAST_BLOCK:
        return posts >= thresholds.lowest
    down, across = height // side, width // side
    y, x = smooth.on_grid(side)[:, :down, :across]
    by_block = thresholds.near(y, x, _BLOCK_REACH + _PLACE_ERROR)
    least = np.full((down, 1, width), thresholds.lowest, np.float32)
    least[:, 0, : across * side] = by_block.repeat(side, axis=1)
    tall, whole = np.empty(posts.shape, bool), down * side
    bands = (down, side, width)
    np.greater_equal(posts[:whole].reshape(bands), least, out=tall[:whole].reshape(bands))
    tall[whole:] = posts[whole:] >= thresholds.lowest
    return tall


def _local_maxima(posts: Posts, tall: Any, voids_forbid: bool) -> tuple[Any, Any]:
    """The rows and columns, among the inner posts, of the tall ones with no higher neighbour."""
    inner = posts[1:-1, 1:-1]
    if np.count_nonzero(tall) > _FEW * tall.size:
        higher = np.maximum if voids_forbid else np.fmax
        strips = higher(posts[:-2], posts[2:])
        higher(strips, posts[1:-1], out=strips)
        highest = higher(strips[:, :-2], strips[:, 2:])
        higher(highest, strips[:, 1:-1], out=highest)
        tall &= inner >= highest
        return np.divmod(np.flatnonzero(tall), tall.shape[1])
    row, column = np.divmod(np.flatnonzero(tall), tall.shape[1])
    height = inner[row, column]
    for down, across in _NEIGHBOURS:
        beside = posts[1 + down :, 1 + across :][row, column]
        kept = np.flatnonzero(height >= beside if voids_forbid else ~(height < beside))
        row, column, height = row[kept], column[kept], height[kept]
    return row, column
