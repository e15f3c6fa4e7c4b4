"""The one reader of users' tables of points: CSV, xlsx, GPX, KML and GeoJSON, a batch at a time.

Every row that goes in comes out, or is named in a warning or an error.
"""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.host.tables import Row, parse_number
from emulator.host.text import counted
from sigma1.errors import PositionError
from sigma1.sources.crs import canonical_crs, is_geographic, missing_crs, northing_first
from sigma1.sources.lattice import WGS84, to_degrees
from sigma1.sources.tables.cells import coordinates, is_comment, says_no_value
from sigma1.sources.tables.formats import open_rows
from sigma1.sources.tables.headings import HEIGHT, columns_named, unused
from sigma1.sources.tables.layout import (
    NAME_THEM,
    ColumnChoice,
    LayoutFinder,
    NoPointsError,
    TableLayout,
    columns_called,
)
from sigma1.sources.tables.rows import NamedRows, Rows
from sigma1.sources.units import METRE, declared_unit, unit_in_heading
from sigma1.terrain.positions import POLAND_AREA, Bounds
from sigma1.terrain.rasters import Floats
from sigma1.terrain.typed_positions import locator_square

_BATCH = 1 << 14
_SAMPLE = 120
_ONLY_DECIMALS = re.compile(r"[-+.0-9]*")  # float() would also take `nan`, and 19E56 for a number
_TOO_WIDE = "longer than the headings, so check that its position is in the right columns"
BY_RULE = ColumnChoice()
"""No column is named, so all are found by their headings or their numbers."""


class Points(NamedTuple):
    """Degrees, the table's own heights if they were asked for, and its rows. A blank is NaN."""

    lat: Floats
    lon: Floats
    height: Floats
    rows: list[Row]


