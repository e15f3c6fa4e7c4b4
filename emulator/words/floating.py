"""The one REAL arithmetic, on bare words.

A REAL is two words. The first has the sign and 23 bits of fraction. The second has the overflow
flag, 14 more bits of fraction, and the exponent plus 256.

The rule for every result: take it exactly, normalise it, add half a unit in the last place and
round down. That needs only the *floor* of the exact result to 39 bits, so 64-bit integers do.

The functions here choose between values only with `select`, and take a short cut only with
`likely`. So the same source runs on int64 arrays, on Python's ints and, with its own forms of the
first four functions, in the compiled processor.
"""

import math
from typing import Any

import numpy as np

from emulator.words.word import SIGN_BIT, WORD_MASK, Ints, signed

FRACTION_BITS = 37  # besides the sign
LOW_BITS = 14
LOW_MASK = (1 << LOW_BITS) - 1
EXPONENT_BITS = 9
EXPONENT_MASK = (1 << EXPONENT_BITS) - 1
EXPONENT_BIAS = 256
FLAG = SIGN_BIT

_ONE = 1 << FRACTION_BITS
_GUARD_BITS = 24
_BELOW_EVERY_SCALE = -4096


def select(condition: Ints, yes: Ints, no: Ints) -> Ints:
    """`yes if condition else no`, element by element."""
    if type(condition) is bool:
        return yes if condition else no
    return np.where(condition, yes, no)


def magnitude_bits(value: Ints) -> Ints:
    """How many bits a two's complement number needs besides its sign."""
    magnitude = value ^ (value >> 63)
    if type(magnitude) is int:
        return magnitude.bit_length()
    high = magnitude >> 31  # in two halves, since a float holds only 53 bits
    return np.where(high > 0, np.frexp(high)[1] + 31, np.frexp(magnitude)[1]).astype(np.int64)


def floor(value: Any) -> Ints:
    """The whole number at or below a float."""
    return math.floor(value) if type(value) is float else np.int64(np.floor(value))


def likely(condition: Ints) -> bool:
    """Whether a condition holds for every element. Compiled code is laid out for when it does."""
    return condition if type(condition) is bool else bool(np.all(condition))


