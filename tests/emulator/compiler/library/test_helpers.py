"""The library's small INTEGER, REAL and COMPLEX routines, against Python's own arithmetic."""

import math
from fractions import Fraction
from itertools import pairwise, product
from random import Random

import pytest

from tests.emulator.compiler.library.routines import (
    REAL_BITS,
    Faulted,
    awkward,
    call,
    integer,
    real,
    routine,
    value_of,
)

INTEGERS = [-(2**23), 1 - 2**23, -2897, -7, -2, -1, 0, 1, 2, 3, 7, 23, 2896, 2**23 - 1]
HALF = Fraction(1, 2)


def with_sign(a, b):
    return -abs(a) if b < 0 else abs(a)


def nearest_whole(a):
    return with_sign(math.floor(abs(a) + HALF), a)


def power(a, n):
    return math.trunc(Fraction(a) ** (n if abs(n) < 30 else with_sign(30 + n % 2, n)))


def check_integer(result, expected):
    assert result.overflowed == (not -(2**23) <= expected < 2**23), expected
    assert result.overflowed or result.integer == expected


def reals():
    random = Random(1986)
    edges = [HALF, 5 * HALF, HALF - Fraction(1, 2**38), 2**23, 2**23 + HALF, 2**36 - HALF, 2**36]
    edges += [2**37 - 1, 2**254, 1 - Fraction(1, 2**37), 1 + Fraction(1, 2**36), Fraction(1, 2**99)]
    return [*edges, *(-a for a in edges), *(awkward(random, REAL_BITS) for _ in range(300))]


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("F_ISIGN", with_sign),
        ("F_MAX0", max),
        ("F_MIN0", min),
        ("F_IDIM", lambda a, b: max(a - b, 0)),
        ("F_MOD", lambda a, b: a - math.trunc(Fraction(a, b)) * b),
        ("F_POWER_II", power),
    ],
)
def test_functions_of_two_integers(name, function):
    for a, b in product(INTEGERS, INTEGERS):
        try:
            expected = function(a, b)
        except ZeroDivisionError:
            with pytest.raises(Faulted):
                call(name, integer(a), integer(b))
        else:
            check_integer(call(name, integer(a), integer(b)), expected)


def test_iabs():
    for a in INTEGERS:
        check_integer(call("F_IABS", integer(a)), abs(a))


def test_whole_parts():
    for a in reals():
        routine("F_FIX", 0, "15AM").processor.floating = real(a)
        check_integer(call("F_FIX"), math.trunc(a))
        check_integer(call("F_NINT", real(a)), nearest_whole(a))
        assert call("F_AINT", real(a)).real == real(math.trunc(a)), a
        assert call("F_ANINT", real(a)).real == real(nearest_whole(a)), a


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("F_SIGN", with_sign),
        ("F_DIM", lambda a, b: max(a - b, 0)),
        ("F_AMAX1", max),
        ("F_AMIN1", min),
    ],
)
def test_functions_of_two_reals(name, function):
    values = reals()
    for a, b in [*pairwise(values), (-(2**254), 3 * 2**253)]:
        result = call(name, real(a), real(b))
        assert (result.real, result.overflowed) == (real(function(a, b)), False)


def test_parts_of_a_real():
    for a in reals():
        assert call("F_ABS", real(a)).real == real(abs(a))
        assert call("F_SCALE", real(a), integer(-200)).real == real(Fraction(a) / 2**200)
        if a > 0:
            exponent = math.frexp(a)[1]
            assert call("F_EXPONENT", real(a)).integer == exponent
            unit = Fraction(2) ** (exponent - 18)
            assert value_of(call("F_HEAD", real(a)).real) == a // unit * unit


def test_complex_arithmetic():
    def words(z):
        return real(z.real) + real(z.imag)

    a, b = 3 - 4.5j, -2 + 7j
    assert call("F_CMPLX", real(3), real(-4.5)).four_words == words(a)
    assert call("F_REAL", words(a)).real == real(3)
    assert call("F_AIMAG", words(a)).real == real(-4.5)
    assert call("F_CNEG", words(a)).four_words == words(-a)
    assert call("F_CONJG", words(a)).four_words == words(a.conjugate())
    for name, expected in ("F_CADD", a + b), ("F_CSUB", a - b), ("F_CMUL", a * b):
        assert call(name, words(a), words(b)).four_words == words(expected)
    others = a, 3 + 1j, 1 - 4.5j
    assert [call("F_CCOMPARE", words(a), words(z)).integer for z in others] == [0, 1, 1]
    assert call("F_CMUL", words(1e40j), words(1e40 + 0j)).overflowed
    assert not call("F_CCOMPARE", words(5e76 + 0j), words(-5e76 + 0j)).overflowed


def test_numbers_whose_difference_underflows_are_told_apart():
    less, more = real(Fraction(16, 2**260)), real(Fraction(17, 2**260))
    for a, b in (less, more), (more, less):
        assert call("F_AMAX1", a, b).real == more
        assert call("F_AMIN1", a, b).real == less
        assert call("F_CCOMPARE", a + a, a + b).integer == 1
