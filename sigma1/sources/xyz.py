"""XYZ points: an easting, a northing and a height on each line, in any order and any outline.

GDAL reads these too, but only sorted, and with the whole grid in memory if it is by columns.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from emulator.errors import OdraError
from emulator.host.tables import Row, Table, parse_number
from sigma1.errors import NotTerrainError, SourceError
from sigma1.sources.columns import heading_cells, named_columns
from sigma1.sources.lattice import Lattice
from sigma1.sources.spacing import Spacing, find_spacing
from sigma1.sources.spool import Spool, SpooledPosts
from sigma1.sources.text_file import TextFile, check_axes
from sigma1.sources.tile import Posts, Tile, without_marks
from sigma1.terrain.rasters import Floats

_OTHER_FORMATS = re.compile(r"\s*(<|DSAA|north:|!|@|begin_of_head)", re.IGNORECASE)
_NO_HEIGHT = ("", "nan", "na", "n/a", "null", "-")
_MOST_LINES = 1 << 20
_THINNEST = 1 / 500
"""With a smaller share of their lines' crossings filled, points are scattered, not a grid."""


class ScatteredError(NotTerrainError):
    """Points that form no grid."""


class XyzLayout(NamedTuple):
    """How a file is laid out: `columns` are those of x, y and z."""

    delimiter: str
    title_lines: int
    columns: tuple[int, int, int]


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
    body = [row for row in rows if row.line > layout.title_lines and not _is_comment(row)]
    whole = sum(None not in (parse_number(row.cell(c)) for c in layout.columns[:2]) for row in body)
    return layout if whole >= max(3, 0.75 * len(body)) else None


def _likely_layout(rows: list[Row], delimiter: str) -> XyzLayout | None:
    counts = [sum(parse_number(cell) is not None for cell in row.cells) for row in rows]
    points = [
        row for row, n in zip(rows, counts, strict=True) if 2 <= n <= 9 and not _is_comment(row)
    ]
    if max(counts, default=0) < 3 or not points:
        return None
    for row in reversed(rows[: rows.index(points[0])]):
        if named := named_columns(heading_cells(row, delimiter)):
            height = max(named[:2]) + 1 if named.height is None else named.height
            return XyzLayout(delimiter, row.line, (named.east, named.north, height))
    first = int(_starts_with_label(points))
    # A first point with a slip in it must not pass for a title.
    start = next((row for row in points if re.match(r"[-+.]?\d", row.cell(first))), None)
    return XyzLayout(delimiter, start.line - 1, (first, first + 1, first + 2)) if start else None


class XyzTile(Tile):
    """The points of one file, which is read through once to find their grid."""

    def __init__(self, text: TextFile, layout: XyzLayout, spool: Spool, crs: str | None) -> None:
        self._posts = SpooledPosts(spool)
        with closing(Spool()) as parsed:
            runs, xs, ys = [], np.empty(0), np.empty(0)
            for points in _points(text, layout):
                runs.append((parsed.write(points), points.shape))
                xs, ys = np.union1d(xs, points[:, 0]), np.union1d(ys, points[:, 1])
                if max(len(xs), len(ys)) > _MOST_LINES:
                    raise _not_a_grid(text)
            across, up = _grid(text, xs, ys, sum(shape[0] for _, shape in runs))
            named = text.crs(crs, xs[0], ys[0])
            for offset, shape in runs:
                x, y, heights = parsed.read(offset, shape, np.float64).T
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
        check_axes(self, "put the easting first, or add a line of headings: northing easting z")

    def read(self, rows: slice, columns: slice) -> Posts:
        return without_marks(self._posts.read(rows, columns))


def _grid(text: TextFile, xs: Floats, ys: Floats, points: int) -> tuple[Spacing, Spacing]:
    across, up = find_spacing(xs), find_spacing(ys)
    if not (across and up and points >= _THINNEST * across.used * up.used):
        raise _not_a_grid(text)
    return across, up


def _not_a_grid(text: TextFile) -> ScatteredError:
    return ScatteredError(
        f"{text.name}: its points do not lie in evenly spaced rows and columns; "
        "make a grid of them first, as with gdal_grid"
    )


def _points(text: TextFile, layout: XyzLayout) -> Iterator[Floats]:
    """Runs of x, y, z. numpy reads a clean run; one that it refuses is read cell by cell."""
    delimiter = layout.delimiter
    for line, chunk in text.chunks(layout.title_lines):
        points = None
        with suppress(ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # a run may be all blank
            points = np.loadtxt(
                (chunk if delimiter == "," else chunk.replace(",", ".")).split("\n"),
                delimiter=None if delimiter == " " else delimiter,
                usecols=layout.columns,
                ndmin=2,
            )
        if points is None or not np.isfinite(points[:, :2]).all():
            points = np.array([*_by_cells(text, layout, line, chunk)]).reshape(-1, 3)
        yield points


def _by_cells(text: TextFile, layout: XyzLayout, line: int, chunk: str) -> Iterator[list[float]]:
    for row in Table([f"sep={layout.delimiter}", *chunk.split("\n")], text.name):
        cells = [row.cell(column) for column in layout.columns]
        x, y, z = map(parse_number, cells)
        if z is None and cells[2].lower() in _NO_HEIGHT and len(row.cells) > layout.columns[2]:
            z = np.nan
        if x is not None and y is not None and z is not None:
            yield [x, y, z]
        elif not (_is_comment(row) or named_columns(row.cells)):  # joined files repeat headings
            raise SourceError(
                f"{text.name}, line {line + row.line - 2}: {' '.join(row.cells)[:60]!r} is not "
                "x, y and a height; correct it, or if the file is cut short, fetch it again"
            )


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#")


def _starts_with_label(rows: list[Row]) -> bool:
    """Whether the first of four or more columns names the points, or numbers them."""
    labels = np.array([parse_number(row.cells[0]) for row in rows[-20:]], np.float64)
    counting = (np.diff(labels) == 1).all() and labels[0] < 1000
    return len(rows[-1].cells) > 3 and bool(np.isnan(labels).all() or counting)
