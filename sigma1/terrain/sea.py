"""Telling the sea from land that lies below its level, such as Żuławy or an open-pit mine.

Heights alone cannot tell them apart, so we start from the nodes that are no higher than 0 m and lie
inside an outline of the Baltic. The outline runs 2 km inland, so that the heights decide where the
shore is. It therefore takes in some polders too, which `is_sea` tells from a sea floor by the water
nearby. Pictures and radio paths both use this rule.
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

_NEARBY_M = 8000.0
_FEWEST_DEPTHS = 500  # nodes; a coastal lake that lies a little below 0 m has fewer
_EDGE_NODES = 5  # the steps of `is_sea` that look at neighbours, and one to spare


def is_sea(raster: Raster) -> NDArray[np.bool_]:
    """Which of a raster's nodes are sea.

    The answer for a node depends on the nodes near it. To get the same answer from any part of a
    map, pass a raster that covers `area_to_judge`.
    """
    low = is_low_by_the_coast(raster)
    if not low.any():
        return low
    level, deep = low & (raster.values == 0), low & (raster.values < 0)
    # Most sources have the sea at 0 m, and then ground below 0 m is a polder. It is a sea floor
    # only where it is over twice as common as ground at 0 m.
    floor = np.zeros_like(low)
    if deep.any():
        votes = deep.astype(np.int8) - 2 * level.astype(np.int8)
        floor = deep & (_sums_nearby(votes, _nearby_nodes(raster)) > 0)
    polders = (raster.values < 0) & ~floor & ~_widened(floor)
    water = low & ~_widened(polders)  # the rim of a polder is at 0 m, and is land too
    without_puddles = _widened(~_widened(~water))  # drops water less than three nodes wide
    return np.asarray(floor | without_puddles)


def has_sea_floor(raster: Raster) -> bool:
    """Whether a raster gives the sea's depths, so that `is_sea` takes its polders for sea too."""
    low = is_low_by_the_coast(raster)
    deep, level = (np.count_nonzero(low & kind) for kind in (raster.values < 0, raster.values == 0))
    return bool(deep > 2 * level and deep > _FEWEST_DEPTHS)


def area_to_judge(raster: Raster) -> Bounds:
    """A raster's area, with the margin on which `is_sea` depends for its outer nodes."""
    nodes = _nearby_nodes(raster) + _EDGE_NODES
    lat, lon = nodes * raster.lat_step, nodes * raster.lon_step
    south, west, north, east = raster.bounds
    return Bounds(south - lat, west - lon, north + lat, east + lon)


def is_low_by_the_coast(raster: Raster) -> NDArray[np.bool_]:
    """Which nodes may be sea: those inside the outline that are no higher than 0 m."""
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


def _nearby_nodes(raster: Raster) -> int:
    return round(_NEARBY_M / (raster.lat_step * METRES_PER_DEGREE))


def _sums_nearby(values: NDArray[np.int8], reach: int) -> NDArray[np.int32]:
    """For each node, the sum over the square that extends `reach` nodes each way from it."""
    sums = values.astype(np.int32)
    for _ in ("down the columns", "along the rows"):
        running = np.pad(sums, ((reach + 1, reach), (0, 0))).cumsum(axis=0, dtype=np.int32)
        sums = (running[2 * reach + 1 :] - running[: len(sums)]).T
    return sums


def _widened(chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Some nodes and their eight neighbours."""
    wider = chosen.copy()
    for nodes in (wider, wider.T):
        nodes[1:] |= nodes[:-1]
        nodes[:-1] |= nodes[1:]
    return wider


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
