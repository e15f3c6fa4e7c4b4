import gzip
import json
import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from emulator import OdraError, Real
from tests.support import octals

FLAG = 1 << 23
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def exact(first, second):
    """The value of two words, straight from the format's description."""
    bits = first << 14 | (second >> 9) & 0x3FFF
    return Fraction(bits - (bits >> 37 << 38), 2**37) * Fraction(2) ** ((second & 511) - 256)


def normalise(value):
    exponent = 0
    while not -1 <= value < 1:
        value, exponent = value / 2, exponent + 1
    while Fraction(-1, 2) <= value < Fraction(1, 2):
        value, exponent = value * 2, exponent - 1
    return value, exponent


def by_the_rule(value):
    """Normalise, add half a unit, round down, renormalise. None if it overflows."""
    if not value:
        return [0, 0]
    fraction, exponent = normalise(value)
    fraction, more = normalise(Fraction(math.floor(fraction * 2**37 + Fraction(1, 2)), 2**37))
    bits, exponent = int(fraction * 2**37) % 2**38, exponent + more + 256
    if exponent > 511:
        return None
    return [0, 0] if exponent < 0 else [bits >> 14, (bits & 0x3FFF) << 9 | exponent]


edges = st.sampled_from([0, 1, 2**22 - 1, 2**22, 2**23 - 1, 2**23, 3 << 22, 2**24 - 1])
pairs = st.builds(
    lambda first, low, exponent: (first, low << 9 | exponent),
    edges | st.integers(0, 2**24 - 1),
    st.sampled_from([0, 1, 0x3FFF]) | st.integers(0, 0x3FFF),
    st.integers(215, 300) | st.integers(0, 511),
)


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (0, "00000000 00000000"),
        (1, "20000000 00000401"),
        (-1, "40000000 00000400"),
        (10, "24000000 00000404"),
        (-3, "50000000 00000402"),
        (-0.5, "40000000 00000377"),
        (0.1, "31463146 14632375"),
        ("0.1", "31463146 14632375"),
    ],
)
def test_published_values(number, words):
    assert Real(number).words.tolist() == octals(words)


@given(pairs)
def test_every_real_is_a_host_float_exactly(pair):
    assert Fraction(float(Real.from_words(pair))) == exact(*pair)


@given(st.floats(-1e76, 1e76) | st.integers(-(2**70), 2**70) | st.fractions())
def test_numbers_round_by_the_rule(number):
    assert Real(number).words.tolist() == by_the_rule(Fraction(number))


@settings(max_examples=400)
@given(pairs, pairs, st.sampled_from(OPERATIONS))
def test_arithmetic_follows_the_rule_on_any_operands(a, b, operation):
    assume(operation is not operator.truediv or exact(*b))
    result = operation(Real.from_words(a), Real.from_words(b))
    expected = by_the_rule(operation(exact(*a), exact(*b)))
    assert result.flagged if expected is None else result.words.tolist() == expected


def test_arrays_match_the_single_step_vectors(shared):
    cases = {code: [] for code in ("132", "133", "134", "135")}
    with gzip.open(shared / "machine" / "vectors.jsonl.gz", "rt") as lines:
        for case in (json.loads(line) for line in lines if line[6:9] in cases):
            before = case["before"]
            store = dict(before["store"])
            order = store[before["pc"]]
            modifier = store[order >> 12 & 3] if order >> 12 & 3 else 0
            at = ((order & 0o7777) + modifier) % 2 ** (22 if before["am22"] else 15)
            if order >> 21 == 0:
                cases[case["f"]].append(
                    [before["fp"], [store[at], store[at + 1]], case["after"]["fp"]]
                )
    for rows, operation in zip(cases.values(), OPERATIONS, strict=True):
        a, b, expected = map(Real.from_words, np.swapaxes(rows, 0, 1))
        assert len(expected) > 100
        assert operation(a, b) == expected


def test_halves_round_upwards_on_both_sides_of_zero():
    half_unit = Fraction(1, 2**37)
    assert float(Real(1 + half_unit)) == 1 + 2**-36
    assert float(Real(-1 - half_unit)) == -1


def test_the_flag():
    assert (Real(1) / 0).flagged
    assert (Real(1e70) * 1e70).flagged
    assert (Real.from_words([0o20000000, FLAG | 0o401]) + 1).flagged
    assert (Real(1e-70) * 1e-70).words.tolist() == [0, 0]


def test_a_container_keeps_its_words():
    container = Real.from_words([0o12233372, 0o13345200])
    assert not container.normalised
    assert f"{float(container):.2e}" == "9.46e-40"
    assert Real(container).words.tolist() == [0o12233372, 0o13345200]
    assert Real(float(container)) != container


def test_arrays_mix_with_numbers():
    reals = np.array([1.0, 2.0]) * Real([[3], [4]]) - 1
    assert reals.to_float().tolist() == [[2, 5], [3, 7]]
    assert [float(real) for real in reals[1]] == [3, 7]


@pytest.mark.parametrize("bad", [6e76, float("inf"), float("nan"), "1e999999999", "ten", None])
def test_what_no_real_holds_is_refused(bad):
    with pytest.raises(OdraError):
        Real(bad)