class PointTable:
    """A table of points. Iterating gives `Points`, a batch at a time."""

    def __init__(
        self, table: Rows, crs: str | None, area: Bounds, surveyed: bool, choice: ColumnChoice
    ) -> None:
        self.name, self.delimiter, self.place = table.name, table.delimiter, table.place
        self._area, self._crs_given = area, bool(crs or table.crs)
        self._crs = canonical_crs(crs or table.crs or "") if self._crs_given else WGS84
        if table.crs and canonical_crs(table.crs) != self._crs:
            _warn(f"{self.name}: is read in {self._crs}, as --crs says, and not in its own CRS")
        self._in_degrees = is_geographic(self._crs)
        self._passed_over = NamedRows(
            table, "passed over as a title, a comment or repeated headings"
        )
        self._unplaced = NamedRows(table, "kept with no height, as it has no position")
        self._too_wide = NamedRows(table, _TOO_WIDE)
        sample = list(islice(table.rows, _SAMPLE))
        layout = self._layout(table, sample, choice)
        self.columns, data = layout.columns, sample[layout.start :]
        for row in sample[: layout.heading_rows.start if layout.headings else layout.start]:
            self._passed_over.add(row)
        self._heading_rows = [sample[at].cells for at in layout.heading_rows]
        self._headed_columns = len(layout.headings)
        rows = chain(data, table.rows)
        self._rows = rows if table.columns else filter(self._is_data, rows)
        self.headings = self._completed(layout.headings, data)
        """A different name for each column."""
        cells = [cell for row in data for cell in row.cells if parse_number(cell) is not None]
        commas, dots = (sum(mark in cell for cell in cells) for mark in ",.")
        self.decimal_comma = commas > dots or (not dots and self.delimiter == ";")
        self._height_column = self._find_heights(layout, data, choice) if surveyed else None
        if layout.doubt:
            _warn(f"{self.name}: {layout.doubt}; if that is wrong, {NAME_THEM}")
        if self.columns.in_one_cell and any(
            locator_square(r.cell(self.columns.all[0])) for r in data
        ):
            _warn(f"{self.name}: a locator names an area, and its centre is used")

    def __iter__(self) -> Iterator[Points]:
        first, warned = True, False
        while rows := list(islice(self._rows, _BATCH)):
            self._note_wide_rows(rows)
            north, east = self._coordinates(rows)
            lat, lon = to_degrees(self._crs, east, north)
            if not warned:
                swapped = to_degrees(self._crs, north, east)
                warned = self._check_order(rows, (lat, lon), swapped, first)
            if self._in_degrees:
                self._check_degrees(rows, north, east)
            elif first and (self._near(east, north) | self._near(north, east)).all():
                place = self.place(rows[0].line)
                raise PositionError(f"{place}: the numbers look like degrees; leave out --crs")
            first = False
            yield Points(lat, lon, self._heights(rows), rows)
        self._passed_over.report()
        self._unplaced.report()
        self._too_wide.report()

    def _layout(self, table: Rows, sample: list[Row], choice: ColumnChoice) -> TableLayout:
        if table.columns and not (choice.lat or choice.lon or choice.position):
            return TableLayout(table.columns, 1, sample[0].cells, range(1))

        def lands(north: Floats, east: Floats) -> Any:
            either = (to_degrees(self._crs, *pair) for pair in ((east, north), (north, east)))
            return np.logical_or(*(self._near(*position) for position in either))

        try:
            return LayoutFinder(sample, self.delimiter, self._in_degrees, lands).find(choice)
        except NoPointsError as error:
            raise NoPointsError(f"{self.name}: {error}") from None

    def _find_heights(self, layout: TableLayout, data: list[Row], choice: ColumnChoice) -> int:
        taken, headings = self.columns.all, layout.headings
        if choice.height:
            found = columns_called(choice.height, headings)
        else:
            found = [at for at in columns_named(headings, HEIGHT) if at not in taken]
            follows = data and parse_number(data[0].cell(taken[-1] + 1)) is not None
            if follows and not found and not (headings and layout.columns.stated):
                found = [taken[-1] + 1]
        if not found:
            raise PositionError(
                f"{self.name}: has no column of heights; head one `height`, or give --height-column"
            )
        if len(found) > 1:
            _warn(
                f"{self.name}: heights are read from `{headings[found[0]]}`, and not "
                f"`{headings[found[1]]}`; if that is wrong, give --height-column"
            )
        return found[0]

    def _completed(self, headings: list[str], data: list[Row]) -> list[str]:
        """The headings, with a name for each column that has none, and no name twice."""
        axes = ("lat", "lon") if self._in_degrees else ("northing", "easting")
        defaults = {
            own.numbers[0]: name for (_, own), name in zip(self.columns.axes(), axes, strict=True)
        }
        if self.columns.in_one_cell:
            defaults = dict.fromkeys(defaults, "position")
        names: list[str] = []
        for at in range(max([len(headings), *(len(row.cells) for row in data)])):
            given = headings[at] if at < len(headings) else ""
            names.append(unused(given or defaults.get(at, f"column_{at + 1}"), names))
        return names

    def _is_data(self, row: Row) -> bool:
        """A row that starts with `#` is a point only if it has a position further along."""
        if row.cells[0][:1] == "#" and is_comment(row):
            with suppress(PositionError):
                if not math.isnan(coordinates(row, self.columns, self._in_degrees)[0]):
                    return True
        elif row.cells not in self._heading_rows:
            return True
        self._passed_over.add(row)
        return False

    def _note_wide_rows(self, rows: list[Row]) -> None:
        """An unquoted delimiter in a name or a number pushes a row's cells to the right."""
        if width := self._headed_columns:
            for row in rows:
                if len(row.cells) > width and any(row.cells[width:]):
                    self._too_wide.add(row)

    def _coordinates(self, rows: list[Row]) -> tuple[Floats, Floats]:
        """The rows' norths and easts. Two columns of plain decimals are read the quick way."""
        if len(self.columns.all) == 2:
            with suppress(ValueError, IndexError):
                north = _plain_numbers(rows, self.columns.north.numbers[0])
                east = _plain_numbers(rows, self.columns.east.numbers[0])
                return north, east
        north, east = np.array([self._position(row) for row in rows]).T.copy()
        return north, east

    def _position(self, row: Row) -> tuple[float, float]:
        try:
            position = coordinates(row, self.columns, self._in_degrees)
        except PositionError as error:
            raise PositionError(f"{self.place(row.line)}: {error}") from None
        if math.isnan(position[0]):
            self._unplaced.add(row)
        return position

    def _heights(self, rows: list[Row]) -> Floats:
        heights, column = np.full(len(rows), np.nan), self._height_column
        if column is None:
            return heights
        heading = Row(0, self.headings).cell(column)
        unit = declared_unit(unit_in_heading(heading), self.name, "put one in its heading") or METRE
        for at, row in enumerate(rows):
            if (cell := row.cell(column)) and not says_no_value(cell):
                if (value := parse_number(cell)) is None:
                    place = self.place(row.line)
                    raise PositionError(f"{place}: {cell!r} is not a number; correct it")
                heights[at] = value * unit.metres
        return heights

    def _check_degrees(self, rows: list[Row], lat: Floats, lon: Floats) -> None:
        if (beyond := (np.abs(lat) > 90) | (np.abs(lon) > 180)).any():
            at = beyond.argmax()
            place = self.place(rows[at].line)
            if not self._crs_given and min(abs(lat[at]), abs(lon[at])) > 360:
                raise missing_crs(place, lat[at], lon[at])
            raise PositionError(
                f"{place}: latitude {lat[at]:g} and longitude {lon[at]:g} are nowhere on Earth; "
                "give degrees, latitude first"
            )

    def _check_order(self, rows: list[Row], given: Any, swapped: Any, first: bool) -> bool:
        """Refuse a table whose first batch is mostly swapped, and warn of any lesser doubt.

        `given` and `swapped` are the points' degrees, as read and with the two columns exchanged.
        Returns whether it warned.
        """
        on_map, on_map_swapped = self._area.contains(*given), self._area.contains(*swapped)
        astray = self._near(*swapped) & ~self._near(*given)
        unsure = first and not (self.columns.stated or self._in_degrees)
        what, remedy = "x and y", "head the columns `easting` and `northing`, as they really are"
        if self._in_degrees:
            what, remedy = "latitude and longitude", "head the columns `lat` and `lon` as they are"
        if unsure and not on_map.any() and on_map_swapped.any():
            astray = on_map_swapped
        if astray.any():
            message = f"{self.place(rows[astray.argmax()].line)}: {what} look swapped"
            if first and astray.sum() > on_map.sum():
                raise PositionError(f"{message}; exchange them, or {remedy}")
        elif unsure and northing_first(self._crs) and on_map_swapped.sum() >= on_map.sum() > 0:
            message = (
                f"{self.name}: `{self.headings[self.columns.east.numbers[0]]}` is read as the "
                f"easting, but the points fit the map either way; to be sure, {remedy}"
            )
        else:
            return False
        _warn(message)
        return True

    def _near(self, lat: Floats, lon: Floats) -> Any:
        return self._area.contains(lat, lon) | POLAND_AREA.contains(lat, lon)


