"""Forms as CSV: a title, a row of column numbers, and then each row under its number.

    SIGMA-1 form 1,grid 500 m,corner 50:00N 19:50E
    row,65,66,67
    47,252,265/279/3/1,268

The title is ours, and may be left out. Nothing in it is a number or a date to a spreadsheet.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from emulator.errors import OdraError
from emulator.host.files import PathLike
from emulator.host.tables import Row, Table, open_table, parse_number
from sigma1.errors import FormError
from sigma1.grid.forms.form import Form, Peak, Place
from sigma1.grid.forms.grids import FINE, Corner, FormGrid, grid_of
from sigma1.grid.packing import HIGHEST_LAND, LOWEST_LAND
from sigma1.terrain.positions import parse_angle
from sigma1.terrain.provenance import Origin, licence_notices

VERSION = 1
EXAMPLE = Path(__file__).with_name("fragment.csv")
"""The report's Figure 4.2: the only heights of 1986 that we have."""

_MOST_ROWS = 1000
_ROW_HEADINGS = ("row", "wiersz")
_VERSION = re.compile(r"\bSIGMA-1 form (\d+)", re.IGNORECASE)
_GRID = re.compile(r"\bgrid:? (\d{3,})( ?m)?\b", re.IGNORECASE)
# The second choice matches a corner that is there but unreadable, so that we can refuse it.
_CORNER = re.compile(r"\bcorner:? (\d[^N]*N) ?([^E]*E)?|\bcorner:? \d", re.IGNORECASE)
_ORIGIN = re.compile(rf"\borigin:? ({'|'.join(Origin)})\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")
# What a spreadsheet may make of a peak: 3-Jan, 3 sty 2026, 2026-01-03 00:00, or Jan-26.
_DATE = re.compile(r"\d+[-./ ]([^\W\d]{3,}.*|\d+[-./]\d+( .*)?)|[^\W\d]{3}[-. ]\d+")
_EXAMPLES = {"grid": "`grid 1000 m`", "corner": "`corner 49:00N 19:50E`"}
_SUFFIXES = (".csv", ".tsv", ".csv.gz")
_WORKBOOKS = (".xlsx", ".xls", ".ods")


def read_form(path: PathLike) -> Form:
    """A form, however a spreadsheet saved it."""
    with open_table(path) as table:
        rows = list(islice(table, _MOST_ROWS))
        if len(rows) == _MOST_ROWS:
            raise FormError(
                f"{path}: has too many rows for a form; check that it is the right file"
            )
    start = _heading_index(table, rows)
    form = _Body(table, rows[start]).read(rows[start + 1 :])
    later_titles = [row for row in rows[start:] if _VERSION.search(row.cell(0))]
    for row in rows[:start] + later_titles:
        title, place = " ".join(" ".join(row.cells).split()), table.place(row.line)
        try:
            titled = _titled(form, title)
        except OdraError as error:
            raise FormError(f"{place}: {error}") from None
        if row in later_titles and _is_another_sheet(form, titled):
            raise FormError(f"{place}: this is another form's title; give each form its own file")
        for what in _unread(title):
            raise FormError(f"{place}: the {what} cannot be read; write it as {_EXAMPLES[what]}")
        form = titled
    return form.on_grid(form.grid) if form.grid else form


def form_rows(form: Form) -> Iterator[list[object]]:
    """A form as the rows of a table."""
    facts = {"grid": form.grid, "corner": form.corner, "origin": form.origin.lower()}
    said = [f"{key} {value}" for key, value in facts.items() if value]
    if notice := licence_notices([form.origin]):
        said.append(notice)
    yield [f"SIGMA-1 form {VERSION}", *said]
    yield ["row", *form.columns]
    for row, heights in zip(form.rows, form.heights.tolist(), strict=True):
        cells: list[object] = [None if math.isnan(height) else int(height) for height in heights]
        for place in (place for place in form.peaks if place[0] == row):
            cells[form.index(place)[1]] = form.text(place)
        yield [row, *cells]


