"""The circle round a mast, which a viewshed or a coverage map fills."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sigma1.radio.plane import (
    POLAR_RADIUS_M,
    SQUARED_AXIS_RATIO,
    in_space,
    on_earth,
    on_plane,
    plane_at,
)
from sigma1.radio.quantities import format_k
from sigma1.radio.region import node_degrees
from sigma1.terrain.positions import Position, format_position
from sigma1.terrain.rasters import Floats, Raster


@dataclass(frozen=True)
class Station:
    """A mast, the height of its ground, and what was asked about the circle round it."""

    site: Position
    ground_m: float
    mast_m: float
    target_m: float
    radius_km: float
    k: float

    @property
    def settings(self) -> str:
        """All but the site, in words."""
        return (
            f"Mast {self.mast_m:g} m on ground at {self.ground_m:z.0f} m, "
            f"target {self.target_m:g} m, radius {self.radius_km:g} km, {format_k(self.k)}"
        )

    def in_range(self, raster: Raster) -> NDArray[np.bool_]:
        """Which of a raster's nodes lie in the circle."""
        lat, lon = node_degrees(raster)
        return self._holds(lat[:, np.newaxis], lon)

    def unknown_km2(self, raster: Raster) -> float:
        """The area of the circle that has no value, with any part that lies off the map."""
        (lat, lon), missing = node_degrees(raster), np.isnan(raster.values)
        edges = (
            self._holds(lat[[0, -1], np.newaxis], lon),
            self._holds(lat, lon[[0, -1], np.newaxis]),
        )
        if any(edge.any() for edge in edges):
            return max(math.pi * self.radius_km**2 - area_km2(raster, ~missing), 0.0)
        return area_km2(raster, missing & self.in_range(raster))

    def _holds(self, lat: Floats, lon: Floats) -> NDArray[np.bool_]:
        east, north = on_plane(plane_at(*self.site), *in_space(lat, lon))
        return np.asarray(on_earth(np.sqrt(east * east + north * north)) <= 1000 * self.radius_km)

    def __str__(self) -> str:
        return f"from {format_position(*self.site)}. {self.settings}"


def area_km2(raster: Raster, chosen: NDArray[np.bool_]) -> float:
    """The area of the ellipsoid that some of a raster's nodes stand for."""
    lat = np.radians(node_degrees(raster)[0])
    narrowing = np.cos(lat) / (np.cos(lat) ** 2 + SQUARED_AXIS_RATIO * np.sin(lat) ** 2) ** 2
    cell = math.radians(POLAR_RADIUS_M / 1000) ** 2 * raster.lat_step * raster.lon_step
    return float(cell * (narrowing * np.count_nonzero(chosen, axis=1)).sum())
