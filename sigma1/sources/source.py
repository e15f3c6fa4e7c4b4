"""What making a map needs from terrain."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.terrain.positions import POLAND_AREA, Bounds
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats, Summits

INLAND_LAT = 52.5
"""South of this, the ground in Poland is at sea level only on the sides of open-pit mines."""
_FEWEST_ZEROS = 200
"""So many nodes at exactly 0 m are more than a mine has on one sheet."""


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


def check_zeros(name: str, area: Bounds, heights: NDArray[Any]) -> None:
    """Refuse the margin of zeros that gdalwarp leaves round a raster with no no-data value."""
    if area.north > INLAND_LAT or not area.overlaps(POLAND_AREA):
        return
    zeros = np.count_nonzero(heights == 0)
    if zeros >= _FEWEST_ZEROS and (heights > 0).any():
        raise SourceError(
            f"{name}: {zeros:,} nodes at {area}, far from the sea, are at exactly 0 m; "
            "give --nodata 0 if that marks a void, or --nodata -9999 if it is a height"
        )
