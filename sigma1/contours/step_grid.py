"""The grid to which contours are snapped, and the rules for its step (report §3.4)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, format_position

INTERVALS_PER_ERROR = 4
"""Formula 3-11: an error of ΔH allows an interval of 4·ΔH."""
STEPS_BETWEEN_CONTOURS = 2
"""Formula 3-13: the closest two contours must be this many steps apart."""


def ground_size(area: Bounds) -> tuple[float, float]:
    """An area's width, along its middle, and its height, in metres."""
    return (
        (area.east - area.west) * METRES_PER_DEGREE * area.narrowing,
        (area.north - area.south) * METRES_PER_DEGREE,
    )


@dataclass(frozen=True)
class StepGrid:
    """Coordinates from (0, 0) in an area's south-west corner to (across, up) in its north-east."""

    bounds: Bounds
    across: float
    up: float

    @classmethod
    def in_metres(cls, area: Bounds) -> StepGrid:
        """The coordinates in which lines are handled until the step is chosen."""
        return cls(area, *ground_size(area))

    @classmethod
    def with_step(cls, area: Bounds, step: float) -> StepGrid:
        """Whole steps of at most `step` metres, so that the map's edges are grid lines."""
        return cls(area, *(math.ceil(side / step) for side in ground_size(area)))

    @property
    def step(self) -> float:
        """The longer side of a cell, in metres."""
        width, height = ground_size(self.bounds)
        return max(width / self.across, height / self.up)

    def position(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """The x and y of points."""
        south, west, north, east = self.bounds
        return (lon - west) / (east - west) * self.across, (lat - south) / (north - south) * self.up

    def degrees(self, x: Any, y: Any) -> tuple[Any, Any]:
        """The latitude and longitude of points."""
        south, west, north, east = self.bounds
        return south + y / self.up * (north - south), west + x / self.across * (east - west)

    def place(self, x: float, y: float) -> str:
        """A point, for a message."""
        return format_position(*self.degrees(x, y))


def error_bound(interval: float, closest: float, step: float) -> float | None:
    """Formula 3-12: the report's bound on the error of snapping. None if the step is too long."""
    n = closest / step
    return interval * (n - 1) / n**2 if n >= STEPS_BETWEEN_CONTOURS else None
