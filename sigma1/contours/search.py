"""The report's queries (§3.3). Coordinates and distances are in grid steps.

`words` is the file of records, `at` is where one record starts in it, counted from 0, and `nodes`
is `Graph.nodes`. U is the map's edge, which the search treats as the outermost contour.

A record holds a contour's lowest row, its highest row, the address of each row, and then each
row's x values in order. Those come in pairs, and the inside of the contour lies within each pair.
"""

import math

import numpy as np
from numpy.typing import NDArray

from emulator.host.native.loops import NativeLoop, native
from sigma1.contours.graph import U
from sigma1.contours.stored import ADDRESS, NO, X_MAX, X_MIN, Y_MAX, Y_MIN, YES, Whole
from sigma1.terrain.rasters import Floats

ON_CONTOUR = 0.5
"""A point nearer than this to a contour lies on it (§3.4)."""
OFF_MAP = -1

_TITLE = "the contour search"


def find_in_row(words: Whole, at: int, x: float, y: int) -> tuple[int, int, int]:
    """Where a row starts, where its first node at or east of x is, and where it ends (3-1)."""
    row = at + 2 + y - words[at]
    start, end = at + words[row] - 1, at + words[row + 1] - 1
    low, high = start, end
    while low < high:
        middle = (low + high) >> 1
        if words[middle] < x:
            low = middle + 1
        else:
            high = middle
    return start, low, end


def in_a_pair(words: Whole, at: int, x: float, y: int) -> bool:
    """The pair test on a grid row: whether x(2k-1) ≤ x ≤ x(2k) for some k (§3.3.1)."""
    if not words[at] <= y <= words[at + 1]:
        return False
    start, place, end = find_in_row(words, at, x, y)
    return place < end and (words[place] == x or (place - start) & 1 == 1)


def inside(words: Whole, at: int, x: float, y: float) -> bool:
    """Between rows, a point is inside only if it is on both (§3.3.1).

    Doing the same between columns is ours. The report pairs the nodes of an east-west run as
    (0, 1), (2, 3), which alone would leave x = 1.5 outside, and the whole cell above it too.
    """
    west, east = np.floor(x), np.ceil(x)
    for row in range(math.floor(y), math.ceil(y) + 1):
        if not (in_a_pair(words, at, west, row) and in_a_pair(words, at, east, row)):
            return False
    return True


def distance(words: Whole, nodes: Whole, node: int, x: float, y: float, limit: float) -> float:
    """The distance to a contour's nearest node, or `limit` if that is less (§3.3.2).

    Nodes outside U only close the contour, so they do not count.
    """
    at, edge = nodes[node, ADDRESS] - 1, nodes[U, ADDRESS] - 1
    south = max(nodes[node, Y_MIN], nodes[U, Y_MIN])
    north = min(nodes[node, Y_MAX], nodes[U, Y_MAX])
    # Rows are tried nearest first, until the row itself is further off than the best node so far.
    # `aside`, `rise` and `best` are squared distances: to the box sideways, to a row and to a node.
    aside = max(nodes[node, X_MIN] - x, x - nodes[node, X_MAX], 0.0) ** 2
    below = min(math.floor(y), north)
    above = max(below + 1, south)
    best = limit * limit
    while below >= south or above <= north:
        if above > north or (below >= south and y - below <= above - y):
            row, below = below, below - 1
        else:
            row, above = above, above + 1
        rise = (row - y) ** 2
        if rise + aside >= best:
            break
        start, place, end = find_in_row(words, at, x, row)
        for i, stop, way in ((place, end, 1), (place - 1, start - 1, -1)):
            while i != stop and rise + (words[i] - x) ** 2 < best:
                if in_a_pair(words, edge, float(words[i]), row):
                    best = rise + (words[i] - x) ** 2
                i += way
    return math.sqrt(best)


native_distance = NativeLoop(distance, _TITLE)


def _in_box(nodes: Whole, node: int, x: float, y: float, margin: float) -> bool:
    return bool(
        nodes[node, X_MIN] - margin <= x <= nodes[node, X_MAX] + margin
        and nodes[node, Y_MIN] - margin <= y <= nodes[node, Y_MAX] + margin
    )


