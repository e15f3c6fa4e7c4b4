"""Latitudes, longitudes and areas, in degrees."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

from sigma1.errors import MapError, PositionError

EARTH_RADIUS_M = 6_371_000.0
METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
"""Along a meridian."""

Axis = Literal["latitude", "longitude"]

_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_LIMITS = {"latitude": 90, "longitude": 180}
_NUMBER = r"\d{1,3}(?:\.\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?(?P<degrees>{_NUMBER})
    (?:(?:\s*[°:]\s*|\s+)(?:(?P<minutes>{_NUMBER})
    (?:(?:\s*[':]\s*|\s+)(?:(?P<seconds>{_NUMBER})\s*"?)?)?)?)?\s*(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_LETTER_FOR_DEGREES = re.compile(r"(\d{1,3}) ?([NSEW]) ?(?:(\d\d)(\d\d(?:\.\d+)?)|(\d[\d.:'\" ]*))")
_TYPED_AS = str.maketrans(",−ºD˚′’´″”", ".-°°°'''\"\"")
Position: TypeAlias = tuple[float, float]
"""Latitude and longitude, in degrees."""


class Bounds(NamedTuple):
    """An area between two parallels and two meridians."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, areas: Iterable[Bounds]) -> Bounds:
        """The smallest area that holds all of these."""
        south, west, north, east = zip(*areas, strict=True)
        return cls(min(south), min(west), max(north), max(east))

    @classmethod
    def checked(cls, edges: Iterable[str | float]) -> Bounds:
        """South, west, north and east, as a user gave them."""
        axes: tuple[Axis, ...] = ("latitude", "longitude") * 2
        bounds = cls(*(parse_angle(edge, axis) for edge, axis in zip(edges, axes, strict=True)))
        if bounds.south >= bounds.north or bounds.west >= bounds.east:
            raise PositionError(
                f"the bounds {' '.join(f'{edge:g}' for edge in bounds)} hold no area; "
                "give them as south west north east"
            )
        return bounds

    def contains(self, lat: Any, lon: Any) -> Any:
        """Whether points lie inside or on the edge."""
        return (self.south <= lat) & (lat <= self.north) & (self.west <= lon) & (lon <= self.east)

    def overlaps(self, other: Bounds, margin: float = 0.0) -> bool:
        """Whether two areas overlap by more than `margin` degrees. Below 0, touching counts."""
        return (
            self.south + margin < other.north
            and other.south < self.north - margin
            and self.west + margin < other.east
            and other.west < self.east - margin
        )

    def shared_with(self, other: Bounds) -> Bounds:
        """The part of two overlapping areas that is in both."""
        return Bounds(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    @property
    def narrowing(self) -> float:
        """A degree of longitude along its middle, over a degree of latitude."""
        return math.cos(math.radians((self.south + self.north) / 2))

    def swapped(self) -> Bounds:
        """The area with latitude and longitude exchanged."""
        return Bounds(self.west, self.south, self.east, self.north)

    def __str__(self) -> str:
        return (
            f"{format_angle(self.south, 'latitude')}-{format_angle(self.north, 'latitude')}, "
            f"{format_angle(self.west, 'longitude')}-{format_angle(self.east, 'longitude')}"
        )


POLAND_AREA = Bounds(49.0, 83 / 6, 55.0, 73 / 3)
"""The whole-country map's frame: 49° to 55° N, and 13°50′ to 24°20′ E."""


def part_asked(name: str, held: Bounds, asked: Bounds | None) -> Bounds:
    """The part of a file's area that `--bounds` asks for. Missing it altogether is an error."""
    if asked is None:
        return held
    if not held.overlaps(asked):
        hint = "; they look swapped" if held.overlaps(asked.swapped()) else ""
        raise MapError(f"{name}: the bounds {asked} miss it{hint}; choose them within {held}")
    return asked.shared_with(held)


def parse_angle(given: str | float, axis: Axis) -> float:
    """Degrees from `49.2319`, `49,2319`, `49°13'55"N`, or a register's `49N13'55"`."""
    angle = _from_text(given, axis) if isinstance(given, str) else float(given)
    if not abs(angle) <= _LIMITS[axis]:
        raise PositionError(f"{given} is no {axis}; give degrees, up to {_LIMITS[axis]}")
    return angle


def format_angle(degrees: float, axis: Axis) -> str:
    """`49°15'N`, with seconds only where there are any."""
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    rest = f'{seconds:02}"' if seconds else ""
    return f"{minutes // 60}°{minutes % 60:02}'{rest}{_HEMISPHERES[axis][int(degrees < 0)]}"


def format_position(lat: float, lon: float) -> str:
    """`49.2319 N, 19.9817 E`."""
    return f"{abs(lat):.4f} {'NS'[int(lat < 0)]}, {abs(lon):.4f} {'EW'[int(lon < 0)]}"


def check_order(lat: float, lon: float, area: Bounds) -> None:
    """Refuse a point that lies in `area` only when its two numbers are exchanged."""
    if not area.contains(lat, lon) and area.contains(lon, lat):
        raise PositionError(
            f"latitude {lat:g} and longitude {lon:g} look swapped; give the latitude first"
        )


def parse_position(lat: str, lon: str) -> Position:
    """A position as a user typed it. One that is in Poland only when swapped is refused."""
    position = parse_angle(lat, "latitude"), parse_angle(lon, "longitude")
    check_order(*position, POLAND_AREA)
    return position


class WrittenAngle(NamedTuple):
    """An angle, its hemisphere's letter if it has one, and how many numbers it was written in."""

    degrees: float
    letter: str
    numbers: int


def written_angle(text: str) -> WrittenAngle | None:
    """Text as an angle on either axis, or None if it is not one."""
    plain = " ".join(text.upper().translate(_TYPED_AS).replace("''", '"').split())
    if register := _LETTER_FOR_DEGREES.fullmatch(plain):
        degrees, letter, minutes, seconds, rest = register.groups()
        plain = f"{letter}{degrees}°{rest or f'{minutes}:{seconds}'}"
    if not (found := _ANGLE.fullmatch(plain)):
        return None
    parts = [found[unit] for unit in ("degrees", "minutes", "seconds") if found[unit]]
    letter = (found["before"] or "") + (found["after"] or "")
    if (
        len(letter + (found["sign"] or "")) > 1
        or any("." in part for part in parts[:-1])
        or any(float(part) >= 60 for part in parts[1:])
    ):
        return None
    angle: float = sum(float(part) / 60**place for place, part in enumerate(parts))
    negative = found["sign"] == "-" or letter in ("S", "W")
    return WrittenAngle(-angle if negative else angle, letter, len(parts))


def _from_text(text: str, axis: Axis) -> float:
    if not (angle := written_angle(text)):
        raise PositionError(f"{text!r} is no {axis}; write it as 49.2319, 49,2319 or 49°13'55\"")
    if angle.letter not in _HEMISPHERES[axis]:
        raise PositionError(
            f"{text} is no {axis}: latitude and longitude look swapped; give the latitude first"
        )
    return angle.degrees
