"""24-bit words, and the INTEGER that one holds in two's complement.

The plain functions use only operators, so they serve a Python int, a numpy array and compiled
code alike.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.words.errors import WordError

WORD_BITS = 24
WORD_BYTES = 3
WORD_MASK = (1 << WORD_BITS) - 1
SIGN_BIT = 1 << (WORD_BITS - 1)
INTEGER_MIN = -SIGN_BIT
INTEGER_MAX = SIGN_BIT - 1

DEFAULT_STORE_WORDS = 32 * 1024
MAX_STORE_WORDS = 256 * 1024
FIRST_DATA_WORD = 45
"""The words before it are the accumulators and the Executive's (www.icl1900.co.uk)."""

Words: TypeAlias = NDArray[np.int32]
"""Words as bit patterns, 0 to #77777777."""

Ints: TypeAlias = Any
"""An int, or a numpy array of them."""


def signed(word: Ints) -> Ints:
    """The INTEGER that a word holds."""
    return (word ^ SIGN_BIT) - SIGN_BIT


def wrap(exact: Ints) -> tuple[Ints, Ints]:
    """The word that an exact result leaves, and whether it overflowed."""
    return exact & WORD_MASK, (exact < INTEGER_MIN) | (exact > INTEGER_MAX)


def add_words(a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
    """a + b, as the word and its overflow."""
    return wrap(_operand(a) + _operand(b))


def subtract_words(a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
    """a - b, as the word and its overflow."""
    return wrap(_operand(a) - _operand(b))


def multiply_words(a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
    """a * b, as the low word and its overflow."""
    return wrap(_operand(a) * _operand(b))


def quotient(dividend: Ints, divisor: Ints) -> Ints:
    """FORTRAN's INTEGER division, which rounds towards zero."""
    return abs(dividend) // abs(divisor) * (1 - 2 * ((dividend < 0) ^ (divisor < 0)))


def as_words(values: ArrayLike) -> Words:
    """Bit patterns as an array, after checking that each fits a word."""
    return _checked(values, 0, WORD_MASK, "a 24-bit word")


def integer_words(values: ArrayLike) -> Words:
    """The words that hold these INTEGERs. One that does not fit is an error."""
    return np.asarray(_checked(values, INTEGER_MIN, INTEGER_MAX, "an INTEGER") & WORD_MASK)


def octal(words: ArrayLike) -> str:
    """Words as the manuals print them: `#12233372 #13345200`."""
    return " ".join(f"#{word:08o}" for word in np.ravel(words).tolist())


def _operand(words: ArrayLike) -> Ints:
    return signed(as_words(words).astype(np.int64))


def _checked(values: ArrayLike, low: int, high: int, what: str) -> Words:
    array = np.asarray(values)
    if array.size == 0:
        return array.astype(np.int32)
    if array.dtype.kind not in "biufO":
        raise WordError(f"{values!r} is not a number, so it cannot be {what}")
    if not low <= array.min() <= array.max() <= high:
        culprit = array[~((array >= low) & (array <= high))].flat[0]
        raise WordError(f"{culprit} does not fit {what}, which runs from {low} to {high}")
    whole = array.astype(np.int32, copy=False)
    if array.dtype.kind in "fO" and (whole != array).any():
        raise WordError(f"{array[whole != array].flat[0]} is not whole; round it to get {what}")
    return whole
