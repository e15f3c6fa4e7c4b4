"""SRTM `.hgt` tiles: a degree square of big-endian 16-bit metres, placed by its name alone.

GDAL reads these too, but it unpacks a gzipped one twice, and takes longer to load than they do.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from typing import Any

import numpy as np
from isal import igzip_lib
from numpy.typing import NDArray

from sigma1.errors import SourceError
from sigma1.sources.lattice import WGS84, Lattice
from sigma1.sources.overrides import Overrides
from sigma1.sources.source_file import SourceFile
from sigma1.sources.spool import Spool
from sigma1.sources.tile import Posts, Tile, without_marks, without_usual_marks
from sigma1.sources.tile_cache import TileCache

_BYTES_AT_ONCE = 4 << 20
_SPOOLED_COST = 8 << 20
"""What a temporary file counts as in the cache, so that two rows of tiles across Poland fit."""
_ISAL_ERROR: Any = igzip_lib.IsalError  # its type stub calls it an instance
_CORNER = re.compile(r"([ns])(\d\d)([ew])(\d\d\d)")
_MANGLED_NAME = re.compile(rf"{_CORNER.pattern}.*hgt[^a-z]*$")
_SIDES = [steps + 1 for steps in range(1, 3601) if 3600 % steps == 0]
_SHAPES = {2 * side * side: (side, side) for side in _SIDES} | {2 * 3601 * 1801: (3601, 1801)}


def is_hgt(file: SourceFile) -> bool:
    """Whether it is named as a tile. Downloads lose dots and gain numbers: `N50E020hgt (1).gz`."""
    if _MANGLED_NAME.search(file.base_name):
        return not file.path.is_dir()
    is_bare = bool(_CORNER.fullmatch(file.base_name)) and not file.path.is_dir()
    return file.suffix == ".hgt" or (is_bare and file.gzipped)


class HgtTile(Tile):
    """One tile, plain, gzipped or in a zip. A packed 1″ one is unpacked into a temporary file."""

    surely_heights = True

    def __init__(self, file: SourceFile, cache: TileCache, overrides: Overrides) -> None:
        corner = _CORNER.search(file.base_name)
        if not corner:
            raise SourceError(
                f"{file.name}: an HGT tile is placed by its name; rename it like N49E020.hgt"
            )
        self._file, self._cache = file, cache
        self._marks = overrides.marks_of(file.name, None)
        self._is_packed = bool(file.member) or file.gzipped
        self._bytes = _length(file)
        rows, columns = _SHAPES[self._bytes]
        north = int(corner[2]) * (1 if corner[1] == "n" else -1) + 1
        west = int(corner[4]) * (1 if corner[3] == "e" else -1)
        steps = (1 / (columns - 1), 0.0, 0.0, -1 / (rows - 1))
        lattice, row, column = Lattice.through(WGS84, steps, west, north, rows)
        super().__init__(
            file.name, lattice, range(row, row + rows), range(column, column + columns)
        )

    def read(self, rows: slice, columns: slice) -> Posts:
        width = len(self.columns)
        start, shape = 2 * rows.start * width, (rows.stop - rows.start, width)
        if not self._is_packed:
            with self._file.open(gunzip=False) as stream:
                stream.seek(start)
                posts = _heights(stream.read(2 * shape[0] * width)).reshape(shape)
        elif self._bytes <= _BYTES_AT_ONCE:
            with self._cache.using(self, self._load, self._bytes) as whole:
                posts = whole[rows]
        else:
            with self._cache.using(self, self._spool, _SPOOLED_COST) as spool:
                posts = spool.read(start, shape, np.int16)
        window = without_marks(posts[:, columns].astype(self.dtype), self._marks)
        return without_usual_marks(window)

    def _load(self) -> NDArray[np.int16]:
        """The whole tile. ISA-L undoes gzip three times as fast as zlib."""
        if self._file.gzipped:
            with self._file.open(gunzip=False) as stream, suppress(_ISAL_ERROR):
                unpacker = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP)
                data = unpacker.decompress(stream.read(2 * self._bytes), self._bytes + 1)
                if len(data) == self._bytes and unpacker.eof and not unpacker.unused_data:
                    return _heights(data).reshape(len(self.rows), -1)
        (posts,) = self._pieces()  # this way names whatever is wrong
        return posts.reshape(len(self.rows), -1)

    def _spool(self) -> Spool:
        with ExitStack() as on_failure:
            spool = on_failure.enter_context(closing(Spool()))
            for piece in self._pieces():
                spool.write(piece)
            on_failure.pop_all()
        return spool

    def _pieces(self) -> Iterator[NDArray[np.int16]]:
        length = 0
        with self._file.open() as stream:
            while data := stream.read(_BYTES_AT_ONCE):
                if (length := length + len(data)) > self._bytes:
                    raise _wrong_length(self._file, length, self._bytes)
                yield _heights(data)
        if length != self._bytes:
            raise _wrong_length(self._file, length)


def _heights(data: bytes) -> NDArray[np.int16]:
    return np.frombuffer(data, ">i2", len(data) // 2).astype(np.int16)


def _length(file: SourceFile) -> int:
    """A tile's unpacked length, if possible without unpacking it."""
    length = file.stored_bytes
    if file.gzipped:
        with file.open(gunzip=False) as stream:
            stream.seek(max(length - 4, 0))
            length = int.from_bytes(stream.read(), "little")  # gzip ends with it
        if length in (2 * 1201 * 1201, 2 * 3601 * 3601):
            return length
        with file.open() as stream:
            length = len(stream.read(max(_SHAPES) + 1))
    if length not in _SHAPES:
        raise _wrong_length(file, length)
    return length


def _wrong_length(file: SourceFile, length: int, most: int = max(_SHAPES)) -> SourceError:
    size = f"{length:,}" if length <= most else f"over {most:,}"
    return SourceError(
        f"{file.name}: has {size} bytes, where an HGT tile has 2,884,802 (3″) or 25,934,402 (1″); "
        "fetch it again"
    )
