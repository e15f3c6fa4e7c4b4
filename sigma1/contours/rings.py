"""Contours before snapping: closing them outside the map (fig. 3.5), and how they nest (§3.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.host.native.loops import native
from sigma1.contours.step_grid import StepGrid
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats

_JUST_INSIDE = 1e-7  # metres
_TITLE = "the contour nesting"


@dataclass(frozen=True, eq=False)
class Drawing:
    """A contour map as lines, in metres from its south-west corner."""

    name: str
    origin: Origin
    frame: StepGrid
    lines: list[Floats]
    """Each is closed, or has both ends on the frame."""
    heights: list[float]
    interval: float
    closest: float
    """The report's l min: the least distance between contours of different heights."""
    outline: Any = None
    """The shapely polygon that the lines cover, if they do not fill the frame."""
    voids: Any = None
    """The shapely polygons in which the terrain is unknown."""


def is_closed(line: Floats) -> bool:
    """Whether a line ends where it starts."""
    return bool(line[0, 0] == line[-1, 0] and line[0, 1] == line[-1, 1])


def closed(line: Floats, frame: StepGrid) -> Floats:
    """A line as a ring. One that leaves the map returns far outside it, the shorter way round.

    Each return path covers at most half of the perimeter. So two of them are either apart or one
    holds the other, and the rings never cross.
    """
    if is_closed(line):
        return line
    width, height = frame.across, frame.up
    far, perimeter = max(width, height), 2 * (width + height)
    (leaves, out), (returns, back) = (_exit(line[end], frame, far) for end in (-1, 0))
    corners = {
        0.0: (-far, -far),
        width: (width + far, -far),
        width + height: (width + far, height + far),
        2 * width + height: (-far, height + far),
    }
    way = 1 if (returns - leaves) % perimeter <= perimeter / 2 else -1
    ahead = {(way * (at - leaves)) % perimeter: corner for at, corner in corners.items()}
    passed = [ahead[d] for d in sorted(ahead) if d <= (way * (returns - leaves)) % perimeter]
    return np.concatenate([line, [out, *passed, back], line[:1]])


def _exit(end: Floats, frame: StepGrid, far: float) -> tuple[float, tuple[float, float]]:
    """How far anticlockwise from the south-west corner an end is, and a point straight out."""
    (x, y), width, height = end.tolist(), frame.across, frame.up
    sides = [
        (y, x, (x, -far)),
        (width - x, width + y, (width + far, y)),
        (height - y, 2 * width + height - x, (x, height + far)),
        (x, 2 * (width + height) - y, (-far, y)),
    ]
    return min(sides)[1:]


def nesting(lines: list[Floats], rings: list[Floats]) -> list[int]:
    """The tree of fig. 3.1: each node's parent. U is node 0, and the rings count from 1."""
    points = np.concatenate(rings)
    starts = np.cumsum([0, *map(len, rings)])
    areas, probes = np.zeros(len(lines)), np.empty((len(lines), 2))
    _measure(points, starts, np.array([len(line) for line in lines]), areas, probes)
    rank = np.argsort(-np.abs(areas), kind="stable")
    from_south = np.argsort(probes[:, 1], kind="stable")
    x, y = probes[from_south].T.copy()
    smallest, odd = np.full(len(x), -1), np.zeros(len(x), np.bool_)
    _find_smallest_round(points, starts, rank, x, y, np.argsort(rank)[from_south], odd, smallest)
    return [0, *(smallest[np.argsort(from_south)] + 1).tolist()]


@native(_TITLE)
def _measure(
    points: Floats,
    starts: NDArray[np.int64],
    lengths: NDArray[np.int64],
    areas: Floats,
    probes: Floats,
) -> None:
    """Each ring's doubled area, and a point just inside it, beside the middle of its line."""
    for ring in range(len(lengths)):
        first = starts[ring]
        for i in range(first, starts[ring + 1] - 1):
            twice_x = points[i, 0] + points[i + 1, 0] - 2 * points[first, 0]
            areas[ring] += twice_x * (points[i + 1, 1] - points[i, 1])
        i = first + (lengths[ring] - 1) // 2
        dx, dy = points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1]
        left = np.sign(areas[ring]) * _JUST_INSIDE / max(abs(dx), abs(dy), _JUST_INSIDE)
        probes[ring, 0] = points[i, 0] + dx / 2 - left * dy
        probes[ring, 1] = points[i, 1] + dy / 2 + left * dx


@native(_TITLE)
def _find_smallest_round(
    points: Floats,
    starts: NDArray[np.int64],
    largest_first: NDArray[np.int64],
    x: Floats,
    y: Floats,
    own_rank: NDArray[np.int64],
    odd: NDArray[np.bool_],
    result: NDArray[np.int64],
) -> None:
    """For each ring's probe point, find the smallest larger ring that holds it.

    The probes are sorted by y, and `k` follows the ring up and down among them. A probe is inside
    if the ring crosses its row an odd number of times to its west.
    """
    for rank in range(len(largest_first)):
        ring = largest_first[rank]
        k = 0
        while k < len(y) and y[k] < points[starts[ring], 1]:
            k += 1
        lowest = highest = k
        for i in range(starts[ring], starts[ring + 1] - 1):
            x0, y0, x1, y1 = points[i, 0], points[i, 1], points[i + 1, 0], points[i + 1, 1]
            before = k
            while k < len(y) and y[k] < y1:
                k += 1
            while k > 0 and y[k - 1] >= y1:
                k -= 1
            for probe in range(min(before, k), max(before, k)):
                odd[probe] ^= x0 + (y[probe] - y0) / (y1 - y0) * (x1 - x0) < x[probe]
            lowest, highest = min(lowest, k), max(highest, k)
        for probe in range(lowest, highest):
            if odd[probe] and rank < own_rank[probe]:
                result[probe] = ring
            odd[probe] = False
