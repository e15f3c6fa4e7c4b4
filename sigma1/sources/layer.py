"""The tiles on one lattice, read as a single raster, a bounded window at a time."""

import math
from collections.abc import Iterator

import numpy as np

from sigma1.grid.frames import snapped
from sigma1.positions import Bounds
from sigma1.sources.lattice import Lattice, mesh
from sigma1.sources.tile import Posts, Tile
from sigma1.terrain import Floats, Summits

_WINDOW_SIDE = 2048
_ON_POST = 1e-7


class Layer:
    """Where tiles overlap and disagree, the higher post wins, so their order cannot matter."""

    def __init__(self, lattice: Lattice, tiles: list[Tile]) -> None:
        self.lattice, self.tiles = lattice, tiles
        self._dtype = np.result_type(*{tile.dtype for tile in tiles})
        self._extents = np.array(
            [(t.rows.start, t.rows.stop, t.columns.start, t.columns.stop) for t in tiles]
        ).T
        top, bottom, left, right = self._extents
        self._rows = range(top.min(), bottom.max())
        self._columns = range(left.min(), right.max())
        self._kept: tuple[range, range, Posts] = range(0), range(0), np.empty((0, 0))

    def window(self, rows: range, columns: range) -> Posts:
        """A block of posts, NaN where no tile has one. Do not write to it."""
        # A sheet's peaks are sought just after its nodes, a few posts further out: read once.
        kept_rows, kept_columns, posts = self._kept
        if _common(rows, kept_rows) != rows or _common(columns, kept_columns) != columns:
            kept_rows, kept_columns = _widened(rows, 3), _widened(columns, 3)
            posts = self._read(kept_rows, kept_columns)
            self._kept = kept_rows, kept_columns, posts
        return posts[_within(rows, kept_rows), _within(columns, kept_columns)]

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        """Bilinear samples at a list of points, NaN if a post with any weight is void."""
        with np.errstate(invalid="ignore"):
            row, column = (snapped(part, _ON_POST) for part in self.lattice.posts(lat, lon))
        inside = (row >= self._rows[0]) & (row <= self._rows[-1])
        inside &= (column >= self._columns[0]) & (column <= self._columns[-1])
        return self._sample(row, column) if inside.all() else self._some(row, column, inside)

    def summits(self, area: Bounds, above: float) -> Summits:
        """Posts of at least `above` metres whose eight neighbours are known, and none higher."""
        with np.errstate(invalid="ignore"):
            row, column = self.lattice.posts(*mesh(area.south, area.north, area.west, area.east))
        if not (np.isfinite(row).all() and np.isfinite(column).all()):
            return Summits.joined([])
        rows = _common(_widened(_span(row), 1), self._rows)
        columns = _common(_widened(_span(column), 1), self._columns)
        return Summits.joined(
            self._maxima(r, c, above)
            for r in _pieces(rows)
            for c in _pieces(columns)
            if self._tiles_in(r, c)
        )

    def _read(self, rows: range, columns: range) -> Posts:
        posts = np.full((len(rows), len(columns)), np.nan, self._dtype)
        for tile in self._tiles_in(rows, columns):
            r, c = _common(rows, tile.rows), _common(columns, tile.columns)
            part = posts[_within(r, rows), _within(c, columns)]
            np.fmax(part, tile.read(_within(r, tile.rows), _within(c, tile.columns)), out=part)
        return posts

    def _tiles_in(self, rows: range, columns: range) -> list[Tile]:
        top, bottom, left, right = self._extents
        hit = (top < rows.stop) & (bottom > rows.start)
        hit &= (left < columns.stop) & (right > columns.start)
        return [self.tiles[index] for index in np.flatnonzero(hit)]

    def _some(self, row: Floats, column: Floats, chosen: np.typing.NDArray[np.bool_]) -> Floats:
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
        # Where the next post has no weight, take this one again, so that a void there is harmless.
        right, below = across > 0, (down > 0) * len(columns)
        upper, lower = (
            posts.take(start) * (1 - across) + posts.take(start + right) * across
            for start in (at, at + below)
        )
        return np.asarray(upper * (1 - down) + lower * down)

    def _maxima(self, rows: range, columns: range, above: float) -> Summits:
        posts = self.window(_widened(rows, 1), _widened(columns, 1))
        inner = posts[1:-1, 1:-1]
        strips = np.maximum(posts[:-2], posts[2:])
        np.maximum(strips, posts[1:-1], out=strips)
        is_top = inner >= above
        for strip in (strips[:, :-2], strips[:, 1:-1], strips[:, 2:]):
            is_top &= inner >= strip
        at = np.flatnonzero(is_top)
        row = at // len(columns)
        column = at - row * len(columns)
        lat, lon = self.lattice.degrees(row + rows.start, column + columns.start)
        return Summits(lat, lon, inner[row, column].astype(np.float64))


def _span(places: Floats) -> range:
    return range(math.floor(places.min()), math.ceil(places.max()) + 1)


def _widened(posts: range, margin: int) -> range:
    return range(posts.start - margin, posts.stop + margin)


def _common(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))


def _within(part: range, whole: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


def _pieces(whole: range) -> Iterator[range]:
    return (whole[start : start + _WINDOW_SIDE] for start in range(0, len(whole), _WINDOW_SIDE))
