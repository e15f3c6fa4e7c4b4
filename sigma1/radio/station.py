"""The circle round a mast, which a viewshed or a coverage map fills."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sigma1.radio.ground import node_degrees, on_plane
from sigma1.radio.profile import ELLIPSOID
from sigma1.radio.quantities import format_k
from sigma1.radio.rays import on_earth
from sigma1.terrain.positions import Position, format_position
from sigma1.terrain.rasters import Raster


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
            f"Mast {self.mast_m:g} m on ground at {self.ground_m:.0f} m, "
            f"target {self.target_m:g} m, radius {self.radius_km:g} km, {format_k(self.k)}"
        )

    def in_range(self, raster: Raster) -> NDArray[np.bool_]:
        """Which of a raster's nodes lie in the circle."""
        lat, lon = node_degrees(raster)
        east, north = on_plane(self.site, lat[:, np.newaxis], lon)
        return np.asarray(on_earth(np.hypot(east, north)) <= 1000 * self.radius_km)

    def unknown_km2(self, raster: Raster) -> float:
        """The area of the circle that has no value, with any part that lies off the map."""
        inside = self.in_range(raster)
        if inside[[0, -1]].any() or inside[:, [0, -1]].any():
            known = area_km2(raster, ~np.isnan(raster.values))
            return max(math.pi * self.radius_km**2 - known, 0.0)
        return area_km2(raster, inside & np.isnan(raster.values))

    def __str__(self) -> str:
        return f"from {format_position(*self.site)}. {self.settings}"


def area_km2(raster: Raster, chosen: NDArray[np.bool_]) -> float:
    """The area of the ellipsoid that some of a raster's nodes stand for."""
    lat = np.radians(node_degrees(raster)[0])
    narrowing = np.cos(lat) / (1 - ELLIPSOID.es * np.sin(lat) ** 2) ** 2
    cell = math.radians(ELLIPSOID.b / 1000) ** 2 * raster.lat_step * raster.lon_step
    return float(cell * (narrowing * chosen.sum(axis=1)).sum())
