"""Where a worksheet's stored values differ from what a spreadsheet shows (ECMA-376, §18.3)."""

import re
from typing import IO
from xml.parsers import expat

from sigma1.sources.tables.rows import some_names


def sheet_doubts(xml: IO[bytes]) -> list[str]:
    """Warnings about a sheet. openpyxl must have opened it, which refuses any XML entities."""
    scan, parser = _Scan(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text
    parser.ParseFile(xml)
    doubts = []
    if scan.uncomputed:
        doubts.append(
            "formulas that were saved without their values are read as empty "
            f"({some_names(scan.uncomputed)}); open the file in a spreadsheet, and save it again"
        )
    # XlsxWriter and some other programs store 0 for every formula, and leave the sums to Excel.
    if scan.zero_formulas and not scan.has_other_results:
        doubts.append(
            f"every formula was saved with the value 0 ({some_names(scan.zero_formulas)}); if that "
            "is wrong, recalculate the file in a spreadsheet, and save it again"
        )
    if scan.hidden_rows:
        doubts.append(
            f"rows that are hidden or filtered out are read too ({some_names(scan.hidden_rows)}); "
            "to leave them out, copy the others to a new workbook"
        )
    if scan.merged:
        doubts.append(
            f"cells that are merged across rows give their value to the first row only "
            f"({some_names(scan.merged)}); unmerge them, and fill in each row"
        )
    return doubts


class _Scan:
    """Collects the references of cells and rows, as the XML's elements go by."""

    def __init__(self) -> None:
        self.uncomputed: list[str] = []
        self.zero_formulas: list[str] = []
        self.has_other_results = False
        self.hidden_rows: list[str] = []
        self.merged: list[str] = []
        self._row, self._row_is_hidden = 0, False
        self._first_number_row = 0
        self._cell: dict[str, str] = {}
        self._has_formula = False
        self._value = self._inside = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._has_formula, self._value = attributes, False, ""
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            self._row_is_hidden = attributes.get("hidden") in ("1", "true")
        elif tag == "mergeCell":  # these follow all the rows
            rows = [int(row) for row in re.findall(r"\d+", attributes["ref"])]
            # Merged titles and headings are usual, and lose nothing. They lie above the numbers.
            if rows[-1] > rows[0] >= self._first_number_row > 0:
                self.merged.append(attributes["ref"])

    def text(self, text: str) -> None:
        if self._inside in ("v", "t"):
            self._value += text.strip()

    def end(self, tag: str) -> None:
        self._inside = ""
        if tag.rpartition(":")[2] != "c":
            return
        kind = self._cell.get("t", "n")
        if self._has_formula:
            self._note_formula(kind)
        if not self._value:
            return
        if kind == "n" and not self._first_number_row:
            self._first_number_row = self._row
        if self._row_is_hidden:
            self.hidden_rows.append(f"row {self._row}")
            self._row_is_hidden = False  # so that it is named once

    def _note_formula(self, kind: str) -> None:
        reference = self._cell.get("r", f"row {self._row}")
        if self._value in ("0", "0.0"):
            self.zero_formulas.append(reference)
        elif self._value or kind == "str":  # a formula may well give empty text
            self.has_other_results = True
        else:
            self.uncomputed.append(reference)
