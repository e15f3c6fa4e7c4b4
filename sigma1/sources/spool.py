"""Unpacked or parsed posts wait in temporary files, so that memory does not grow with them."""

import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.host.files import host_errors

_SIDE = 128
_KEPT_IN_MEMORY = 1 << 20


class Spool:
    """A temporary file of arrays. It vanishes when closed."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
        self._end = 0

    def write(self, array: NDArray[Any], offset: int | None = None) -> int:
        """Store an array at the end, or over an earlier one, and return its offset."""
        if offset is None:
            offset, self._end = self._end, self._end + array.nbytes
        with _temporary_errors():
            self._file.seek(offset)
            self._file.write(np.ascontiguousarray(array).data)
        return offset

    def read(self, offset: int, shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
        """An array that was stored."""
        array = np.empty(shape, dtype)
        with _temporary_errors():
            self._file.seek(offset)
            self._file.readinto(array.data)
        return array

    def close(self) -> None:
        """Delete it."""
        self._file.close()


class SpooledPosts:
    """A raster in a spool, as square blocks. A block with no post takes no room."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._offsets: dict[tuple[int, int], int] = {}

    def put(self, row: NDArray[Any], column: NDArray[Any], heights: NDArray[Any]) -> None:
        """Store posts. Of two in one place the higher stays, so their order cannot matter."""
        with np.errstate(over="ignore"):
            heights = heights.astype(np.float32)
        for key, chosen in _by_block(row // _SIDE, column // _SIDE):
            block = self._block(key)
            at = row[chosen] % _SIDE * _SIDE + column[chosen] % _SIDE
            np.fmax.at(block.reshape(-1), at, heights[chosen])
            self._offsets[key] = self._spool.write(block, self._offsets.get(key))

    def read(self, rows: slice, columns: slice) -> NDArray[np.float32]:
        """A window, NaN where no post was stored."""
        down, across = (range(s.start // _SIDE, -(-s.stop // _SIDE)) for s in (rows, columns))
        posts = np.block([[self._block((r, c)) for c in across] for r in down])
        posts = posts[rows.start % _SIDE :, columns.start % _SIDE :]
        return posts[: rows.stop - rows.start, : columns.stop - columns.start]

    def _block(self, key: tuple[int, int]) -> NDArray[np.float32]:
        if key not in self._offsets:
            return np.full((_SIDE, _SIDE), np.nan, np.float32)
        return self._spool.read(self._offsets[key], (_SIDE, _SIDE), np.float32)


def _by_block(down: Any, across: Any) -> Iterator[tuple[tuple[int, int], Any]]:
    keys = down << 32 | across
    order = np.argsort(keys, kind="stable")
    for start, stop in pairwise([*np.flatnonzero(np.diff(keys[order], prepend=-1)), len(order)]):
        yield (int(down[order[start]]), int(across[order[start]])), order[start:stop]


def _temporary_errors() -> AbstractContextManager[None]:
    return host_errors(f"a temporary file in {tempfile.gettempdir()}")
