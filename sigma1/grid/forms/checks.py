"""The two checks of report §4.2, on forms."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from sigma1.grid.forms.errors import FormError
from sigma1.grid.forms.form import Form, Place
from sigma1.grid.forms.grids import Grid
from sigma1.grid.forms.gross import screen
from sigma1.terrain import Floats

_PEAK_FACTOR = 2.0  # a peak is chosen for standing out, so it is allowed more than a node


@dataclass(frozen=True)
class Difference:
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


def differences(first: Form, second: Form) -> tuple[int, list[Difference]]:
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
    found = [Difference(r, c, a or None, b or None) for r, c, a, b in cells if a != b]
    return sum(bool(a or b) for _, _, a, b in cells), found


def suspects(form: Form, grid: Grid) -> list[Suspect]:
    """The nodes and peaks that do not fit their neighbours, in reading order."""
    heights = form.known
    expected, allowed, suspect = screen(heights, grid.metres)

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
