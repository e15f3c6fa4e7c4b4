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
from sigma1.sources.tables.angle_parts import has_stray_part, may_lack_minutes, with_parts
from sigma1.sources.tables.cells import (
    AxisColumns,
    Columns,
    coordinates,
    is_comment,
    is_total,
    says_no_value,
)
from sigma1.sources.tables.headings import AnglePart, columns_named, heading_cells, part_named
from sigma1.sources.units import known_unit
from sigma1.terrain.positions import written_angle
from sigma1.terrain.rasters import Floats

_MOST_UNHEADED_COLUMNS = 40
_LIKE_AN_ANGLE = re.compile(r"[NSEW]? ?[-+]?\d\w?[.,°:]\w")  # even with a slip, as N5O.05
_SAME_PLACE, _SAME_TO_A_MINUTE = 1e-4, 0.02
"""Degrees. A copy of a position in another notation may be rounded to whole minutes."""
_MAIN = (None, AnglePart.DEGREES)
"""The heading of a coordinate's first column names the degrees, or no part at all."""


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
    ambiguity: str | None = None
    """What else the position could be, if the table does not settle it."""


class _Reading(NamedTuple):
    """One way to read a position under a row of headings."""

    columns: Columns
    name_rank: int
    """The index of its names in `NAME_PAIRS`; the lower, the surer."""


class _Candidate(NamedTuple):
    """A row that may be the headings, and the marks against it."""

    layout: TableLayout
    misses_map: bool
    name_rank: int


