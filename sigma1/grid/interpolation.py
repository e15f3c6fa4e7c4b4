"""The height at a point, by the four formulas of report §5.

Each is written once, for host floats and for REALs. A void node makes the answer unknown wherever
it has any weight.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import reduce

import numpy as np

from sigma1.errors import MapError
from sigma1.grid.frames import ROWS_PER_DEGREE
from sigma1.terrain.arithmetic import Numbers, sqrt, stack, to_floats, where
from sigma1.terrain.bilinear import bilinear
from sigma1.terrain.positions import EARTH_RADIUS_M, METRES_PER_DEGREE

_ROW_METRES = METRES_PER_DEGREE / ROWS_PER_DEGREE

_ON_SAMPLE = 4e-6
"""Within this many row steps (a millimetre) of a node or a peak, a point is on it."""


class Method(StrEnum):
    """The formulas."""

    IDW = "idw"
    BILINEAR = "bilinear"
    IDW2 = "idw2"
    NEAREST_BLEND = "nearest-blend"

    @property
    def formula(self) -> str:
        """Its number in the report."""
        return f"5-{list(Method).index(self) + 1}"


@dataclass(frozen=True)
class Cells:
    """Points, each in its cell. Places are fractions of the cell from its south-west node."""

    east: Numbers
    north: Numbers
    nodes: tuple[Numbers, Numbers, Numbers, Numbers]
    """South-west, south-east, north-west, north-east."""
    aspect: Callable[[], Numbers]
    """A cell's width on the ground, over its depth."""
    peaks: Callable[[], Numbers]
    """The east, north and height of each cell's peak; too far away to count where it has none."""

    def samples(self) -> tuple[Numbers, Numbers]:
        """The heights of the four nodes and the peak, and their ground distances in row steps."""
        peak_east, peak_north, peak_height = self.peaks()
        aspect = self.aspect()
        places = [(0, 0), (1, 0), (0, 1), (1, 1), (peak_east, peak_north)]
        squares = [_square((self.east - x) * aspect) + _square(self.north - y) for x, y in places]
        return stack([*self.nodes, peak_height]), sqrt(stack(squares))

    def described(self) -> list[str]:
        """The first point's samples, a line each."""
        names = ("south-west node", "south-east node", "north-west node", "north-east node", "peak")
        heights, distances = (to_floats(part)[:, 0] for part in self.samples())
        return [
            f"{name}: {'no data' if np.isnan(height) else f'{height:g} m'}, {metres:.0f} m away"
            for name, height, metres in zip(names, heights, distances * _ROW_METRES, strict=True)
            if metres < EARTH_RADIUS_M
        ]


def inverse_distance(cells: Cells) -> Numbers:
    """Formula 5-1, the one that was used in practice: weights 1/d."""
    heights, distances = cells.samples()
    return _or_sample(heights, distances, _mean(heights, 1 / distances))


def linear_both_ways(cells: Cells) -> Numbers:
    """Formula 5-2: linear both ways, on the four nodes alone."""
    return bilinear(cells.nodes, cells.east, cells.north)


def inverse_square(cells: Cells) -> Numbers:
    """Formula 5-3: weights 1/d²."""
    heights, distances = cells.samples()
    return _or_sample(heights, distances, _mean(heights, 1 / _square(distances)))


def nearest_blend(cells: Cells) -> Numbers:
    """Formula 5-4: the mean of the nearest node's height and formula 5-3."""
    heights, distances = cells.samples()
    blend = (_nearest(heights[:4], distances[:4]) + _mean(heights, 1 / _square(distances))) / 2
    return _or_sample(heights, distances, blend)


FORMULAS: dict[Method, Callable[[Cells], Numbers]] = {
    Method.IDW: inverse_distance,
    Method.BILINEAR: linear_both_ways,
    Method.IDW2: inverse_square,
    Method.NEAREST_BLEND: nearest_blend,
}


def method_named(name: str) -> Method:
    """The formula with this name."""
    try:
        return Method(name)
    except ValueError:
        raise MapError(f"there is no method {name!r}; choose from {', '.join(Method)}") from None


def _square(value: Numbers) -> Numbers:
    return value * value


def _mean(heights: Numbers, weights: Numbers) -> Numbers:
    return reduce(operator.add, heights * weights) / reduce(operator.add, weights)


def _nearest(heights: Numbers, distances: Numbers) -> Numbers:
    return heights[to_floats(distances).argmin(axis=0), np.arange(distances.shape[1])]


def _or_sample(heights: Numbers, distances: Numbers, elsewhere: Numbers) -> Numbers:
    on_sample = to_floats(distances).min(axis=0) < _ON_SAMPLE
    if not on_sample.any():
        return elsewhere
    return where(on_sample, _nearest(heights, distances), elsewhere)
