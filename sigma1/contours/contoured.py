"""What pictures and exports need from the contour map, with none of its compiled code."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from sigma1.positions import Bounds
from sigma1.terrain import Floats, HeightMap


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
