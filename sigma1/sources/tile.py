"""One raster of heights, whatever its format."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.sources.lattice import Lattice

Posts: TypeAlias = NDArray[np.floating[Any]]

DEEPEST_HEIGHT = -9000
"""At or below this, a value is a no-data mark (-9999, -32768), whether the file says so or not."""


class Tile(ABC):
    """A rectangle of posts: `rows` and `columns` are its place on its lattice."""

    dtype: type[np.floating[Any]] = np.float32

    def __init__(self, name: str, lattice: Lattice, rows: range, columns: range) -> None:
        self.name, self.lattice, self.rows, self.columns = name, lattice, rows, columns
        footprint = lattice.footprint(rows, columns)
        if footprint is None:
            raise SourceError(
                f"{name}: its coordinates lie nowhere on Earth in its CRS; check the CRS"
            )
        self.footprint = footprint

    @abstractmethod
    def read(self, rows: slice, columns: slice) -> Posts:
        """Metres in a window, counted from the tile's own corner; NaN for a void."""


class Shelf:
    """What tiles keep at hand: unpacked data and open files, up to a fixed cost in bytes."""

    def __init__(self, room: int = 192 << 20) -> None:
        self._room = room
        self._items: OrderedDict[Tile, tuple[Any, int]] = OrderedDict()

    def get(self, tile: Tile, fetch: Callable[[], Any], cost: int) -> Any:
        """A tile's item, fetched if it is not here. The least recently used make way."""
        if tile not in self._items:
            self._make_room(cost)
            self._items[tile] = fetch(), cost
            self._room -= cost
        self._items.move_to_end(tile)
        return self._items[tile][0]

    def close(self) -> None:
        """Let go of everything."""
        self._make_room(np.iinfo(np.int64).max)

    def _make_room(self, cost: int) -> None:
        while self._items and self._room < cost:
            _, (item, freed) = self._items.popitem(last=False)
            self._room += freed
            if hasattr(item, "close"):
                item.close()
