"""SRTM `.hgt` tiles: a degree square of big-endian 16-bit metres, placed by its name alone.

GDAL reads these too, but it unpacks a gzipped one twice, and takes longer to load than they do.
"""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.sources.files import SourceFile
from sigma1.sources.lattice import WGS84, Lattice
from sigma1.sources.tile import Posts, Shelf, Tile, without_marks

_CORNER = re.compile(r"([ns])(\d\d)([ew])(\d\d\d)")
_SIDES = [steps + 1 for steps in range(1, 3601) if 3600 % steps == 0]
_SHAPES = {2 * side * side: (side, side) for side in _SIDES} | {2 * 3601 * 1801: (3601, 1801)}


class HgtTile(Tile):
    """One tile, plain, gzipped or in a zip. It is unpacked when first read."""

    def __init__(self, file: SourceFile, shelf: Shelf) -> None:
        corner = _CORNER.search(file.base_name)
        if not corner:
            raise SourceError(
                f"{file.name}: an HGT tile is placed by its name; rename it like N49E020.hgt"
            )
        self._file, self._shelf = file, shelf
        self._bytes = _length(file)
        self._shape = rows, columns = _SHAPES[self._bytes]
        north = int(corner[2]) * (1 if corner[1] == "n" else -1) + 1
        west = int(corner[4]) * (1 if corner[3] == "e" else -1)
        steps = (1 / (columns - 1), 0.0, 0.0, -1 / (rows - 1))
        lattice, row, column = Lattice.through(WGS84, steps, west, north, rows)
        super().__init__(
            file.name, lattice, range(row, row + rows), range(column, column + columns)
        )

    def read(self, rows: slice, columns: slice) -> Posts:
        posts = self._shelf.get(self, self._load, self._bytes)
        return without_marks(posts[rows, columns].astype(self.dtype))

    def _load(self) -> NDArray[Any]:
        with self._file.open() as stream:
            data = stream.read(self._bytes + 1)
        if len(data) != self._bytes:
            raise _wrong_length(self._file, len(data))
        return np.frombuffer(data, ">i2").astype(np.int16).reshape(self._shape)


def _length(file: SourceFile) -> int:
    """A tile's unpacked length, if possible without unpacking it."""
    if file.gzipped:
        with file.open(gunzip=False) as stream:
            stream.seek(-min(4, stream.seek(0, os.SEEK_END)), os.SEEK_END)
            length = int.from_bytes(stream.read(), "little")  # gzip ends with it
        if length in (2 * 1201 * 1201, 2 * 3601 * 3601):
            return length
    with file.open() as stream:
        quick = not (file.member or file.gzipped)
        length = stream.seek(0, os.SEEK_END) if quick else len(stream.read(max(_SHAPES) + 1))
    if length not in _SHAPES:
        raise _wrong_length(file, length)
    return length


def _wrong_length(file: SourceFile, length: int) -> SourceError:
    size = f"{length:,}" if length <= max(_SHAPES) else f"over {max(_SHAPES):,}"
    return SourceError(
        f"{file.name}: has {size} bytes, where an HGT tile has 2,884,802 (3″) or 25,934,402 (1″); "
        "fetch it again"
    )
