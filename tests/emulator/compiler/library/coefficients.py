"""Derives the polynomials in the FORTRAN library. Run it to print them.

Each is a Chebyshev interpolant, which is within a small factor of the best possible polynomial.
It has the fewest terms that keep its error below a sixteenth of a unit in the last place.
"""

from collections.abc import Callable
from typing import NamedTuple

import mpmath
from mpmath import asin, atan, atanh, cos, cot, exp, mpf, sin, sinh, sqrt, tanh

REAL_BITS, DOUBLE_BITS = 37, 74
DIGITS = {REAL_BITS: 13, DOUBLE_BITS: 24}


class Fit(NamedTuple):
    """A function on an interval. An error in it is `weight` times as large in the result."""

    function: Callable
    low: str
    high: str
    weight: float


def odd_part(function):
    """The P for which function(x) = x + x**3 * P(x**2)."""
    return lambda z: (function(sqrt(z)) / sqrt(z) - 1) / z


NEAR_ZERO = "1e-20"
FITS = {
    "EXP": Fit(lambda r: (exp(r) - 1 - r) / r**2, "-0.0217", "0.02171", 0.00047),
    "LOG": Fit(lambda z: 2 * odd_part(atanh)(z), NEAR_ZERO, "0.0295", 0.015),
    "SIN": Fit(odd_part(sin), NEAR_ZERO, "0.62", 0.62),
    "COS": Fit(lambda z: (cos(sqrt(z)) - 1 + z / 2) / z**2, NEAR_ZERO, "0.62", 0.38),
    "TAN": Fit(lambda z: (1 - sqrt(z) * cot(sqrt(z))) / z, NEAR_ZERO, "0.62", 0.8),
    "ATAN": Fit(odd_part(atan), NEAR_ZERO, "0.140625", 0.14),
    "ASIN": Fit(odd_part(asin), NEAR_ZERO, "0.25", 0.25),
    "SINH": Fit(odd_part(sinh), NEAR_ZERO, "1", 1),
    "TANH": Fit(odd_part(tanh), NEAR_ZERO, "0.390625", 0.39),
}
# DLOG shares the logarithm of X ** Y, so it has no polynomial of its own.
POLYNOMIALS = [
    (name, bits) for name in FITS for bits in DIGITS if (name, bits) != ("LOG", DOUBLE_BITS)
]


def derive(name, bits):
    """The coefficients as FORTRAN constants, the highest power first."""
    function, low, high, weight = FITS[name]
    with mpmath.workdps(80):
        for terms in range(2, 30):
            found, error = mpmath.chebyfit(function, [mpf(low), mpf(high)], terms, error=True)
            if error * weight < mpf(2) ** -(bits + 4):
                return [constant(value, bits) for value in found]
    raise ValueError(f"no polynomial fits {name}")


def powers_of_two(bits):
    """EXP's table of 2**(J/16): the nearest numbers, and then what each of those leaves out."""
    with mpmath.workdps(80):
        exact = [2 ** (mpf(j) / 16) for j in range(16)]
        heads = [mpmath.nint(value * 2 ** (bits - 1)) / 2 ** (bits - 1) for value in exact]
        tails = [constant(value - head, bits, 4) for value, head in zip(exact, heads, strict=True)]
        return [constant(head, bits) for head in heads], tails


def constant(value, bits, digits=None):
    """A number as a REAL or DOUBLE PRECISION constant."""
    digits = digits or DIGITS[bits]
    text = mpmath.nstr(
        value, digits, strip_zeros=False, min_fixed=0, max_fixed=0, show_zero_exponent=True
    )
    return text.replace("e+", "e").replace("e", "E" if bits == REAL_BITS else "D")


if __name__ == "__main__":
    for name, bits in POLYNOMIALS:
        print(f"{name}, {bits} bits:", *derive(name, bits), sep="\n    ")
    for bits in DIGITS:
        print(f"2**(J/16), {bits} bits:", *map(", ".join, powers_of_two(bits)), sep="\n    ")
