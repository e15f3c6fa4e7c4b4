"""The three grids of report §4.1, and where a form's sheet lies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sigma1.errors import FormError
from sigma1.grid.frames import POLAND, ROW_STEPS, Frame
from sigma1.terrain.positions import Bounds, check_order, format_position


@dataclass(frozen=True)
class FormGrid:
    """A transparent grid, and the form that goes with it."""

    metres: int
    columns: int
    rows: int
    step: int
    """The disk's node steps in one of its cells."""
    cell_mm: int
    """A cell on the paper map. The report says "about"; we take it as exact."""

    @property
    def width(self) -> int:
        """The disk's node steps across its sheet: 15′ or 30′."""
        return (self.columns - 1) * self.step

    def __str__(self) -> str:
        return f"{self.metres} m"


FINE = FormGrid(250, columns=73, rows=112, step=1, cell_mm=5)
GRIDS = {
    grid.metres: grid
    for grid in (
        FINE,
        FormGrid(500, 73, 57, step=2, cell_mm=5),
        FormGrid(1000, 37, 29, step=4, cell_mm=10),
    )
}


@dataclass(frozen=True, order=True)
class Corner:
    """The south-west node of a form's sheet, as a grid position in the whole-country frame."""

    y: int
    x: int

    @classmethod
    def at(cls, grid: FormGrid, lat: float, lon: float) -> Corner:
        """That of the sheet which holds a point."""
        check_order(lat, lon, POLAND.bounds)
        x, y = POLAND.position(lat, lon)
        if not POLAND.holds(x, y):
            raise FormError(
                f"{format_position(lat, lon)} is on no sheet; choose a point in {POLAND.bounds}"
            )
        column, row = map(int, POLAND.cell(x, y))
        return cls(row - row % ROW_STEPS, column - column % grid.width)

    @classmethod
    def all_of(cls, grid: FormGrid, frame: Frame, generation: int) -> list[Corner]:
        """Those of the forms that cover a generation of a map."""
        if generation not in frame.generations:
            raise FormError(
                f"the {frame.name} map has no sheet {generation}; "
                f"choose from 1 to {frame.generations[-1]}"
            )
        x, y = frame.origin(generation)
        offsets = range(0, frame.column_steps, grid.width)
        return [cls.at(grid, *frame.degrees(x + offset, y)) for offset in offsets]

    @property
    def degrees(self) -> tuple[float, float]:
        """Its latitude and longitude."""
        return POLAND.degrees(self.x, self.y)

    def position(self, frame: Frame) -> tuple[int, int]:
        """Its grid position in either map's frame."""
        x, y = frame.position(*self.degrees)
        return int(x), int(y)

    def node(self, grid: FormGrid, row: Any, column: Any) -> tuple[Any, Any]:
        """The latitude and longitude of a place on a form, whose rows count from the north."""
        east, north = (column - 1) * grid.step, (grid.rows - row) * grid.step
        return POLAND.degrees(self.x + east, self.y + north)

    def bounds(self, grid: FormGrid) -> Bounds:
        """The sheet."""
        return Bounds(*self.degrees, *POLAND.degrees(self.x + grid.width, self.y + ROW_STEPS))

    def __str__(self) -> str:
        lat, lon = (divmod(round(angle * 60), 60) for angle in self.degrees)
        return "{}:{:02}N {}:{:02}E".format(*lat, *lon)


@dataclass(frozen=True)
class Choice:
    """What the user said of a form: its grid, and a generation or a point of its sheet."""

    grid: FormGrid | None = None
    sheet: int | None = None
    point: tuple[float, float] | None = None

    def corner(self, grid: FormGrid, frame: Frame) -> Corner | None:
        """The corner of the chosen sheet, if any was chosen."""
        if self.point:
            return Corner.at(grid, *self.point)
        if self.sheet is None:
            return None
        first, *others = Corner.all_of(grid, frame, self.sheet)
        if others:
            raise FormError(
                f"sheet {self.sheet} of the {frame.name} map takes two {grid} forms, from {first} "
                f"and {others[0]}; choose one with --at LAT LON"
            )
        return first


def grid_of(metres: int) -> FormGrid:
    """The grid with this spacing."""
    if metres not in GRIDS:
        raise FormError(f"there is no {metres} m grid; choose 250, 500 or 1000")
    return GRIDS[metres]
