"""A raster's pixel grid: CRS, spacing and offset. Tiles on the same one join with no seam."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from sigma1.terrain.positions import Bounds

WGS84 = "EPSG:4326"

_EDGE_POINTS = 33


@dataclass(frozen=True, order=True)
class Lattice:
    """Post (row, column) lies at `steps` · (column + phase[0], row + phase[1]) in the CRS.

    `steps` is the affine matrix a, b, d, e.
    """

    crs: str
    steps: tuple[float, float, float, float]
    phase: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def through(
        cls, crs: str, steps: tuple[float, float, float, float], x: float, y: float, posts: int
    ) -> tuple[Lattice, int, int]:
        """The lattice with a post at x, y; and that post's row and column.

        Files write 3″ as 0.000833333333 and the like. Where that drifts by a small part of a post
        over a raster `posts` long, it is read as the exact angle that was meant.
        """
        meant = [_meant_angle(step, posts) if crs == WGS84 else None for step in steps]
        a, b, d, e = (
            float(f"{step:.12g}") if exact is None else exact
            for step, exact in zip(steps, meant, strict=True)
        )
        row, column = cls(crs, (a, b, d, e))._solve(x, y)
        if None not in meant:
            row, column = (round(2 * v) / 2 if _near(2 * v, 4e-3) else v for v in (row, column))
        row, column = round(row, 6), round(column, 6)
        phase = round(column % 1, 6), round(row % 1, 6)
        return cls(crs, (a, b, d, e), phase), math.floor(row), math.floor(column)

    @property
    def follows_meridians(self) -> bool:
        """Whether each row is a parallel and each column a meridian."""
        return self.crs == WGS84 and self.steps[1] == self.steps[2] == 0

    def posts(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """The fractional row and column of points."""
        x, y = (
            (lon, lat) if self.crs == WGS84 else _transformer(WGS84, self.crs).transform(lon, lat)
        )
        row, column = self._solve(x, y)
        return row - self.phase[1], column - self.phase[0]

    def degrees(self, row: Any, column: Any) -> tuple[Any, Any]:
        """The latitude and longitude of posts."""
        return to_degrees(self.crs, *self._coordinates(row, column))

    def footprint(self, rows: range, columns: range, swapped: bool = False) -> Bounds | None:
        """The area round a block of posts, or None if the CRS puts it nowhere on Earth.

        `swapped` gives the area that it would have with x and y exchanged.
        """
        x, y = self._coordinates(*mesh(rows[0], rows[-1], columns[0], columns[-1]))
        lat, lon = to_degrees(self.crs, *((y, x) if swapped else (x, y)))
        real = (np.abs(lat) <= 90.001) & (np.abs(lon) <= 361)
        if not real.any():
            return None
        lat, lon = lat[real], lon[real]
        return Bounds(float(lat.min()), float(lon.min()), float(lat.max()), float(lon.max()))

    def post_area(self, lat: float, lon: float) -> float:
        """The ground that one post stands for near a place, in square degrees."""
        with np.errstate(invalid="ignore", divide="ignore"):
            row, column = self.posts(lat + np.array([0, -0.01, 0]), lon + np.array([0, 0, 0.01]))
            (r1, r2), (c1, c2) = row[1:] - row[0], column[1:] - column[0]
            area = 1e-4 / abs(r1 * c2 - r2 * c1)
        return float(f"{area:.6g}") if np.isfinite(area) else math.inf

    def _coordinates(self, row: Any, column: Any) -> tuple[Any, Any]:
        a, b, d, e = self.steps
        u, v = column + self.phase[0], row + self.phase[1]
        return a * u + b * v, d * u + e * v

    def _solve(self, x: Any, y: Any) -> tuple[Any, Any]:
        a, b, d, e = self.steps
        if b == d == 0:
            return y / e, x / a
        return (a * y - d * x) / (a * e - b * d), (e * x - b * y) / (a * e - b * d)


def to_degrees(crs: str, x: Any, y: Any) -> tuple[Any, Any]:
    """The latitude and longitude of points given by easting and northing."""
    lon, lat = (x, y) if crs == WGS84 else _transformer(crs, WGS84).transform(x, y)
    return lat, lon


def mesh(y0: float, y1: float, x0: float, x1: float) -> tuple[Any, Any]:
    """Points all over a rectangle, enough to follow it through a change of CRS."""
    y, x = np.meshgrid(np.linspace(y0, y1, _EDGE_POINTS), np.linspace(x0, x1, _EDGE_POINTS))
    return y.ravel(), x.ravel()


def _near(value: float, tolerance: float) -> bool:
    return abs(value - round(value)) < tolerance


def _meant_angle(step: float, posts: int) -> float | None:
    exact = float(Fraction(step * 3600).limit_denominator(100) / 3600)
    return exact if abs(exact - step) * max(posts, 200) <= 2e-3 * abs(step) else None


@cache
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)
