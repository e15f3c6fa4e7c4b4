"""DOUBLE PRECISION arithmetic gives the very words that exact arithmetic and the rule give."""

import math
import operator
from fractions import Fraction
from random import Random

import pytest

from emulator.words.double import encode_double
from tests.emulator.compiler.library.routines import (
    DOUBLE_BITS,
    FLAG,
    MODES,
    Faulted,
    awkward,
    call,
    double,
    integer,
    real,
    value_of,
)

OPERATIONS = {
    "F_DADD": operator.add,
    "F_DSUB": operator.sub,
    "F_DMUL": operator.mul,
    "F_DDIV": operator.truediv,
}
LARGEST = 2**255 - 2 ** (255 - DOUBLE_BITS)
SMALLEST = Fraction(1, 2**257)
EDGES = [0, 1, -1, LARGEST, -LARGEST, -(2**255), SMALLEST, -2 * SMALLEST, Fraction(-1, 2)]
CASES = 400


def pairs():
    random = Random(1305)
    yield from ((Fraction(a), Fraction(b)) for a in EDGES for b in EDGES)
    for _ in range(CASES):
        exponents = random.choice([(-1, 1), (-50, 50), (-255, 255)])
        a, b = (awkward(random, DOUBLE_BITS, exponents) for _ in range(2))
        yield a, b
        nearly_a = double(a * (1 - Fraction(random.randint(0, 9), 2 ** random.randint(4, 76))))
        yield a, random.choice([-1, 1]) * value_of(nearly_a)


def test_the_tests_own_rounding_agrees_with_the_hosts():
    for a, b in list(pairs())[81:281]:
        assert double(a / 3 + b / 7) == encode_double(a / 3 + b / 7).tolist()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", OPERATIONS)
def test_operations_are_correctly_rounded(name, mode):
    for a, b in pairs():
        if name == "F_DDIV" and not b:
            continue
        expected = double(OPERATIONS[name](a, b))
        result = call(name, double(a), double(b), mode=mode)
        assert result.overflowed == (expected is None), (a, b)
        if expected is None:
            assert result.four_words[1] & FLAG
        else:
            assert result.four_words == expected, (a, b)


def test_comparing_never_overflows():
    for a, b in pairs():
        result = call("F_DCOMPARE", double(a), double(b))
        assert (result.integer, result.overflowed) == ((a > b) - (a < b), False)


def test_conversions_and_signs():
    for a, b in pairs():
        if abs(a) >= 2**254 or abs(a) == SMALLEST:
            continue
        assert call("F_SNGL", double(a)).real == real(a)
        assert call("F_DBLE", real(a)).four_words == double(value_of(real(a)))
        assert call("F_DNEG", double(a)).four_words == double(-a)
        assert call("F_DABS", double(a)).four_words == double(abs(a))
        signed = call("F_DSIGN", double(a), double(b)).four_words
        assert signed == double(-abs(a) if b < 0 else abs(a))
        assert call("F_DSCALE", double(a), integer(-3)).four_words == double(a / 8)
        whole = call("F_IDINT", double(a))
        assert whole.overflowed == (not -(2**23) <= math.trunc(a) < 2**23), a
        assert whole.overflowed or whole.integer == math.trunc(a), a


def test_rounding_to_a_real_can_overflow():
    assert call("F_SNGL", double(LARGEST)).real[1] & FLAG


def test_unnormalised_operands_count_at_their_value():
    three = [0o00000003, 256 + 23, 0, 0]
    assert call("F_DDIV", double(1), three).four_words == double(Fraction(1, 3))
    assert call("F_DMUL", three, three).four_words == double(9)
    assert call("F_DCOMPARE", three, double(3)).integer == 0


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operands_flag_is_passed_on(name):
    flagged = double(2)
    flagged[1] |= FLAG
    for arguments in (flagged, double(3)), (double(3), flagged):
        result = call(name, *arguments)
        assert result.overflowed
        assert result.four_words[1] & FLAG


def test_division_by_zero_is_a_fault():
    with pytest.raises(Faulted):
        call("F_DDIV", double(1), double(0))
