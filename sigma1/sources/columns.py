"""What the headings of a table of points mean, in English or Polish."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from emulator.host.tables import Row

_NORTH = ("lat latitude szerokosc szer northing", "φ ϕ fi phi north polnoc", "b n")
_EAST = ("lon long lng longitude dlugosc dlug dl easting", "λ lambda east wschod", "l e")
_HEIGHT = "height elevation elev ele altitude alt wysokosc wys rzedna z h"


class Columns(NamedTuple):
    """Where a table has its coordinates, counted from 0."""

    north: int
    east: int
    height: int | None = None
    stated: bool = False
    """Whether the headings say which is north. `x` and `y` do not: a Polish surveyor's x is."""


def heading_cells(row: Row, delimiter: str) -> list[str]:
    """A row's cells, without the `#` that may set headings apart."""
    return row.cells[1:] if row.cells[0] == "#" and delimiter == " " else row.cells


def named_columns(headings: Sequence[str]) -> Columns | None:
    """The columns that a row of headings names, or None if it is not such a row."""
    words = [_words(heading) for heading in headings]
    for north_names, east_names in (*zip(_NORTH, _EAST, strict=True), ("y", "x")):
        north, east = _column(words, north_names), _column(words, east_names)
        if north is not None and east is not None and north != east:
            rest = [[] if at in (north, east) else cell for at, cell in enumerate(words)]
            return Columns(north, east, _column(rest, _HEIGHT), stated=north_names != "y")
    return None


def _words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", heading.casefold().replace("ł", "l"))
    return re.findall(r"[^\W\d_]+", "".join(c for c in plain if not unicodedata.combining(c)))


def _column(words: list[list[str]], names: str) -> int | None:
    """A heading that is one of the names beats one that starts with it, or only holds it."""
    for part in (slice(None), slice(1), slice(-1, None)):
        for name in names.split():
            for at, cell in enumerate(words):
                if cell[part] == [name]:
                    return at
    return None
