"""The one terrain interface, which every map on a disk answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from emulator.executive.executive import Executive
from sigma1.terrain.gazetteer import (
    SAME_PLACE_KM,
    Landmark,
    Place,
    landmark_named,
    published_position,
)
from sigma1.terrain.positions import (
    METRES_PER_DEGREE,
    Bounds,
    Position,
    check_order,
    parse_angle,
    part_asked,
)
from sigma1.terrain.provenance import Origin, licence_notices, provenance_of
from sigma1.terrain.rasters import Floats, Raster, Summits


@dataclass(frozen=True)
class Reading:
    """One point's height, NaN if unknown, and how the map came by it."""

    height: float
    basis: str
    """Where the height came from, or why there is none."""
    details: dict[str, Any]
    """The same for a JSON report."""
    steps: list[str]
    """The working, a line a step."""


class HeightMap(ABC):
    """A map on a disk. As a context manager, it detaches the disk at the end."""

    methods: tuple[str, ...]
    """The values of `method` that give different answers."""

    def __init__(self, executive: Executive, name: str, title: str, remarks: Iterable[str]) -> None:
        self.executive = executive
        self.name = name
        self.title = title
        self._remarks = sorted(set(remarks))
        self._tops: dict[Landmark, Position] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Detach the disk."""
        self.executive.close()

    @property
    def synthetic(self) -> bool:
        """Whether any of it is made-up terrain."""
        return Origin.SYNTHETIC in self._remarks

    @property
    def provenance(self) -> str:
        """What we can say of where the heights came from. Pictures and exports carry it."""
        return provenance_of(self._remarks)

    @property
    def licence(self) -> str | None:
        """The part of the provenance that the terrain's licence asks for, if it asks for any."""
        return licence_notices(self._remarks)

    @property
    @abstractmethod
    def bounds(self) -> Bounds:
        """The area in which it may know heights."""

    def area(self, bounds: Bounds | None) -> Bounds:
        """The part of the map within `bounds`."""
        return part_asked(self.executive.image_name, self.bounds, bounds)

    def locate(self, place: Place) -> Position:
        """The latitude and longitude of a place, which may be the name of a town or summit.

        A named summit stands on the map's own top: its highest node or peak within 300 m of the
        published position. Synthetic terrain has no such tops to find, so there it does not move.
        """
        lat, lon = published_position(place)
        position = parse_angle(lat, "latitude"), parse_angle(lon, "longitude")
        check_order(*position, self.bounds)
        named = landmark_named(place) if isinstance(place, str) else None
        if named and named.is_summit and self.bounds.contains(*position) and not self.synthetic:
            if named not in self._tops:
                self._tops[named] = self._top_of(named)
            return self._tops[named]
        return position

    def _top_of(self, summit: Landmark) -> Position:
        """Of equally high places, the nearest. With no known ground, the published position."""
        lat, lon = summit.lat, summit.lon
        reach = 2000 * SAME_PLACE_KM / METRES_PER_DEGREE  # doubled, as meridians are closer
        area = Bounds(lat - reach, lon - reach, lat + reach, lon + reach)
        points = Summits.joined([self.summits(area), self.raster(area).nodes])
        km = np.hypot(*summit.offset_km(points.lat, points.lon))
        near = np.flatnonzero((km < SAME_PLACE_KM) & ~np.isnan(points.height))
        if not len(near):
            return lat, lon
        top = min(near, key=lambda at: (-points.height[at], km[at]))
        return round(float(points.lat[top]), 8), round(float(points.lon[top]), 8)

    @abstractmethod
    def heights(self, lat: ArrayLike, lon: ArrayLike, method: str = "idw") -> Floats:
        """Metres above sea level at points given in degrees; NaN where unknown."""

    @abstractmethod
    def reading(self, lat: float, lon: float, method: str = "idw") -> Reading:
        """As `heights` for one point, with the working."""

    @abstractmethod
    def raster(self, bounds: Bounds | None = None) -> Raster:
        """The heights at the map's own nodes, over all of it or enough to cover `bounds`."""

    @abstractmethod
    def summits(self, bounds: Bounds | None = None) -> Summits:
        """The peaks that the map keeps between its nodes."""


class Contour(NamedTuple):
    """A contour's number in the search graph, and its parts as longitudes and latitudes."""

    number: int
    height: float
    parts: list[Floats]


class Contoured(HeightMap):
    """A map that is made of lines."""

    interval: float
    """Metres of height between them."""

    @abstractmethod
    def lines(self, bounds: Bounds | None = None) -> Iterator[Contour]:
        """The contours, cut to `bounds`."""
