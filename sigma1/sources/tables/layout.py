"""Finding a table's headings and the columns of its coordinates, from its first rows."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from emulator.host.tables import Row, parse_number
from sigma1.errors import PositionError
from sigma1.sources.tables import headings as names
from sigma1.sources.tables.angle_parts import is_incomplete, may_lack_minutes, with_parts
from sigma1.sources.tables.cells import (
    AxisColumns,
    Columns,
    coordinates,
    is_comment,
    says_no_value,
)
from sigma1.sources.tables.headings import AnglePart, columns_named, heading_cells, part_named
from sigma1.sources.units import known_unit
from sigma1.terrain.positions import written_angle
from sigma1.terrain.rasters import Floats

NAME_THEM = "name the right ones with --lat-column and --lon-column, or --position-column"
_MOST_UNHEADED_COLUMNS = 40
_MAIN = (None, AnglePart.DEGREES)
"""What a heading may name, to be that of a coordinate's first column."""


class NoPointsError(PositionError):
    """A table has nothing like a position in it."""


@dataclass(frozen=True)
class ColumnChoice:
    """The columns that a user named, each by its heading or by its number from 1.

    A coordinate in parts is named like `deg+min+sec`.
    """

    lat: str | None = None
    lon: str | None = None
    position: str | None = None
    height: str | None = None
    worksheet: str | None = None


@dataclass
class TableLayout:
    """A table's shape. `start` and `heading_rows` count rows that are not blank, from 0."""

    columns: Columns
    start: int
    headings: list[str] = field(default_factory=list)
    heading_rows: range = range(0)
    doubt: str | None = None
    """The choice that was made, where there was one."""


class _Reading(NamedTuple):
    columns: Columns
    sureness: int
    """The index of its names in `NAME_PAIRS`; the lower the surer."""


