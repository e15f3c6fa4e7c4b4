"""The main towns and summits of Poland and its edges, for maps and in place of a position."""

import csv
import math
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from sigma1.errors import PositionError
from sigma1.terrain.positions import METRES_PER_DEGREE, Position, format_position
from sigma1.terrain.typed_positions import parse_place

_MOST_WORDS_IN_NAME = 3

SAME_PLACE_KM = 0.3
"""A position this near a town's centre or a summit's published position is at that place."""

Place: TypeAlias = Position | str
"""A position, or the name of a town or summit. A map's `locate` says where it stands."""


class Landmark(NamedTuple):
    """A town's centre, or a summit with its published height. Rank 1 is the most important."""

    name: str
    lat: float
    lon: float
    height: int | None
    rank: int
    other_name: str

    @property
    def is_summit(self) -> bool:
        """Whether it is a summit, and not a town."""
        return self.height is not None

    def offset_km(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """Roughly how far it is to the east and to the north of some points."""
        km = METRES_PER_DEGREE / 1000
        return (self.lon - lon) * km * math.cos(math.radians(self.lat)), (self.lat - lat) * km


@cache
def landmarks() -> tuple[Landmark, ...]:
    """All of them, the most important first."""
    lines = Path(__file__).with_name("places.csv").read_text("utf-8").splitlines()
    return tuple(
        Landmark(
            row["name"],
            float(row["lat"]),
            float(row["lon"]),
            int(row["height"]) if row["kind"] == "summit" else None,
            int(row["rank"]),
            row["other_name"],
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    )


def landmark_named(name: str) -> Landmark | None:
    """The town or summit of this name. Capitals, accents, spaces and hyphens do not matter."""
    return _by_name().get(_folded(name))


def landmark_at(lat: float, lon: float) -> Landmark | None:
    """The town or summit that is at a position, if one is."""
    near = (one for one in landmarks() if math.hypot(*one.offset_km(lat, lon)) < SAME_PLACE_KM)
    return next(near, None)


def position_name(lat: float, lon: float) -> str:
    """A position in figures, after the name of the town or summit that is there, if one is."""
    if landmark := landmark_at(lat, lon):
        return f"{landmark.name}, {format_position(lat, lon)}"
    return format_position(lat, lon)


def parse_place_or_name(text: str) -> Place:
    """A position in one piece, or the gazetteer's spelling of a name."""
    if not _is_like_name(text):
        return parse_place(text)
    if found := landmark_named(text):
        return found.name
    raise PositionError(_no_such_name(text))


def published_position(place: Place) -> Position:
    """Where a place is, with no map to ask."""
    if not isinstance(place, str):
        return place
    if found := landmark_named(place):
        return found.lat, found.lon
    return published_position(parse_place_or_name(place))


def misspelt_name(words: Sequence[str]) -> str | None:
    """The message for the first of a command's words that are like a name and are not one."""
    unknown: list[str] = []
    while words:
        lengths = range(_MOST_WORDS_IN_NAME, 0, -1)
        length = next((n for n in lengths if landmark_named(" ".join(words[:n]))), 0)
        if not length and _is_like_name(words[0]):
            unknown.append(words[0])
        elif unknown:
            break
        words = words[length or 1 :]
    return _no_such_name(" ".join(unknown)) if unknown else None


def _no_such_name(text: str) -> str:
    typed, names = _folded(text), _by_name()
    close = [name for name in names if name.startswith(typed)]
    close = close or get_close_matches(typed, names, cutoff=0.75)
    meant = " or ".join(dict.fromkeys(names[name].name for name in close[:3]))
    remedy = f"did you mean {meant}?" if meant else 'give its position, as "49.1795, 20.0881"'
    return f"{text!r} is no position, nor one of the main towns and summits; {remedy}"


def _is_like_name(text: str) -> bool:
    return len(_folded(text)) > 2 and not any(map(str.isdigit, text))


def _folded(name: str) -> str:
    # Unicode takes the accent off every Polish letter but ł.
    letters = unicodedata.normalize("NFKD", name.casefold().replace("ł", "l"))
    return "".join(filter(str.isalnum, letters))


@cache
def _by_name() -> dict[str, Landmark]:
    return {
        _folded(name): landmark
        for landmark in landmarks()
        for name in (landmark.name, landmark.other_name)
        if name
    }
