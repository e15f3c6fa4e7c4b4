"""Heights as arrays: a raster of evenly spaced nodes, and a list of summits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.positions import Bounds

Floats: TypeAlias = NDArray[np.float64]
ON_LINE = 1e-6
"""Within this many steps (a quarter of a millimetre) of a grid line, a point is on it."""


class Summits(NamedTuple):
    """Points that stand above their surroundings: degrees, and metres."""

    lat: Floats
    lon: Floats
    height: Floats

    @classmethod
    def joined(cls, parts: Iterable[Summits]) -> Summits:
        """Several lists as one."""
        first, *rest = [*parts] or [cls(np.empty(0), np.empty(0), np.empty(0))]
        return cls(*map(np.concatenate, zip(first, *rest, strict=True))) if rest else first

    def where(self, chosen: Any) -> Summits:
        """Those that a mask or a list of indices chooses."""
        return Summits(self.lat[chosen], self.lon[chosen], self.height[chosen])

    def within(self, area: Bounds) -> Summits:
        """Those in an area. A REAL's rounding may put one that is on its edge a hair outside."""
        hair = 1e-8
        south, west, north, east = area
        wider = Bounds(south - hair, west - hair, north + hair, east + hair)
        return self.where(wider.contains(self.lat, self.lon))


@dataclass(frozen=True, eq=False)
class Raster:
    """Values at evenly spaced nodes, rows from the south, NaN where unknown.

    `bounds` runs through the outer nodes themselves.
    """

    values: NDArray[np.floating[Any]]
    bounds: Bounds

    @property
    def lat_step(self) -> float:
        """Degrees between rows."""
        return (self.bounds.north - self.bounds.south) / (len(self.values) - 1)

    @property
    def lon_step(self) -> float:
        """Degrees between columns."""
        return (self.bounds.east - self.bounds.west) / (len(self.values[0]) - 1)

    @property
    def nodes(self) -> Summits:
        """Every node, as a list of points."""
        (south, west, north, east), (rows, columns) = self.bounds, self.values.shape
        lon, lat = np.meshgrid(np.linspace(west, east, columns), np.linspace(south, north, rows))
        return Summits(lat.ravel(), lon.ravel(), self.values.ravel().astype(np.float64))

    @property
    def pixel_bounds(self) -> Bounds:
        """The area of a picture in which each node is the centre of a pixel."""
        south, west, north, east = self.bounds
        lat, lon = self.lat_step / 2, self.lon_step / 2
        return Bounds(south - lat, west - lon, north + lat, east + lon)


def snapped(steps: Any, tolerance: float) -> Any:
    """Make whole what is whole but for float rounding, so that a weight of zero is exactly zero."""
    nearest = np.rint(steps)
    return np.where(np.abs(steps - nearest) < tolerance, nearest, steps)
