"""Measures the library's functions against mpmath. Run it for the table in the docs.

    python -m tests.emulator.compiler.library.accuracy --cases 20000

An error is in units in the last place of the exact result. For a COMPLEX result, it is the error
of the worse part, in units in the last place of the larger part.
"""

import argparse
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import NamedTuple

import mpmath
from mpmath import mpc, mpf

from tests.emulator.compiler.library.routines import (
    DOUBLE_BITS,
    REAL_BITS,
    call,
    encode,
    integer,
    value_of,
)


def between(random, low, high):
    """A number with more random bits than DOUBLE PRECISION holds."""
    return low + (mpf(high) - low) * random.getrandbits(90) / 2**90


def magnitude(random, low, high):
    """A positive number from 2**low to 2**high, with every exponent equally likely."""
    return 2 ** between(random, low, high)


def either_sign(random, value):
    return random.choice([-1, 1]) * value


def positive(random):
    """Half are from the whole range, and the rest are near 1, where logarithms are small."""
    near_one = 1 + either_sign(random, magnitude(random, -30, -1))
    whole_range = magnitude(random, -256, 255)
    return [random.choice([whole_range, whole_range, between(random, 0.5, 2), near_one])]


def up_to(limit):
    """Arguments from the whole range, from the small numbers that are commonest, and tiny ones."""

    def draw(random):
        common = between(random, 0, min(limit, 4))
        sizes = [between(random, 0, limit), common, common, magnitude(random, -40, 0)]
        return [either_sign(random, random.choice(sizes))]

    return draw


def angle(limit):
    """A quarter of them are as near as can be to a multiple of pi/2, where most digits cancel."""

    def draw(random):
        if random.randrange(4):
            return up_to(limit)(random)
        return [mpmath.pi / 2 * random.randint(1, int(limit / 1.58))]

    return draw


def any_size(random):
    return [
        either_sign(random, random.choice([magnitude(random, -100, 100), between(random, 0, 5)]))
    ]


def two_of_any_size(random):
    return any_size(random) + any_size(random)


def base_and_power(random):
    """Pairs whose result may lie anywhere in the range."""
    [base] = positive(random)
    return [
        base,
        random.choice([between(random, -170, 170), between(random, -4, 4)]) / mpmath.log(base),
    ]


def base_and_whole_power(random):
    power = random.choice([random.randint(-6, 6), random.randint(-300, 300)])
    reach = 240 / max(abs(power), 1)
    return [either_sign(random, magnitude(random, -reach, reach)), power]


def complex_numbers(count, limit):
    def draw(random):
        return [mpc(*up_to(limit)(random), *up_to(limit)(random)) for _ in range(count)]

    return draw


class Case(NamedTuple):
    """A function, the library's routines for it, and where it is measured."""

    title: str
    real_name: str
    double_name: str | None
    exact: Callable
    draw: Callable
    range: str
    draw_double: Callable | None = None


