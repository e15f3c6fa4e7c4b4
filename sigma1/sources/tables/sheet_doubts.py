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
        self.hidden_rows: list[str] = []
        self.merged: list[str] = []
        self._row, self._row_is_hidden = 0, False
        self._first_number_row = 0
        self._cell: dict[str, str] = {}
        self._has_formula = self._has_value = False
        self._inside = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._has_formula, self._has_value = attributes, False, False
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
        if self._inside in ("v", "t") and text.strip():
            self._has_value = True

    def end(self, tag: str) -> None:
        self._inside = ""
        if tag.rpartition(":")[2] != "c":
            return
        kind = self._cell.get("t", "n")
        if not self._has_value:
            if self._has_formula and kind != "str":  # a formula may well give empty text
                self.uncomputed.append(self._cell.get("r", f"row {self._row}"))
            return
        if kind == "n" and not self._first_number_row:
            self._first_number_row = self._row
        if self._row_is_hidden:
            self.hidden_rows.append(f"row {self._row}")
            self._row_is_hidden = False  # so that it is named once
