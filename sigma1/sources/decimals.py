"""Reading a long run of plain decimal numbers, in array operations that other threads can overlap.

`np.loadtxt` takes three times as long, and keeps every other thread waiting.
"""

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.rasters import Floats

_WIDEST = 40
_SPACE, _MINUS, _POINT, _ZERO, _NEWLINE = b" -.0\n"
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_WIDEST + 1)])


def plain_decimals(text: str, per_line: int | None = None) -> Floats | None:
    """The numbers in text such as `12 -3.5`, or None if it holds anything else.

    With `per_line`, every line must have exactly that many. A number of up to 15 digits is the
    nearest float, and a longer one is right to 15 digits.
    """
    if not text.isascii():
        return None
    characters = np.frombuffer(f" {text}\n{' ' * _WIDEST}".encode(), np.uint8)
    blank = characters <= _SPACE
    starts = np.flatnonzero(blank[:-1] > blank[1:]) + 1
    if per_line and not _fills_lines(characters, starts, per_line):
        return None
    negative = characters.take(starts) == _MINUS
    starts += negative
    value = np.zeros(len(starts))
    digits, decimals, points = np.zeros((3, len(starts)), np.uint8)
    reading = np.ones(len(starts), bool)
    for offset in range(_WIDEST):
        character = characters[offset:].take(starts)
        reading &= character > _SPACE
        if not reading.any():
            break
        digit = character - np.uint8(_ZERO)
        is_digit, is_point = reading & (digit < 10), reading & (character == _POINT)
        if (reading != (is_digit | is_point)).any():
            return None
        step = is_digit.view(np.uint8)
        value *= step * np.uint8(9) + np.uint8(1)
        value += step * digit
        digits += step
        decimals += step & points
        points += is_point.view(np.uint8)
    if reading.any() or (points > 1).any() or not digits.all():
        return None
    value /= _POWERS_OF_TEN.take(decimals)
    return np.negative(value, out=value, where=negative) if negative.any() else value


def _fills_lines(characters: NDArray[np.uint8], starts: NDArray[np.intp], per_line: int) -> bool:
    lines, spare = divmod(len(starts), per_line)
    ends = np.flatnonzero(characters == _NEWLINE)[:lines]
    if spare or len(ends) < lines:
        return False
    firsts, lasts = starts[::per_line], starts[per_line - 1 :: per_line]
    return bool((lasts < ends).all() and (ends[:-1] < firsts[1:]).all())