@dataclass
class LayoutFinder:
    """`lands` says which of some norths and easts, taken in either order, lie on the map."""

    sample: list[Row]
    delimiter: str
    in_degrees: bool
    lands: Callable[[Floats, Floats], Any]

    def find(self, choice: ColumnChoice) -> TableLayout:
        """By the user's names, or else by the headings, or else by what fits the map."""
        if choice.lat or choice.lon or choice.position:
            return self._as_named(choice)
        found: list[tuple[tuple[bool, int], TableLayout]] = []
        for at, row in enumerate(self.sample):
            # A title may hold two numbers too, but hardly ones that land on the map.
            if (found and self._fit([row], found[-1][1].columns)) or self._lands_somehow(row):
                break
            if candidate := self._under_headings(at):
                found.append(candidate)
        return min(reversed(found), key=lambda pair: pair[0])[1] if found else self._unheaded()

    def _as_named(self, choice: ColumnChoice) -> TableLayout:
        if bool(choice.lat) != bool(choice.lon) or (choice.lat and choice.position):
            raise PositionError(
                "give both --lat-column and --lon-column, or only --position-column"
            )
        given = [choice.lat or choice.position or "", choice.lon or choice.position or ""]
        by_number = all(re.fullmatch(r"[\d+ ]+", name) for name in given)
        for at in range(len(self.sample)):
            cells, start = self._heading(at)
            north, east = (columns_called(name, cells) for name in given)
            if not north or not east:
                continue
            columns = Columns.plain(north[0], east[0], stated=True)
            if not choice.position:
                columns = self._with_parts(north, east, cells, self.sample[start:], True)
            if not by_number:
                return TableLayout(columns, start, cells, range(at, start))
            if self._readable([self.sample[at]], columns):
                return self._from_first_point(columns, at)
        widest = max((row.cells for row in self.sample[:10]), key=len, default=[])
        raise NoPointsError(
            f"has no points in columns called {' and '.join(map(repr, dict.fromkeys(given)))}; "
            f"it has {', '.join(map(repr, widest[:20])) or 'no columns'}"
        )

    def _heading(self, at: int) -> tuple[list[str], int]:
        """A row as headings, with any row of units or parts under it; and the next row's index."""
        cells = heading_cells(self.sample[at], self.delimiter)
        below = self.sample[at + 1].cells if at + 1 < len(self.sample) else []
        said = [cell for cell in below if cell]
        if len(said) < 2 or not all(_is_unit_or_part(cell) for cell in said):
            return cells, at + 1
        joined, over = [], ""
        for column in range(max(len(cells), len(below))):
            upper, lower = Row(0, cells).cell(column), Row(0, below).cell(column)
            over = upper or (over if part_named(lower) else "")  # merged cells
            joined.append(f"{over} {lower}".strip())
        return joined, at + 2

    def _under_headings(self, at: int) -> tuple[tuple[bool, int], TableLayout] | None:
        """How doubtful a row is as headings, and the layout that it gives."""
        cells, start = self._heading(at)
        data = self.sample[start:]
        readings = [
            reading
            for reading in self._readings(cells, data)
            # Plain words and letters name other things too, so their cells must bear them out.
            if self._readable(data, reading.columns)
            or (reading.sureness == 0 if data else not re.search(r"\d\.\d", "".join(cells)))
        ]
        if not readings:
            return None
        fits = {reading: self._fit(data, reading.columns) > 0 for reading in readings}
        best = max(readings, key=fits.__getitem__)
        rivals = {
            column
            for reading in readings
            if fits[reading] or reading.sureness == best.sureness
            for column in (reading.columns.north.numbers[0], reading.columns.east.numbers[0])
        } - set(best.columns.all)
        layout = TableLayout(best.columns, start, cells, range(at, start))
        if rivals:
            layout.doubt = f"{_reading_in_words(layout)}, and not {_listed(sorted(rivals), cells)}"
        elif is_incomplete(best.columns, cells, data):
            layout.doubt = _reading_in_words(layout)
        elif self.in_degrees and may_lack_minutes(best.columns, data):
            layout.doubt = f"{_reading_in_words(layout)}, though those hold only whole degrees"
        return (not fits[best], best.sureness), layout

    def _readings(self, cells: list[str], data: list[Row]) -> Iterator[_Reading]:
        """Each way to read the position that these headings allow, the likeliest first."""
        for sureness, pair in enumerate(names.NAME_PAIRS):
            norths, easts = (
                [at for at in columns_named(cells, own) if part_named(cells[at]) in _MAIN][:4]
                for own in pair
            )
            for north, east in product(norths, easts):
                stated = pair is not names.X_AND_Y
                if north == east:  # `lat, lon` over one column
                    yield _Reading(Columns.plain(north, east, stated), len(names.NAME_PAIRS))
                else:
                    yield _Reading(self._with_parts([north], [east], cells, data, stated), sureness)
        for column in columns_named(cells, names.POSITION):
            yield _Reading(Columns.plain(column, column, stated=True), len(names.NAME_PAIRS))

    def _with_parts(
        self, north: list[int], east: list[int], cells: list[str], data: list[Row], stated: bool
    ) -> Columns:
        if self.in_degrees:
            return with_parts(north, east, cells, data, stated)
        return Columns.plain(north[0], east[0], stated)

    def _unheaded(self) -> TableLayout:
        rows = [row for row in self.sample if not is_comment(row)]
        width = max((len(row.cells) for row in rows), default=0)
        ways = [columns for columns in self._ways(width) if self._readable(rows, columns, True)]
        if not ways:
            raise NoPointsError("holds no points; give a latitude and a longitude on each line")
        fits = {columns: self._fit(rows, columns) for columns in ways}
        best = max(ways, key=fits.__getitem__)
        if not fits[best]:
            best = next((columns for columns in ways if len(columns.all) == 2), best)
        readable = [at for at, row in enumerate(self.sample) if self._readable([row], best, True)]
        layout = self._from_first_point(best, readable[0])
        # Off the map, any numbers might be the position; a third one is taken for a height.
        rivals = ways if fits[best] else [c for c in ways if len(c.all) == 2][2:]
        apart = [c for c in rivals if fits[c] == fits[best] and not {*c.all} <= {*best.all}]
        if apart or len(best.north.numbers) > 1:
            layout.doubt = f"{_reading_in_words(layout)}, as no heading says where it is"
        return layout

    def _ways(self, width: int) -> Iterator[Columns]:
        """Each way to read a position from neighbouring columns, those that take most first."""
        width = min(width, _MOST_UNHEADED_COLUMNS)
        shapes = (
            [*product((3, 2, 1), ("after", "before", None))] if self.in_degrees else [(1, None)]
        )
        for numbers, letter in shapes:
            span = numbers + bool(letter)
            for start in range(width - 2 * span + 1):
                first, second = (
                    AxisColumns(
                        tuple(range(at + (letter == "before"), at + span - (letter == "after"))),
                        {"before": at, "after": at + numbers, None: None}[letter],
                    )
                    for at in (start, start + span)
                )
                yield Columns(first, second) if self.in_degrees else Columns(second, first)
                if letter:
                    yield Columns(second, first)
        for column in range(width):
            yield Columns.plain(column, column, stated=True)

    def _from_first_point(self, columns: Columns, start: int) -> TableLayout:
        """A first point with a slip in it must not pass for a title, or for headings."""
        while start and _is_slip(self.sample[start - 1], self.sample[start], columns):
            start -= 1
        above = Row(0, heading_cells(self.sample[start - 1], self.delimiter) if start else [])
        if len(above.cells) == len(self.sample[start].cells) and all(map(above.cell, columns.all)):
            return TableLayout(columns, start, above.cells, range(start - 1, start))
        return TableLayout(columns, start)

    def _lands_somehow(self, row: Row) -> bool:
        ways = [] if is_comment(row) else self._ways(len(row.cells))
        return any(self._readable([row], way, True) and self._fit([row], way) for way in ways)

    def _position(self, row: Row, columns: Columns) -> tuple[float, float]:
        """In either order, since a swap is for the reader to report."""
        for way in (columns, Columns(columns.east, columns.north)):
            with suppress(PositionError):
                return coordinates(row, way, self.in_degrees)
        return math.nan, math.nan

    def _readable(self, rows: list[Row], columns: Columns, filled: bool = False) -> bool:
        """Whether any row has a position there; with `filled`, one with no part left empty."""
        rows = [row for row in rows if all(map(row.cell, columns.all))] if filled else rows
        return any(not math.isnan(self._position(row, columns)[0]) for row in rows)

    def _fit(self, rows: list[Row], columns: Columns) -> int:
        positions = np.array([self._position(row, columns) for row in rows]).reshape(-1, 2)
        return int(self.lands(*positions.T.copy()).sum()) if rows else 0


