"""Users' tables of points, read a batch at a time."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.host.tables import Row, Table, open_table, parse_number
from sigma1.errors import PositionError
from sigma1.sources.columns import Columns, heading_cells, named_columns
from sigma1.sources.crs import canonical_crs, is_geographic, missing_crs, northing_first
from sigma1.sources.lattice import WGS84, to_degrees
from sigma1.terrain.positions import POLAND_AREA, Axis, Bounds, parse_angle
from sigma1.terrain.rasters import Floats

_BATCH = 1 << 14
_SAMPLE = 120
_COMMENT = re.compile(r"#(?!\d+$)")  # but #7 names a point


class Points(NamedTuple):
    """Degrees, the table's own heights if they were asked for, and its rows. A blank is NaN."""

    lat: Floats
    lon: Floats
    height: Floats
    rows: list[Row]


class PointTable:
    """A table of points. Iterating gives `Points`, a batch at a time."""

    def __init__(self, table: Table, crs: str | None, area: Bounds, surveyed: bool) -> None:
        self.name, self.delimiter = table.name, table.delimiter
        self._table, self._area, self._surveyed, self._crs_given = table, area, surveyed, bool(crs)
        self._crs = canonical_crs(crs) if crs else WGS84
        self._in_degrees = is_geographic(self._crs)
        rows = iter(table)
        sample = list(islice(rows, _SAMPLE))
        self.columns, headings, data = self._layout(sample)
        self._rows = (row for row in chain(data, rows) if not self._is_comment(row))
        self.headings = self._completed(headings, data)
        """A different name for each column."""
        cells = [cell for row in data for cell in row.cells if parse_number(cell) is not None]
        commas, dots = (sum(mark in cell for cell in cells) for mark in ",.")
        self.decimal_comma = commas > dots or (not dots and self.delimiter == ";")
        if surveyed and self.columns.height is None:
            raise PositionError(f"{self.name}: has no column of heights; head one `height`")

    def __iter__(self) -> Iterator[Points]:
        columns, first, warned = self.columns, True, False
        while rows := list(islice(self._rows, _BATCH)):
            north = self._numbers(rows, columns.north, "latitude")
            east = self._numbers(rows, columns.east, "longitude")
            self._check_whole(rows, north, east)
            lat, lon = to_degrees(self._crs, east, north)
            if not warned:
                swapped = to_degrees(self._crs, north, east)
                warned = self._check_order(rows, (lat, lon), swapped, first)
            if self._in_degrees:
                self._check_degrees(rows, north, east)
            elif first and (self._near(east, north) | self._near(north, east)).all():
                place = self._table.place(rows[0].line)
                raise PositionError(f"{place}: the numbers look like degrees; leave out --crs")
            height, first = np.full(len(rows), np.nan), False
            if self._surveyed and columns.height is not None:
                height = self._numbers(rows, columns.height, None)
            yield Points(lat, lon, height, rows)

    def _layout(self, sample: list[Row]) -> tuple[Columns, list[str], list[Row]]:
        """The columns, the headings and the rows under them. Titles are dropped."""
        pairs = [[] if _COMMENT.match(row.cells[0]) else _pairs(row) for row in sample]
        start = next((at for at, found in enumerate(pairs) if found), len(sample))
        # A title may hold two numbers too, but hardly ones that land on the map.
        landing = (
            at for at, row in enumerate(sample) if any(self._fit([row], c) for c in pairs[at])
        )
        for at in reversed(range(next(landing, start))):
            cells = heading_cells(sample[at], self.delimiter)
            if not pairs[at] and (columns := named_columns(cells)):
                return columns, cells, sample[at + 1 :]
        if start == len(sample):
            raise PositionError(
                f"{self.name}: holds no points; give a latitude and a longitude on each line"
            )
        first = max(pairs[start], key=lambda column: self._fit(sample[start:], column))
        north, east = (first, first + 1) if self._in_degrees else (first + 1, first)
        has_height = parse_number(sample[start].cell(first + 2)) is not None
        columns = Columns(north, east, first + 2 if has_height else None)
        # A first point with a slip in it must not pass for a title.
        while start and _is_slip(sample[start - 1], sample[start], first):
            start -= 1
        above = sample[start - 1].cells if start else []
        headed = len(above) == len(sample[start].cells) and above[north] and above[east]
        return columns, above if headed else [], sample[start:]

    def _fit(self, rows: list[Row], column: int) -> int:
        """How many points land on the map or in Poland, in either order, from two columns."""
        a, b = (np.array([_coordinate(row.cell(column + k)) for row in rows]) for k in (0, 1))
        either = self._near(*to_degrees(self._crs, a, b)) | self._near(*to_degrees(self._crs, b, a))
        return int(either.sum())

    def _completed(self, headings: list[str], data: list[Row]) -> list[str]:
        axes = ("lat", "lon") if self._in_degrees else ("northing", "easting")
        defaults = dict(zip(self.columns[:2], axes, strict=True))
        names: list[str] = []
        for at in range(max([len(headings), *(len(row.cells) for row in data)])):
            given = headings[at] if at < len(headings) else ""
            names.append(unused(given or defaults.get(at, f"column_{at + 1}"), names))
        return names

    def _is_comment(self, row: Row) -> bool:
        return row.cells[0][:1] == "#" and (
            0 in self.columns[:2] or math.isnan(_coordinate(row.cell(self.columns.north)))
        )

    def _numbers(self, rows: list[Row], column: int, axis: Axis | None) -> Floats:
        with suppress(ValueError, IndexError):
            values = np.array([float(row.cells[column].replace(",", ".")) for row in rows])
            if np.isfinite(values).all():
                return values
        return np.array([self._number(row, column, axis) for row in rows])

    def _number(self, row: Row, column: int, axis: Axis | None) -> float:
        cell, place = row.cell(column), self._table.place(row.line)
        if (value := parse_number(cell) if cell else math.nan) is not None:
            return value
        if not (axis and self._in_degrees):
            raise PositionError(f"{place}: {cell!r} is not a number; correct it")
        try:
            return parse_angle(cell, axis)
        except PositionError as error:
            raise PositionError(f"{place}: {error}") from None

    def _check_whole(self, rows: list[Row], north: Floats, east: Floats) -> None:
        if (half := np.isnan(north) != np.isnan(east)).any():
            place = self._table.place(rows[half.argmax()].line)
            raise PositionError(f"{place}: has only one coordinate; give both, or neither")

    def _check_degrees(self, rows: list[Row], lat: Floats, lon: Floats) -> None:
        if (beyond := (np.abs(lat) > 90) | (np.abs(lon) > 180)).any():
            at = beyond.argmax()
            place = self._table.place(rows[at].line)
            if not self._crs_given and min(abs(lat[at]), abs(lon[at])) > 360:
                raise missing_crs(place, lat[at], lon[at])
            raise PositionError(
                f"{place}: latitude {lat[at]:g} and longitude {lon[at]:g} are nowhere on Earth; "
                "give degrees, latitude first"
            )

    def _check_order(self, rows: list[Row], given: Any, swapped: Any, first: bool) -> bool:
        """Refuse a table that starts swapped, and warn of any other doubt. True if it warned."""
        on_map, on_map_swapped = self._area.contains(*given), self._area.contains(*swapped)
        astray = self._near(*swapped) & ~self._near(*given)
        unsure = first and not (self.columns.stated or self._in_degrees)
        what, remedy = "x and y", "head the columns `easting` and `northing`, as they really are"
        if self._in_degrees:
            what, remedy = "latitude and longitude", "head the columns `lat` and `lon` as they are"
        if unsure and not on_map.any() and on_map_swapped.any():
            astray = on_map_swapped
        if astray.any():
            message = f"{self._table.place(rows[astray.argmax()].line)}: {what} look swapped"
            if first and astray.sum() > on_map.sum():
                raise PositionError(f"{message}; exchange them, or {remedy}")
        elif unsure and northing_first(self._crs) and on_map_swapped.sum() >= on_map.sum() > 0:
            message = (
                f"{self.name}: `{self.headings[self.columns.east]}` is read as the easting, but "
                f"the points fit the map either way; to be sure, {remedy}"
            )
        else:
            return False
        warnings.warn(message, OdraWarning, stacklevel=3)
        return True

    def _near(self, lat: Floats, lon: Floats) -> Any:
        return self._area.contains(lat, lon) | POLAND_AREA.contains(lat, lon)


