"""Users' tables: read as spreadsheets and editors save them, written so that text stays text."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple, TextIO

from emulator.errors import OdraError
from emulator.host.files import PathLike, atomic_output, host_errors
from emulator.host.gzipped import gunzipped, is_gzipped
from emulator.host.text import detect_encoding, error_handler, without_padding

DELIMITERS = "\t; ,|"  # a tie goes to the earlier, since a comma may be a decimal one
_SAMPLE_LINES = 200
_LONGEST_LINE = 1 << 24
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_SPLITS = re.compile(r"[\t;,|]")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}([ '.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?", re.ASCII)
_TWO_NUMBERS = re.compile(r"-?\d+[.,]\d+(, ?| )-?\d+[.,]\d+", re.ASCII)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Row(NamedTuple):
    """A row that is not blank: the line that it starts on, and its cells without their padding."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """A cell, counted from 0; empty beyond the end of a short row."""
        return self.cells[column] if column < len(self.cells) else ""


def parse_number(text: str) -> float | None:
    """A finite number, with a decimal point or comma and perhaps grouped digits; else None.

    A lone comma is always a decimal one: `1,250` is 1.25.
    """
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        text = text.translate(_TYPOGRAPHY).strip()
        if not _NUMBER.fullmatch(text):
            if not (grouped := _GROUPED.fullmatch(text)):
                return None
            text = text.replace(grouped[1], "")
        value = float(text.replace(",", "."))
    return value if math.isfinite(value) and "_" not in text else None


class Table:
    """The rows of a table, read once and one at a time. Blank rows are passed over."""

    def __init__(self, lines: Iterable[str], name: PathLike) -> None:
        self.name = name
        self.titles: list[Row] = []
        """The rows that `find` passed over."""
        lines = iter(lines)
        start = list(islice(lines, _SAMPLE_LINES))
        if start and (stated := _SEP_LINE.fullmatch(start[0].rstrip("\n"))) and stated[1] != '"':
            self.delimiter, start[0] = stated[1], "\n"
        else:
            self.delimiter = _detect_delimiter(start)
        self._rows = self._split(chain(start, lines))

    def __iter__(self) -> Iterator[Row]:
        return self._rows

    def find(self, wanted: Callable[[Row], object], within: int = 100) -> Row | None:
        """Read on to the first row that is `wanted`, such as the headings under a title."""
        for row in islice(self._rows, within):
            if wanted(row):
                return row
            self.titles.append(row)
        return None

    def place(self, line: int) -> str:
        """`FILE, line N`, which starts a message."""
        return f"{self.name}, line {line}"

    def _split(self, lines: Iterator[str]) -> Iterator[Row]:
        ended = False

        def feed() -> Iterator[str]:
            nonlocal ended
            yield from map(_plain_spaces, lines) if self.delimiter == " " else lines
            ended = True

        reader = csv.reader(feed(), delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        with suppress(csv.Error):  # raised for a cell that runs on and on
            for cells in reader:
                if ended:  # only an open quote reads past the last line
                    break
                cells = [cell.strip() for cell in cells]
                if any(cells):
                    yield Row(line, cells)
                line = reader.line_num + 1
            else:
                return
        raise OdraError(f'{self.place(line)}: a cell never ends; check its quotation marks (")')


@contextmanager
def open_table(path: PathLike) -> Iterator[Table]:
    """A user's table of any length, plain or gzipped, in any encoding and with any delimiter."""
    with ExitStack() as stack:
        with host_errors(path):
            file: io.BufferedReader[Any]
            file = stack.enter_context(io.BufferedReader(io.FileIO(path), 1 << 16))
            if is_gzipped(file):
                file = gunzipped(file, path)
            start = file.peek()
        if start.startswith(_WORKBOOKS):
            raise OdraError(f"{path}: is a workbook or an archive; save the table as CSV")
        encoding = detect_encoding(start)
        errors = error_handler(encoding)
        yield Table(
            _lines(stack.enter_context(io.TextIOWrapper(file, encoding, errors)), path), path
        )


def as_text(cell: str) -> str:
    """A cell that no spreadsheet takes for a formula: `=1+1` becomes `'=1+1`; `-1` stays."""
    if cell.lstrip(" ").startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(cell.strip(" ")):
        return "'" + cell
    return cell


def write_rows(stream: TextIO, rows: Iterable[Sequence[object]], delimiter: str = ",") -> None:
    """Write rows as CSV, one at a time. None is an empty cell."""
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )


def write_table(
    path: PathLike,
    rows: Iterable[Sequence[object]],
    force: bool = False,
    *,
    delimiter: str = ",",
    mark: bool = False,
) -> None:
    """Write a UTF-8 CSV file atomically. Excel needs the byte-order `mark` for Polish letters."""
    with (
        atomic_output(path, force) as scratch,
        scratch.open("w", encoding="utf-8-sig" if mark else "utf-8", newline="") as stream,
    ):
        write_rows(stream, rows, delimiter)


def _lines(text: TextIO, path: PathLike) -> Iterator[str]:
    with host_errors(path):
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            endless = len(line) == _LONGEST_LINE
            line = without_padding(line.replace("\ufeff", ""))
            if endless or "\0" in line:
                raise OdraError(f"{path}, line {number}: this is not a text file; save it as CSV")
            yield line


def _plain_spaces(line: str) -> str:
    return line.replace("\t", " ").strip() + "\n"


def _detect_delimiter(lines: list[str]) -> str:
    """The delimiter that makes most sense of the later lines, which are not titles."""
    lines = [line[:2000] for line in lines if line.strip() and not line.startswith("#")]

    def merit(delimiter: str) -> tuple[int, int]:
        scores = [_score(line, delimiter) for line in lines]
        return sum(scores[len(scores) // 2 :]), sum(scores)

    best = max(DELIMITERS, key=merit)
    return best if any(merit(best)) else ","


def _score(line: str, delimiter: str) -> int:
    """0 if the delimiter does not split the line; else 1, and 1 more for each number."""
    text = line.strip() if delimiter == " " else line
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    words = [cell for cell in cells if not _is_number(cell.translate(_TYPOGRAPHY).strip())]
    if delimiter == " " and any(_SPLITS.search(word) and f'"{word}"' not in text for word in words):
        return 0
    # A cell such as `49.1795, 20.0881` must count for as much as it would if it were split.
    paired = sum(max(2, word.count(",") + 1) for word in words if _TWO_NUMBERS.fullmatch(word))
    return 1 + len(cells) - len(words) + paired if len(cells) > 1 else 0


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or (" " in cell and _GROUPED.fullmatch(cell)))
