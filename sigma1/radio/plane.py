"""The plane that touches the WGS 84 ellipsoid at a site. Paths from the site are straight on it.

A point in space is its X, Y and Z in metres from the Earth's centre.
"""

import math
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats

EQUATORIAL_RADIUS_M = 6_378_137.0
POLAR_RADIUS_M = EQUATORIAL_RADIUS_M * (1 - 1 / 298.257223563)
SQUARED_AXIS_RATIO = (POLAR_RADIUS_M / EQUATORIAL_RADIUS_M) ** 2

Pair: TypeAlias = tuple[float, float]
_Numbers = TypeVar("_Numbers", float, Floats)


class Plane(NamedTuple):
    """A site's sines and cosines, and its distances from the Earth's axis and from the equator."""

    sin_lat: float
    cos_lat: float
    sin_lon: float
    cos_lon: float
    r: float
    z: float


def plane_at(lat: float, lon: float) -> Plane:
    """The plane of a site."""
    north, east = math.radians(lat), math.radians(lon)
    r, z = parallel_at(lat)
    return Plane(math.sin(north), math.cos(north), math.sin(east), math.cos(east), r, z)


def parallel_at(lat: Any) -> tuple[Any, Any]:
    """A parallel's distance from the Earth's axis, and from the plane of the equator."""
    sin, cos = np.sin(np.radians(lat)), np.cos(np.radians(lat))
    normal = EQUATORIAL_RADIUS_M / np.sqrt(cos * cos + SQUARED_AXIS_RATIO * sin * sin)
    return normal * cos, normal * SQUARED_AXIS_RATIO * sin


def in_space(lat: Any, lon: Any) -> tuple[Any, Any, Any]:
    """The point of the ellipsoid at a position."""
    r, z = parallel_at(lat)
    return r * np.cos(np.radians(lon)), r * np.sin(np.radians(lon)), z


def position_under(x: Any, y: Any, z: Any) -> tuple[Any, Any]:
    """The latitude and longitude of a point on the ellipsoid, or on the radius through it."""
    lat = np.arctan2(z, SQUARED_AXIS_RATIO * np.sqrt(x * x + y * y))
    return np.degrees(lat), np.degrees(np.arctan2(y, x))


def on_plane(plane: Plane, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
    """A point's metres east and north of the site."""
    outwards = x * plane.cos_lon + y * plane.sin_lon - plane.r
    east = y * plane.cos_lon - x * plane.sin_lon
    return east, plane.cos_lat * (z - plane.z) - plane.sin_lat * outwards


def on_earth(metres: _Numbers) -> _Numbers:
    """The length of the geodesic under a line from the site: R·asin(metres / R), by its series."""
    square = metres * metres * (1 / EARTH_RADIUS_M**2)
    return metres * (1 + square * (1 / 6 + square * (3 / 40)))


def positions_round(plane: Plane, azimuth_deg: Any, metres: Any) -> tuple[Floats, Floats]:
    """The latitudes and longitudes at some directions and distances from the site."""
    reach = EARTH_RADIUS_M * np.sin(np.divide(metres, EARTH_RADIUS_M))
    east, north = reach * np.sin(np.radians(azimuth_deg)), reach * np.cos(np.radians(azimuth_deg))
    r, z = plane.r - plane.sin_lat * north, plane.z + plane.cos_lat * north
    # The depth of the ellipsoid under that place of the plane is the smaller root of a quadratic.
    a = plane.cos_lat**2 + plane.sin_lat**2 / SQUARED_AXIS_RATIO
    half_b = r * plane.cos_lat + z * plane.sin_lat / SQUARED_AXIS_RATIO
    c = r * r + east * east + z * z / SQUARED_AXIS_RATIO - EQUATORIAL_RADIUS_M**2
    depth = c / (half_b + np.sqrt(half_b * half_b - a * c))
    r, z = r - depth * plane.cos_lat, z - depth * plane.sin_lat
    x, y = r * plane.cos_lon - east * plane.sin_lon, r * plane.sin_lon + east * plane.cos_lon
    return position_under(x, y, z)
