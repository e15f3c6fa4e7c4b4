"""From closed lines to the report's records (§3.2). Coordinates are in grid steps."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from emulator.host.loops import compiled
from sigma1.contours.stored import ContourRecord, Whole
from sigma1.terrain.rasters import Floats

_X, _Y, _CROSSING = range(3)


def record_of(rings: Iterable[Floats]) -> ContourRecord:
    """The record of a ring whose last point is its first; or of several, holes included."""
    nodes = np.concatenate([_with_crossings(snap(ring)) for ring in rings])
    return ContourRecord(*_paired_rows(_sorted_by(_sorted_by(nodes, _X), _Y)))


@compiled
def snap(line: Floats) -> Whole:
    """The nearest node to each point along a line, in turn. They are exactly one step apart.

    Snapped so, two contours may come to touch, but never to cross.
    """
    x, y = math.floor(line[0, 0] + 0.5), math.floor(line[0, 1] + 0.5)
    count = 1
    for i in range(1, len(line)):
        for axis in range(2):
            count += abs(math.floor(line[i, axis] + 0.5) - math.floor(line[i - 1, axis] + 0.5))
    chain = np.empty((count, 2), np.int32)
    chain[0, 0], chain[0, 1] = x, y
    count = 1
    for i in range(1, len(line)):
        x0, y0, x1, y1 = line[i - 1, 0], line[i - 1, 1], line[i, 0], line[i, 1]
        last_x, last_y = math.floor(x1 + 0.5), math.floor(y1 + 0.5)
        east, north = (1 if x1 > x0 else -1), (1 if y1 > y0 else -1)
        while x != last_x or y != last_y:
            column_first = abs((x + east / 2 - x0) * (y1 - y0)) < abs(
                (y + north / 2 - y0) * (x1 - x0)
            )
            if y == last_y or (x != last_x and column_first):
                x += east
            else:
                y += north
            chain[count, 0], chain[count, 1] = x, y
            count += 1
    return chain


@compiled
def _with_crossings(chain: Whole) -> Whole:
    """Each node's x and y, and 1 if just one of its two links leads north."""
    nodes = np.empty((len(chain), 3), np.int32)
    for i in range(len(chain)):
        y = chain[i, 1]
        before = i > 0 and chain[i - 1, 1] > y
        after = i + 1 < len(chain) and chain[i + 1, 1] > y
        nodes[i, _X], nodes[i, _Y], nodes[i, _CROSSING] = chain[i, 0], y, before != after
    return nodes


@compiled
def _sorted_by(nodes: Whole, column: int) -> Whole:
    """A stable counting sort, which suits a chain: it has few more rows or columns than nodes."""
    least = greatest = nodes[0, column]
    for i in range(len(nodes)):
        least, greatest = min(least, nodes[i, column]), max(greatest, nodes[i, column])
    places = np.zeros(greatest - least + 2, np.int32)
    for i in range(len(nodes)):
        places[nodes[i, column] - least + 1] += 1
    for i in range(1, len(places)):
        places[i] += places[i - 1]
    result = np.empty_like(nodes)
    for i in range(len(nodes)):
        place = places[nodes[i, column] - least]
        places[nodes[i, column] - least] += 1
        for k in range(3):
            result[place, k] = nodes[i, k]
    return result


@compiled
def _paired_rows(nodes: Whole) -> tuple[Any, Any, Whole, Whole]:
    """Rule 3 of §3.2: a run of nodes repeats its last x if the pairs would else be out of step."""
    y_min, y_max = nodes[0, _Y], nodes[-1, _Y]
    addresses = np.empty(y_max - y_min + 2, np.int32)
    columns = np.empty(2 * len(nodes), np.int32)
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
    return y_min, y_max, addresses, columns[:count].copy()
