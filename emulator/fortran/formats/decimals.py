"""Exact conversion between decimal digits and the words of a REAL or a DOUBLE PRECISION number.

A number is two words or four. All the work is in Python's integers, so each conversion is rounded
once: to words by the machine's rule, and to digits with a tie going to the even digit.
"""

from collections.abc import Sequence
from typing import NamedTuple

from emulator.words.floating import (
    EXPONENT_BIAS,
    EXPONENT_BITS,
    EXPONENT_MASK,
    FRACTION_BITS,
    LOW_BITS,
    LOW_MASK,
    split,
)
from emulator.words.word import INTEGER_MAX, WORD_MASK

_FRACTION_MASK = (1 << FRACTION_BITS) - 1
_LOG10_OF_2 = 0.3010299956639812
_BEYOND_THE_RANGE = 80  # the machine's numbers lie between 10**-78 and 10**77


class Magnitude(NamedTuple):
    """A number without its sign: mantissa × 2**scale."""

    mantissa: int
    scale: int

    def rounded(self, places: int) -> int:
        """The whole number nearest to this one times 10**places."""
        numerator, denominator = self._times_power_of_ten(places)
        whole, remainder = divmod(numerator, denominator)
        is_tie = 2 * remainder == denominator
        goes_up = whole % 2 == 1 if is_tie else 2 * remainder > denominator
        return whole + 1 if goes_up else whole

    def significant(self, count: int) -> tuple[int, int]:
        """So many digits, and the exponent that makes the number 0.digits × 10**exponent."""
        if not self.mantissa:
            return 0, 0
        exponent = int((self.mantissa.bit_length() - 1 + self.scale) * _LOG10_OF_2 // 1) + 1
        numerator, denominator = self._times_power_of_ten(-exponent)
        if numerator >= denominator:  # the estimate from the bits can be one too low
            exponent += 1
        digits = self.rounded(count - exponent)
        if digits == 10**count:
            return digits // 10, exponent + 1
        return digits, exponent

    def _times_power_of_ten(self, power: int) -> tuple[int, int]:
        mantissa, scale = self
        numerator, denominator = (mantissa << scale, 1) if scale >= 0 else (mantissa, 1 << -scale)
        if power >= 0:
            return numerator * 10**power, denominator
        return numerator, denominator * 10**-power


def sign_and_magnitude(words: Sequence[int]) -> tuple[bool, Magnitude]:
    """Whether a stored number is negative, and its size. It need not be normalised."""
    mantissa, scale = split(words[0], words[1])
    if len(words) == 4:
        low, _ = split(words[2] & INTEGER_MAX, words[3])
        mantissa, scale = (mantissa << FRACTION_BITS) | low, scale - FRACTION_BITS
    return mantissa < 0, Magnitude(abs(mantissa), scale)


def nearest_words(digits: int, power: int, size: int) -> list[int] | None:
    """The `size` words nearest to digits × 10**power. Too small is zero, and too large is None."""
    decades = power + int(digits.bit_length() * _LOG10_OF_2)
    if not digits or decades < -_BEYOND_THE_RANGE:
        return [0] * size
    if decades > _BEYOND_THE_RANGE:
        return None
    bits = FRACTION_BITS * size // 2
    if power >= 0:
        mantissa, scale = digits * 10**power, 0
    else:
        shift = bits + 4 * (1 - power)  # enough for the quotient to have bits to spare
        mantissa, scale = (digits << shift) // 10**-power, -shift
    mantissa, scale = _normalised(mantissa, scale, bits + 1)
    mantissa, scale = _normalised((mantissa + 1) >> 1, scale + 1, bits)
    exponent = scale + bits + EXPONENT_BIAS
    if exponent < 0:
        return [0] * size
    if exponent > EXPONENT_MASK:
        return None
    if size == 2:
        return _pair(mantissa, exponent)
    return _pair(mantissa >> FRACTION_BITS, exponent) + _pair(mantissa & _FRACTION_MASK, 0)


def _normalised(mantissa: int, scale: int, bits: int) -> tuple[int, int]:
    excess = (mantissa if mantissa >= 0 else ~mantissa).bit_length() - bits
    return (mantissa >> excess if excess > 0 else mantissa << -excess), scale + excess


def _pair(mantissa: int, exponent: int) -> list[int]:
    return [(mantissa >> LOW_BITS) & WORD_MASK, (mantissa & LOW_MASK) << EXPONENT_BITS | exponent]
