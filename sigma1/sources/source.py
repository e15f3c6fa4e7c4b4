"""What making a map needs from terrain."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats, Summits


class Source(ABC):
    """Terrain that can be sampled anywhere."""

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

    @abstractmethod
    def heights(self, lat: Floats, lon: Floats) -> Floats:
        """Metres at points, given as two arrays of one shape; NaN where unknown."""

    @abstractmethod
    def summit_batches(self, area: Bounds, above: float) -> Iterator[Summits]:
        """Its local maxima in or just round an area, of at least `above` metres.

        They come some at a time, since a fine source has too many to hold.
        """
