"""The tiles on one lattice, read as a single raster, a bounded window at a time."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.sources.lattice import Lattice, mesh
from sigma1.sources.tile import BoundedCache, Posts, Tile
from sigma1.terrain.bilinear import bilinear
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Summits, snapped

_WINDOW_SIDE = 2048
_PIECE_SIDE = 1024
_ON_POST = 1e-7
_ROUNDING = 1e-6
_CORNERS = np.array([(0, 0, 1, 1), (0, 1, 0, 1)])[:, :, None]
_NEIGHBOURS = [step for step in product((-1, 0, 1), repeat=2) if any(step)]

Heights: TypeAlias = Callable[[Floats, Floats], Floats]
"""Metres at a list of latitudes and longitudes."""


class Layer:
    """Where tiles overlap and disagree, the higher post wins, so their order cannot matter."""

    def __init__(self, lattice: Lattice, tiles: list[Tile], windows: BoundedCache) -> None:
        self.lattice, self.tiles, self._windows = lattice, tiles, windows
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
        # A sheet's peaks are sought just after its nodes, a few posts further out: read once.
        key = self._windows.find(
            lambda key: key[0] is self and _holds(key[1], rows) and _holds(key[2], columns)
        ) or (self, _widened(rows, 3), _widened(columns, 3))
        _, kept_rows, kept_columns = key
        cost = len(kept_rows) * len(kept_columns) * self._dtype.itemsize
        posts: Posts = self._windows.get(key, lambda: self._read(kept_rows, kept_columns), cost)
        return posts[_within(rows, kept_rows), _within(columns, kept_columns)]

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        """Bilinear samples at a list of points, NaN if a post with any weight is void."""
        return self._at(*self._places(lat, lon))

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

    def summits(self, area: Bounds, above: float, others: Heights | None) -> Iterator[Summits]:
        """Posts of at least `above` metres whose eight neighbours are known, and none higher.

        `others` gives the neighbours that it lacks.
        """
        with np.errstate(invalid="ignore"):
            row, column = self.lattice.posts(*mesh(area.south, area.north, area.west, area.east))
        if not (np.isfinite(row).all() and np.isfinite(column).all()):
            return
        rows = _common(_widened(_span(row), 1), self._rows)
        columns = _common(_widened(_span(column), 1), self._columns)
        for r, c in product(_pieces(rows), _pieces(columns)):
            if self._tiles_in(r, c):
                yield self._maxima(r, c, above, others)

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
        posts = self.window(rows, columns).ravel()
        top, left = np.floor(row), np.floor(column)
        down, across = row - top, column - left
        at = ((top - rows.start) * len(columns) + (left - columns.start)).astype(np.intp)
        # Where the next post has no weight, take this one again: the window may end here.
        right, below = across > 0, (down > 0) * len(columns)
        corners = at, at + right, at + below, at + below + right
        heights = (posts.take(corner).astype(np.float64) for corner in corners)
        return np.asarray(bilinear(heights, across, down))

    def _maxima(self, rows: range, columns: range, above: float, others: Heights | None) -> Summits:
        posts = self.window(_widened(rows, 1), _widened(columns, 1))
        inner = posts[1:-1, 1:-1]
        higher = np.fmax if others else np.maximum  # only the second lets a void forbid a top
        strips = higher(posts[:-2], posts[2:])
        higher(strips, posts[1:-1], out=strips)
        highest = higher(strips[:, :-2], strips[:, 2:])
        higher(highest, strips[:, 1:-1], out=highest)
        at = np.flatnonzero((inner >= highest) & (highest >= above))
        row = at // len(columns)
        column = at - row * len(columns)
        height = highest.take(at).astype(np.float64)
        found = Summits(*self.lattice.degrees(row + rows.start, column + columns.start), height)
        if not others:
            return found
        stands = np.ones(len(at), bool)
        for down, across in _NEIGHBOURS:
            r, c = row + down, column + across
            lacks = np.flatnonzero(np.isnan(posts[r + 1, c + 1]) & stands)
            there = self.lattice.degrees(r[lacks] + rows.start, c[lacks] + columns.start)
            stands[lacks] = height[lacks] >= others(*there) - _ROUNDING
        return found.where(stands)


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