@contextmanager
def open_points(
    path: PathLike,
    crs: str | None = None,
    *,
    area: Bounds = POLAND_AREA,
    surveyed: bool = False,
    choice: ColumnChoice = BY_RULE,
    sites_only: bool = False,
) -> Iterator[PointTable]:
    """A file of points, in degrees or else in `crs`. Of a workbook, the first sheet that has any.

    `area` is where they should lie, by which swapped columns are noticed. A `surveyed` file must
    have heights too. `sites_only` leaves out the lines and areas of a map file.
    """
    with open_rows(path, sites_only) as tables:
        titles = [title for title in tables if choice.worksheet in (None, title)]
        if not titles:
            others = ", ".join(repr(title) for title in tables if title) or "none"
            raise PositionError(f"{path}: has no worksheet {choice.worksheet!r}; it has {others}")
        refusals = []
        for title in titles:
            try:
                table = PointTable(tables[title], crs, area, surveyed, choice)
                break
            except NoPointsError as error:
                refusals.append(error)
        else:
            _warn_of_doubts(tables[titles[0]])
            raise refusals[0]
        _warn_of_doubts(tables[title])
        if rest := [t for t in titles[len(refusals) + 1 :] if next(tables[t].rows, None)]:
            _warn(
                f"{table.name}: is read, and {counted(len(rest), 'later sheet')} passed over "
                f"({', '.join(rest[:5])}); to read another, move it to the front, or give "
                "--worksheet if the command has it"
            )
        yield table


def read_points(
    path: PathLike,
    crs: str | None = None,
    *,
    area: Bounds = POLAND_AREA,
    surveyed: bool = False,
    choice: ColumnChoice = BY_RULE,
) -> Points:
    """As `open_points`, all at once."""
    with open_points(path, crs, area=area, surveyed=surveyed, choice=choice) as table:
        batches = list(table)
    lat, lon, height = (np.concatenate([[], *(b[k] for b in batches)]) for k in range(3))
    return Points(lat, lon, height, [row for batch in batches for row in batch.rows])


def _plain_numbers(rows: list[Row], column: int) -> Floats:
    """The quick way through a column of decimals. Anything else is a `ValueError`."""
    cells = [row.cells[column].replace(",", ".") for row in rows]
    if not _ONLY_DECIMALS.fullmatch("".join(cells)):
        raise ValueError
    return np.array([float(cell) for cell in cells])


def _warn_of_doubts(table: Rows) -> None:
    for doubt in table.doubts():
        _warn(f"{table.name}: {doubt}")


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
