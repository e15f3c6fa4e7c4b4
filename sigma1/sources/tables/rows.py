"""A file's rows, whatever its format; and the limits on files that unpack to far more."""

import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.host.tables import Row
from sigma1.errors import SourceError
from sigma1.sources.tables.cells import Columns

_MOST_NAMES, _MOST_NAMED_ROWS = 5, 12
_MOST_UNPACKED = 512 << 20
_ALWAYS_UNPACKED = 8 << 20
_MOST_EXPANSION = 100
"""Real workbooks and map files shrink to between a third and a thirtieth."""


@dataclass
class Rows:
    """The rows of a table, or the features of a map file as rows under a row of headings."""

    name: str
    rows: Iterator[Row]
    noun: str = "line"
    """What a row's number counts."""
    delimiter: str = ","
    columns: Columns | None = None
    """Where the coordinates are, if the format leaves no choice."""
    crs: str | None = None
    """The CRS that the file or its format states."""
    hidden: bool = False
    """Whether it is a worksheet that a spreadsheet does not show."""
    check: Callable[[], str | None] = lambda: None
    """Refuses a worksheet that lacks some values, or says what it hides. Ask only of one in use."""

    def place(self, number: int) -> str:
        """`FILE, line N`, which starts a message."""
        return f"{self.name}, {self.noun} {number}"


def unpacked_limit(packed_bytes: int) -> int:
    """The most that a compressed file of this length may hold."""
    return min(max(_MOST_EXPANSION * packed_bytes, _ALWAYS_UNPACKED), _MOST_UNPACKED)


def check_expansion(archive: zipfile.ZipFile, path: PathLike) -> int:
    """What a zip unpacks to, if that is reasonable. `zipfile` never reads past a stated length."""
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    if unpacked > unpacked_limit(sum(member.compress_size for member in members)):
        raise SourceError(
            f"{path}: would unpack to {unpacked:,} bytes, far too many for its size; if it is the "
            "right file, save its table as CSV"
        )
    return unpacked


def some_names(names: Sequence[str]) -> str:
    """The first few names of what may be a long list."""
    shown = ", ".join(names[:_MOST_NAMES])
    return f"{shown} and {len(names) - _MOST_NAMES:,} more" if names[_MOST_NAMES:] else shown


class NamedRows:
    """Rows of which the user must be told, in one warning that gives the first few."""

    def __init__(self, table: Rows, what: str) -> None:
        self._table, self._what = table, what
        self._first: list[Row] = []
        self._count = 0

    def add(self, row: Row) -> None:
        """Count one more."""
        self._count += 1
        if len(self._first) < _MOST_NAMED_ROWS:
            self._first.append(row)

    def report(self) -> None:
        """Give the warning, if there are any."""
        if not self._first:
            return
        table, (first, *rest) = self._table, self._first
        text = table.delimiter.join(first.cells).strip(table.delimiter)
        message = f"{table.place(first.line)}: {text[:40]!r} is {self._what}"
        if rest:
            numbers = ", ".join(str(row.line) for row in rest)
            message += f"; likewise {table.noun}{'s' if len(rest) > 1 else ''} {numbers}"
        if unnamed := self._count - len(self._first):
            message += f" and {unnamed:,} more"
        warnings.warn(message, OdraWarning, stacklevel=3)