@dataclass
class LayoutFinder:
    """Finds a table's layout from `sample`, which is its first rows.

    `lands(norths, easts)` says which points lie on the map, with their numbers in either order.
    """

    sample: list[Row]
    delimiter: str
    in_degrees: bool
    lands: Callable[[Floats, Floats], Any]

    def find(self, choice: ColumnChoice) -> TableLayout:
        """By the user's names, or else by the headings, or else by what fits the map."""
        if choice.lat or choice.lon or choice.position:
            return self._as_named(choice)
        candidates: list[_Candidate] = []
        for at, row in enumerate(self.sample):
            # Stop at the first point. A title may hold two numbers, but they rarely fit the map.
            if candidates and self._fit([row], candidates[-1].layout.columns):
                break
            if self._lands_somehow(row):
                break
            if candidate := self._under_headings(at):
                candidates.append(candidate)
        if not candidates:
            return self._unheaded()
        # Of equally good rows, the last is the nearest to the points.
        return min(reversed(candidates), key=lambda c: (c.misses_map, c.name_rank)).layout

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

    def _under_headings(self, at: int) -> _Candidate | None:
        """The layout that a row gives as headings, or None if it names no coordinates."""
        cells, start = self._heading(at)
        data = self.sample[start:]
        readings = [r for r in self._readings(cells, data) if self._is_borne_out(r, cells, data)]
        if not readings:
            return None
        fitting = [reading for reading in readings if self._fit(data, reading.columns)]
        best = (fitting or readings)[0]
        layout = TableLayout(best.columns, start, cells, range(at, start))
        rivals = {c for r in fitting if self._is_rival(r, best, cells, data) for c in r.columns.all}
        rivals |= _named_as_parts(cells, data) - {c for r in readings for c in r.columns.all}
        if rivals := rivals - set(best.columns.all):
            others = _listed(sorted(rivals), cells)
            layout.ambiguity = f"{_reading_in_words(layout)}, or it may need {others}"
        elif has_stray_part(best.columns, cells):
            layout.ambiguity = f"{_reading_in_words(layout)}, but not all of those have a heading"
        elif self.in_degrees and may_lack_minutes(best.columns, data):
            layout.ambiguity = f"{_reading_in_words(layout)}, or minutes may follow those"
        return _Candidate(layout, not fitting, best.name_rank)

    def _is_rival(self, other: _Reading, best: _Reading, cells: list[str], data: list[Row]) -> bool:
        """Whether another reading has headings that are as sure, and gives other places."""
        if other.name_rank != best.name_rank:
            return False
        pair = (*names.NAME_PAIRS, (names.POSITION,) * 2)[best.name_rank]
        for known, one, two in zip(pair, best.columns[:2], other.columns[:2], strict=True):
            headings = cells[one.numbers[0]], cells[two.numbers[0]]
            if headings[0] != headings[1] and not names.named_as_surely(*headings, known):
                return False
        ours, theirs = (
            np.array([self._position(row, r.columns) for row in data if not is_total(row)])
            for r in (best, other)
        )
        columns = [*best.columns.all, *other.columns.all]
        are_decimals = len(columns) == 4 and all(
            parse_number(row.cell(at)) is not None for row in data[:1] for at in columns
        )
        allowed = _SAME_PLACE if are_decimals else _SAME_TO_A_MINUTE
        return bool((np.abs(ours - theirs) > allowed).any())

    def _is_borne_out(self, reading: _Reading, cells: list[str], data: list[Row]) -> bool:
        """Whether the rows below agree with a reading. `N` or `x` may head other things too."""
        if any(_LIKE_AN_ANGLE.match(cells[own.numbers[0]]) for _, own in reading.columns.axes()):
            return False
        if not data:  # a lone row is the headings of an empty table, unless it holds a decimal
            return not re.search(r"\d\.\d", "".join(cells))
        return reading.name_rank == 0 or self._readable(data, reading.columns)

    def _readings(self, cells: list[str], data: list[Row]) -> Iterator[_Reading]:
        """Each way to read the position that these headings allow, the likeliest first."""
        for rank, pair in enumerate(names.NAME_PAIRS):
            norths, easts = (
                [at for at in columns_named(cells, own) if part_named(cells[at]) in _MAIN][:4]
                for own in pair
            )
            for north, east in product(norths, easts):
                stated = pair is not names.X_AND_Y
                if north == east:  # `lat, lon` over one column
                    yield _Reading(Columns.plain(north, east, stated), len(names.NAME_PAIRS))
                else:
                    yield _Reading(self._with_parts([north], [east], cells, data, stated), rank)
        for column in columns_named(cells, names.POSITION):
            yield _Reading(Columns.plain(column, column, stated=True), len(names.NAME_PAIRS))

    def _with_parts(
        self, north: list[int], east: list[int], cells: list[str], data: list[Row], stated: bool
    ) -> Columns:
        if self.in_degrees:
            return with_parts(north, east, cells, data, stated)
        return Columns.plain(north[0], east[0], stated)

    def _unheaded(self) -> TableLayout:
        """With no headings to go by, take the columns that put the most points on the map."""
        rows = [row for row in self.sample if not is_comment(row)]
        width = max((len(row.cells) for row in rows), default=0)
        ways = [columns for columns in self._ways(width) if self._readable(rows, columns, True)]
        if not ways:
            raise NoPointsError("holds no points; give a latitude and a longitude on each line")
        fits = {columns: self._fit(rows, columns) for columns in ways}
        best = max(ways, key=fits.__getitem__)
        most = fits[best]
        if not most:
            best = next((columns for columns in ways if len(columns.all) == 2), best)
        best = self._as_lettered(rows, best)
        readable = [at for at, row in enumerate(self.sample) if self._readable([row], best, True)]
        layout = self._from_first_point(best, readable[0])
        north, east = self._position(self.sample[readable[0]], best)
        # Numbers too large for degrees are left to `PointTable`, which suggests their CRS.
        if layout.headings and not most and self.in_degrees and min(north, east) <= 360:
            raise NoPointsError(
                "holds no points: no heading names a position, and no numbers lie on the map; "
                "head two columns `lat` and `lon`"
            )
        # Off the map, any numbers might be the position; a third one is taken for a height.
        rivals = ways if most else [c for c in ways if len(c.all) == 2][2:]
        apart = [c for c in rivals if fits[c] == most and not {*c.all} <= {*best.all}]
        if self.in_degrees and most:  # a longitude and the number after it are the wrong way round
            apart = [c for c in apart if c.all != [best.all[-1], best.all[-1] + 1]]
        if apart:
            layout.ambiguity = f"{_reading_in_words(layout)}, but no heading says so"
        return layout

    def _as_lettered(self, rows: list[Row], columns: Columns) -> Columns:
        """The columns, exchanged if the first holds longitudes that say so, as `19E56'07"` does."""
        angles = (written_angle(row.cell(columns.north.numbers[0])) for row in rows)
        letters = {angle.letter for angle in angles if angle}
        if self.in_degrees and letters and letters <= {"E", "W"}:
            return Columns(columns.east, columns.north, stated=True)
        return columns

    def _ways(self, width: int) -> Iterator[Columns]:
        """Each way to read a position from neighbouring columns, those that take most first."""
        width = min(width, _MOST_UNHEADED_COLUMNS)
        shapes = (
            [*product((3, 2, 1), ("after", "before", None))] if self.in_degrees else [(1, None)]
        )
        for numbers, letter in shapes:
            span = numbers + bool(letter)
            for start in range(width - 2 * span + 1):
                first = _axis_from(start, numbers, letter)
                second = _axis_from(start + span, numbers, letter)
                yield Columns(first, second) if self.in_degrees else Columns(second, first)
                if letter:
                    yield Columns(second, first)
        for column in range(width):
            yield Columns.plain(column, column, stated=True)

    def _from_first_point(self, columns: Columns, start: int) -> TableLayout:
        """The layout of a table whose first readable point is the row at `start`.

        A mistyped point above it is counted as data, so that it is reported and not taken for a
        title. The row above the data is the headings, if it has the same shape.
        """
        while start and _is_slip(self.sample[start - 1], self.sample[start], columns):
            start -= 1
        above = Row(0, heading_cells(self.sample[start - 1], self.delimiter) if start else [])
        if len(above.cells) == len(self.sample[start].cells) and all(map(above.cell, columns.all)):
            return TableLayout(columns, start, above.cells, range(start - 1, start))
        return TableLayout(columns, start)

    def _lands_somehow(self, row: Row) -> bool:
        """Whether any neighbouring cells of a row give a position on the map."""
        ways = [] if is_comment(row) else self._ways(len(row.cells))
        return any(self._readable([row], way, True) and self._fit([row], way) for way in ways)

    def _position(self, row: Row, columns: Columns) -> tuple[float, float]:
        """A row's position, read in either order; or NaN. `PointTable` reports a swap later."""
        for way in (columns, Columns(columns.east, columns.north)):
            with suppress(PositionError):
                return coordinates(row, way, self.in_degrees)
        return math.nan, math.nan

    def _readable(self, rows: list[Row], columns: Columns, filled: bool = False) -> bool:
        """Whether any row has a position there; with `filled`, one with no part left empty."""
        rows = [row for row in rows if all(map(row.cell, columns.all))] if filled else rows
        return any(not math.isnan(self._position(row, columns)[0]) for row in rows)

    def _fit(self, rows: list[Row], columns: Columns) -> int:
        """How many rows have a position on the map in these columns."""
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