@contextmanager
def open_points(
    path: PathLike, crs: str | None = None, *, area: Bounds = POLAND_AREA, surveyed: bool = False
) -> Iterator[PointTable]:
    """A file of points, in degrees or else in `crs`.

    `area` is where they should lie, by which swapped columns are noticed. A `surveyed` file must
    have heights too.
    """
    with open_table(path) as table:
        yield PointTable(table, crs, area, surveyed)


def read_points(
    path: PathLike, crs: str | None = None, *, area: Bounds = POLAND_AREA, surveyed: bool = False
) -> Points:
    """As `open_points`, all at once."""
    with open_points(path, crs, area=area, surveyed=surveyed) as table:
        batches = list(table)
    lat, lon, height = (np.concatenate([[], *(b[k] for b in batches)]) for k in range(3))
    return Points(lat, lon, height, [row for batch in batches for row in batch.rows])


def unused(name: str, taken: Sequence[str]) -> str:
    """`name`, or else `name_2`, `name_3` and so on."""
    folded = {other.casefold() for other in taken}
    choices = (name, *(f"{name}_{k}" for k in range(2, len(taken) + 2)))
    return next(choice for choice in choices if choice.casefold() not in folded)


def _coordinate(cell: str) -> float:
    if (value := parse_number(cell)) is not None:
        return value
    for axis in ("latitude", "longitude"):
        with suppress(PositionError):
            return parse_angle(cell, axis)
    return math.nan


def _pairs(row: Row) -> list[int]:
    """The columns in which two coordinates start."""
    known = ~np.isnan([_coordinate(cell) for cell in row.cells])
    return [int(column) for column in np.flatnonzero(known[:-1] & known[1:])]


def _is_slip(row: Row, below: Row, column: int) -> bool:
    """Whether a row is shaped like the point below it, and has digits for both coordinates."""
    starts = all(re.match(r"[-+]?\d", row.cell(column + k)) for k in (0, 1))
    one = any(parse_number(row.cell(column + k)) is not None for k in (0, 1))
    return len(row.cells) == len(below.cells) and (starts or one) and row.cells[0][:1] != "#"