ANGLES = "up to 4E5 (DOUBLE PRECISION: 1E10)"
CASES = [
    Case("SQRT", "F_SQRT", "F_DSQRT", mpmath.sqrt, positive, "all positive numbers"),
    Case("EXP", "F_EXP", "F_DEXP", mpmath.exp, up_to(176), "up to 176"),
    Case("LOG", "F_ALOG", "F_DLOG", mpmath.log, positive, "all positive numbers"),
    Case("LOG10", "F_ALOG10", "F_DLOG10", mpmath.log10, positive, "all positive numbers"),
    Case("SIN", "F_SIN", "F_DSIN", mpmath.sin, angle(4e5), ANGLES, angle(1e10)),
    Case("COS", "F_COS", "F_DCOS", mpmath.cos, angle(4e5), ANGLES, angle(1e10)),
    Case("TAN", "F_TAN", "F_DTAN", mpmath.tan, angle(4e5), ANGLES, angle(1e10)),
    Case("ASIN", "F_ASIN", "F_DASIN", mpmath.asin, up_to(1), "up to 1"),
    Case("ACOS", "F_ACOS", "F_DACOS", mpmath.acos, up_to(1), "up to 1"),
    Case("ATAN", "F_ATAN", "F_DATAN", mpmath.atan, any_size, "1E-30 to 1E30"),
    Case("ATAN2", "F_ATAN2", "F_DATAN2", mpmath.atan2, two_of_any_size, "1E-30 to 1E30"),
    Case("SINH", "F_SINH", "F_DSINH", mpmath.sinh, up_to(177), "up to 177"),
    Case("COSH", "F_COSH", "F_DCOSH", mpmath.cosh, up_to(177), "up to 177"),
    Case("TANH", "F_TANH", "F_DTANH", mpmath.tanh, up_to(40), "up to 40"),
    Case("X**Y", "F_POWER_RR", "F_POWER_DD", mpmath.power, base_and_power, "results 1E-73 to 1E73"),
    Case("X**N", "F_POWER_RI", "F_POWER_DI", mpmath.power, base_and_whole_power, "N up to 300"),
    Case("CABS", "F_CABS", None, abs, complex_numbers(1, 1e70), "parts up to 1E70"),
]
COMPLEX_CASES = [
    Case("A*B", "F_CMUL", None, mpmath.fmul, complex_numbers(2, 1e30), "parts up to 1E30"),
    Case("A/B", "F_CDIV", None, mpmath.fdiv, complex_numbers(2, 1e50), "parts up to 1E50"),
    Case("CSQRT", "F_CSQRT", None, mpmath.sqrt, complex_numbers(1, 1e70), "parts up to 1E70"),
    Case("CEXP", "F_CEXP", None, mpmath.exp, complex_numbers(1, 150), "parts up to 150"),
    Case("CLOG", "F_CLOG", None, mpmath.log, complex_numbers(1, 1e70), "parts up to 1E70"),
    Case("CSIN", "F_CSIN", None, mpmath.sin, complex_numbers(1, 150), "parts up to 150"),
    Case("CCOS", "F_CCOS", None, mpmath.cos, complex_numbers(1, 150), "parts up to 150"),
]


class Measure(NamedTuple):
    worst: float
    worst_at: list
    mean_orders: float


def stored(value, bits):
    """An argument's words, and the exact value that they hold."""
    if isinstance(value, int):
        return integer(value), value
    if isinstance(value, mpc):
        (first, x), (second, y) = stored(value.real, bits), stored(value.imag, bits)
        return first + second, mpc(x, y)
    words = encode(Fraction(*mpmath.libmp.to_rational(value._mpf_)), bits)
    return words, number(words)


def number(words):
    value = value_of(words)
    return mpf(value.numerator) / value.denominator


def error_of(result, exact, bits):
    if isinstance(exact, mpc):
        found = mpc(number(result.four_words[:2]), number(result.four_words[2:]))
    else:
        found = number(result.real if bits == REAL_BITS else result.four_words)
    _, exponent = mpmath.frexp(max(abs(exact.real), abs(exact.imag)))
    difference = found - exact
    return float(mpmath.ldexp(max(abs(difference.real), abs(difference.imag)), bits - exponent))


def measure(case, bits, count):
    """The largest error over `count` seeded arguments."""
    name = case.real_name if bits == REAL_BITS else case.double_name
    draw = case.draw if bits == REAL_BITS else case.draw_double or case.draw
    random, worst, worst_at, orders = Random(name), 0, [], 0
    with mpmath.workprec(160):
        for _ in range(count):
            words, values = zip(*(stored(value, bits) for value in draw(random)), strict=True)
            result = call(name, *words)
            assert not result.overflowed, (name, values)
            orders += result.orders
            error = error_of(result, case.exact(*values), bits)
            if error > worst:
                worst, worst_at = error, values
    return Measure(worst, worst_at, orders / count)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("titles", nargs="*", help="only these rows, such as CEXP")
    arguments = parser.parse_args()
    print("| Function | Magnitudes | Largest error | Orders | In DOUBLE PRECISION | Orders |")
    print("|---|---|---|---|---|---|")
    for case in CASES + COMPLEX_CASES:
        if arguments.titles and case.title not in arguments.titles:
            continue
        cells = [f"`{case.title}`", case.range]
        for bits, name in (REAL_BITS, case.real_name), (DOUBLE_BITS, case.double_name):
            found = measure(case, bits, arguments.cases) if name else None
            cells += [f"{found.worst:.2f}", f"{found.mean_orders:,.0f}"] if found else ["", ""]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