def columns_called(name: str, headings: list[str]) -> list[int]:
    """The column with a heading or a number that a user gave, or those of `a+b+c`; else none."""
    wanted = names.heading_words(name), re.findall(r"\d+", name)
    exact = [at for at, heading in enumerate(headings) if heading == name.strip()]
    alike = [
        at
        for at, heading in enumerate(headings)
        if wanted[0] and (names.heading_words(heading), re.findall(r"\d+", heading)) == wanted
    ]
    if re.fullmatch(r"\s*[1-9]\d*\s*", name, re.ASCII):
        return [int(name) - 1]
    if exact or alike or not 1 <= name.count("+") <= 2:
        return (exact or alike)[:1]
    parts = [columns_called(part, headings) for part in name.split("+")]
    return [part[0] for part in parts] if all(parts) else []


def _is_unit_or_part(cell: str) -> bool:
    said = part_named(cell) or known_unit(cell)
    return bool(said) and len(names.heading_words(cell)) <= 3 and not written_angle(cell)


def _is_slip(row: Row, below: Row, columns: Columns) -> bool:
    """Whether a row is shaped like the point below it, and its coordinates are not headings."""
    own = [row.cell(axis.numbers[0]) for _, axis in columns.axes()]
    starts = all(re.match(r"[-+]?\d", cell) or says_no_value(cell) or not cell for cell in own)
    one = any(parse_number(cell) is not None for cell in own)
    alike = len(row.cells) == len(below.cells) and sum(map(bool, row.cells)) > 1
    return alike and (starts or one) and not is_comment(row)


def _reading_in_words(layout: TableLayout) -> str:
    north, east = (_listed(own.all, layout.headings, " + ") for _, own in layout.columns.axes())
    return f"the position is read from {north}" + ("" if north == east else f" and {east}")


def _listed(columns: Any, headings: list[str], between: str = " or ") -> str:
    named = Row(0, headings)
    return between.join(
        f"`{named.cell(c)}`" if named.cell(c) else f"column {c + 1}" for c in columns
    )
