"""XYZ points: two coordinates and a height on each line, in any order and any outline.

GDAL reads these too, but only sorted, and with the whole grid in memory if it is by columns.
"""

import re
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from emulator.errors import OdraError
from emulator.host.tables import Row, Table, parse_number
from sigma1.errors import NotHeightsError, SourceError
from sigma1.sources.axis_order import AxisOrder, x_is_easting
from sigma1.sources.crs import is_geographic
from sigma1.sources.decimals import plain_decimals
from sigma1.sources.lattice import Lattice, to_degrees
from sigma1.sources.overrides import Overrides
from sigma1.sources.spacing import Spacing, find_spacing
from sigma1.sources.spool import Spool, SpooledPosts
from sigma1.sources.tables.cells import (
    is_comment,
    is_spreadsheet_error,
    is_total,
    is_unit,
    says_no_value,
)
from sigma1.sources.tables.headings import heading_cells, named_xyz
from sigma1.sources.tables.rows import NamedRows, Rows
from sigma1.sources.text_file import TextFile, check_axes
from sigma1.sources.tile import Posts, Tile, without_marks, without_usual_marks
from sigma1.sources.units import known_unit, unit_in_heading
from sigma1.sources.workers import map_in_order
from sigma1.terrain.positions import format_position
from sigma1.terrain.rasters import Floats

_OTHER_FORMATS = re.compile(r"\s*(<|DSAA|north:|!|@|begin_of_head)", re.IGNORECASE)
_MOST_LINES = 1 << 20
_THINNEST = 1 / 500
"""With a smaller share of their lines' crossings filled, points are scattered, not a grid."""
_GIVE_AXES = "say which comes first with --axes east-north or --axes north-east"


class XyzLayout(NamedTuple):
    """How a file is laid out: `columns` are those of x, y and z."""

    delimiter: str
    title_lines: int
    columns: tuple[int, int, int]
    unit: str | None = None
    """What the heading of its heights gives as their unit."""
    stated: bool = False
    """Whether its headings say that x is the easting."""


def xyz_layout(text: TextFile) -> XyzLayout | None:
    """The layout of a file of points, or None if it is something else."""
    if not text.head or _OTHER_FORMATS.match(text.head[0]):
        return None
    try:
        table = Table(text.head[:300], text.name)
        rows = list(table)
    except OdraError:
        return None
    layout = _likely_layout(rows, table.delimiter)
    if layout is None:
        return None
    # A readme has a line of numbers here and there; these have little else.
    body = [row for row in rows if row.line > layout.title_lines and not is_comment(row)]
    whole = sum(None not in (parse_number(row.cell(c)) for c in layout.columns[:2]) for row in body)
    return layout if whole >= max(3, 0.75 * len(body)) else None


def _likely_layout(rows: list[Row], delimiter: str) -> XyzLayout | None:
    counts = [sum(parse_number(cell) is not None for cell in row.cells) for row in rows]
    points = [
        row for row, n in zip(rows, counts, strict=True) if 2 <= n <= 9 and not is_comment(row)
    ]
    if max(counts, default=0) < 3 or not points:
        return None
    above = rows[: rows.index(points[0])]
    for at, row in reversed([*enumerate(above)]):
        cells = heading_cells(row, delimiter)
        if named := named_xyz(cells):
            columns, stated = named
            unit, last = unit_in_heading(Row(0, cells).cell(columns[2])), row
            for below in above[at + 1 :]:
                if known_unit(below.cell(columns[2])):  # a row of units
                    unit, last = below.cell(columns[2]), below
            return XyzLayout(delimiter, last.line, columns, unit, stated)
    first = int(_starts_with_label(points))
    # A first point with a slip in it must not pass for a title.
    start = next((row for row in points if _may_be_coordinate(row.cell(first))), None)
    return XyzLayout(delimiter, start.line - 1, (first, first + 1, first + 2)) if start else None


