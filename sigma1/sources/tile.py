"""One raster of heights, whatever its format."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.sources.lattice import Lattice
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin

Posts: TypeAlias = NDArray[np.floating[Any]]

_DEEPEST_HEIGHT = -9000
_MOST_ITEMS = 48  # each may be an open file


def without_marks(posts: Posts) -> Posts:
    """Make voids of the usual no-data marks (-9999, -32768), whether a file names them or not."""
    posts[(posts <= _DEEPEST_HEIGHT) | (posts == np.inf)] = np.nan
    return posts


class Tile(ABC):
    """A rectangle of posts: `rows` and `columns` are its place on its lattice."""

    dtype: type[np.floating[Any]] = np.float32
    origin = Origin.RECREATED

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
        """Metres in a window, counted from the tile's own corner; NaN for a void."""


class BoundedCache:
    """What is kept at hand, such as unpacked tiles and open files, up to a cost in bytes."""

    def __init__(self, room: int = 192 << 20) -> None:
        self._room, self._least_cost = room, room // _MOST_ITEMS
        self._items: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def get(self, key: Hashable, fetch: Callable[[], Any], cost: int = 0) -> Any:
        """An item, fetched if it is not here. The least recently used make way."""
        if key not in self._items:
            cost = max(cost, self._least_cost)
            self._make_room(cost)
            self._items[key] = fetch(), cost
            self._room -= cost
        self._items.move_to_end(key)
        return self._items[key][0]

    def find(self, fits: Callable[[Any], bool]) -> Any:
        """The key of an item that will do, or None."""
        return next(filter(fits, reversed(self._items)), None)

    def close(self) -> None:
        """Let go of everything."""
        self._make_room(np.iinfo(np.int64).max)

    def _make_room(self, cost: int) -> None:
        while self._items and self._room < cost:
            _, (item, freed) = self._items.popitem(last=False)
            self._room += freed
            if hasattr(item, "close"):
                item.close()
