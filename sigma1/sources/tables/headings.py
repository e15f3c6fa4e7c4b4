"""What the headings of a table of points mean, in English or Polish."""

import re
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from emulator.host.tables import Row
from sigma1.sources.plain_words import plain_words
from sigma1.sources.units import known_unit, unit_in_heading


class NamePair(NamedTuple):
    """Names for the north and the east column that go together."""

    north: str
    east: str


NAME_PAIRS = (
    NamePair(
        "lat latitude szerokosc szer sz northing", "lon long lng longitude dlugosc dlug dl easting"
    ),
    NamePair("φ ϕ fi phi north polnoc", "λ lambda east wschod"),
    NamePair("b n", "l e"),
    NamePair("y", "x"),
)
"""The surest come first."""
X_AND_Y = NAME_PAIRS[-1]
POSITION = (
    "coordinates coords coord position latlon latlng latlong wspolrzedne polozenie pozycja gps "
    "location lokalizacja locator lokator loc qth maidenhead gridsquare grid wkt geometry geom"
)
HEIGHT = "height elevation elev ele altitude alt wysokosc wys rzedna z h"

_GEOGRAPHIC = re.compile(r"geo(gr\w*)?|wgs|gps|dd|dec(imal)?|deg(rees?)?|terenu|terrain|ground")


class AnglePart(StrEnum):
    """The part of an angle that a column holds, with the words that say so."""

    DEGREES = "deg degs degree degrees d st stop stopnie stopien °"
    MINUTES = "min mins minute minutes m minuty minuta ′"
    SECONDS = "sec secs second seconds s sek sekundy sekunda ″"
    HEMISPHERE = "ns ew we hem hemi hemisphere ref dir direction polkula"


def heading_cells(row: Row, delimiter: str) -> list[str]:
    """A row's cells, without the `#` that may set headings apart."""
    return row.cells[1:] if row.cells[0] == "#" and delimiter == " " else row.cells


def heading_words(heading: str) -> list[str]:
    """Its words, with `GPSLatitudeRef` taken apart."""
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading))


def part_named(heading: str) -> AnglePart | None:
    """The one part of an angle that a heading names, as `lat_min` or `["]` does."""
    marks = heading.replace("''", '"').translate(str.maketrans("'’\"”º", "′′″″°"))
    words = {*heading_words(re.sub(r"[\[(]m[\])]", "", heading)), *re.findall("[°′″]", marks)}
    if re.search(r"\b(n/s|e/w|w/e)\b", heading, re.IGNORECASE):
        return AnglePart.HEMISPHERE
    parts = [part for part in AnglePart if words.intersection(part.split())]
    return parts[0] if len(parts) == 1 else None


def is_a_length(heading: str) -> bool:
    """Whether it gives a unit of length, as `długość [km]` does."""
    return known_unit(unit_in_heading(heading) or "") is not None


class NameRank(NamedTuple):
    """The marks against a heading as one of some names. The least is the likeliest."""

    is_length: bool
    is_not_geographic: bool
    has_other_words: bool
    starts_otherwise: bool
    name_index: int

    @property
    def standing(self) -> tuple[bool, bool, bool]:
        """The marks that say something of the column, and not only of how it is worded."""
        return self.is_length, self.is_not_geographic, self.has_other_words


def name_rank(heading: str, names: str) -> NameRank | None:
    """How well a heading fits one of these names, or None if it has none of them.

    A heading that says it is geographic beats the bare name, which beats one with other words.
    Then an earlier name goes before a later one.
    """
    known, words = names.split(), heading_words(heading) or [""]
    # A single letter is a name only at either end: `H [m]`, `point X`.
    found = [w for w in words if w in known and (len(w) > 1 or w in (words[0], words[-1]))]
    if not found:
        return None
    rest = [word for word in words if word not in known]
    return NameRank(
        is_length=is_a_length(heading) and names != HEIGHT,
        is_not_geographic=not any(map(_GEOGRAPHIC.fullmatch, rest)),
        has_other_words=bool(rest) and not known_unit(" ".join(rest)),
        starts_otherwise=words[0] not in known,
        name_index=known.index(found[0]),
    )


def columns_named(headings: Sequence[str], names: str) -> list[int]:
    """The columns that have one of these names, the likeliest first, and then from the left."""
    ranks = (name_rank(heading, names) for heading in headings)
    return [column for _, column in sorted((rank, at) for at, rank in enumerate(ranks) if rank)]


def named_as_surely(one: str, other: str, names: str) -> bool:
    """Whether nothing in two headings says which of them is the one with these names.

    Names of whole positions are not synonyms: `coordinates` are surer than a `locator`.
    """
    first, second = name_rank(one, names), name_rank(other, names)
    if not first or not second:
        return False
    return first == second if names == POSITION else first.standing == second.standing


def named_xyz(headings: Sequence[str]) -> tuple[tuple[int, int, int], bool] | None:
    """The columns of easting, northing and height, if this row of a grid of points names them.

    With them comes whether the headings say which way is north, as `x` and `y` do not.
    """
    for pair in NAME_PAIRS:
        north, east = (columns_named(headings, names)[:1] for names in pair)
        if north and east and north != east:
            heights = [at for at in columns_named(headings, HEIGHT) if at not in north + east]
            height = heights[0] if heights else max(north + east) + 1
            return (east[0], north[0], height), pair is not X_AND_Y
    return None


def unused(name: str, taken: Sequence[str]) -> str:
    """A heading that is not among `taken`: `name`, or else `name_2`, `name_3` and so on."""
    folded = {other.casefold() for other in taken}
    choices = (name, *(f"{name}_{k}" for k in range(2, len(taken) + 2)))
    return next(choice for choice in choices if choice.casefold() not in folded)
