"""Telling the sea from land that lies below its level, such as Żuławy or an open-pit mine.

Heights alone cannot tell them apart. A node is sea if it is no higher than 0 m and lies inside an
outline of the Baltic. The outline runs 2 km inland, so the heights decide where the shore is.
"""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds
from sigma1.terrain.rasters import Floats, Raster

SEA_KNOWN = Bounds(48.0, 13.0, 55.6, 25.0)
"""The area in which we know where the sea is. Elsewhere all ground is taken for land."""


def is_sea(raster: Raster) -> NDArray[np.bool_]:
    """Which of a raster's nodes are sea."""
    rows, columns = raster.values.shape
    if not _reaches(raster.bounds, 0.0):
        return np.zeros((rows, columns), bool)
    lat = np.linspace(raster.bounds.south, raster.bounds.north, rows)[:, np.newaxis]
    from_lon, from_lat, to_lon, to_lat = _edges().T
    row, edge = np.nonzero((from_lat <= lat) != (to_lat <= lat))
    share = (lat[row, 0] - from_lat[edge]) / (to_lat - from_lat)[edge]
    crossings = np.zeros((rows, columns + 1), np.uint8)
    column = _first_column_from(raster, from_lon[edge] + share * (to_lon - from_lon)[edge])
    np.bitwise_xor.at(crossings, (row, column), 1)
    # A node is inside if the outline crosses its row an odd number of times to the west of it.
    inside = np.bitwise_xor.accumulate(crossings[:, :columns], axis=1).astype(bool)
    return np.asarray(inside & (raster.values <= 0))


def near_coast(raster: Raster, km: float) -> NDArray[np.bool_]:
    """Which of a raster's nodes lie within about `km` of the outline."""
    rows, columns = raster.values.shape
    reach = 1000 * km / METRES_PER_DEGREE
    if not _reaches(raster.bounds, reach):
        return np.zeros((rows, columns), bool)
    lat = np.linspace(raster.bounds.south, raster.bounds.north, rows)[:, np.newaxis]
    coast_lon, coast_lat = _edges()[:, :2].T
    row, point = np.nonzero(np.abs(lat - coast_lat) < reach)
    half_width = np.sqrt(reach**2 - (lat[row, 0] - coast_lat[point]) ** 2)
    half_width /= np.cos(np.radians(coast_lat[point]))
    # Each point of the outline covers one stretch of a row: count where they start and stop.
    changes = np.zeros((rows, columns + 1), np.int16)
    np.add.at(changes, (row, _first_column_from(raster, coast_lon[point] - half_width)), 1)
    np.add.at(changes, (row, _first_column_from(raster, coast_lon[point] + half_width)), -1)
    return np.asarray(changes[:, :columns].cumsum(axis=1, dtype=np.int16) > 0)


def _reaches(area: Bounds, degrees: float) -> bool:
    """Whether the sea may come within so many degrees of latitude of an area."""
    lon, lat = _edges()[:, :2].T
    sea = Bounds(lat.min(), lon.min(), lat.max(), lon.max())
    return sea.overlaps(area, -degrees / math.cos(math.radians(sea.north)))


def _first_column_from(raster: Raster, lon: Floats) -> NDArray[np.intp]:
    steps = np.ceil((lon - raster.bounds.west) / raster.lon_step)
    return np.asarray(steps.clip(0, raster.values.shape[1]), np.intp)


@cache
def _edges() -> Floats:
    """A row for each edge of the outline: the longitude and latitude of one end, then the other."""
    rings = json.loads(Path(__file__).with_name("sea.json").read_bytes())["rings"]
    return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
