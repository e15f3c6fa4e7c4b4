"""What making a map needs from terrain."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats, Summits


class TerrainSource(ABC):
    """Terrain that can be sampled anywhere, by several threads at once."""

    name: str
    """What messages call it."""
    origin: Origin
    footprints: list[Bounds]
    """Areas that together hold all of it."""

    @property
    def bounds(self) -> Bounds:
        """The area round all of it."""
        return Bounds.around(self.footprints)

    def touches(self, area: Bounds, margin: float = 0.0) -> bool:
        """Whether it reaches more than `margin` degrees into an area."""
        return any(area.overlaps(footprint, margin) for footprint in self.footprints)

    def swapped_bounds(self) -> Bounds | None:
        """Where it would lie if its files had x and y the other way round."""
        return None

    def name_at(self, lat: float, lon: float) -> str:
        """What messages call the part of it at a point."""
        return self.name

    def post_area(self, area: Bounds) -> float:
        """The ground that one of its finest posts in an area stands for, in square degrees."""
        return 1 / 3600**2

    def grid_heights(self, lat: Floats, lon: Floats) -> Floats:
        """Metres where each of a list of parallels crosses each of a list of meridians."""
        return self.heights(*np.meshgrid(lat, lon, indexing="ij"))

    @abstractmethod
    def heights(self, lat: Floats, lon: Floats) -> Floats:
        """Metres at points, given as two arrays of one shape; NaN where unknown."""

    @abstractmethod
    def summit_batches(self, area: Bounds, above: float | NDArray[Any]) -> Iterator[Summits]:
        """Its local maxima in an area that are at least `above` metres high, and perhaps others.

        `above` may have a height for each cell of the area, with rows from the south. The summits
        come some at a time, since a fine source has too many to hold.
        """
