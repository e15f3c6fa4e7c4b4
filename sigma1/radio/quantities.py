"""The quantities that radio planning takes, with their defaults and sensible ranges."""

from enum import StrEnum
from typing import NamedTuple

from sigma1.errors import RadioError
from sigma1.terrain.positions import Position, parse_angle

STANDARD_K = 4 / 3
"""The Earth's effective radius over its true one, in a standard atmosphere."""


class Polarisation(StrEnum):
    """It matters only to diffraction round a smooth Earth."""

    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"

    @classmethod
    def named(cls, name: str) -> "Polarisation":
        """The one with this name."""
        if name not in list(cls):
            raise RadioError(f"there is no polarisation {name!r}; choose horizontal or vertical")
        return cls(name)


class Quantity(NamedTuple):
    """Something that a user gives as a number."""

    name: str
    unit: str
    least: float
    most: float

    def holds(self, value: float) -> bool:
        """Whether a value is in range."""
        return self.least <= value <= self.most

    def checked(self, value: float) -> float:
        """The value, if it is in range."""
        if not self.holds(value):
            unit = f" {self.unit}".rstrip()
            raise RadioError(
                f"{self.name} cannot be {value:g}{unit}; "
                f"give {self.least:.10g} to {self.most:.10g}{unit}"
            )
        return float(value)


MAST = Quantity("the mast's height above ground", "m", 0, 20_000)
TARGET = MAST._replace(name="the target's height above ground")
FREQUENCY = Quantity("the frequency", "MHz", 10, 100_000)  # P.526 §3.2 starts at 10 MHz
P1812_FREQUENCY = Quantity("the frequency for ITU-R P.1812", "MHz", 30, 6000)
P1812_ANTENNA = Quantity("an antenna's height above ground for ITU-R P.1812", "m", 1, 3000)
P1812_LENGTH = Quantity("the path's length for ITU-R P.1812", "km", 0.25, 3000)
TIME = Quantity("the share of time", "per cent", 1, 50)
GROUND = Quantity("the site's height above the sea", "m", -500, 9000)
SNAP = Quantity("the distance to snap", "m", 0, 10_000)
ERP = Quantity("the ERP", "W", 1e-6, 1e8)
K = Quantity("k", "", 0.1, 1e6)
RADIUS = Quantity("the radius", "km", 0.01, 500)
STEP = Quantity("the step", "m", 0.1, 1e6)


def checked_position(position: Position) -> Position:
    """A position that is on the Earth."""
    lat, lon = position
    return parse_angle(lat, "latitude"), parse_angle(lon, "longitude")


def format_k(k: float) -> str:
    """`k = 4/3`, `k = 1.2`."""
    thirds = round(3 * k)
    return f"k = {thirds}/3" if thirds % 3 and abs(3 * k - thirds) < 1e-9 else f"k = {k:g}"
