import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator import OdraError, add_words, multiply_words, signed, subtract_words
from emulator.words.word import as_words, integer_words, octal, quotient

words = st.integers(0, 2**24 - 1)


def value(word):
    return int.from_bytes(word.to_bytes(3, "big"), "big", signed=True)


@given(words, words)
def test_arithmetic_wraps_and_reports_overflow(a, b):
    exact = value(a) + value(b), value(a) - value(b), value(a) * value(b)
    for operation, result in zip((add_words, subtract_words, multiply_words), exact, strict=True):
        assert operation(a, b) == (result % 2**24, not -(2**23) <= result < 2**23)


def test_arrays():
    result, overflow = add_words([0o37777777, 0o77777777, 0o40000000], [1, 1, 0o77777777])
    assert result.tolist() == [0o40000000, 0, 0o37777777]
    assert overflow.tolist() == [True, False, True]
    assert signed(result).tolist() == [-8388608, 0, 8388607]


def test_fortran_division_rounds_towards_zero():
    assert quotient(np.array([7, -7, 7, -7]), np.array([2, 2, -2, -2])).tolist() == [3, -3, -3, 3]
    assert quotient(-1, 3000) == 0


@pytest.mark.parametrize("bad", [2**24, -1, 2**70, 1.5, float("nan"), "7", [1, 2**32 + 1]])
def test_what_is_not_a_word_is_refused(bad):
    with pytest.raises(OdraError):
        as_words(bad)


def test_integer_range():
    assert octal(integer_words([-8388608, -1, 8388607])) == "#40000000 #77777777 #37777777"
    with pytest.raises(OdraError, match="8388608 does not fit"):
        integer_words(8388608)