def _axis_from(start: int, numbers: int, letter: str | None) -> AxisColumns:
    """Neighbouring columns: so many numbers, with a hemisphere's letter before, after or absent."""
    if letter == "before":
        return AxisColumns(tuple(range(start + 1, start + 1 + numbers)), start)
    return AxisColumns(tuple(range(start, start + numbers)), start + numbers if letter else None)


def _named_as_parts(cells: list[str], data: list[Row]) -> set[int]:
    """Columns with numbers under a heading like `lat_min`, which may mean minutes or minimum."""
    return {
        column
        for column in columns_named(cells, " ".join(names.NAME_PAIRS[0]))
        if part_named(cells[column]) in (AnglePart.MINUTES, AnglePart.SECONDS)
        and not names.is_a_length(cells[column])
        and any(parse_number(row.cell(column)) for row in data)
    }


def _is_unit_or_part(cell: str) -> bool:
    said = part_named(cell) or known_unit(cell)
    return bool(said) and len(names.heading_words(cell)) <= 3 and not written_angle(cell)


def _is_slip(row: Row, below: Row, columns: Columns) -> bool:
    """Whether a row is shaped like the point below it, and its coordinates are not headings."""
    own = [row.cell(axis.numbers[0]) for _, axis in columns.axes()]
    both_like_values = all(map(_is_like_a_value, own))
    one_is_a_number = any(parse_number(cell) is not None for cell in own)
    same_shape = len(row.cells) == len(below.cells) and sum(map(bool, row.cells)) > 1
    return same_shape and (both_like_values or one_is_a_number) and not is_comment(row)


def _is_like_a_value(cell: str) -> bool:
    starts_like_one = re.match(r"[-+]?\d", cell) or _LIKE_AN_ANGLE.match(cell)
    return bool(starts_like_one) or says_no_value(cell) or not cell


def _reading_in_words(layout: TableLayout) -> str:
    north, east = (_listed(own.all, layout.headings, " + ") for _, own in layout.columns.axes())
    return f"the position may be in {north}" + ("" if north == east else f" and {east}")


def _listed(columns: Any, headings: list[str], between: str = " or ") -> str:
    named = Row(0, headings)
    return between.join(
        f"`{named.cell(c)}`" if named.cell(c) else f"column {c + 1}" for c in columns
    )
