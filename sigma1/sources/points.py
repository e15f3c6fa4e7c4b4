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
from sigma1.sources.axis_order import x_is_easting
from sigma1.sources.crs import canonical_crs, is_geographic, missing_crs
from sigma1.sources.lattice import WGS84, to_degrees
from sigma1.sources.tables.cells import Columns, coordinates, is_comment, is_total, says_no_value
from sigma1.sources.tables.formats import open_rows
from sigma1.sources.tables.headings import HEIGHT, columns_named, named_as_surely, unused
from sigma1.sources.tables.layout import (
    ColumnChoice,
    LayoutFinder,
    NoPointsError,
    TableLayout,
    columns_called,
)
from sigma1.sources.tables.rows import NamedRows, Rows, some_names
from sigma1.sources.units import METRE, declared_unit, known_unit, unit_in_heading
from sigma1.terrain.positions import POLAND_AREA, Bounds, format_position
from sigma1.terrain.rasters import Floats
from sigma1.terrain.typed_positions import locator_square

_BATCH = 1 << 14
_SAMPLE = 120
_ONLY_DECIMALS = re.compile(r"[-+.0-9]*")  # float() would also take `nan`, and 19E56 for a number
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
        self,
        table: Rows,
        crs: str | None,
        area: Bounds,
        surveyed: bool,
        choice: ColumnChoice,
        sites_only: bool,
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
        fate = "left out" if sites_only or surveyed else "kept with no height"
        self._unplaced = NamedRows(table, f"{fate}, as it has no position")
        # The commands that read lists of sites have no options for columns.
        self._or_name_them = "" if sites_only else ", or give --lat-column and --lon-column"
        sample = list(islice(table.rows, _SAMPLE))
        layout = self._layout(table, sample, choice)
        if layout.ambiguity:
            raise PositionError(
                f"{self.name}: {layout.ambiguity}; head only the position's columns "
                f"{self._axis_headings}{self._or_name_them}"
            )
        self.columns, data = layout.columns, sample[layout.start :]
        for row in sample[: layout.heading_rows.start if layout.headings else layout.start]:
            self._passed_over.add(row)
        self._heading_rows = [sample[at].cells for at in layout.heading_rows]
        self._headed_columns = len(layout.headings) if table.noun == "line" else 0
        rows = chain(data, table.rows)
        self._rows = rows if table.columns else filter(self._is_data, rows)
        if not (self.columns.stated or self._in_degrees):
            self._settle_order()
        self.headings = self._completed(layout.headings, data)
        """A different name for each column."""
        cells = [cell for row in data for cell in row.cells if parse_number(cell) is not None]
        commas, dots = (sum(mark in cell for cell in cells) for mark in ",.")
        self.decimal_comma = commas > dots or (not dots and self.delimiter == ";")
        self._height_column = self._find_heights(layout, data, choice) if surveyed else None
        self._height_unit = METRE
        if self._height_column is not None:
            unit = unit_in_heading(Row(0, self.headings).cell(self._height_column))
            self._height_unit = declared_unit(unit, self.name, "put one in its heading") or METRE
        if self.columns.in_one_cell and any(
            locator_square(r.cell(self.columns.all[0])) for r in data
        ):
            _warn(f"{self.name}: a locator names an area, and its centre is used")

    def __iter__(self) -> Iterator[Points]:
        first = True
        while rows := list(islice(self._rows, _BATCH)):
            north, east = self._coordinates(rows)
            lat, lon = to_degrees(self._crs, east, north)
            self._check_widths(rows, lat, lon)
            self._check_order(rows, north, east, self._near(lat, lon))
            if self._in_degrees:
                self._check_degrees(rows, north, east)
            elif first and (self._near(east, north) | self._near(north, east)).all():
                place = self.place(rows[0].line)
                raise PositionError(f"{place}: the numbers look like degrees; leave out --crs")
            if (lost := np.isinf(lat)).any():
                place = self.place(rows[lost.argmax()].line)
                raise PositionError(f"{place}: lies nowhere on Earth in its CRS; correct it")
            first = False
            for at in np.flatnonzero(np.isnan(north)):
                self._unplaced.add(rows[at])
            yield Points(lat, lon, self._heights(rows, ~np.isnan(north)), rows)
        self._passed_over.report()
        self._unplaced.report()

    @property
    def _axis_headings(self) -> str:
        return "`lat` and `lon`" if self._in_degrees else "`easting` and `northing`"

    def _settle_order(self) -> None:
        """Tell the easting from the northing, by where the first batch of points then lies."""
        rows = list(islice(self._rows, _BATCH))
        self._rows = chain(rows, self._rows)
        rows = [row for row in rows if not is_total(row)]
        y, x = self._coordinates(rows) if rows else np.empty((2, 0))
        rows = [row for row, value in zip(rows, x, strict=True) if not math.isnan(value)]
        x, y = x[~np.isnan(x)], y[~np.isnan(y)]
        if (easting := x_is_easting(self._crs, x, y)) is None:
            one, other = (to_degrees(self._crs, *pair) for pair in ((x[0], y[0]), (y[0], x[0])))
            raise PositionError(
                f"{self.place(rows[0].line)}: is at {format_position(*one)} if column "
                f"{self.columns.east.numbers[0] + 1} is the easting, and at "
                f"{format_position(*other)} if it is the northing; head the columns "
                f"{self._axis_headings}{self._or_name_them}"
            )
        if not easting:
            self.columns = Columns(self.columns.east, self.columns.north)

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
        for other in found[1:]:
            differ = any(row.cell(other) not in ("", row.cell(found[0])) for row in data)
            if differ and named_as_surely(headings[found[0]], headings[other], HEIGHT):
                raise PositionError(
                    f"{self.name}: the heights may be in `{headings[found[0]]}` or in "
                    f"`{headings[other]}`; say which with --height-column"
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

    def _check_widths(self, rows: list[Row], lat: Floats, lon: Floats) -> None:
        """An unquoted delimiter in a name or a number pushes a row's cells to the right.

        A remark after the last heading does no harm, if the position shows that it has not moved.
        """
        if not (width := self._headed_columns):
            return
        for at, row in enumerate(rows):
            if len(row.cells) > width and any(row.cells[width:]) and not math.isnan(lat[at]):
                in_place = self._near(lat[at], lon[at]) and (lat[at] % 1 or lon[at] % 1)
                if not in_place or parse_number(row.cells[width]) is not None:
                    raise PositionError(
                        f"{self.place(row.line)}: has more cells than there are headings; put "
                        f"quotes round any cell with {self.delimiter!r} in it, or head every column"
                    )

    def _coordinates(self, rows: list[Row]) -> tuple[Floats, Floats]:
        """The rows' norths and easts. A total is no position, but a site may be called `Total`."""
        north, east = self._numbers(rows)
        for at in np.flatnonzero(~self._near(*to_degrees(self._crs, east, north))):
            if is_total(rows[at]):
                north[at] = east[at] = np.nan
        return north, east

    def _numbers(self, rows: list[Row]) -> tuple[Floats, Floats]:
        """Two columns of plain decimals are read the quick way."""
        if len(self.columns.all) == 2:
            with suppress(ValueError, IndexError):
                north = _plain_numbers(rows, self.columns.north.numbers[0])
                east = _plain_numbers(rows, self.columns.east.numbers[0])
                return north, east
        north, east = np.array([self._position(row) for row in rows]).T.copy()
        return north, east

    def _position(self, row: Row) -> tuple[float, float]:
        try:
            return coordinates(row, self.columns, self._in_degrees)
        except PositionError as error:
            if is_total(row):
                return math.nan, math.nan
            raise PositionError(f"{self.place(row.line)}: {error}") from None

    def _heights(self, rows: list[Row], placed: Any) -> Floats:
        heights, column = np.full(len(rows), np.nan), self._height_column
        if column is None:
            return heights
        for at, row in enumerate(rows):
            cell = row.cell(column)
            if not placed[at]:  # it may be a row of units
                self._height_unit = known_unit(cell) or self._height_unit
            elif cell and not says_no_value(cell):
                if (value := parse_number(cell)) is None:
                    place = self.place(row.line)
                    raise PositionError(f"{place}: {cell!r} is not a number; correct it")
                heights[at] = value * self._height_unit.metres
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

    def _check_order(self, rows: list[Row], north: Floats, east: Floats, near: Any) -> None:
        """Refuse a point that is on the map or in Poland only with its coordinates exchanged.

        In metres, places abroad look like that too, so there it takes most of the points.
        """
        far = np.flatnonzero(~near)
        astray = far[self._near(*to_degrees(self._crs, north[far], east[far]))]
        if len(astray) > (0 if self._in_degrees else near.sum()):
            what = "latitude and longitude" if self._in_degrees else "x and y"
            raise PositionError(
                f"{self.place(rows[astray[0]].line)}: {what} look swapped; exchange them, or head "
                f"the columns {self._axis_headings} as they really are"
            )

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
    """A file of points, in degrees or else in `crs`. Of a workbook, the first shown sheet with any.

    `area` is where they should lie, by which swapped columns are noticed. A `surveyed` file must
    have heights too. `sites_only` leaves out the lines and areas of a map file.
    """
    with open_rows(path, sites_only) as tables:
        titles = [title for title, rows in tables.items() if not rows.hidden]
        if choice.worksheet is not None:
            titles = [title for title in tables if title == choice.worksheet]
        if not titles:
            others = ", ".join(repr(title) for title in tables if title) or "none"
            wanted = repr(choice.worksheet) if choice.worksheet is not None else "that is shown"
            raise PositionError(f"{path}: has no worksheet {wanted}; it has {others}")
        refusals = []
        for title in titles:
            try:
                table = PointTable(tables[title], crs, area, surveyed, choice, sites_only)
                break
            except NoPointsError as error:
                refusals.append(error)
        else:
            hidden = [f"sheet {t!r}" for t in tables if tables[t].hidden and t not in titles]
            if what := tables[titles[0]].check() or some_names(hidden):
                raise NoPointsError(f"{refusals[0]}, or unhide {what}")
            raise refusals[0]
        if left_out := tables[title].check():
            _warn(f"{table.name}: what is hidden is left out: {left_out}")
        if rest := [t for t in titles[len(refusals) + 1 :] if next(tables[t].rows, None)]:
            _warn(
                f"{table.name}: is read, and {counted(len(rest), 'later sheet')} passed over "
                f"({some_names(rest)}); to read another, move it to the front"
                + ("" if sites_only else ", or give --worksheet")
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


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