def _titled(form: Form, title: str) -> Form:
    if (version := _VERSION.search(title)) and int(version[1]) > VERSION:
        raise FormError(f"this form has version {version[1]}; read it with a later odra1305")
    if grid := _GRID.search(title):
        form = replace(form, grid=grid_of(int(grid[1])))
    if origin := _ORIGIN.search(title):
        form = replace(form, origin=origin[1].upper())
    if given := _CORNER.search(title):
        if not given[2]:
            raise FormError("the corner cannot be read; write it as `corner 49:00N 19:50E`")
        lat, lon = parse_angle(given[1], "latitude"), parse_angle(given[2], "longitude")
        corner = Corner.at(FINE, lat + 1e-3, lon + 1e-3)  # 19.833E is a corner too
        if not np.allclose(corner.degrees, (lat, lon), rtol=0, atol=1e-3):
            raise FormError(f"that is no sheet's south-west corner; its sheet's is {corner}")
        form = replace(form, corner=corner)
    return form


def _is_another_sheet(before: Form, after: Form) -> bool:
    return before.grid not in (None, after.grid) or before.corner not in (None, after.corner)


def _unread(title: str) -> Iterator[str]:
    """What a title seems to give, but in a way that we cannot read."""
    for what, pattern in (("grid", _GRID), ("corner", _CORNER)):
        if re.search(rf"\b{what}:? [NE]?\d", title, re.IGNORECASE) and not pattern.search(title):
            yield what


def _whole(text: str) -> int | None:
    number = parse_number(text)
    return int(number) if number is not None and number.is_integer() else None


def _label_column(row: Row) -> int | None:
    """If this could be a row of column numbers, the column in which the row numbers stand."""
    first = next((at for at, cell in enumerate(row.cells) if _whole(cell) is not None), 0)
    for at, cell in enumerate(row.cells[:first]):
        if cell.lower() in _ROW_HEADINGS:
            return at
    numbers = [_whole(cell) or 0 for cell in row.cells[first:] if cell]
    return first - 1 if first and all(1 <= n <= FINE.columns for n in numbers) else None


def _heading_index(table: Table, rows: list[Row]) -> int:
    """Find the row of column numbers.

    A title or a row of heights may look like one. So we prefer a row that starts with `row`, then
    the one with the most numbers, and then the first.
    """
    fitting = [at for at, row in enumerate(rows[:-1]) if _label_column(row) is not None]
    if not fitting:
        raise FormError(
            f"{table.name}: has no row of column numbers, 1 to {FINE.columns}, with numbered rows "
            "under it; start it as `row,60,61,62`, like `sigma1 forms example`"
        )
    return max(
        fitting, key=lambda at: (rows[at].cells[0].lower() in _ROW_HEADINGS, _count(rows[at]))
    )


def _count(row: Row) -> int:
    return sum(_whole(cell) is not None for cell in row.cells)


