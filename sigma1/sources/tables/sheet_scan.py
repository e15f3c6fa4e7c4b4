"""Where a worksheet's stored values differ from what a spreadsheet shows (ECMA-376, §18.3)."""

from collections import defaultdict
from typing import IO
from xml.parsers import expat

from openpyxl.utils.cell import coordinate_to_tuple

_COLUMNS = 1 << 14  # Excel's own


class SheetScan:
    """What a sheet's XML says besides its values. Rows count from 1, and columns from 0.

    openpyxl must have opened the sheet, which refuses any XML entities.
    """

    def __init__(self, xml: IO[bytes]) -> None:
        self.uncomputed: list[str] = []
        self.zero_formulas: list[str] = []
        self.has_other_results = False
        self.hidden_rows: set[int] = set()
        """Those that hold a value."""
        self.filled_columns: set[int] = set()
        self.merged: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        """By their first row, the column and the last row of cells that are merged downwards."""
        self._hidden_columns = bytearray(_COLUMNS)
        self._row, self._column, self._row_is_hidden = 0, -1, False
        self._cell: dict[str, str] = {}
        self._has_formula = False
        self._value = self._inside = ""
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(xml)

    def is_hidden_column(self, column: int) -> bool:
        """Whether it is hidden, or has no width."""
        return column < _COLUMNS and bool(self._hidden_columns[column])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._has_formula, self._value = attributes, False, ""
            reference = attributes.get("r")
            self._column = coordinate_to_tuple(reference)[1] - 1 if reference else self._column + 1
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), -1
            self._row_is_hidden = _is_hidden(attributes, "ht")
        elif tag == "col" and _is_hidden(attributes, "width"):
            span = range(_COLUMNS)[int(attributes["min"]) - 1 : int(attributes["max"])]
            self._hidden_columns[span.start : span.stop] = b"\1" * len(span)
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, left), (bottom, _) = map(coordinate_to_tuple, (corners[0], corners[-1]))
            if bottom > top:
                self.merged[top].append((left - 1, bottom))

    def _text(self, text: str) -> None:
        if self._inside in ("v", "t"):
            self._value += text.strip()

    def _end(self, tag: str) -> None:
        self._inside = ""
        if tag.rpartition(":")[2] != "c":
            return
        if self._has_formula and not (self._row_is_hidden or self.is_hidden_column(self._column)):
            self._note_formula()
        if self._value:
            self.filled_columns.add(self._column)
            if self._row_is_hidden:
                self.hidden_rows.add(self._row)

    def _note_formula(self) -> None:
        reference = self._cell.get("r", f"row {self._row}")
        if self._value in ("0", "0.0"):
            self.zero_formulas.append(reference)
        elif self._value or self._cell.get("t") == "str":  # a formula may well give empty text
            self.has_other_results = True
        else:
            self.uncomputed.append(reference)


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0
