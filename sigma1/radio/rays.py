"""Following a straight line over the ground, from one cell's edge to the next.

The ground is highest on edges and on a peak's ridges, so these samples miss no crest. Distances
are metres on the plane of `Ground`, until `on_earth` turns them into lengths of geodesics.
"""

import math
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from sigma1.radio.ground import Ground
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats

Pair: TypeAlias = tuple[float, float]
_Metres = TypeVar("_Metres", float, Floats)

AT_END = 0.25
"""Metres from an end of a line within which the ground is no obstacle."""

_ON_RAY = 0.005  # metres
_ON_NODE = 1e-4  # of an edge
_FEWEST_SAMPLES = 64


class Samples(NamedTuple):
    """Room for the samples of one line."""

    distances: Floats
    heights: Floats

    @classmethod
    def for_any_line(cls, ground: Ground) -> "Samples":
        """A line meets fewer cells than two sides of the area have, and four samples in each."""
        return cls(*np.empty((2, 8 * sum(ground.heights.shape) + _FEWEST_SAMPLES)))


def node_on_plane(ground: Ground, row: int, column: int) -> Pair:
    """Metres east and north of the site."""
    j, i = np.uintp(row), np.uintp(column)  # a signed index costs a test for counting from the end
    east = ground.parallels[j, 0] * ground.meridians[i, 0]
    return east, ground.parallels[j, 1] - ground.parallels[j, 2] * ground.meridians[i, 1]


def on_earth(metres: _Metres) -> _Metres:
    """R·asin(metres / R), by its series."""
    square = metres * metres * (1 / EARTH_RADIUS_M**2)
    return metres * (1 + square * (1 / 6 + square * (3 / 40)))


def walk(ground: Ground, heading: Pair, origin: Pair, span: Pair, out: Samples) -> int:
    """Sample a line through the site, from `origin`, a position in steps. Returns the count.

    `heading` is a unit vector, and `span` the distances along it at which to start and stop.
    The samples lie strictly between. Where the line leaves the area, the last is unknown.
    """
    rows, columns = ground.peak_at.shape
    # A step forward, along the axis nearest the heading. A step to the left is (east, -north).
    if abs(heading[0]) > abs(heading[1]):
        north, east = 0, 1 if heading[0] > 0 else -1
    else:
        north, east = 1 if heading[1] > 0 else -1, 0
    row = min(max(int(origin[1] + 1e-9 * heading[1]), 0), rows - 1)
    column = min(max(int(origin[0] + 1e-9 * heading[0]), 0), columns - 1)
    up, across = int(north - east > 0), int(north + east > 0)  # to a cell's front right corner

    count, last, stop = 0, span[0] + AT_END, span[1] - AT_END
    room = len(out.distances) - 6  # compiled code does not check its indices
    while 0 <= row < rows and 0 <= column < columns and count < room:
        if ground.peak_at[row, column]:
            count = _over_peak(ground, heading, row, column, (last, stop), out, count)
        j, i = row + up, column + across
        right, left = _corner(ground, heading, j, i), _corner(ground, heading, j + east, i - north)
        if left[0] < -_ON_RAY:
            right = _corner(ground, heading, j + east - north, i - north - east)
            row, column = row + east, column - north
        elif right[0] > _ON_RAY:
            left = _corner(ground, heading, j - north, i - east)
            row, column = row - east, column + north
        else:
            row, column = row + north, column + east
        along, height = _crossing(right, left)
        if along >= stop:
            return count
        if along > last:
            out.distances[count], out.heights[count], last = along, height, along
            count += 1
    out.distances[count], out.heights[count] = min(last + AT_END, stop), math.nan
    return count + 1


def whole_path(ground: Ground, end: Pair, end_height: float, out: Samples) -> int:
    """The profile in km from the site to a place on the plane, with both ends. Returns the count.

    A short one is filled in, because the Fresnel zone can touch the ground between edges.
    """
    distances, heights = out
    reach = math.sqrt(end[0] ** 2 + end[1] ** 2)
    heading, inner = (end[0] / reach, end[1] / reach), Samples(distances[1:], heights[1:])
    steps = 1 + walk(ground, heading, (ground.x, ground.y), (0.0, reach), inner)
    distances[0], heights[0] = 0.0, ground.height
    distances[steps], heights[steps] = reach, end_height
    for i in range(steps + 1):
        distances[i] = on_earth(distances[i]) * 0.001
    parts = max(_FEWEST_SAMPLES // steps, 1)
    for i in range(steps * parts if parts > 1 else 0, 0, -1):
        before, share = i // parts, i % parts / parts
        for values in out:
            rise = share * (values[before + 1] - values[before]) if share else 0.0
            values[i] = values[before] + rise
    return steps * parts + 1


def _seen(heading: Pair, place: Pair, height: float) -> tuple[float, float, float]:
    """A point's metres to the left of a line, its metres along it, and its height."""
    left = heading[0] * place[1] - heading[1] * place[0]
    return left, heading[0] * place[0] + heading[1] * place[1], height


def _corner(ground: Ground, heading: Pair, row: int, column: int) -> tuple[float, float, float]:
    height = np.float64(ground.heights[np.uintp(row), np.uintp(column)])
    return _seen(heading, node_on_plane(ground, row, column), height)


def _crossing(a: tuple[float, float, float], b: tuple[float, float, float]) -> Pair:
    """The distance and height at which the line meets the edge between two points."""
    share = a[0] / (a[0] - b[0])
    if not share > _ON_NODE:  # so that a void at the other end has no weight
        return a[1], a[2]
    if share > 1 - _ON_NODE:
        return b[1], b[2]
    return a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


def _over_peak(
    ground: Ground, heading: Pair, row: int, column: int, span: Pair, out: Samples, count: int
) -> int:
    """Add, in order, the places where the line crosses the ridges from a peak to its corners."""
    peak, first = ground.peak_at[row, column], count
    apex = _seen(heading, (ground.peaks[peak, 0], ground.peaks[peak, 1]), ground.peaks[peak, 2])
    for corner in range(4):
        foot = _corner(ground, heading, row + corner // 2, column + corner % 2)
        if corner == 0 and abs(apex[0]) <= _ON_RAY:
            along, height = apex[1], apex[2]
        elif abs(apex[0]) > _ON_RAY and apex[0] * foot[0] < 0:
            along, height = _crossing(apex, foot)
        else:
            continue
        if span[0] < along < span[1]:
            at = count
            while at > first and out.distances[at - 1] > along:
                out.distances[at], out.heights[at] = out.distances[at - 1], out.heights[at - 1]
                at -= 1
            out.distances[at], out.heights[at] = along, height
            count += 1
    return count
