"""Finding the columns of minutes, seconds and hemispheres that go with columns of degrees."""

import re

from emulator.host.tables import Row, parse_number
from sigma1.sources.tables import headings as names
from sigma1.sources.tables.cells import (
    HEMISPHERES,
    AxisColumns,
    Columns,
    is_comment,
    is_total,
    says_no_value,
)
from sigma1.sources.tables.headings import AnglePart, columns_named, part_named
from sigma1.terrain.positions import Axis


def with_parts(
    north: list[int], east: list[int], cells: list[str], data: list[Row], stated: bool
) -> Columns:
    """The columns of degrees, with those of their minutes, seconds and hemispheres."""
    north, east = [*north], [*east]
    for side, own in enumerate((north, east)):
        missing_parts = (AnglePart.MINUTES, AnglePart.SECONDS)[len(own) - 1 :]
        for part in missing_parts:
            column = _part_column(part, side, own[-1] + 1, cells, data)
            if column is None or column in north + east or not _whole(data, own[-1]):
                break
            own.append(column)
    for own, other in ((north, east), (east, north)):
        # Where only one angle has it, a column headed `m` or `mast_m` holds metres, not minutes.
        if len(own) == 2 and len(other) == 1 and _may_be_metres(Row(0, cells).cell(own[1])):
            own.pop()
    north_south = _hemisphere_column("latitude", north, cells, data)
    east_west = _hemisphere_column("longitude", east, cells, data)
    if north_south is None or east_west is None:
        # A lone column of N and S may mean anything, unless its heading says what it is.
        north_south, east_west = _if_headed(north_south, cells), _if_headed(east_west, cells)
    return Columns(
        AxisColumns(tuple(north), north_south), AxisColumns(tuple(east), east_west), stated
    )


def _may_be_metres(heading: str) -> bool:
    names_an_axis = any(columns_named([heading], axis) for axis in names.NAME_PAIRS[0])
    return "m" in names.heading_words(heading) and not names_an_axis


def _if_headed(column: int | None, cells: list[str]) -> int | None:
    return column if column is not None and part_named(Row(0, cells).cell(column)) else None


def may_lack_minutes(columns: Columns, data: list[Row]) -> bool:
    """Whether both columns hold whole degrees, and are followed by what could be minutes."""
    lasts = [own.numbers[-1] for _, own in columns.axes() if len(own.numbers) == 1]
    spare = [at + 1 not in columns.all and _sixtieths(data, at + 1) for at in lasts]
    return spare == [True, True] and all(_whole(data, at) for at in lasts)


def _part_column(
    part: AnglePart, side: int, following: int, cells: list[str], data: list[Row]
) -> int | None:
    """The column of an angle's minutes or seconds. `side` is 0 for north and 1 for east.

    It is the `following` column, if that is headed as this part or has no heading. Otherwise it is
    one anywhere with a heading like `lat_min`.
    """
    heading = Row(0, cells).cell(following)
    own, other = (
        columns_named(cells, " ".join(pair[which] for pair in names.NAME_PAIRS))
        for which in (side, 1 - side)
    )
    if part_named(heading) is part and following not in other:
        return following
    if not heading and _sixtieths(data, following):
        return following
    return next((at for at in own if part_named(cells[at]) is part), None)


def _hemisphere_column(axis: Axis, own: list[int], cells: list[str], data: list[Row]) -> int | None:
    """The column of an axis's letters: N and S, or E and W.

    We look first for one that holds nothing else. A column that is headed as a hemisphere counts
    even if only some cells are such letters, so that the others are reported as mistakes.
    """
    headed = [at for at, cell in enumerate(cells) if part_named(cell) is AnglePart.HEMISPHERE]
    beside = [at for at in (own[-1] + 1, own[0] - 1) if at >= 0]
    for columns, enough in (([*headed, *beside], all), (headed, any)):
        for column in columns:
            letters = [cell.lower() in HEMISPHERES[axis] for cell in _values(data, column)]
            if letters and enough(letters):
                return column
    return None


def has_stray_part(columns: Columns, cells: list[str]) -> bool:
    """Whether only one angle has minutes or seconds, and in a column with no heading."""
    shorter, longer = sorted((columns.north.numbers, columns.east.numbers), key=len)
    return not all(map(Row(0, cells).cell, longer[len(shorter) :]))


def _values(data: list[Row], column: int) -> list[str]:
    cells = (row.cell(column) for row in data if _is_point(row))
    return [cell for cell in cells if cell and not says_no_value(cell)]


def _is_point(row: Row) -> bool:
    """Whether a row is no comment, no total and no row of units."""
    return not (is_comment(row) or is_total(row) or not re.search(r"\d", "".join(row.cells)))


def _whole(data: list[Row], column: int) -> bool:
    """Whether most of a column's cells are whole numbers, so that minutes could follow them."""
    numbers = (parse_number(cell.rstrip("°º")) for cell in _values(data, column))
    whole = [number is not None and number.is_integer() for number in numbers]
    return 2 * sum(whole) >= len(whole)


def _sixtieths(data: list[Row], column: int) -> bool:
    numbers = [parse_number(cell.rstrip("'′’\"″”")) for cell in _values(data, column)]
    return bool(numbers) and all(number is not None and 0 <= number < 60 for number in numbers)
