"""The one terrain interface, which every map on a disk answers."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.executive.executive import Executive
from sigma1.positions import Bounds, part_asked

Floats: TypeAlias = NDArray[np.float64]


class Origin(StrEnum):
    """Where a map file's heights came from. It is kept as the file's remark in the catalogue."""

    RECREATED = "RECREATED"
    COPERNICUS = "COPERNICUS"
    SYNTHETIC = "SYNTHETIC"


COPERNICUS_CREDIT = (
    "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
"""The notice that the licence asks for on everything made from that data."""

DESCRIPTION_TAG = "TIFFTAG_IMAGEDESCRIPTION"
"""GDAL's name for the text in which our rasters carry their provenance."""
RESULT_TAG = "SIGMA1_RESULT"
"""It names what a raster of ours holds, where that is not the ground's height."""

_RECREATED = "recreated from modern terrain data, not the heights of 1986"
_PROVENANCE = {
    Origin.RECREATED: _RECREATED,
    Origin.COPERNICUS: f"{_RECREATED}; {COPERNICUS_CREDIT}",
    Origin.SYNTHETIC: "synthetic terrain, not the real relief",
}


def provenance_of(remarks: Iterable[str]) -> str:
    """What files' remarks say of where their heights came from."""
    known: dict[str, str] = {origin.value: text for origin, text in _PROVENANCE.items()}
    texts = (known.get(remark, "origin not recorded on the disk") for remark in remarks)
    return "; in part ".join(dict.fromkeys(texts))


def origin_described(description: str) -> Origin:
    """The origin that a file's description tells, so that a map built from an export keeps it."""
    if re.search(r"synthetic(?!.aperture)", description, re.IGNORECASE):  # but not the radar
        return Origin.SYNTHETIC
    return Origin.COPERNICUS if COPERNICUS_CREDIT in description else Origin.RECREATED


def mixed_origin(remarks: Iterable[str]) -> str:
    """The remark for heights from several places: a warning or a credit goes before the rest."""

    def rank(remark: str) -> tuple[bool, bool, bool, str]:
        ours = remark in list(Origin)
        return remark == Origin.SYNTHETIC, ours, remark != Origin.RECREATED, remark

    return max(remarks, key=rank, default="")


class Summits(NamedTuple):
    """Points that stand above their surroundings: degrees, and metres."""

    lat: Floats
    lon: Floats
    height: Floats

    @classmethod
    def joined(cls, parts: Iterable[Summits]) -> Summits:
        """Several lists as one."""
        first, *rest = [*parts] or [cls(np.empty(0), np.empty(0), np.empty(0))]
        return cls(*map(np.concatenate, zip(first, *rest, strict=True))) if rest else first

    def where(self, chosen: Any) -> Summits:
        """Those that a mask or a list of indices chooses."""
        return Summits(self.lat[chosen], self.lon[chosen], self.height[chosen])


@dataclass(frozen=True, eq=False)
class Raster:
    """Values at evenly spaced nodes, rows from the south, NaN where unknown.

    `bounds` runs through the outer nodes themselves.
    """

    values: NDArray[np.floating[Any]]
    bounds: Bounds

    @property
    def lat_step(self) -> float:
        """Degrees between rows."""
        return (self.bounds.north - self.bounds.south) / (len(self.values) - 1)

    @property
    def lon_step(self) -> float:
        """Degrees between columns."""
        return (self.bounds.east - self.bounds.west) / (len(self.values[0]) - 1)

    @property
    def pixel_bounds(self) -> Bounds:
        """The area of a picture in which each node is the centre of a pixel."""
        south, west, north, east = self.bounds
        lat, lon = self.lat_step / 2, self.lon_step / 2
        return Bounds(south - lat, west - lon, north + lat, east + lon)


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
    @abstractmethod
    def bounds(self) -> Bounds:
        """The area in which it may know heights."""

    def area(self, bounds: Bounds | None) -> Bounds:
        """The part of the map within `bounds`."""
        return part_asked(self.executive.image_name, self.bounds, bounds)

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
