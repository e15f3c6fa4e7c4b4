"""From closed lines to the report's records (§3.2). Coordinates are in grid steps."""

import math
from collections.abc import Iterable

import numpy as np

from emulator.host.native.loops import native
from sigma1.contours.stored import ContourRecord, Whole
from sigma1.terrain.rasters import Floats

_X, _Y, _CROSSING = range(3)
_TITLE = "the contour snapping"


def record_of(rings: Iterable[Floats]) -> ContourRecord:
    """The record of a ring whose last point is its first; or of several, holes included."""
    nodes = np.concatenate([_snapped_nodes(ring) for ring in rings])
    x_min, x_max, y_min, y_max = _bounds(nodes)
    by_x = np.empty_like(nodes)
    _sort(nodes, _X, x_min, np.zeros(x_max - x_min + 2, np.int32), by_x)
    _sort(by_x, _Y, y_min, np.zeros(y_max - y_min + 2, np.int32), nodes)
    addresses, columns = np.empty(y_max - y_min + 2, np.int32), np.empty(2 * len(nodes), np.int32)
    count = _pair_rows(nodes, addresses, columns)
    return ContourRecord(y_min, y_max, addresses, columns[:count].copy())


def snap(line: Floats) -> Whole:
    """The nearest node to each point along a line, in turn. They are exactly one step apart.

    Snapped so, two contours may come to touch, but never to cross.
    """
    return _snapped_nodes(line)[:, [_X, _Y]]


def _snapped_nodes(line: Floats) -> Whole:
    """Each node's x and y, and 1 if the line crosses its row there.

    It does so if just one of the node's two neighbours along the line lies to the north.
    """
    line = np.ascontiguousarray(line, np.float64)
    nodes = np.empty((_count_nodes(line), 3), np.int32)
    _follow(line, nodes)
    return nodes


@native(_TITLE)
def _count_nodes(line: Floats) -> int:
    count = 1
    for i in range(1, len(line)):
        for axis in range(2):
            count += abs(math.floor(line[i, axis] + 0.5) - math.floor(line[i - 1, axis] + 0.5))
    return count


@native(_TITLE)
def _follow(line: Floats, chain: Whole) -> None:
    x, y = math.floor(line[0, 0] + 0.5), math.floor(line[0, 1] + 0.5)
    chain[0, _X], chain[0, _Y] = x, y
    count = 1
    for i in range(1, len(line)):
        x0, y0, x1, y1 = line[i - 1, 0], line[i - 1, 1], line[i, 0], line[i, 1]
        last_x, last_y = math.floor(x1 + 0.5), math.floor(y1 + 0.5)
        east, north = (1 if x1 > x0 else -1), (1 if y1 > y0 else -1)
        while x != last_x or y != last_y:
            # How far along the segment the nearest column changes, and the nearest row. Both
            # shares are multiplied by the segment's width and height, to avoid dividing by zero.
            to_next_column = abs((x + east / 2 - x0) * (y1 - y0))
            to_next_row = abs((y + north / 2 - y0) * (x1 - x0))
            if y == last_y or (x != last_x and to_next_column < to_next_row):
                x += east
            else:
                y += north
            chain[count, _X], chain[count, _Y] = x, y
            count += 1
    _mark_crossings(chain)


def _mark_crossings(chain: Whole) -> None:
    for i in range(len(chain)):
        before = i > 0 and chain[i - 1, _Y] > chain[i, _Y]
        after = i + 1 < len(chain) and chain[i + 1, _Y] > chain[i, _Y]
        chain[i, _CROSSING] = before != after


@native(_TITLE)
def _bounds(nodes: Whole) -> tuple[int, int, int, int]:
    x_min, x_max, y_min, y_max = nodes[0, _X], nodes[0, _X], nodes[0, _Y], nodes[0, _Y]
    for i in range(len(nodes)):
        x_min, x_max = min(x_min, nodes[i, _X]), max(x_max, nodes[i, _X])
        y_min, y_max = min(y_min, nodes[i, _Y]), max(y_max, nodes[i, _Y])
    return x_min, x_max, y_min, y_max


@native(_TITLE)
def _sort(nodes: Whole, column: int, least: int, places: Whole, result: Whole) -> None:
    """A stable counting sort, which suits a chain: it has few more rows or columns than nodes."""
    for i in range(len(nodes)):
        places[nodes[i, column] - least + 1] += 1
    for i in range(1, len(places)):
        places[i] += places[i - 1]
    for i in range(len(nodes)):
        place = places[nodes[i, column] - least]
        places[nodes[i, column] - least] += 1
        for k in range(3):
            result[place, k] = nodes[i, k]


@native(_TITLE)
def _pair_rows(nodes: Whole, addresses: Whole, columns: Whole) -> int:
    """Rule 3 of §3.2: a run of nodes repeats its last x where that keeps the pairs in step.

    Returns the number of columns filled in.
    """
    y_min, y_max = nodes[0, _Y], nodes[-1, _Y]
    first = len(addresses) + 3
    i = count = crossings = 0
    for y in range(y_min, y_max + 1):
        addresses[y - y_min] = first + count
        while i < len(nodes) and nodes[i, _Y] == y:
            x = nodes[i, _X]
            crossings += nodes[i, _CROSSING]
            i += 1
            gap = nodes[i, _X] - x if i < len(nodes) and nodes[i, _Y] == y else 2
            if gap > 0:  # the chain may pass a node more than once
                columns[count] = x
                count += 1
            if gap > 1 and (count - crossings) & 1:
                columns[count] = x
                count += 1
    addresses[-1] = first + count
    return count
