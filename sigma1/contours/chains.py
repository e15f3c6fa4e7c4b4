"""From a record back to lines. A record keeps its nodes by rows, so their order is found again."""

import numpy as np
from numpy.typing import NDArray

from emulator.host.native.loops import native
from sigma1.contours.graph import U
from sigma1.contours.search import find_in_row, in_a_pair
from sigma1.contours.stored import ADDRESS, LENGTH, Whole

_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))  # anticlockwise
_EAST = 0
_TITLE = "the contour drawing"


def lines_of(words: Whole, nodes: Whole, node: int, box: NDArray[np.int64]) -> list[Whole]:
    """The corners of a contour's parts inside U and `box`, which is x min, x max, y min, y max.

    A contour smaller than a cell is a part of one node.
    """
    at, edge = int(nodes[node, ADDRESS]) - 1, int(nodes[U, ADDRESS]) - 1
    path, ends = _rings(words, at, int(nodes[node, LENGTH]))
    parts = []
    for ring in np.split(path, ends[:-1]):
        shown = np.empty(len(ring), np.bool_)
        _mark_shown(words, edge, ring, box, shown)
        if shown.all():
            parts.append(ring if len(ring) == 1 else np.vstack([ring, ring[:1]]))
            continue
        hidden = int(np.argmin(shown))
        ring, shown = np.roll(ring, -hidden, axis=0), np.roll(shown, -hidden)
        runs = np.split(ring, np.flatnonzero(shown[1:] != shown[:-1]) + 1)[1::2]
        parts += runs
    return [_corners(part) for part in parts if len(part) > 1] or parts[:1]


def _corners(part: Whole) -> Whole:
    keep = np.ones(len(part), bool)
    bend = np.diff(part, 2, axis=0)
    keep[1:-1] = bend[:, 0] | bend[:, 1]
    return part[keep]


@native(_TITLE)
def _mark_shown(
    words: Whole, edge: int, ring: Whole, box: NDArray[np.int64], shown: NDArray[np.bool_]
) -> None:
    for i in range(len(ring)):
        x, y = float(ring[i, 0]), int(ring[i, 1])
        shown[i] = box[0] <= x <= box[1] and box[2] <= y <= box[3] and in_a_pair(words, edge, x, y)


def _rings(words: Whole, at: int, length: int) -> tuple[Whole, Whole]:
    """Walk round a contour, keeping its outside on the right.

    Returns the nodes in that order, and where each ring ends among them.

    There is more than one ring where snapping has shut the mouth of a bay.
    """
    path, ends = np.empty((4 * length, 2), np.int32), np.empty(length, np.int32)
    count, rings = _follow_rings(words, at, np.zeros(length, np.bool_), path, ends)
    return path[:count], ends[:rings]


@native(_TITLE)
def _follow_rings(
    words: Whole, at: int, passed: NDArray[np.bool_], path: Whole, ends: Whole
) -> tuple[int, int]:
    """`passed` marks the nodes whose eastern side has been followed."""
    count = rings = 0
    for row in range(words[at], words[at + 1] + 1):
        start, _, end = find_in_row(words, at, 0.0, row)
        for i in range(start + 1, end, 2):
            first = int(words[i])
            fresh = not passed[find_in_row(words, at, float(first), row)[1] - at]
            if not fresh or in_a_pair(words, at, first + 1.0, row):
                continue
            x, y, way, begun = first, row, _EAST, count
            while count < len(path):
                dx, dy = _STEPS[way]
                if in_a_pair(words, at, float(x + dx), y + dy):
                    path[count, 0], path[count, 1] = x, y
                    count += 1
                    x, y, way = x + dx, y + dy, (way - 1) % 4
                else:
                    if way == _EAST:
                        passed[find_in_row(words, at, float(x), y)[1] - at] = True
                    way = (way + 1) % 4
                if x == first and y == row and way == _EAST:
                    break
            if count == begun < len(path):
                path[count, 0], path[count, 1] = x, y
                count += 1
            ends[rings] = count
            rings += 1
    return count, rings
