"""One raster of heights, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.sources.lattice import Lattice
from sigma1.sources.units import METRE
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin

Posts: TypeAlias = NDArray[np.floating[Any]]

_DEEPEST_HEIGHT = -9000


def without_usual_marks(posts: Posts) -> Posts:
    """Make voids of the usual no-data marks (-9999, -32768), whether a file names them or not."""
    if posts.size and not (posts.min() > _DEEPEST_HEIGHT and posts.max() < np.inf):
        posts[(posts <= _DEEPEST_HEIGHT) | (posts == np.inf)] = np.nan
    return posts


def without_marks(posts: Posts, marks: Iterable[float]) -> Posts:
    """Make voids of the posts that hold one of these no-data values."""
    with np.errstate(over="ignore"):
        for mark in marks:
            posts[posts == posts.dtype.type(mark)] = np.nan
    return posts


class Tile(ABC):
    """A rectangle of posts: `rows` and `columns` are its place on its lattice."""

    dtype: type[np.floating[Any]] = np.float32
    origin = Origin.RECREATED
    unit = METRE
    """The unit of the heights in its file."""
    cached_bytes: int | None = None
    """If GDAL reads it, what GDAL must keep of it so as not to unpack the same rows again."""
    doubt: str | None = None
    """Why its content may not be heights at all."""
    label: str = ""
    """What its file says that its values are, such as the band's description."""
    remarks: tuple[str, ...] = ()
    """What the user must be told if it is used."""
    surely_heights = False
    """Whether its format or its product holds nothing else."""

    def __init__(self, name: str, lattice: Lattice, rows: range, columns: range) -> None:
        self.name, self.lattice, self.rows, self.columns = name, lattice, rows, columns
        footprint = lattice.footprint(rows, columns)
        if footprint is None:
            remedy = "x and y look swapped" if self.swapped_footprint() else "check the CRS"
            raise SourceError(f"{name}: its coordinates lie nowhere on Earth in its CRS; {remedy}")
        self.footprint = footprint

    def swapped_footprint(self) -> Bounds | None:
        """Where it would lie with x and y exchanged."""
        return self.lattice.footprint(self.rows, self.columns, swapped=True)

    @abstractmethod
    def read(self, rows: slice, columns: slice) -> Posts:
        """Metres in a window, counted from the tile's own corner; NaN for a void.

        Several threads may call this at once.
        """
