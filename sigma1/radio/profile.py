"""Heights along a geodesic."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from sigma1.errors import RadioError
from sigma1.radio.quantities import STEP, checked_position
from sigma1.terrain.gazetteer import Place
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Position, format_position
from sigma1.terrain.rasters import Floats

ELLIPSOID = Geod(ellps="WGS84")

_MOST_POINTS = 1_000_000
SHORTEST_M = 1.0


@dataclass(frozen=True)
class Geodesic:
    """The geodesic between two places. The azimuths are from each end towards the other."""

    start: Position
    end: Position
    length_km: float
    azimuth_deg: float
    back_azimuth_deg: float

    @classmethod
    def between(cls, start: Position, end: Position) -> "Geodesic":
        """From positions that a caller gave."""
        start, end = checked_position(start), checked_position(end)
        out, back, metres = ELLIPSOID.inv(start[1], start[0], end[1], end[0])
        if metres < SHORTEST_M:
            raise RadioError(
                f"both ends of the path are at {format_position(*start)}; give two places"
            )
        return cls(start, end, metres / 1000, out % 360, back % 360)

    def positions(self, distances_km: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes at these distances from the start."""
        lat, lon = travelled(self.start, self.azimuth_deg, distances_km)
        for distance, end in ((0, self.start), (self.length_km, self.end)):
            lat[distances_km == distance], lon[distances_km == distance] = end
        return lat, lon

    def __str__(self) -> str:
        return f"{format_position(*self.start)} to {format_position(*self.end)}"


@dataclass(frozen=True, eq=False)
class Profile:
    """Points along a path, both ends included. Heights are in metres, NaN where unknown."""

    path: Geodesic
    distance_km: Floats
    lat: Floats
    lon: Floats
    height: Floats

    @property
    def unknown_km(self) -> float:
        """How much of the path has no heights."""
        unknown = np.isnan(self.height).astype(np.float64)
        return float(np.trapezoid(unknown, self.distance_km))


def path_profile(
    terrain: HeightMap, start: Place, end: Place, step_m: float = 100.0, method: str = "idw"
) -> Profile:
    """The heights every `step_m` from the start (report §3.3.5), and at the end."""
    path = Geodesic.between(terrain.locate(start), terrain.locate(end))
    steps = math.ceil(1000 * path.length_km / STEP.checked(step_m) - 1e-6)
    if steps > _MOST_POINTS:
        raise RadioError(
            f"a step of {step_m:g} m gives {steps:,} points on {path.length_km:,.1f} km; "
            f"use {math.ceil(1000 * path.length_km / _MOST_POINTS)} m or more"
        )
    distances = np.append(np.arange(max(steps, 1)) * step_m / 1000, path.length_km)
    lat, lon = path.positions(distances)
    return Profile(path, distances, lat, lon, terrain.heights(lat, lon, method))


def travelled(start: Position, azimuth_deg: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
    """The latitudes and longitudes that geodesics from one place reach."""
    lat, lon, azimuth, metres = np.broadcast_arrays(*start, azimuth_deg, np.multiply(km, 1000.0))
    lon, lat, _ = ELLIPSOID.fwd(lon, lat, azimuth, metres)
    return lat, lon
