"""Finding one flipped bit from a CRC-32 that fails.

A CRC is linear: a flipped bit changes it by an amount that depends only on the bit's distance from
the end. A baby-step giant-step search finds that distance without trying every bit.
"""

import math
import zlib
from typing import NamedTuple

from emulator.words.word import WORD_BYTES

_INVERTED = 0xFFFFFFFF


class Flip(NamedTuple):
    """A byte, and its bit counted from the low end."""

    byte: int
    bit: int

    @property
    def word(self) -> int:
        """The word that it is in."""
        return self.byte // WORD_BYTES

    @property
    def word_bit(self) -> str:
        """Its name in that word, where B0 is the sign."""
        return f"B{self.byte % WORD_BYTES * 8 + 7 - self.bit}"

    def undone(self, data: bytes) -> bytes:
        """The data with this bit turned back."""
        return data[: self.byte] + bytes([data[self.byte] ^ 1 << self.bit]) + data[self.byte + 1 :]


def find_flip(data: bytes, checksum: int) -> Flip | None:
    """The one bit that would explain a failed checksum.

    Larger damage can be mistaken for one flipped bit: about once in 20,000 times, in data as long
    as a sheet.
    """
    if checksum > _INVERTED or not (change := zlib.crc32(data) ^ checksum):
        return None
    stride = math.isqrt(8 * len(data)) + 1
    # Baby steps: what the change would be if the data had 0, 1, 2... more zero bytes at its end.
    babies, zeros = {}, bytes(stride)
    for steps in range(stride):
        babies[change] = steps
        change = _advanced(change, b"\0")
    # Giant steps: the change that each bit of a byte makes, `stride` bytes further back each time.
    for bit in range(8):
        change = _advanced(0, bytes([1 << bit]))
        for distance in range(0, len(data) + stride, stride):
            if change in babies and 0 <= (after := distance - babies[change]) < len(data):
                return Flip(len(data) - 1 - after, bit)
            change = _advanced(change, zeros)
    return None


def _advanced(change: int, data: bytes) -> int:
    """The CRC's bare register after more bytes, without the inversions at its start and end."""
    return zlib.crc32(data, change ^ _INVERTED) ^ _INVERTED
