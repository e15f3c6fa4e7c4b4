"""Arguments and options that several commands share."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from emulator.host.tables import parse_number
from emulator.host.terminal import warn
from sigma1.errors import PositionError
from sigma1.grid.interpolation import Method
from sigma1.maps.opening import MapName, held_maps, open_map
from sigma1.sources.axis_order import AxisOrder
from sigma1.terrain.arithmetic import Arithmetic
from sigma1.terrain.gazetteer import (
    Place,
    landmark_named,
    misspelt_name,
    parse_place_or_name,
    published_position,
)
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Bounds, Position, format_position, written_angle
from sigma1.terrain.typed_positions import (
    PositionCountError,
    ambiguous_comma,
    locator_note,
    parse_positions,
    written_position,
)

POSITION_FORMS = (
    """As 49.2319 19.9817, "49.2319, 19.9817", 49°13'55"N 19°58'54"E or JN99XF; """
    "or a main town or summit, as Kraków or Sniezka."
)
OnePlace = Annotated[list[str], typer.Argument(metavar="LAT LON", help=POSITION_FORMS)]
Ends = Annotated[
    list[str],
    typer.Argument(metavar="LAT LON LAT LON", help=f"The path's two ends. {POSITION_FORMS}"),
]
WhichMap = Annotated[
    MapName | None,
    typer.Option("--map", case_sensitive=False, help="The default is whichever the image holds."),
]
WhichMethod = Annotated[
    Method, typer.Option(case_sensitive=False, help="The report's formula 5-1, 5-2, 5-3 or 5-4.")
]
WhichArithmetic = Annotated[
    Arithmetic,
    typer.Option(case_sensitive=False, help="Work in host floats, or in the ODRA's REALs."),
]
Edges = Annotated[
    tuple[str, str, str, str] | None,
    typer.Option("--bounds", metavar="S W N E", help="Keep to this area."),
]
Crs = Annotated[
    str | None,
    typer.Option(
        "--crs",
        metavar="CRS",
        help="The sources' CRS, such as EPSG:2180, if they name none or a wrong one.",
    ),
]
Axes = Annotated[
    AxisOrder | None,
    typer.Option(case_sensitive=False, help="The order of XYZ points' coordinates, if unclear."),
]
AllowDifferences = Annotated[
    bool, typer.Option("--allow-differences", help="Use sources that disagree where they overlap.")
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="The sources' unit of height: m, cm, ft, us-ft."),
]
_COLUMN = "by its heading or its number"
_LON_COLUMN = "The column of longitudes or eastings. Join an angle's columns as deg+min+sec."
LatColumn = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=f"The column of latitudes or northings, {_COLUMN}."),
]
LonColumn = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=_LON_COLUMN),
]
PositionColumn = Annotated[
    str | None, typer.Option(metavar="NAME", help="The one column that holds whole positions.")
]
Worksheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet of a workbook that has the points.")
]

NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
"""`context_settings` for a command with positions, so that -3.5 is not taken for an option."""


class GridName(StrEnum):
    """The grid maps."""

    SOUTH = "south"
    POLAND = "poland"


def typed_number(given: str | float) -> float:
    """A number as it is typed: 1.5, 1,5 or 3/2."""
    top, slash, bottom = str(given).partition("/")
    if doubt := ambiguous_comma(top) or ambiguous_comma(bottom):
        raise typer.BadParameter(doubt)
    value, divisor = parse_number(top), parse_number(bottom) if slash else 1
    if value is None or not divisor:
        raise typer.BadParameter(
            f"{given!r} is no number; write it as 1.5, 1,5 or 3/2, with no unit"
        )
    return value / divisor


def number_option(name: str, metavar: str, help: str) -> Any:
    """An option whose number may have a decimal comma, or be a fraction."""
    return typer.Option(name, parser=typed_number, metavar=metavar, help=help)


NoData = Annotated[
    list[float] | None,
    number_option("--nodata", "V", "The value that marks a void, whatever the sources say."),
]


def area_of(edges: tuple[str, str, str, str] | None) -> Bounds | None:
    """The area that --bounds gave."""
    return Bounds.checked(edges) if edges else None


def places_of(words: Sequence[str], count: int) -> list[Place]:
    """The `count` positions or names that some arguments give."""
    for word in words:
        if word.startswith("--"):  # NEGATIVE_NUMBERS lets a mistyped option through
            raise typer.BadParameter(f"there is no option {word}")
    try:
        places = parse_positions(words, count, parse_place_or_name)
    except PositionError as error:
        if message := misspelt_name(words):
            raise PositionError(message) from None
        if isinstance(error, PositionCountError):
            raise typer.BadParameter(str(error)) from None
        if all(map(landmark_named, words)):
            raise typer.BadParameter(f"{len(words)} places are named; give {count}") from None
        raise
    for note in filter(None, map(locator_note, words)):
        warn(note)
    return places


def place_of(*words: str) -> Place:
    """The one position or name that some arguments give."""
    return places_of([word for word in words if word], 1)[0]


def position_of(*words: str) -> Position:
    """The same in degrees, for a command that has no map to ask."""
    return published_position(place_of(*words))


class CommandWithAt(TyperCommand):
    """A command whose `--at LAT LON` also takes a position or a name in any number of words."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Hand the parser exactly two words after `--at`, of which the second may be empty."""
        rest, arranged = list(args), []
        while rest:
            word = rest.pop(0)
            if word.startswith("--at="):
                rest.insert(0, word.removeprefix("--at="))
                word = "--at"
            arranged.append(word)
            if word == "--at" and rest and (count := _words_in_place(rest)):
                arranged += [" ".join(rest[:count]), ""]
                del rest[:count]
        return super().parse_args(ctx, arranged)


def _words_in_place(words: Sequence[str]) -> int:
    """How many of the first words are one place. Returns 0 for a plain LAT and LON."""
    candidates = list(takewhile(lambda word: word[:1].isalnum(), words))
    for count in range(len(candidates), 1, -1):
        text = " ".join(candidates[:count])
        if landmark_named(text) or (count > 2 and written_position(text)):
            return count
    return 0 if written_angle(words[0].rstrip(",;")) else 1


@contextmanager
def map_at(image: Path, name: MapName | None, *places: Place) -> Iterator[HeightMap]:
    """The map to answer from. If it is only the default, and lacks a place, name the others."""
    with open_map(image, name) as terrain:
        if name is None and (others := held_maps(terrain.executive)[1:]):
            for place in map(published_position, places):
                if math.isnan(terrain.heights(*place, "bilinear")):
                    warn(
                        f"{image}: its default map, {terrain.name}, has no height at "
                        f"{format_position(*place)}; try --map {' or --map '.join(others)}"
                    )
                    break
        yield terrain
