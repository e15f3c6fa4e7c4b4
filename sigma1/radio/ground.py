"""The ground round a site, as links, viewsheds and coverage all see it.

It is straight between neighbouring nodes, and a cell with a stored peak is a pyramid. Places are
projected on the plane that touches the ellipsoid at the site, where paths from it are straight.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import MapError
from sigma1.radio.profile import ELLIPSOID, checked_position, travelled
from sigma1.radio.quantities import RADIUS
from sigma1.terrain.bilinear import bilinear
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Bounds, Position, check_order, format_position
from sigma1.terrain.rasters import ON_LINE, Floats, Raster, snapped

_MARGIN = 1e-4  # degrees, so that a path along a grid line has cells on both sides


class Ground(NamedTuple):
    """What the ray loops read. A node's east is `r·sin`, and its north is `n − m·cos`."""

    heights: NDArray[np.float32]
    parallels: Floats
    """Each row's r, n and m."""
    meridians: Floats
    """Each column's sin and cos."""
    peak_at: NDArray[np.int32]
    """Each cell's row in `peaks`, or 0."""
    peaks: Floats
    """East, north and height."""
    x: float
    y: float
    """The site, in steps from the south-west node."""
    height: float


class Surroundings:
    """The part of a map that lies in an area, seen from a site in it."""

    def __init__(self, terrain: HeightMap, site: Position, area: Bounds) -> None:
        self.site = site
        self.raster = raster = terrain.raster(area)
        self._summits = terrain.summits(raster.bounds)
        self._peak_at = self._index_peaks()
        lat, lon = node_degrees(raster)
        tops = np.column_stack([*on_plane(site, *self._summits[:2]), self._summits.height])
        x, y = self._in_steps(*site)
        self.ground = Ground(
            np.ascontiguousarray(raster.values, np.float32),
            np.column_stack(_parallel(site, lat)),
            np.column_stack(_meridian(site, lon)),
            self._peak_at,
            np.vstack([np.zeros(3), tops]),
            float(x),
            float(y),
            self.height_at(*site),
        )

    @classmethod
    def within(cls, terrain: HeightMap, site: Position, radius_km: float) -> "Surroundings":
        """A circle round a site, whose own height must be known."""
        lat, lon = site = checked_position(site)
        check_order(lat, lon, terrain.bounds)
        rim = travelled(site, np.arange(0, 360, 0.25), RADIUS.checked(radius_km))
        if terrain.bounds.contains(lat, lon):
            around = cls(terrain, site, area_around(*rim))
            if not math.isnan(around.ground.height):
                return around
        raise MapError(
            f"{terrain.executive.image_name}: the ground at {format_position(*site)} is unknown; "
            f"choose a site where the map has heights, within {terrain.bounds}"
        )

    @property
    def diagonal_m(self) -> float:
        """The longest diagonal of a cell, or a little more."""
        south, _, north, _ = self.raster.bounds
        widest = math.cos(math.radians(min(max(0, south), north)))
        degrees = math.hypot(self.raster.lat_step, self.raster.lon_step * widest)
        return math.radians(ELLIPSOID.a**2 / ELLIPSOID.b) * degrees

    def blank(self) -> Raster:
        """A raster of the same nodes, all unknown."""
        return Raster(np.full(self.raster.values.shape, np.nan, np.float32), self.raster.bounds)

    def height_at(self, lat: float, lon: float) -> float:
        """The ground's height, NaN if unknown."""
        x, y = self._in_steps(lat, lon)
        rows, columns = self._peak_at.shape
        if not (0 <= x <= columns and 0 <= y <= rows):
            return math.nan
        row, column = min(int(y), rows - 1), min(int(x), columns - 1)
        nodes = self.raster.values[row : row + 2, column : column + 2]
        place, corner = np.array([x, y]), np.array([column, row])
        if not (peak := self._peak_at[row, column]):
            return _in_cell(nodes, place - corner)
        top_lat, top_lon, top = self._summits.where(peak - 1)
        apex = np.array(self._in_steps(top_lat, top_lon))
        return _pyramid(nodes, apex - corner, float(top), place - corner)

    def _in_steps(self, lat: Floats | float, lon: Floats | float) -> tuple[Floats, Floats]:
        raster = self.raster
        x = (lon - raster.bounds.west) / raster.lon_step
        y = (lat - raster.bounds.south) / raster.lat_step
        return snapped(x, ON_LINE), snapped(y, ON_LINE)

    def _index_peaks(self) -> NDArray[np.int32]:
        """A peak on a cell's edge stands in both cells. Of two in a cell, the higher counts."""
        rows, columns = self.raster.values.shape
        peak_at = np.zeros((rows - 1, columns - 1), np.int32)
        order = np.argsort(self._summits.height, kind="stable")
        summits = self._summits.where(order)
        x, y = self._in_steps(summits.lat, summits.lon)
        for left, down in ((0.5, 0.5), (0.5, 0), (0, 0.5), (0, 0)):
            column = np.clip(x - left * ON_LINE, 0, columns - 2).astype(np.intp)
            row = np.clip(y - down * ON_LINE, 0, rows - 2).astype(np.intp)
            peak_at[row, column] = order + 1
        return peak_at


def area_around(lat: Floats, lon: Floats) -> Bounds:
    """A little more than the area that holds these points of a line."""
    return Bounds(
        lat.min() - _MARGIN, lon.min() - _MARGIN, lat.max() + _MARGIN, lon.max() + _MARGIN
    )


def node_degrees(raster: Raster) -> tuple[Floats, Floats]:
    """The latitudes of a raster's rows, and the longitudes of its columns."""
    (south, west, north, east), (rows, columns) = raster.bounds, raster.values.shape
    return np.linspace(south, north, rows), np.linspace(west, east, columns)


def on_plane(site: Position, lat: Floats | float, lon: Floats | float) -> tuple[Floats, Floats]:
    """Metres east and north of a site."""
    (r, n, m), (sin, cos) = _parallel(site, lat), _meridian(site, lon)
    return r * sin, n - m * cos


def _parallel(site: Position, lat: Floats | float) -> tuple[Floats, Floats, Floats]:
    (r, z), (site_r, site_z) = _from_axis(lat), _from_axis(site[0])
    sin, cos = math.sin(math.radians(site[0])), math.cos(math.radians(site[0]))
    return r, cos * (z - site_z) + sin * site_r, sin * r


def _meridian(site: Position, lon: Floats | float) -> tuple[Floats, Floats]:
    turn = np.radians(np.asarray(lon) - site[1])
    return np.sin(turn), np.cos(turn)


def _from_axis(lat: Floats | float) -> tuple[Floats, Floats]:
    """A parallel's distance from the Earth's axis, and from the plane of the equator."""
    angle = np.radians(np.asarray(lat))
    normal = ELLIPSOID.a / np.sqrt(1 - ELLIPSOID.es * np.sin(angle) ** 2)
    return normal * np.cos(angle), normal * (1 - ELLIPSOID.es) * np.sin(angle)


def _in_cell(nodes: NDArray[np.floating], place: Floats) -> float:
    return float(bilinear(nodes.astype(np.float64).ravel(), *snapped(place, ON_LINE)))


def _pyramid(nodes: NDArray[np.floating], apex: Floats, top: float, place: Floats) -> float:
    """The height on the line from the apex through a place to the cell's rim."""
    away = place - apex
    room = np.where(away > 0, 1 - apex, -apex)
    share = np.divide(away, room, out=np.zeros(2), where=room != 0).max()
    return top if share == 0 else float(top + share * (_in_cell(nodes, apex + away / share) - top))
