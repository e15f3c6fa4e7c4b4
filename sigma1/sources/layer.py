"""The tiles on one lattice, read as a single raster, a bounded window at a time."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sigma1.sources.lattice import Lattice, mesh
from sigma1.sources.smooth_map import SmoothMap
from sigma1.sources.summits import Heights, Thresholds, find_summits
from sigma1.sources.tile import Posts, Tile
from sigma1.terrain.bilinear import between, bilinear
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Summits, snapped

_WINDOW_SIDE = 2400
_PIECE_SIDE = 2400
_MARGIN = 3
_ON_POST = 1e-7
_CORNERS = np.array([(0, 0, 1, 1), (0, 1, 0, 1)])[:, :, None]


class RecentWindows(threading.local):
    """The last few windows that each thread read, with their layers, rows and columns."""

    def __init__(self) -> None:
        self.windows: deque[tuple[Layer, range, range, Posts]] = deque(maxlen=2)


class Layer:
    """Where tiles overlap and disagree, the higher post wins, so their order cannot matter."""

    def __init__(
        self, lattice: Lattice, tiles: list[Tile], recent: RecentWindows | None = None
    ) -> None:
        self.lattice, self.tiles, self._recent = lattice, tiles, recent or RecentWindows()
        self._dtype = np.result_type(*{tile.dtype for tile in tiles})
        self._extents = np.array(
            [(t.rows.start, t.rows.stop, t.columns.start, t.columns.stop) for t in tiles]
        ).T
        top, bottom, left, right = self._extents
        self._rows = range(top.min(), bottom.max())
        self._columns = range(left.min(), right.max())
        around = Bounds.around(tile.footprint for tile in tiles)
        south, west, north, east = around
        self.post_area = lattice.post_area((south + north) / 2, (west + east) / 2)
        margin = 10 * math.sqrt(self.post_area) + max(north - south, east - west) / 100
        self.reach = Bounds(south - margin, west - margin, north + margin, east + margin)
        """An area outside which it has no bearing on any height."""

    def window(self, rows: range, columns: range) -> Posts:
        """A block of posts, NaN where no tile has one. Do not write to it."""
        posts, kept_rows, kept_columns = self._window_around(rows, columns)
        return posts[_within(rows, kept_rows), _within(columns, kept_columns)]

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        """Bilinear samples at a list of points, NaN if a post with any weight is void."""
        return self._at(*self._places(lat, lon))

    def grid_heights(self, lat: Floats, lon: Floats) -> Floats:
        """The same, where some parallels cross some meridians. Both lists are sorted."""
        if self.lattice.follows_meridians:
            return self._on_parallels(*self._places(lat, lon))
        if smooth := SmoothMap.fitted(self.lattice.posts, lat, lon, _ON_POST / 2):
            row, column = snapped(smooth.on_grid(), _ON_POST)
        else:
            row, column = self._places(*np.meshgrid(lat, lon, indexing="ij"))
        return self._at(row.ravel(), column.ravel()).reshape(row.shape)

    def joined_heights(self, lat: Floats, lon: Floats, others: Heights) -> Floats:
        """As `heights`, with `others` giving the posts that it lacks, though not all four.

        This spans the strip between its last posts and the first of a layer that abuts it.
        """
        row, column = self._places(lat, lon)
        result = np.full(len(row), np.nan)
        near = np.flatnonzero(self._inside(row, column, margin=1))
        top, left = np.floor(row[near]), np.floor(column[near])
        down, across = row[near] - top, column[near] - left
        rows, columns = top + _CORNERS[0], left + _CORNERS[1]
        weights = np.where(_CORNERS[0], down, 1 - down) * np.where(_CORNERS[1], across, 1 - across)
        posts = self._at(rows.ravel(), columns.ravel()).reshape(rows.shape)
        lacking = np.isnan(posts) & (weights > 0)
        lacking &= (~np.isnan(posts) & (weights > 0)).any(axis=0)
        posts[lacking] = others(*self.lattice.degrees(rows[lacking], columns[lacking]))
        result[near] = bilinear(posts, across, down)
        return result

    def summits(self, thresholds: Thresholds, others: Heights | None) -> Iterator[Summits]:
        """Its local maxima in the thresholds' area. `others` gives the neighbours that it lacks."""
        area = thresholds.area
        with np.errstate(invalid="ignore"):
            row, column = self.lattice.posts(*mesh(area.south, area.north, area.west, area.east))
        if not (np.isfinite(row).all() and np.isfinite(column).all()):
            return
        rows = _common(_widened(_span(row), 1), self._rows)
        columns = _common(_widened(_span(column), 1), self._columns)
        for r, c in product(_pieces(rows), _pieces(columns)):
            if self._tiles_in(r, c):
                posts = self.window(_widened(r, 1), _widened(c, 1))
                yield find_summits(posts, self.lattice, r, c, thresholds, others)

    def _window_around(self, rows: range, columns: range) -> tuple[Posts, range, range]:
        """A block that holds these posts, and its own rows and columns."""
        for layer, kept_rows, kept_columns, posts in self._recent.windows:
            if layer is self and _holds(kept_rows, rows) and _holds(kept_columns, columns):
                return posts, kept_rows, kept_columns
        # Peaks are sought just after the nodes, a few posts further out, so read those too.
        rows, columns = _widened(rows, _MARGIN), _widened(columns, _MARGIN)
        posts = np.ascontiguousarray(self._read(rows, columns))
        self._recent.windows.append((self, rows, columns, posts))
        return posts, rows, columns

    def _places(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):
            row, column = self.lattice.posts(lat, lon)
            return snapped(row, _ON_POST), snapped(column, _ON_POST)

    def _inside(self, row: Floats, column: Floats, margin: int = 0) -> NDArray[np.bool_]:
        rows, columns = _widened(self._rows, margin), _widened(self._columns, margin)
        inside = (row >= rows[0]) & (row <= rows[-1])
        return inside & (column >= columns[0]) & (column <= columns[-1])

    def _at(self, row: Floats, column: Floats) -> Floats:
        inside = self._inside(row, column)
        return self._sample(row, column) if inside.all() else self._some(row, column, inside)

    def _on_parallels(self, row: Floats, column: Floats) -> Floats:
        """Samples on a grid whose lines run along the rows and the columns."""
        result = np.full((len(row), len(column)), np.nan)
        down, across = _run_within(row, self._rows), _run_within(column, self._columns)
        row, column = row[down], column[across]
        if not (len(row) and len(column)):
            return result
        rows, columns = _span(row), _span(column)
        if len(rows) * len(columns) > _WINDOW_SIDE**2:
            scattered = self._at(np.repeat(row, len(column)), np.tile(column, len(row)))
            result[down, across] = scattered.reshape(len(row), len(column))
            return result
        posts = self.window(rows, columns)
        top, bottom, downwards = _either_side(row - rows.start)
        left, right, rightwards = _either_side(column - columns.start)

        def along(lines: Posts) -> Any:
            before, after = (lines.take(side, axis=1).astype(float) for side in (left, right))
            return between(before, after, rightwards)

        upper, lower = along(posts[top]), along(posts[bottom])
        result[down, across] = between(upper, lower, downwards[:, None])
        return result

    def _read(self, rows: range, columns: range) -> Posts:
        tiles = self._tiles_in(rows, columns)
        if len(tiles) == 1 and _holds(tiles[0].rows, rows) and _holds(tiles[0].columns, columns):
            return tiles[0].read(_within(rows, tiles[0].rows), _within(columns, tiles[0].columns))
        posts = np.full((len(rows), len(columns)), np.nan, self._dtype)
        for tile in tiles:
            r, c = _common(rows, tile.rows), _common(columns, tile.columns)
            part = posts[_within(r, rows), _within(c, columns)]
            np.fmax(part, tile.read(_within(r, tile.rows), _within(c, tile.columns)), out=part)
        return posts

    def _tiles_in(self, rows: range, columns: range) -> list[Tile]:
        top, bottom, left, right = self._extents
        hit = (top < rows.stop) & (bottom > rows.start)
        hit &= (left < columns.stop) & (right > columns.start)
        return [self.tiles[index] for index in np.flatnonzero(hit)]

    def _some(self, row: Floats, column: Floats, chosen: NDArray[np.bool_]) -> Floats:
        result = np.full(len(row), np.nan)
        result[chosen] = self._sample(row[chosen], column[chosen])
        return result

    def _sample(self, row: Floats, column: Floats) -> Floats:
        if not len(row) or not self._tiles_in(rows := _span(row), columns := _span(column)):
            return np.full(len(row), np.nan)
        if len(rows) * len(columns) > _WINDOW_SIDE**2:
            longer = row if len(rows) > len(columns) else column
            first = longer < (longer.min() + longer.max()) / 2
            result = self._some(row, column, first)
            result[~first] = self._sample(row[~first], column[~first])
            return result
        posts, rows, columns = self._window_around(rows, columns)
        top, left = np.floor(row), np.floor(column)
        down, across = row - top, column - left
        at = ((top - rows.start) * len(columns) + (left - columns.start)).astype(np.intp)
        # Where the next post has no weight, take this one again: the window may end here.
        right, below = across > 0, (down > 0) * len(columns)
        corners = at, at + right, at + below, at + below + right
        heights = (posts.take(corner).astype(np.float64) for corner in corners)
        return np.asarray(bilinear(heights, across, down))


def _run_within(places: Floats, posts: range) -> slice:
    """The part of a sorted list of places that lies among these posts."""
    inside = np.flatnonzero((places >= posts[0]) & (places <= posts[-1]))
    return slice(inside[0], inside[-1] + 1) if len(inside) else slice(0, 0)


def _either_side(places: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The posts before and after each place, and its share of the way between them."""
    before = np.floor(places)
    return before.astype(np.intp), np.ceil(places).astype(np.intp), places - before


def _span(places: Floats) -> range:
    return range(math.floor(places.min()), math.ceil(places.max()) + 1)


def _widened(posts: range, margin: int) -> range:
    return range(posts.start - margin, posts.stop + margin)


def _common(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))


def _holds(whole: range, part: range) -> bool:
    return whole.start <= part.start and part.stop <= whole.stop


def _within(part: range, whole: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


def _pieces(whole: range) -> Iterator[range]:
    return (whole[start : start + _PIECE_SIDE] for start in range(0, len(whole), _PIECE_SIDE))