class _Body:
    """Reads the rows under the column numbers."""

    def __init__(self, table: Table, heading: Row) -> None:
        self._table, self._heading = table, heading
        self._label = _label_column(heading) or 0
        # The form's column number at each place in a row. One that is no number is 0.
        self._columns = {
            at: _whole(cell) or 0
            for at, cell in enumerate(heading.cells)
            if at > self._label and cell
        }
        self._lines: dict[int, int] = {}
        self._heights = np.full((FINE.rows + 1, FINE.columns + 1), np.nan)
        self._peaks: dict[Place, Peak] = {}

    def read(self, rows: list[Row]) -> Form:
        numbers = list(self._columns.values())
        for at, number in self._columns.items():
            if not 1 <= number <= FINE.columns:
                wrong = self._heading.cells[at]
                raise self._error(
                    self._heading, f"{wrong!r} is no column number; give 1 to {FINE.columns}"
                )
        if twice := [number for number in numbers if numbers.count(number) > 1]:
            raise self._error(self._heading, f"column {twice[0]} is there twice; correct one")
        for row in rows:
            is_note = row.cells[0][:1] == "#" or not any(c[:1].isdigit() for c in row.cells)
            if not is_note and row.cells != self._heading.cells:
                self._read_row(row)
        if not self._lines:
            raise self._error(self._heading, "no rows follow the column numbers; add them")
        top, left = min(self._lines), min(numbers)
        down, across = range(top, max(self._lines) + 1), range(left, max(numbers) + 1)
        heights = self._heights[top : down.stop, left : across.stop]
        return Form(str(self._table.name), down, across, heights, self._peaks)

    def _read_row(self, row: Row) -> None:
        number = self._row_number(row)
        last = max(self._columns)
        if self._label + 1 < len(row.cells) <= last:
            raise self._error(
                row,
                f"row {number} has {len(row.cells) - self._label - 1} cells for "
                f"{last - self._label} columns; look for a height that was left out",
            )
        heights = self._heights[number]
        for at, cell in enumerate(row.cells[self._label + 1 :], self._label + 1):
            if not cell:
                continue
            if not (column := self._columns.get(at)):
                raise self._error(
                    row,
                    f"row {number} has {cell!r} under no column number; look for a height that "
                    "was typed twice, or split in two",
                )
            try:
                is_plain = len(cell) <= 3 and cell.isdecimal()  # most are, and this is quicker
                heights[column] = float(cell) if is_plain else self._height((number, column), cell)
            except ValueError as fault:
                raise self._error(row, f"row {number}, column {column}: {cell!r} {fault}") from None

    def _row_number(self, row: Row) -> int:
        label = row.cell(self._label)
        number = _whole(label)
        if number is None or not 1 <= number <= FINE.rows:
            raise self._error(row, f"{label!r} is no row number; give 1 to {FINE.rows}")
        if self._lines.setdefault(number, row.line) != row.line:
            raise self._error(
                row, f"row {number} is on line {self._lines[number]} too; correct one"
            )
        return number

    def _height(self, place: Place, cell: str) -> int:
        """A cell's height. Its peak, if it has one, is noted."""
        height, *peak = (part.strip() for part in cell.removeprefix("'").split("/"))
        if len(peak) != 3 and _DATE.fullmatch(cell):
            raise ValueError(
                "looks like a date that a spreadsheet made; format the cell as text, and type "
                "a peak whole, as 265/279/3/1"
            )
        if len(peak) not in (0, 3):
            raise ValueError("is no peak; write node/peak/east/north, as 265/279/3/1")
        if peak:
            east, north = map(parse_number, peak[1:])
            if east is None or north is None or min(east, north) < 0:
                raise ValueError("has an offset that is not millimetres; write it as 265/279/3/1")
            self._peaks[place] = Peak(_metres(peak[0]), east, north)
        return _metres(height)

    def _error(self, row: Row, message: str) -> FormError:
        return FormError(f"{self._table.place(row.line)}: {message}")


def _metres(text: str) -> int:
    if _THOUSANDS.fullmatch(text):  # heights are whole, so 1,050 can only be a thousand and fifty
        if text.endswith("000"):
            raise ValueError(f"could be {text[0]} m or {text[0]}000 m; save it with no separator")
        text = text[0] + text[2:]
    height = _whole(text)
    if height is None or not LOWEST_LAND <= height <= HIGHEST_LAND:
        raise ValueError(
            f"is no height; give whole metres from {LOWEST_LAND} to {HIGHEST_LAND}, "
            "or -1 for no data"
        )
    return height


def read_forms(paths: Iterable[PathLike]) -> list[Form]:
    """The forms in the files named, and in the CSV files of the folders named."""
    found = []
    for path in map(Path, paths):
        found += _forms_in(path) if path.is_dir() else [path]
    return [read_form(path) for path in found]


def file_name(grid: FormGrid, corner: Corner) -> str:
    """`4900N-1950E-250m.csv`."""
    return f"{str(corner).replace(':', '').replace(' ', '-')}-{grid.metres}m.csv"


def _forms_in(folder: Path) -> list[Path]:
    """Its CSV files. A workbook with no CSV of the same name may be a form, so it is refused."""
    files = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    forms = [path for path in files if path.name.lower().endswith(_SUFFIXES)]
    if not forms:
        raise FormError(f"{folder}: holds no .csv file; name the forms themselves")
    saved = {path.stem for path in forms}
    for path in files:
        if path.suffix.lower() in _WORKBOOKS and path.stem not in saved:
            raise FormError(
                f"{path}: is a workbook among the forms; save it as CSV beside itself, or if it is "
                "no form, move it out of the folder"
            )
    return forms
