"""The sheets of an Excel workbook (.xlsx), as rows of text."""

import datetime
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import IO, Any
from xml.parsers import expat

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.escape import unescape

from emulator.host.files import PathLike
from emulator.host.tables import Row
from sigma1.errors import SourceError
from sigma1.sources.tables.rows import Rows, some_names
from sigma1.sources.tables.sheet_scan import SheetScan

_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-Fa-f]_")
_NUMBER_OR_ANGLE = re.compile(r"[-+NSEW]? ?\d")
_LAST_ROW = 1 << 20  # Excel's own
_SPARE_CELLS = 20_000_000
"""openpyxl fills the gaps in a row, so a small file could ask for billions of empty cells."""
# openpyxl has no error of its own for a damaged file. It parses with defusedxml, whose refusal of
# an entity is a ValueError; ElementTree's ParseError is a SyntaxError.
_DAMAGE = (ValueError, TypeError, LookupError, SyntaxError, OSError, EOFError, OverflowError)


@contextmanager
def open_worksheets(stream: IO[bytes], path: PathLike, xml_bytes: int) -> Iterator[dict[str, Rows]]:
    """Each worksheet by its title, as a spreadsheet shows it. A formula gives its stored value."""
    with _reading(path):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    try:
        sheets = [_Sheet(sheet, path) for sheet in book.worksheets]
        if not sheets:  # openpyxl finds none in the strict form of the format
            raise SourceError(
                f"{path}: has no worksheet that we can read; save it as an ordinary Excel workbook "
                "(not as Strict Open XML), or as CSV"
            )
        yield {
            sheet.title: Rows(
                f"{path}, sheet {sheet.title!r}" if len(sheets) > 1 else str(path),
                sheet.rows(xml_bytes + _SPARE_CELLS),
                "row",
                hidden=sheet.hidden,
                check=sheet.check,
            )
            for sheet in sheets
        }
    finally:
        book.close()


class _Sheet:
    """A worksheet without its hidden rows and columns, and with its merged cells filled in."""

    def __init__(self, sheet: Any, path: PathLike) -> None:
        self._sheet, self._path = sheet, path
        self.title, self.hidden = sheet.title, sheet.sheet_state != "visible"

    def rows(self, most_cells: int) -> Iterator[Row]:
        scan = self._scan
        merged: dict[int, tuple[int, str]] = {}  # by column: the last row, and the value
        for row in _rows(self._sheet, self._path, most_cells):
            merged = {at: span for at, span in merged.items() if row.line <= span[0]}
            cells = row.cells + [""] * (max(merged, default=-1) + 1 - len(row.cells))
            for at, (_, value) in merged.items():
                cells[at] = value
            # Merged titles and headings are left as they are: their rows have no number.
            if row.line in scan.merged and any(map(_NUMBER_OR_ANGLE.match, cells)):
                merged |= {at: (last, row.cell(at)) for at, last in scan.merged[row.line]}
            cells = [cell for at, cell in enumerate(cells) if not scan.is_hidden_column(at)]
            if any(cells) and row.line not in scan.hidden_rows:
                yield Row(row.line, cells)

    def check(self) -> str | None:
        """Refuse formulas that were never worked out. Returns what is hidden, in words."""
        scan = self._scan
        uncomputed = scan.uncomputed
        # XlsxWriter stores 0 for every formula, and asks Excel to work them out on opening.
        if scan.zero_formulas and not scan.has_other_results and self._awaits_calculation():
            uncomputed = uncomputed + scan.zero_formulas
        if uncomputed:
            raise SourceError(
                f"{self._path}: the formulas in {some_names(uncomputed)} were saved without their "
                "values; recalculate the file in a spreadsheet, and save it again"
            )
        columns = filter(scan.is_hidden_column, sorted(scan.filled_columns))
        hidden = [f"column {get_column_letter(at + 1)}" for at in columns]
        hidden += [f"row {row}" for row in sorted(scan.hidden_rows)]
        return some_names(hidden) or None

    @cached_property
    def _scan(self) -> SheetScan:
        # A sheet that openpyxl streams offers its values and nothing else, so we read its XML too.
        with _reading(self._path), self._sheet._get_source() as xml:
            return SheetScan(xml)

    def _awaits_calculation(self) -> bool:
        # openpyxl's own `fullCalcOnLoad` is true even where the file does not have it.
        with _reading(self._path):
            xml = self._sheet.parent._archive.read("xl/workbook.xml")
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', xml))


def _rows(sheet: Any, path: PathLike, most_cells: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too few, and the rest would be lost
    numbered = enumerate(sheet.iter_rows(values_only=True), 1)
    while True:
        with _reading(path):
            batch = list(islice(numbered, 256))
        if not batch:
            return
        for number, values in batch:
            most_cells -= len(values)
            if number > _LAST_ROW or most_cells < 0:
                raise SourceError(
                    f"{path}: has cells far beyond its table, by row {number:,}; copy the table to "
                    "a new workbook, or save it as CSV"
                )
            # Stop at the last value, since thousands of empty cells may follow it.
            values_left = len(values) - values.count(None)
            cells = []
            for value in values:
                if not values_left:
                    break
                if value is not None:
                    values_left -= 1
                cells.append(_text(value))
            if any(cells):
                yield Row(number, cells)


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):  # people keep angles in the format [h]°mm'ss"
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(
            ".000"
        )
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that Excel shows
    if value is None:
        return ""
    # The format escapes control characters, as _x000D_ for a carriage return. openpyxl keeps that.
    return _ESCAPED_CONTROL.sub(lambda found: unescape(found[0]), str(value)).strip()


@contextmanager
def _reading(path: PathLike) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error, RuntimeError, expat.ExpatError):
        raise SourceError(
            f"{path}: the workbook is damaged, or is not one that a spreadsheet wrote; open it and "
            "save it again, as .xlsx or CSV"
        ) from None