class XyzTile(Tile):
    """The points of one file, which is read through once to find their grid."""

    def __init__(
        self, text: TextFile, layout: XyzLayout, spool: Spool, overrides: Overrides
    ) -> None:
        self._posts, self.origin, own_crs = SpooledPosts(spool), text.origin, text.projection.crs
        self.unit = overrides.unit_of(text.name, [layout.unit, *text.declared_units], own_crs)
        self._marks = overrides.marks_of(text.name, None)
        with closing(Spool()) as parsed:
            runs, outermost, xs, ys = [], [], np.empty(0), np.empty(0)
            for points, own_xs, own_ys in _points(text, layout):
                runs.append((parsed.write(points), points.shape))
                outermost.append(_outermost(points))
                xs, ys = np.union1d(xs, own_xs), np.union1d(ys, own_ys)
                if max(len(xs), len(ys)) > _MOST_LINES:
                    raise _not_a_grid(text)
            across, up = _grid(text, xs, ys, sum(shape[0] for _, shape in runs))
            named = overrides.crs_of(text.name, own_crs, (xs[0] + xs[-1]) / 2, (ys[0] + ys[-1]) / 2)
            swapped = _is_swapped(text, layout, overrides.axes, named, np.concatenate(outermost))
            if swapped:
                across, up = up, across
            for offset, shape in runs:
                x, y, heights = parsed.read(offset, shape, np.float64).T
                if swapped:
                    x, y = y, x
                self._posts.put(up.lines - 1 - up.line_of(y), across.line_of(x), heights)
        lattice, row, column = Lattice.through(
            named,
            (across.step, 0, 0, -up.step),
            across.first,
            up.first + (up.lines - 1) * up.step,
            max(across.lines, up.lines),
        )
        super().__init__(
            text.name, lattice, range(row, row + up.lines), range(column, column + across.lines)
        )
        check_axes(self, "exchange their headings" if layout.stated else _GIVE_AXES)

    def read(self, rows: slice, columns: slice) -> Posts:
        posts = without_marks(self._posts.read(rows, columns), self._marks)
        return without_usual_marks(posts) * self.unit.metres