def split(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """A REAL's value as (mantissa, scale), meaning mantissa * 2**scale."""
    mantissa = (signed(first) << LOW_BITS) | ((second >> EXPONENT_BITS) & LOW_MASK)
    return mantissa, (second & EXPONENT_MASK) - EXPONENT_BIAS - FRACTION_BITS


def join(mantissa: Ints, scale: Ints) -> tuple[Ints, Ints]:
    """The words for a 38-bit mantissa. Too small gives zero; too large sets the flag."""
    exponent = scale + FRACTION_BITS + EXPONENT_BIAS
    first = (mantissa >> LOW_BITS) & WORD_MASK
    second = ((mantissa & LOW_MASK) << EXPONENT_BITS) | (exponent & EXPONENT_MASK)
    if likely((mantissa != 0) & (exponent >= 0) & (exponent <= EXPONENT_MASK)):
        return first, second
    second = second | select(exponent > EXPONENT_MASK, FLAG, 0)
    zero = (mantissa == 0) | (exponent < 0)
    return select(zero, 0, first), select(zero, 0, second)


def _is_normalised(mantissa: Ints) -> Ints:
    """Whether it needs just FRACTION_BITS bits besides its sign."""
    top = mantissa >> (FRACTION_BITS - 1)
    return top ^ (top >> 1) == 1  # the top is 01 or, with its sign, 10


def round_real(mantissa: Ints, scale: Ints, half: Ints = 1) -> tuple[Ints, Ints]:
    """The REAL for mantissa * 2**scale, by the rule. `half=0` leaves out the rounding."""
    length = magnitude_bits(mantissa)
    with_one_spare_bit = (mantissa << (62 - length)) >> (61 - FRACTION_BITS)
    fraction = (with_one_spare_bit + half) >> 1
    if likely(_is_normalised(fraction)):
        return join(fraction, scale + length - FRACTION_BITS)
    # Rounding can reach 1 or -1/2, and neither is normalised.
    rounded_length = magnitude_bits(fraction)
    fraction = (fraction << (62 - rounded_length)) >> (62 - FRACTION_BITS)
    return join(fraction, scale + length + rounded_length - 2 * FRACTION_BITS)


def operand(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """As `split`, but normalised, so that an unnormalised REAL counts at its exact value."""
    mantissa, scale = split(first, second)
    if likely(_is_normalised(mantissa)):
        return mantissa, scale
    shift = FRACTION_BITS - magnitude_bits(mantissa)
    return mantissa << shift, select(mantissa == 0, _BELOW_EVERY_SCALE, scale - shift)


def exact_sum(a: Ints, a_scale: Ints, b: Ints, b_scale: Ints) -> tuple[Ints, Ints]:
    """The sum of two operands, with enough bits to round."""
    scale = select(a_scale > b_scale, a_scale, b_scale)
    a_shift, b_shift = scale - a_scale, scale - b_scale
    a = (a << _GUARD_BITS) >> select(a_shift > 63, 63, a_shift)
    b = (b << _GUARD_BITS) >> select(b_shift > 63, 63, b_shift)
    return a + b, scale - _GUARD_BITS


def exact_product(a: Ints, a_scale: Ints, b: Ints, b_scale: Ints) -> tuple[Ints, Ints]:
    """The product of two operands, with enough bits to round."""
    return a * (b >> 19) + ((a * (b & 0x7FFFF)) >> 19), a_scale + b_scale + 19


def exact_quotient(a: Ints, a_scale: Ints, b: Ints, b_scale: Ints) -> tuple[Ints, Ints]:
    """The quotient of two operands, with enough bits to round. `b` must not be zero."""
    # The host's division is quick, and its floor is right unless it rounded up to a whole number.
    # The remainder, taken in two halves so that it fits 64 bits, tells when it did.
    quotient = floor(a * 2.0**41 / b)
    remainder = (((a << 22) - quotient * (b >> 19)) << 19) - quotient * (b & 0x7FFFF)
    scale = a_scale - b_scale - 41
    if likely((remainder ^ b) >= 0):
        return quotient, scale
    return quotient - select((remainder != 0) & ((remainder ^ b) < 0), 1, 0), scale


def add(a1: Ints, a2: Ints, b1: Ints, b2: Ints, half: Ints = 1) -> tuple[Ints, Ints]:
    """a + b. Here and below, an operand's flag is passed on to the result."""
    a, a_scale = operand(a1, a2)
    b, b_scale = operand(b1, b2)
    mantissa, scale = exact_sum(a, a_scale, b, b_scale)
    first, second = round_real(mantissa, scale, half)
    return first, second | ((a2 | b2) & FLAG)


def subtract(a1: Ints, a2: Ints, b1: Ints, b2: Ints, half: Ints = 1) -> tuple[Ints, Ints]:
    """a - b."""
    a, a_scale = operand(a1, a2)
    b, b_scale = operand(b1, b2)
    mantissa, scale = exact_sum(a, a_scale, -b, b_scale)
    first, second = round_real(mantissa, scale, half)
    return first, second | ((a2 | b2) & FLAG)


def multiply(a1: Ints, a2: Ints, b1: Ints, b2: Ints, half: Ints = 1) -> tuple[Ints, Ints]:
    """a * b."""
    a, a_scale = operand(a1, a2)
    b, b_scale = operand(b1, b2)
    mantissa, scale = exact_product(a, a_scale, b, b_scale)
    first, second = round_real(mantissa, scale, half)
    return first, second | ((a2 | b2) & FLAG)


def divide(a1: Ints, a2: Ints, b1: Ints, b2: Ints, half: Ints = 1) -> tuple[Ints, Ints]:
    """a / b. Division by zero sets the flag; that it otherwise leaves `a` is our choice."""
    a, a_scale = operand(a1, a2)
    b, b_scale = operand(b1, b2)
    mantissa, scale = exact_quotient(a, a_scale, select(b == 0, _ONE, b), b_scale)
    first, second = round_real(mantissa, scale, half)
    return select(b == 0, a1, first), select(b == 0, a2 | FLAG, second | ((a2 | b2) & FLAG))
