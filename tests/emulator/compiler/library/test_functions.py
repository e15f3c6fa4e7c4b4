"""The library's functions that are written in FORTRAN, against exact arithmetic."""

import math
import re
from fractions import Fraction
from random import Random

import mpmath
import pytest

from tests.emulator.compiler.library import accuracy, coefficients
from tests.emulator.compiler.library.routines import (
    DOUBLE_BITS,
    LIBRARY,
    MODES,
    REAL_BITS,
    Faulted,
    awkward,
    call,
    encode,
    integer,
    real,
    value_of,
)

BOTH = pytest.mark.parametrize("bits", [REAL_BITS, DOUBLE_BITS])
NAMES = {case.title: (case.real_name, case.double_name) for case in accuracy.CASES} | {
    "MOD": ("F_AMOD", "F_DMOD")
}
HALF = Fraction(1, 2)


def result_of(title, bits, *values, mode=MODES[0]):
    arguments = [encode(value, bits) for value in values]
    if title == "X**N":
        arguments[1] = integer(values[1])
    return call(NAMES[title][bits == DOUBLE_BITS], *arguments, mode=mode)


def evaluate(title, bits, *values, mode=MODES[0]):
    result = result_of(title, bits, *values, mode=mode)
    assert not result.overflowed
    return value_of(result.real if bits == REAL_BITS else result.four_words)


def complex_result(name, *values):
    arguments = [integer(z) if isinstance(z, int) else real(z.real) + real(z.imag) for z in values]
    words = call(name, *arguments).four_words
    return complex(value_of(words[:2]), value_of(words[2:]))


@pytest.mark.parametrize("case", accuracy.CASES, ids=lambda case: case.title)
def test_within_two_units_in_the_last_place(case):
    assert accuracy.measure(case, REAL_BITS, 200).worst < 2
    if case.double_name:
        assert accuracy.measure(case, DOUBLE_BITS, 200).worst < 2


@pytest.mark.parametrize("case", accuracy.COMPLEX_CASES, ids=lambda case: case.title)
def test_complex_functions_are_within_two_units(case):
    assert accuracy.measure(case, REAL_BITS, 200).worst < 2


@pytest.mark.filterwarnings("ignore:Descending")  # mpmath 1.3 has no other order
def test_the_polynomials_are_the_ones_that_we_derive():
    source = "".join(path.read_text() for path in LIBRARY.glob("*.f"))
    constants = " ".join(re.findall(r"\d\.\d+[ED]-?\d+", source))
    for name, bits in coefficients.POLYNOMIALS:
        derived = " ".join(text.lstrip("-") for text in coefficients.derive(name, bits))
        assert derived in constants, (name, bits)
    for bits in coefficients.DIGITS:
        for table in coefficients.powers_of_two(bits):
            assert " ".join(text.lstrip("-") for text in table) in constants, bits


@BOTH
def test_results_that_can_be_exact_are_exact(bits):
    for n in [*range(60), 370_727]:
        assert evaluate("SQRT", bits, Fraction(n * n, 64)) == Fraction(n, 8)
        assert evaluate("X**Y", bits, n * n, HALF) == n
    for base in 2, 3, 10, -7, Fraction(3, 8):
        for n in range(-250, 250):
            exact = Fraction(base) ** n
            if (words := encode(exact, bits)) and value_of(words) == exact:
                assert evaluate("X**Y", bits, base, n) == exact
                assert evaluate("X**N", bits, base, n) == exact
                assert base != 10 or evaluate("LOG10", bits, exact) == n
    for title in "SIN", "TAN", "ASIN", "ATAN", "SINH", "TANH":
        assert evaluate(title, bits, 0) == 0
    for title in "EXP", "COS", "COSH":
        assert evaluate(title, bits, 0) == 1
    assert evaluate("LOG", bits, 1) == evaluate("ACOS", bits, 1) == 0
    assert [evaluate("X**Y", bits, 0, y) for y in (0, HALF)] == [1, 0]


@BOTH
def test_the_usual_ways_to_write_pi_give_the_nearest_number(bits):
    with mpmath.workprec(200):
        pi = value_of(accuracy.stored(+mpmath.pi, bits)[0])
    assert 4 * evaluate("ATAN", bits, 1) == 2 * evaluate("ASIN", bits, 1) == pi
    assert evaluate("ACOS", bits, -1) == evaluate("ATAN2", bits, 0, -1) == pi
    assert evaluate("ATAN2", bits, -1, 0) == -pi / 2


def test_an_unnormalised_argument_counts_at_its_value():
    nine = [9, 256 + 23]
    for name in "F_SQRT", "F_ALOG", "F_ALOG10", "F_EXP", "F_SIN", "F_ATAN":
        assert call(name, nine).real == call(name, real(9)).real, name


@BOTH
def test_remainders_are_exact(bits):
    random = Random(7)
    for _ in range(400):
        exponents = random.choice([(0, 2), (0, 40), (-255, 255), (-255, -252)])
        a, b = (awkward(random, bits, exponents) for _ in range(2))
        if b:
            exact = a - math.trunc(a / b) * b
            assert evaluate("MOD", bits, a, b) == value_of(encode(exact, bits)), (a, b)