def _outermost(points: Floats) -> Floats:
    """The x and y of the points that lie furthest each way, and of a few between them."""
    places = points[:, :2]
    if not len(places):
        return places
    chosen = [*places.argmin(axis=0), *places.argmax(axis=0)]
    return places[[*chosen, *range(0, len(places), len(places) // 50 + 1)]]


def _is_swapped(
    text: TextFile, layout: XyzLayout, axes: AxisOrder | None, crs: str, places: Floats
) -> bool:
    """Whether the layout's x is the northing: by the headings, the user, or where Poland is."""
    if layout.stated:
        return False
    x_is_first = layout.columns[0] < layout.columns[1]
    if axes:
        return x_is_first != (axes is AxisOrder.EAST_NORTH)
    if is_geographic(crs):
        return False
    if (easting := x_is_easting(crs, *places.T)) is None:
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        first, second = middle if x_is_first else middle[::-1]
        one = format_position(*to_degrees(crs, first, second))
        other = format_position(*to_degrees(crs, second, first))
        raise SourceError(
            f"{text.name}: does not say which coordinate is the easting, and lies in Poland either "
            f"way; give --axes east-north if it is near {one}, or --axes north-east if near {other}"
        )
    return not easting


def _grid(text: TextFile, xs: Floats, ys: Floats, points: int) -> tuple[Spacing, Spacing]:
    across, up = find_spacing(xs), find_spacing(ys)
    if not (across and up and points >= _THINNEST * across.used * up.used):
        raise _not_a_grid(text)
    return across, up


def _not_a_grid(text: TextFile) -> NotHeightsError:
    return NotHeightsError(
        f"{text.name}: its points do not lie in evenly spaced rows and columns; "
        "make a grid of them first, as with gdal_grid"
    )


def _points(text: TextFile, layout: XyzLayout) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Runs of x, y, z, each with the distinct values of its x and its y."""
    failed = NamedRows(
        Rows(text.name, iter(()), delimiter=layout.delimiter),
        "left out, as it gives no point",
    )

    def parse(run: tuple[int, str]) -> tuple[Floats, Floats, Floats, list[Row]]:
        clean = _clean_run(layout, run[1])
        points, left_out = _by_cells(text, layout, *run) if clean is None else (clean, [])
        return points, np.unique(points[:, 0]), np.unique(points[:, 1]), left_out

    with closing(map_in_order(parse, text.chunks(layout.title_lines))) as runs:
        for points, xs, ys, left_out in runs:
            for row in left_out:
                failed.add(row)
            yield points, xs, ys
    failed.report()


def _clean_run(layout: XyzLayout, chunk: str) -> Floats | None:
    """The points in a run that has only numbers where they are wanted; else None."""
    delimiter = layout.delimiter
    chunk = (chunk if delimiter == "," else chunk.replace(",", ".")).strip("\n")
    if not chunk.strip():
        return np.empty((0, 3))
    # With another delimiter, a space may be inside a number.
    if delimiter == " " or " " not in chunk:
        first_line = chunk.partition("\n")[0]
        width = len(first_line.split(None if delimiter == " " else delimiter))
        full = delimiter == " " or chunk.count(delimiter) == (width - 1) * (chunk.count("\n") + 1)
        if full and width > max(layout.columns):
            numbers = plain_decimals(chunk.replace(delimiter, " "), width)
            if numbers is not None:
                return numbers.reshape(-1, width).take(layout.columns, axis=1)
    with suppress(ValueError):
        points = np.loadtxt(
            chunk.split("\n"),
            comments=None,
            delimiter=None if delimiter == " " else delimiter,
            usecols=layout.columns,
            ndmin=2,
        )
        # A total stands last, and `loadtxt` would skip its label.
        has_total = is_total(Row(0, chunk.rpartition("\n")[2].replace('"', "").split(delimiter)))
        if np.isfinite(points[:, :2]).all() and "#" not in chunk and not has_total:
            return points
    return None


def _by_cells(text: TextFile, layout: XyzLayout, line: int, chunk: str) -> tuple[Floats, list[Row]]:
    """The points in any run, and its rows that give none, such as a total."""
    points, left_out = [], []
    for row in Table([f"sep={layout.delimiter}", *chunk.split("\n")], text.name):
        row = Row(line + row.line - 2, row.cells)
        cells = [row.cell(column) for column in layout.columns]
        x, y, z = map(parse_number, cells)
        if len(row.cells) > layout.columns[2] and (not cells[2] or says_no_value(cells[2])):
            z = np.nan
        if is_comment(row):
            continue
        if x is not None and y is not None and z is not None and not is_total(row):
            points.append((x, y, z))
        elif x is y is None and named_xyz(row.cells):  # joined files repeat their headings
            continue
        elif is_total(row) or all(map(is_unit, cells[:2])) or any(map(says_no_value, cells)):
            left_out.append(row)
        else:
            raise SourceError(
                f"{text.name}, line {row.line}: {' '.join(row.cells)[:60]!r} is not "
                "x, y and a height; correct it, or if the file is cut short, fetch it again"
            )
    return np.array(points).reshape(-1, 3), left_out


def _may_be_coordinate(cell: str) -> bool:
    return bool(re.match(r"[-+.]?\d", cell)) or is_spreadsheet_error(cell)


def _starts_with_label(rows: list[Row]) -> bool:
    """Whether the first of four or more columns names the points, or numbers them."""
    labels = np.array([parse_number(row.cells[0]) for row in rows[-20:]], np.float64)
    counting = (np.diff(labels) == 1).all() and labels[0] < 1000
    return len(rows[-1].cells) > 3 and bool(np.isnan(labels).all() or counting)
