"""Following a straight line over the ground, from one cell's edge to the next.

The ground is highest on edges and on a peak's ridges, so these samples miss no crest. Distances
are metres on the plane of `Ground`, until `on_earth` turns them into lengths of geodesics.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.radio.climate import Climate, climate_along, inland_climate
from sigma1.radio.ground import Ground, Site, Surface, in_steps, node_on_plane
from sigma1.radio.plane import Pair, in_space, on_earth, on_plane
from sigma1.terrain.rasters import Floats

GRAZING_M = 1e-7
"""Ground that rises no more than this above a sight line does not block it."""

AT_END = 0.25
"""Metres from an end of a line within which the ground is no obstacle."""

_ON_RAY = 0.005  # metres
_ON_NODE = 1e-4  # of an edge
_FEWEST_SAMPLES = 64


class Samples(NamedTuple):
    """Room for the samples of one line."""

    distances: Floats
    heights: Floats
    zones: NDArray[np.uint8]

    @classmethod
    def for_any_line(cls, surface: Surface) -> "Samples":
        """Room for the longest line: it meets at most rows + columns cells, with a few in each."""
        most = 8 * sum(surface.heights.shape) + _FEWEST_SAMPLES
        return cls(np.empty(most), np.empty(most), np.empty(most, np.uint8))


def walk(ground: Ground, heading: Pair, origin: Pair, span: Pair, out: Samples) -> int:
    """Sample a line through the site, from `origin`, a position in steps. Returns the count.

    `heading` is a unit vector, and `span` the distances along it at which to start and stop.
    The samples lie strictly between. If the line leaves the area, the last sample is NaN.

    In each cell, the two front corners tell which edge the line leaves by. If both are to its
    right it leaves by the left edge, if both are to its left by the right edge, and otherwise by
    the front edge. The sample is interpolated between that edge's two corners.
    """
    rows, columns = ground.surface.peak_at.shape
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
        if ground.surface.peak_at[row, column]:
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

    A short path gets extra points between its samples, because the Fresnel zone can touch the
    ground between edges.
    """
    distances, heights = out.distances, out.heights
    reach = math.sqrt(end[0] ** 2 + end[1] ** 2)
    heading = end[0] / reach, end[1] / reach
    inner = Samples(distances[1:], heights[1:], out.zones)
    steps = 1 + walk(ground, heading, ground.origin, (0.0, reach), inner)
    distances[0], heights[0] = 0.0, ground.site.height
    distances[steps], heights[steps] = reach, end_height
    for i in range(steps + 1):
        distances[i] = on_earth(distances[i]) * 0.001
    parts = max(_FEWEST_SAMPLES // steps, 1)
    if parts == 1:
        return steps + 1
    # Divide each step in place. Working backwards, no sample is overwritten before it is used.
    for i in range(steps * parts, 0, -1):
        before, share = i // parts, i % parts / parts
        for values in (distances, heights):
            rise = share * (values[before + 1] - values[before]) if share else 0.0
            values[i] = values[before] + rise
    return steps * parts + 1


def path_to(ground: Ground, end: Site, out: Samples) -> tuple[int, Climate]:
    """As `whole_path`, to another site. Returns the count, and the path's climate."""
    x, y, z = in_space(end.lat, end.lon)
    count = whole_path(ground, on_plane(ground.plane, x, y, z), end.height, out)
    return count, climate_to(ground, in_steps(ground.surface, end.lat, end.lon), out, count)


def climate_to(ground: Ground, end: Pair, path: Samples, count: int) -> Climate:
    """The climate of a sampled path that ends at a position in steps.

    Zones are broad, so they are read along the straight line between the ends' steps.
    """
    zones, length = ground.surface.zones, path.distances[count - 1]
    if len(zones) == 0:
        return inland_climate(length)
    x, y = ground.origin
    for i in range(count):
        share = path.distances[i] / length
        row, column = int(y + share * (end[1] - y) + 0.5), int(x + share * (end[0] - x) + 0.5)
        path.zones[i] = zones[row, column]
    return climate_along(path.distances[:count], path.zones[:count])


def _seen(heading: Pair, place: Pair, height: float) -> tuple[float, float, float]:
    """A point's metres to the left of a line, its metres along it, and its height."""
    left = heading[0] * place[1] - heading[1] * place[0]
    return left, heading[0] * place[0] + heading[1] * place[1], height


def _corner(ground: Ground, heading: Pair, row: int, column: int) -> tuple[float, float, float]:
    height = np.float64(ground.surface.heights[np.uintp(row), np.uintp(column)])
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
    peak, first = ground.surface.peak_at[row, column], count
    top = ground.surface.peaks[peak]
    apex = _seen(heading, on_plane(ground.plane, top[0], top[1], top[2]), top[3])
    for corner in range(4):
        foot = _corner(ground, heading, row + corner // 2, column + corner % 2)
        if corner == 0 and abs(apex[0]) <= _ON_RAY:
            along, height = apex[1], apex[2]
        elif abs(apex[0]) > _ON_RAY and apex[0] * foot[0] < 0:
            along, height = _crossing(apex, foot)
        else:
            continue
        if span[0] < along < span[1]:
            at = count  # an insertion sort, among this cell's samples
            while at > first and out.distances[at - 1] > along:
                out.distances[at], out.heights[at] = out.distances[at - 1], out.heights[at - 1]
                at -= 1
            out.distances[at], out.heights[at] = along, height
            count += 1
    return count
