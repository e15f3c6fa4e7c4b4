"""A form, whole or in part."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from sigma1.errors import FormError
from sigma1.grid.forms.grids import GRIDS, Corner, FormGrid
from sigma1.grid.packing import NO_DATA
from sigma1.terrain.rasters import Floats

Place: TypeAlias = tuple[int, int]
"""A row, counted from 1 in the north, and a column, counted from 1 in the west."""


class Peak(NamedTuple):
    """A summit's height, and its millimetres from the node. That they run so is our reading."""

    height: int
    east: float
    north: float


@dataclass(frozen=True, eq=False)
class Form:
    """`heights` is laid out as on paper, with -1 for no data and NaN for a cell left blank.

    `origin` is the remark of the sheets that it was written from.
    """

    name: str
    rows: range
    columns: range
    heights: Floats
    peaks: dict[Place, Peak] = field(default_factory=dict)
    grid: FormGrid | None = None
    corner: Corner | None = None
    origin: str = ""

    @classmethod
    def blank(cls, grid: FormGrid, corner: Corner | None = None) -> Form:
        """A whole form with nothing on it."""
        heights = np.full((grid.rows, grid.columns), np.nan)
        rows, columns = range(1, grid.rows + 1), range(1, grid.columns + 1)
        return cls(f"the {grid} form", rows, columns, heights, grid=grid, corner=corner)

    @property
    def known(self) -> Floats:
        """The heights, with NaN for no data too."""
        return np.where(self.heights == NO_DATA, np.nan, self.heights)

    def places(self, chosen: np.typing.NDArray[np.bool_]) -> Iterator[Place]:
        """The places that a mask like `heights` chooses, in reading order."""
        return ((self.rows[r], self.columns[c]) for r, c in np.argwhere(chosen))

    def index(self, place: Place) -> tuple[int, int]:
        """Where a place is in `heights`."""
        return place[0] - self.rows.start, place[1] - self.columns.start

    def text(self, place: Place) -> str:
        """A cell as it is written: `265`, `265/279/3/1`, `-1`, or nothing."""
        if place[0] not in self.rows or place[1] not in self.columns:
            return ""
        height = self.heights[self.index(place)]
        if math.isnan(height):
            return ""
        return "/".join(f"{number:g}" for number in (height, *self.peaks.get(place, ())))

    def at(self, place: Place) -> str:
        """`FILE, row R, column C`, which starts a message."""
        return f"{self.name}, row {place[0]}, column {place[1]}"

    def part(self, rows: range | None, columns: range | None) -> Form:
        """Some of its rows and columns."""
        rows, columns = rows or self.rows, columns or self.columns
        for what, wanted, had in (("row", rows, self.rows), ("column", columns, self.columns)):
            if wanted[0] not in had or wanted[-1] not in had:
                raise FormError(
                    f"{self.name} has no {what}s {wanted[0]} to {wanted[-1]}; "
                    f"choose from {had[0]} to {had[-1]}"
                )
        top, left = self.index((rows.start, columns.start))
        heights = self.heights[top : top + len(rows), left : left + len(columns)]
        peaks = {(r, c): peak for (r, c), peak in self.peaks.items() if r in rows and c in columns}
        return replace(self, rows=rows, columns=columns, heights=heights, peaks=peaks)

    def possible_grids(self) -> list[FormGrid]:
        """The grid that it names, or else all that have its rows and columns."""
        if self.grid:
            return [self.grid]
        return [
            g for g in GRIDS.values() if self.rows[-1] <= g.rows and self.columns[-1] <= g.columns
        ]

    def on_grid(self, grid: FormGrid) -> Form:
        """The same form, known to be of this grid."""
        if self.grid not in (None, grid):
            raise FormError(
                f"{self.name}: its title gives the {self.grid} grid, not {grid}; leave out --grid"
            )
        if self.rows[-1] > grid.rows or self.columns[-1] > grid.columns:
            raise FormError(
                f"{self.name}: runs to row {self.rows[-1]} and column {self.columns[-1]}, but a "
                f"{grid} form has {grid.rows} rows and {grid.columns} columns; check its grid"
            )
        for place, peak in self.peaks.items():
            if max(peak.east, peak.north) > grid.cell_mm:
                raise FormError(
                    f"{self.at(place)}: the peak {self.text(place)} lies beyond its cell; "
                    f"give offsets from 0 to {grid.cell_mm} mm"
                )
        if self.corner and Corner.at(grid, *self.corner.degrees) != self.corner:
            raise FormError(
                f"{self.name}: {self.corner} is the corner of no {grid} sheet; the one that holds "
                f"it starts at {Corner.at(grid, *self.corner.degrees)}"
            )
        return replace(self, grid=grid)
