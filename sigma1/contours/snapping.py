"""From closed lines to the report's records (§3.2). Coordinates are in grid steps."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sigma1.contours.compiled import compiled
from sigma1.contours.stored import Record, Whole
from sigma1.terrain import Floats

_X_BITS = 26
_X_BIAS = 1 << 24  # a closing line runs through column -1


def record_of(rings: Iterable[Floats]) -> Record:
    """The record of a ring whose last point is its first; or of several, holes included."""
    keys = np.concatenate([_sort_keys(snap(ring)) for ring in rings])
    keys.sort()
    return Record(*_paired_rows(keys))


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
def _sort_keys(chain: Whole) -> NDArray[np.int64]:
    """Each node as its row, its column, and 1 if just one of its two links leads north."""
    keys = np.empty(len(chain), np.int64)
    for i in range(len(chain)):
        x, y = int(chain[i, 0]), int(chain[i, 1])
        before = i > 0 and chain[i - 1, 1] > y
        after = i + 1 < len(chain) and chain[i + 1, 1] > y
        keys[i] = (y << _X_BITS) + 2 * (x + _X_BIAS) + (before != after)
    return keys


@compiled
def _paired_rows(keys: NDArray[np.int64]) -> tuple[Any, Any, Whole, Whole]:
    """Rule 3 of §3.2: a run of nodes repeats its last x if the pairs would else be out of step."""
    y_min, y_max = keys[0] >> _X_BITS, keys[-1] >> _X_BITS
    addresses = np.empty(y_max - y_min + 2, np.int32)
    columns = np.empty(2 * len(keys), np.int32)
    first = len(addresses) + 3
    i = count = crossings = 0
    for y in range(y_min, y_max + 1):
        addresses[y - y_min] = first + count
        while i < len(keys) and keys[i] >> _X_BITS == y:
            node = keys[i] >> 1
            while i < len(keys) and keys[i] >> 1 == node:
                crossings += keys[i] & 1
                i += 1
            columns[count] = node - (y << (_X_BITS - 1)) - _X_BIAS
            count += 1
            run_ends = i == len(keys) or keys[i] >> 1 != node + 1
            if run_ends and (count - crossings) % 2:
                columns[count] = columns[count - 1]
                count += 1
    addresses[-1] = first + count
    return y_min, y_max, addresses, columns[:count]
