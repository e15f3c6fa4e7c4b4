"""DOUBLE PRECISION: a REAL, then 37 more bits of fraction in a second pair of words.

No source for this layout was found, so it is a reconstruction. A host float cannot hold its 75
bits, so its values are Fractions.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from emulator.words import floating
from emulator.words.errors import WordError
from emulator.words.real import Real, exact_value, floor_to_bits
from emulator.words.word import INTEGER_MAX, Words

_MORE_BITS = floating.FRACTION_BITS
_BITS = floating.FRACTION_BITS + _MORE_BITS


def decode_double(words: Words) -> Any:
    """Exact values of groups of four words: a Fraction, or an array of them."""
    values = np.empty(words.shape[:-1], dtype=object)
    for index in np.ndindex(values.shape):
        first, second, third, fourth = words[index].tolist()
        high, scale = floating.split(first, second)
        low, _ = floating.split(third & INTEGER_MAX, fourth)
        values[index] = ((high << _MORE_BITS) | low) * Fraction(2) ** (scale - _MORE_BITS)
    return values[()]


def encode_double(value: Any) -> Words:
    """The four words nearest each value, rounded as a REAL is."""
    values = np.asarray(value.to_float() if isinstance(value, Real) else value, dtype=object)
    words = [_nearest(item) for item in values.ravel().tolist()]
    return np.array(words, np.int32).reshape(*values.shape, 4)


def _nearest(value: Any) -> list[int]:
    mantissa, scale = _normalise(*floor_to_bits(exact_value(value), 2 * _BITS), _BITS + 1)
    mantissa, scale = _normalise((mantissa + 1) >> 1, scale + 1, _BITS)
    first, second = map(int, floating.join(mantissa >> _MORE_BITS, scale + _MORE_BITS))
    if second & floating.FLAG:
        raise WordError(f"{value} is too large for DOUBLE PRECISION, which ends at about 5.79e76")
    low = mantissa & ((1 << _MORE_BITS) - 1) if first else 0
    fourth = (low & floating.LOW_MASK) << floating.EXPONENT_BITS
    return [first, second, low >> floating.LOW_BITS, fourth]


def _normalise(mantissa: int, scale: int, bits: int) -> tuple[int, int]:
    excess = max(mantissa, ~mantissa).bit_length() - bits
    return (mantissa >> excess if excess > 0 else mantissa << -excess), scale + excess
