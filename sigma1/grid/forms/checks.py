"""The two checks of report §4.2: comparing two keyings of a form, and finding gross errors.

Of the second, the report says only that a program looked for large relative differences. The rule
is ours: a height is suspect when it is far from what its eight neighbours predict, for terrain
that rough.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sigma1.errors import FormError
from sigma1.grid.forms.form import Form, Place
from sigma1.grid.forms.grids import FormGrid
from sigma1.terrain.rasters import Floats

_PEAK_FACTOR = 2.0  # a peak is chosen for standing out, so it is allowed more than a node
ALLOWANCES = {250: (30.0, 2.0), 500: (35.0, 3.0), 1000: (40.0, 4.0)}
"""For each grid, the misfit allowed: metres, plus so many times the median misfit round a node.

Chosen on the odd-numbered southern sheets, to keep false alarms in mountains under 0.5% of nodes.
"""
_REACH = 3  # the median is taken over 7 x 7 nodes, of which one slip spoils only nine
_NEIGHBOURS = np.array([(r, c) for r in (-1, 0, 1) for c in (-1, 0, 1) if r or c])
_VARIOGRAM_POWER = 1.8  # near 2, as terrain is smooth from one node to the next


@dataclass(frozen=True)
class KeyingDifference:
    """A cell as two keyings have it; None where one left it out."""

    row: int
    column: int
    first: str | None
    second: str | None


@dataclass(frozen=True)
class Suspect:
    """A place to read again: its `node` or its `peak`, and the height that would fit."""

    row: int
    column: int
    kind: str
    height: int
    expected: int
    lat: float | None
    lon: float | None


def differences(first: Form, second: Form) -> tuple[int, list[KeyingDifference]]:
    """How many cells either keying fills, and those in which they differ."""
    for what, a, b in (("grid", first.grid, second.grid), ("corner", first.corner, second.corner)):
        if a and b and a != b:
            raise FormError(
                f"{first.name} has the {what} {a}, but {second.name} has {b}; "
                "give two keyings of one form"
            )
    rows, columns = {*first.rows, *second.rows}, {*first.columns, *second.columns}
    cells = [
        (*at, first.text(at), second.text(at)) for at in product(sorted(rows), sorted(columns))
    ]
    found = [KeyingDifference(r, c, a or None, b or None) for r, c, a, b in cells if a != b]
    return sum(bool(a or b) for _, _, a, b in cells), found


def suspects(
    form: Form, grid: FormGrid, charge: Callable[[int], None] | None = None
) -> list[Suspect]:
    """The nodes and peaks that do not fit their neighbours, in reading order.

    `charge` is told how many passes over the nodes that took.
    """
    heights = form.known
    expected, allowed, suspect, passes = screen(heights, grid.metres)
    if charge:
        charge(passes)

    def listed(place: Place, kind: str, height: float, fitting: float) -> Suspect:
        lat, lon = form.corner.node(grid, *place) if form.corner else (None, None)
        return Suspect(*place, kind, int(height), round(fitting), lat, lon)

    found = [
        listed(place, "node", heights[form.index(place)], expected[form.index(place)])
        for place in form.places(suspect)
        if not np.isnan(expected[form.index(place)])
    ]
    mended = np.where(suspect, expected, heights)
    for place, peak in form.peaks.items():
        nodes, leeway = (_cell(values, *form.index(place)) for values in (mended, allowed))
        if len(nodes) and len(leeway):
            too_high = peak.height > nodes.max() + _PEAK_FACTOR * leeway.min()
            if too_high or peak.height < nodes.min():
                found.append(listed(place, "peak", peak.height, nodes.max()))
    return sorted(found, key=lambda one: (one.row, one.column))


def _cell(values: Floats, row: int, column: int) -> Floats:
    """The values at the corners of the cell north-east of a node, as far as they are known."""
    corners = values[max(row - 1, 0) : row + 1, column : column + 2]
    return corners[~np.isnan(corners)]


class Screened(NamedTuple):
    """For each node: what its neighbours predict, the misfit allowed, and the verdict."""

    expected: Floats
    allowed: Floats
    suspect: NDArray[np.bool_]
    passes: int


def screen(heights: Floats, grid_metres: int) -> Screened:
    """Judge every node of a grid. NaN is a node with no height."""
    trusted, suspect = heights.copy(), np.zeros(heights.shape, bool)
    expected, spread = _predict(trusted)
    misfit = np.abs(heights - expected) / spread
    least, factor = ALLOWANCES[grid_metres]
    tolerance = least + factor * _median_around(misfit)
    passes = 1
    # A slip makes its neighbours misfit too, but less. So set the worst aside, and look again.
    while (worst := (misfit > tolerance) & _greatest_around(misfit)).any():
        suspect |= worst
        passes += 1
        trusted[worst] = np.nan
        expected, spread = _predict(trusted)
        misfit = np.abs(trusted - expected) / spread
    allowed = tolerance * spread
    return Screened(expected, allowed, suspect & ~(np.abs(heights - expected) <= allowed), passes)


def _predict(heights: Floats) -> tuple[Floats, Floats]:
    """Each node from the neighbours that it has, and how much less sure that is than from eight."""
    around = _windows(heights, 1)[..., _NEIGHBOURS[:, 0] + 1, _NEIGHBOURS[:, 1] + 1]
    pattern = np.packbits(~np.isnan(around), axis=-1)[..., 0]
    weights, spreads = _kriging()
    return (np.nan_to_num(around) * weights[pattern]).sum(axis=-1), spreads[pattern]


@cache
def _kriging() -> tuple[Floats, Floats]:
    """Ordinary kriging's weights and relative error, for each of the 256 sets of neighbours."""
    weights, variances = np.zeros((256, 8)), np.full(256, np.nan)
    weights[0] = np.nan
    for pattern in range(1, 256):
        present = np.unpackbits(np.uint8(pattern)).astype(bool)
        places = _NEIGHBOURS[present]
        between = np.linalg.norm(places[:, None] - places, axis=-1) ** _VARIOGRAM_POWER
        system = np.pad(between, (0, 1), constant_values=1)
        system[-1, -1] = 0
        to_node = np.append(np.linalg.norm(places, axis=-1) ** _VARIOGRAM_POWER, 1)
        solution = np.linalg.solve(system, to_node)
        weights[pattern, present], variances[pattern] = solution[:-1], solution @ to_node
    return weights, np.sqrt(variances / variances[-1])


def _windows(values: Floats, reach: int) -> Floats:
    padded = np.pad(values, reach, constant_values=np.nan)
    return sliding_window_view(padded, (2 * reach + 1, 2 * reach + 1))


def _median_around(values: Floats) -> Floats:
    ordered = np.sort(_windows(values, _REACH).reshape(*values.shape, -1))  # NaN goes last
    middle = (~np.isnan(ordered)).sum(axis=-1, keepdims=True) // 2
    return np.take_along_axis(ordered, middle, axis=-1)[..., 0]


def _greatest_around(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(values >= np.fmax.reduce(_windows(values, 1), axis=(-2, -1)))
