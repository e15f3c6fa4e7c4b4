"""Unpacked or parsed posts wait in temporary files, so that memory does not grow with them."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.host.files import host_errors

BLOCK_SIDE = 128
_KEPT_IN_MEMORY = 1 << 20


class Spool:
    """A temporary file of arrays. It vanishes when closed."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
        self._end = 0
        self._turn = threading.Lock()

    def write(self, array: NDArray[Any], offset: int | None = None) -> int:
        """Store an array at the end, or over an earlier one, and return its offset."""
        with self._turn, _temporary_errors():
            if offset is None:
                offset, self._end = self._end, self._end + array.nbytes
            self._file.seek(offset)
            self._file.write(np.ascontiguousarray(array).data)
        return offset

    def read(self, offset: int, shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
        """An array that was stored."""
        array = np.empty(shape, dtype)
        with self._turn, _temporary_errors():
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
        for key, chosen in _by_block(row // BLOCK_SIDE, column // BLOCK_SIDE):
            block = self._block(key)
            at = row[chosen] % BLOCK_SIDE * BLOCK_SIDE + column[chosen] % BLOCK_SIDE
            np.fmax.at(block.reshape(-1), at, heights[chosen])
            self._offsets[key] = self._spool.write(block, self._offsets.get(key))

    def put_band(self, band: int, heights: NDArray[np.float32]) -> None:
        """Store the whole rows of the `band`th row of blocks. The last band may have fewer."""
        for across, left in enumerate(range(0, heights.shape[1], BLOCK_SIDE)):
            block, part = self._block((band, across)), heights[:, left : left + BLOCK_SIDE]
            block[: part.shape[0], : part.shape[1]] = part
            self._offsets[band, across] = self._spool.write(block)

    def read(self, rows: slice, columns: slice) -> NDArray[np.float32]:
        """A window, NaN where no post was stored."""
        down, across = (
            range(part.start // BLOCK_SIDE, -(-part.stop // BLOCK_SIDE)) for part in (rows, columns)
        )
        blocks = np.empty((len(down), BLOCK_SIDE, len(across), BLOCK_SIDE), np.float32)
        for (i, r), (j, c) in product(enumerate(down), enumerate(across)):
            blocks[i, :, j] = self._block((r, c))
        posts = blocks.reshape(len(down) * BLOCK_SIDE, -1)
        posts = posts[rows.start % BLOCK_SIDE :, columns.start % BLOCK_SIDE :]
        return posts[: rows.stop - rows.start, : columns.stop - columns.start]

    def _block(self, key: tuple[int, int]) -> NDArray[np.float32]:
        if key not in self._offsets:
            return np.full((BLOCK_SIDE, BLOCK_SIDE), np.nan, np.float32)
        return self._spool.read(self._offsets[key], (BLOCK_SIDE, BLOCK_SIDE), np.float32)


def _by_block(down: Any, across: Any) -> Iterator[tuple[tuple[int, int], Any]]:
    keys = down << 32 | across
    order = np.argsort(keys, kind="stable")
    for start, stop in pairwise([*np.flatnonzero(np.diff(keys[order], prepend=-1)), len(order)]):
        yield (int(down[order[start]]), int(across[order[start]])), order[start:stop]


def _temporary_errors() -> AbstractContextManager[None]:
    return host_errors(f"a temporary file in {tempfile.gettempdir()}")
