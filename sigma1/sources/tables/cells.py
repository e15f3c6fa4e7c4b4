"""Where a table has its coordinates, and reading them from its cells."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from emulator.host.tables import Row, parse_number
from sigma1.errors import PositionError
from sigma1.sources.plain_words import plain_words
from sigma1.sources.units import known_unit
from sigma1.terrain.positions import Axis, parse_angle
from sigma1.terrain.typed_positions import written_position

_SPREADSHEET_ERROR = re.compile(r"#(N/[AD]\w?!?|[^\W\d_][\w/]*[!?]|#+)|Err:\d+|Błąd:\d+")
"""Such as `#N/A`, `#DIV/0!`, a Polish `#ARG!`, or the `####` of a narrow column."""
_NO_VALUE = (
    *("nan", "na", "n/a", "n.a.", "null", "none", "unknown", "-", "--", "–", "—", "?"),
    *("brak", "brak danych", "b/d", "b.d.", "bd", "n/d"),
)
_TOTAL = re.compile(
    r"((grand |sub)?totals?|suma?|razem|łącznie|ogółem)[\W\d]*"
    r"((końcowa|całkowita|sites|points|rows|punkt\w*)\W*)?",
    re.IGNORECASE,
)
_DATUM = re.compile(r"(wgs|epsg|etr[sf]|puwg|pl)[-: ]?\d+", re.IGNORECASE)
_ANGLE_UNIT = re.compile(
    r"deg(rees?)?|st|stop(nie|ien)|dms|d+|dec(imal)?|dzies\w*|n(orth)?|e(ast)?"
)
_LIKE_AN_EXPONENT = re.compile(r"\d{1,3}E\d\d+")  # 19E56 is 19°56′ E
_WKT_POINT = re.compile(r"point\s*z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
HEMISPHERES: dict[Axis, dict[str, int]] = {
    "latitude": {"n": 1, "north": 1, "s": -1, "south": -1},
    "longitude": {"e": 1, "east": 1, "w": -1, "west": -1},
}


class AxisColumns(NamedTuple):
    """The columns of one coordinate: its degrees, then any minutes and seconds; and its letter."""

    numbers: tuple[int, ...]
    hemisphere: int | None = None

    @property
    def all(self) -> tuple[int, ...]:
        """Every one of them."""
        return self.numbers if self.hemisphere is None else (*self.numbers, self.hemisphere)


class Columns(NamedTuple):
    """Where a table has its coordinates, counted from 0. One cell may hold both."""

    north: AxisColumns
    east: AxisColumns
    stated: bool = False
    """Whether the table says which is north. `x` and `y` do not: Polish surveyors call north x."""

    @classmethod
    def plain(cls, north: int, east: int, stated: bool = False) -> "Columns":
        """A column for each coordinate, or the same one for both."""
        return cls(AxisColumns((north,)), AxisColumns((east,)), stated)

    @property
    def in_one_cell(self) -> bool:
        """Whether one cell holds the whole position."""
        return self.north == self.east

    @property
    def all(self) -> list[int]:
        """Every column that has a part in the position, from the left."""
        return sorted({*self.north.all, *self.east.all})

    def axes(self) -> Iterator[tuple[Axis, AxisColumns]]:
        """The north, and then the east."""
        yield "latitude", self.north
        yield "longitude", self.east


def is_spreadsheet_error(cell: str) -> bool:
    """Whether a cell is what a spreadsheet shows for a formula that failed."""
    return cell != "##" and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def says_no_value(cell: str) -> bool:
    """Whether a cell that is not empty stands for a missing value."""
    return cell.lower() in _NO_VALUE or is_spreadsheet_error(cell)


def is_comment(row: Row) -> bool:
    """Whether a row starts as a comment does. `#7` names a point, and `#N/A` is a failed cell."""
    first = row.cells[0]
    return first[:1] == "#" and not first[1:].isdigit() and not is_spreadsheet_error(first)


def is_total(row: Row) -> bool:
    """Whether a row has a label such as `Total` or `Razem`."""
    return any(map(_TOTAL.fullmatch, row.cells))


def is_unit(cell: str) -> bool:
    """Whether a cell is as in a row of units: `[m]`, `°N`, `decimal degrees` or `WGS 84`."""
    if cell[:1].isdigit():
        return False
    rest = _DATUM.sub("°", cell).replace("º", "°")
    if any(map(str.isdigit, rest)):
        return False
    words = plain_words(rest) or [""]
    return "°" in rest or bool(known_unit(rest)) or all(map(_ANGLE_UNIT.fullmatch, words))


def coordinates(row: Row, columns: Columns, in_degrees: bool) -> tuple[float, float]:
    """A row's north and east; NaN for both if it has no position. A bad cell is an error."""
    if any(says_no_value(row.cell(at)) for _, axis in columns.axes() for at in axis.numbers):
        return math.nan, math.nan
    if all(is_unit(row.cell(axis.numbers[0])) for _, axis in columns.axes()):
        return math.nan, math.nan
    if columns.in_one_cell:
        return _whole_position(row.cell(columns.north.numbers[0]), in_degrees)
    north, east = (_coordinate(row, own, axis, in_degrees) for axis, own in columns.axes())
    if math.isnan(north) != math.isnan(east):
        raise PositionError("has only one coordinate; give both, or neither")
    return north, east


def _coordinate(row: Row, columns: AxisColumns, axis: Axis, in_degrees: bool) -> float:
    first, *parts = (row.cell(at) for at in columns.numbers)
    if not first and not any(parts):
        return math.nan
    value = None if in_degrees and _LIKE_AN_EXPONENT.fullmatch(first) else parse_number(first)
    if value is None and not in_degrees:
        raise PositionError(f"{first!r} is not a number; correct it")
    if value is None:
        value = parse_angle(first, axis)
    if any(parts):
        value = _with_minutes(value, first, parts, axis)
    if letter := "" if columns.hemisphere is None else row.cell(columns.hemisphere):
        sign = HEMISPHERES[axis].get(letter.lower())
        if sign is None or (sign > 0 > value):
            raise PositionError(
                f"{letter!r} is not the hemisphere of the {axis} {first}; correct it"
            )
        value = sign * abs(value)
    return value


def _with_minutes(degrees: float, written: str, parts: list[str], axis: Axis) -> float:
    minutes, seconds = (parse_number(p.rstrip("'′’\"″” ") or "0") for p in [*parts, ""][:2])
    if (
        minutes is None
        or seconds is None
        or not (0 <= minutes < 60 and 0 <= seconds <= 60)
        or degrees % 1
        or (seconds and minutes % 1)
    ):
        raise PositionError(
            f"{' '.join([written, *parts]).strip()!r} is no {axis} in degrees, minutes and "
            "seconds; correct it"
        )
    return math.copysign(abs(degrees) + minutes / 60 + seconds / 3600, degrees)


def _whole_position(cell: str, in_degrees: bool) -> tuple[float, float]:
    if not cell:
        return math.nan, math.nan
    if point := _WKT_POINT.fullmatch(cell):
        east, north = map(parse_number, point.groups())
        if north is not None and east is not None:
            return north, east
    if in_degrees and (position := written_position(cell)):
        return position
    forms = '"49.1795, 20.0881", or a locator like KN09AE' if in_degrees else "POINT (x y)"
    raise PositionError(f"{cell[:60]!r} is no position; write it as {forms}")