def test_whole_parts_and_choices_in_double_precision():
    def of(name, *values):
        return value_of(call(name, *(encode(x, DOUBLE_BITS) for x in values)).four_words)

    random = Random(8)
    for _ in range(100):
        a, b = (awkward(random, DOUBLE_BITS, (-2, 76)) for _ in range(2))
        nearest = math.trunc(a + HALF if a > 0 else a - HALF)
        assert (of("F_DINT", a), of("F_DNINT", a)) == (math.trunc(a), nearest)
        assert (of("F_DMAX1", a, b), of("F_DMIN1", a, b)) == (max(a, b), min(a, b))
        assert of("F_DDIM", a, b) == value_of(encode(max(a - b, 0), DOUBLE_BITS))
        x, y = real(a), real(b)
        assert value_of(call("F_DPROD", x, y).four_words) == value_of(x) * value_of(y)
    assert call("F_IDNINT", encode(-5 * HALF, DOUBLE_BITS)).integer == -3


@BOTH
def test_the_ends_of_the_range(bits):
    largest, smallest = 2**255 - 2 ** (255 - bits), Fraction(1, 2**257)
    for title, values, expected in [
        ("SQRT", [largest], 2**127.5),
        ("SQRT", [smallest], 2**-128.5),
        ("LOG", [largest], 255 * math.log(2)),
        ("LOG", [smallest], -257 * math.log(2)),
        ("EXP", [176.75], math.exp(176.75)),
        ("EXP", [-178], math.exp(-178)),
        ("EXP", [-179], 0),
        ("EXP", [-largest], 0),
        ("COSH", [-177.4375], math.cosh(177.4375)),
        ("TANH", [-largest], -1),
        ("ATAN", [largest], math.pi / 2),
        ("ATAN2", [largest, smallest], math.pi / 2),
        ("ATAN2", [smallest, -largest], math.pi),
        ("ATAN2", [smallest, 0], math.pi / 2),
        ("SIN", [smallest], smallest),
        ("SIN", [9_876_543_210], math.sin(9_876_543_210)),
        ("X**Y", [HALF, largest], 0),
        ("X**Y", [-1, largest], 1),
        ("MOD", [largest, 7], largest % 7),
    ]:
        found = evaluate(title, bits, *values, mode=MODES[1])
        assert math.isclose(found, expected, rel_tol=1e-10), (title, values)


@BOTH
@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("SQRT", [-1e-70]),
        ("LOG", [0]),
        ("LOG10", [-1]),
        ("EXP", [177]),
        ("SINH", [-178]),
        ("COSH", [178]),
        ("ASIN", [1.0001]),
        ("ACOS", [-2]),
        ("ATAN2", [0, 0]),
        ("SIN", [2e10]),
        ("MOD", [1, 0]),
        ("X**Y", [-8, 0.5]),
        ("X**N", [0, -1]),
    ],
)
def test_arguments_outside_the_domain_are_faults(title, values, bits):
    with pytest.raises(Faulted):
        result_of(title, bits, *values)


def test_complex_special_cases():
    assert complex_result("F_CSQRT", -4 + 0j) == 2j
    assert complex_result("F_CSQRT", 3 - 4j) == 2 - 1j
    assert complex_result("F_CSQRT", 0j) == 0
    assert complex_result("F_CDIV", -5 + 10j, 1 + 2j) == 3 + 4j
    assert complex_result("F_CDIV", 2.0**254 * (1 + 1j), 2.0**254 * (1 - 1j)) == 1j
    assert complex_result("F_POWER_CI", 1 + 1j, 9) == 16 + 16j
    assert complex_result("F_POWER_CI", 2j, -3) == 0.125j
    assert complex_result("F_POWER_CC", 1j, 1j) == pytest.approx(1j**1j, rel=1e-10)
    assert complex_result("F_POWER_CC", 0j, 2 + 0j) == 0
    for name, values in ("F_CDIV", [1j, 0j]), ("F_CLOG", [0j]), ("F_POWER_CC", [0j, -1 + 0j]):
        with pytest.raises(Faulted):
            complex_result(name, *values)


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("SQRT(-X)", "the square root of a negative number.*-2.5"),
        ("DLOG(-D)", "the logarithm of a number that is not positive.*-2.5"),
        ("X**200", "overflow"),
        ("(-X)**201.0", "overflow"),
        ("X**5E76", "overflow"),
        ("((-2.0**254)*2.0)**5", "overflow"),
        ("(X*1E20)**4", "overflow"),
        ("D**2D2", "overflow"),
        ("CABS(CMPLX(X, X)*2E76)", "overflow"),
        ("CMPLX(X, 1E70)/1E-70", "overflow"),
        ("NINT(X*1E7)", "overflow"),
        ("D/(D - D)", "division by zero"),
        ("MOD(7, INT(X) - 2)", "division by zero"),
    ],
)
def test_a_fault_stops_at_the_users_line(expression, reason, tmp_path, odra):
    source = tmp_path / "fault.f"
    lines = ["DOUBLE PRECISION D", "X = 2.5", "D = X", f"PRINT *, {expression}", "END"]
    source.write_text("".join(f"      {line}\n" for line in lines))
    message = odra("run", source).refused().err
    assert re.search(f"fault.f, line 4: .*{reason}", message, re.IGNORECASE), message
