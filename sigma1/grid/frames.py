"""The two maps' frames: where their sheets and nodes lie, and each sheet's generation number.

The southern frame is the report's (§4.3.1). Of the whole-country map it gives only the sheet
(§4.3.2); the name, frame and numbering are ours, chosen so that the two maps share their nodes.

A *grid position* counts node steps from the frame's south-west corner: x east, y north.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from emulator.words.word import Ints
from sigma1.errors import MapError
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import ON_LINE, Floats, snapped

ROWS = 112
ROW_STEPS = ROWS - 1
COLUMNS_PER_DEGREE = 288  # 12.5″ apart
ROWS_PER_DEGREE = 444  # 15′/111, about 8.108″ apart
SOUTH_EDGE = 49


@dataclass(frozen=True)
class Frame:
    """One map's rectangle of sheets."""

    name: str
    file_name: str
    west_edge: Fraction
    across: int
    up: int
    columns: int
    heights_per_integer: int

    @property
    def column_steps(self) -> int:
        """Cells across a sheet. The last column repeats the eastern neighbour's first."""
        return self.columns - 1

    @property
    def nodes(self) -> int:
        """Nodes in a sheet."""
        return ROWS * self.columns

    @property
    def reals_per_row(self) -> int:
        """The REALs that a row takes, spare places included."""
        return -(-self.columns // (2 * self.heights_per_integer))

    @property
    def places_per_row(self) -> int:
        """The heights that those REALs could hold."""
        return self.reals_per_row * 2 * self.heights_per_integer

    @property
    def generations(self) -> range:
        """Every sheet's number."""
        return range(1, self.across * self.up + 1)

    @property
    def bounds(self) -> Bounds:
        """The whole frame."""
        return Bounds.around(map(self.sheet_bounds, (1, self.generations[-1])))

    def generation(self, x: Ints, y: Ints) -> Ints:
        """The sheet of the cell whose south-west node is x, y: NRG = 35·LW + LK (§4.3.1)."""
        lw, lk = y // ROW_STEPS, x // self.column_steps + 1
        return self.across * lw + lk

    def origin(self, generation: Ints) -> tuple[Ints, Ints]:
        """The grid position of a sheet's south-west node."""
        lw, before = divmod(generation - 1, self.across)
        return before * self.column_steps, lw * ROW_STEPS

    def sheet_edges(self, generation: int) -> tuple[Fraction, Fraction, Fraction, Fraction]:
        """A sheet's south, west, north and east, exactly."""
        x, y = self.origin(generation)
        south = SOUTH_EDGE + Fraction(y, ROWS_PER_DEGREE)
        west = self.west_edge + Fraction(x, COLUMNS_PER_DEGREE)
        width = Fraction(self.column_steps, COLUMNS_PER_DEGREE)
        return south, west, south + Fraction(ROW_STEPS, ROWS_PER_DEGREE), west + width

    def sheet_bounds(self, generation: int) -> Bounds:
        """A sheet's area."""
        x, y = self.origin(generation)
        return Bounds(*self.degrees(x, y), *self.degrees(x + self.column_steps, y + ROW_STEPS))

    def sheet_nodes(self, generation: int) -> tuple[Floats, Floats]:
        """The latitudes of a sheet's rows, from the south, and the longitudes of its columns."""
        x, y = self.origin(generation)
        return self.degrees(x + np.arange(self.columns), y + np.arange(ROWS))

    def degrees(self, x: Any, y: Any) -> tuple[Any, Any]:
        """The latitude and longitude of a grid position: the same bits from every sheet."""
        lat = (SOUTH_EDGE * ROWS_PER_DEGREE + y) / ROWS_PER_DEGREE
        return lat, (self._west_steps + x) / COLUMNS_PER_DEGREE

    def position(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """The grid position of a point."""
        x, y = lon * COLUMNS_PER_DEGREE - self._west_steps, (lat - SOUTH_EDGE) * ROWS_PER_DEGREE
        return snapped(x, ON_LINE), snapped(y, ON_LINE)

    def holds(self, x: Any, y: Any) -> Any:
        """Whether grid positions lie in the frame or on its edge."""
        width, depth = self.across * self.column_steps, self.up * ROW_STEPS
        return (x >= 0) & (x <= width) & (y >= 0) & (y <= depth)

    def cell(self, x: Any, y: Any) -> tuple[Ints, Ints]:
        """The south-west node of a position's cell. The frame's far edges are the last cells'."""
        column = np.clip(x, 0, self.across * self.column_steps - 1).astype(np.intp)
        return column, np.clip(y, 0, self.up * ROW_STEPS - 1).astype(np.intp)

    def generation_at(self, lat: float, lon: float) -> int | None:
        """The sheet that a point belongs to, or None outside the frame."""
        x, y = self.position(lat, lon)
        return int(self.generation(*self.cell(x, y))) if self.holds(x, y) else None

    @property
    def _west_steps(self) -> int:
        return self.west_edge.numerator * COLUMNS_PER_DEGREE // self.west_edge.denominator


SOUTH = Frame("south", "SOUTH POLAND", 14 + Fraction(35, 60), 35, 10, 73, heights_per_integer=2)
POLAND = Frame("poland", "POLAND", 13 + Fraction(50, 60), 21, 24, 145, heights_per_integer=1)
FRAMES = {frame.name: frame for frame in (SOUTH, POLAND)}


def frame_named(name: str) -> Frame:
    """The frame of the `south` or the `poland` map."""
    if name not in FRAMES:
        raise MapError(f"there is no grid map {name!r}; choose from {', '.join(FRAMES)}")
    return FRAMES[name]