def walk(words: Whole, nodes: Whole, x: float, y: float, trail: Whole) -> tuple[int, int]:
    """Follow the search graph from U until it closes a loop (§3.3.4).

    Returns the loop's first node, which is the innermost that holds the point, and the number
    of nodes visited. `trail` receives them.
    """
    holder, node, visited = OFF_MAP, U, 0
    while True:
        trail[visited] = node
        visited += 1
        if _in_box(nodes, node, x, y, 0.0) and inside(words, nodes[node, ADDRESS] - 1, x, y):
            holder, node = node, int(nodes[node, YES])
        else:
            node = int(nodes[node, NO])
        if node in (holder, U):
            return holder, visited


def boxes_round(nodes: Whole, x: float, y: float, found: Whole) -> int:
    """Put in `found` U and each contour whose box is within half a step. Returns how many."""
    found[0] = U
    done, count = 0, 1
    while done < count:
        outer = found[done]
        done += 1
        node = nodes[outer, YES]
        while node != outer:
            if _in_box(nodes, node, x, y, ON_CONTOUR):
                found[count] = node
                count += 1
            node = nodes[node, NO]
    return count


def records_wanted(nodes: Whole, x: Floats, y: Floats) -> NDArray[np.bool_]:
    """The records that the walks for some points may look into."""
    wanted = np.zeros(len(nodes), np.bool_)
    _mark_wanted(nodes, x, y, np.empty(len(nodes), np.int32), wanted)
    return wanted


@native(_TITLE)
def _mark_wanted(
    nodes: Whole, x: Floats, y: Floats, found: Whole, wanted: NDArray[np.bool_]
) -> None:
    for i in range(len(x)):
        for k in range(boxes_round(nodes, x[i], y[i], found)):
            wanted[found[k]] = True


def holders(words: Whole, nodes: Whole, x: Floats, y: Floats) -> Whole:
    """`walk` for many points."""
    result = np.empty(len(x), np.int32)
    _walk_all(words, nodes, x, y, np.empty(len(nodes), np.int32), result)
    return result


@native(_TITLE)
def _walk_all(
    words: Whole, nodes: Whole, x: Floats, y: Floats, trail: Whole, result: Whole
) -> None:
    for i in range(len(x)):
        result[i] = walk(words, nodes, x[i], y[i], trail)[0]


def _height_on(
    words: Whole, nodes: Whole, levels: Floats, x: float, y: float, found: Whole
) -> float:
    """The height of the contour under a point. If several touch there, we take their mean."""
    total, count = 0.0, 0
    for k in range(1, boxes_round(nodes, x, y, found)):
        if distance(words, nodes, int(found[k]), x, y, ON_CONTOUR) < ON_CONTOUR:
            total += levels[found[k]]
            count += 1
    return total / count


def heights(
    words: Whole, nodes: Whole, levels: Floats, x: Floats, y: Floats, holder: Whole
) -> Floats:
    """Each point's height by formula 3-2: the mean of the contours round it, weighted by 1/d.

    `holder` is the innermost contour that holds each point. U has no height, so it takes no part.
    """
    result = np.full(len(x), np.nan)
    _fill_heights(words, nodes, levels, x, y, holder, np.empty(len(nodes), np.int32), result)
    return result


@native(_TITLE)
def _fill_heights(
    words: Whole,
    nodes: Whole,
    levels: Floats,
    x: Floats,
    y: Floats,
    holder: Whole,
    found: Whole,
    result: Floats,
) -> None:
    for i in range(len(x)):
        if holder[i] != OFF_MAP:
            result[i] = _height_within(words, nodes, levels, x[i], y[i], int(holder[i]), found)


def _height_within(
    words: Whole, nodes: Whole, levels: Floats, x: float, y: float, holder: int, found: Whole
) -> float:
    """One point's height, from the contour that holds it and those directly inside that one."""
    base: float = levels[nodes[holder, YES]]  # summing from it keeps level ground exactly level
    total = weights = 0.0
    node = holder
    while True:
        d = math.inf if node == U else distance(words, nodes, node, x, y, math.inf)
        if d < ON_CONTOUR:
            return _height_on(words, nodes, levels, x, y, found)
        total += (levels[node] - base) / d
        weights += 1 / d
        node = int(nodes[node, YES if node == holder else NO])
        if node == holder:
            return base + total / weights if weights else math.nan
