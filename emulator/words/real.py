"""The 48-bit REAL as a Python value: one number or an array, always kept as its words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.words import floating
from emulator.words.display import MOST_ROWS, reals_table
from emulator.words.errors import WordError
from emulator.words.word import Ints, Words, as_words, octal

RealLike: TypeAlias = "Real | ArrayLike | Fraction | Decimal"
_Operation: TypeAlias = Callable[[Ints, Ints, Ints, Ints], tuple[Ints, Ints]]

_TOO_LARGE = "is too large for a REAL, which ends at about 5.79e76"


class Real:
    """A REAL, or an array of them.

    `Real(0.1)` is the REAL nearest a number; text such as `"0.1"`, a Fraction or a Decimal is
    rounded once, from its exact value. `Real.from_words` takes any bits, and keeps them.
    `+ - * /` follow the machine's rounding. `==` compares the words, not the values.
    """

    __slots__ = ("words",)
    __array_ufunc__ = None  # so that `array * real` comes to `__rmul__`

    words: Words
    """The words, with a last axis of length 2."""

    def __init__(self, value: RealLike = 0) -> None:
        self.words = value.words if isinstance(value, Real) else _nearest(value)

    @classmethod
    def from_words(cls, words: ArrayLike) -> Real:
        """The REALs in these pairs of words, bit for bit, normalised or not."""
        pairs = as_words(words)
        if pairs.shape[-1:] != (2,):
            raise WordError(f"a REAL is two words, but the shape is {pairs.shape}; give pairs")
        return real_view(pairs.copy())

    @property
    def shape(self) -> tuple[int, ...]:
        """The array's shape, or () for one REAL."""
        return self.words.shape[:-1]

    @property
    def flagged(self) -> Any:
        """Whether the overflow flag is set."""
        return (self.words[..., 1] & floating.FLAG) != 0

    @property
    def normalised(self) -> Any:
        """Whether the words are those that arithmetic would give for this value."""
        first, second = self._pair()
        again = floating.round_real(*floating.split(first, second))
        return (again[0] == first) & (again[1] == second & ~floating.FLAG)

    def to_float(self) -> NDArray[np.float64]:
        """The values as host floats. They are exact, but lose the flag and the bit pattern."""
        mantissa, scale = floating.split(*self._pair())
        values: NDArray[np.float64] = np.ldexp(mantissa.astype(np.float64), scale.astype(np.int32))
        return values

    def __float__(self) -> float:
        return float(self.to_float())

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single REAL has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return bool(self.to_float())

    def __iter__(self) -> Iterator[Real]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: Any) -> Real:
        index = index if isinstance(index, tuple) else (index,)
        return real_view(self.words[(*index, slice(None))])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Real):
            return NotImplemented
        return np.array_equal(self.words, other.words)

    def __hash__(self) -> int:
        return hash(self.words.tobytes())

    def __repr__(self) -> str:
        if self.shape:
            return f"Real({np.array2string(self.to_float(), separator=', ')})"
        return f"<Real {float(self)!r} {octal(self.words)}>"

    def _repr_html_(self) -> str:
        pairs = self.words.reshape(-1, 2)
        shown = real_view(pairs[:MOST_ROWS])
        values = [repr(float(r)) + ("" if r.normalised else " (unnormalised)") for r in shown]
        return reals_table(shown.words.tolist(), values, len(pairs) - MOST_ROWS)

    def __neg__(self) -> Real:
        return Real(0) - self

    def __add__(self, other: RealLike) -> Real:
        return _operate(floating.add, self, other)

    def __radd__(self, other: RealLike) -> Real:
        return _operate(floating.add, other, self)

    def __sub__(self, other: RealLike) -> Real:
        return _operate(floating.subtract, self, other)

    def __rsub__(self, other: RealLike) -> Real:
        return _operate(floating.subtract, other, self)

    def __mul__(self, other: RealLike) -> Real:
        return _operate(floating.multiply, self, other)

    def __rmul__(self, other: RealLike) -> Real:
        return _operate(floating.multiply, other, self)

    def __truediv__(self, other: RealLike) -> Real:
        return _operate(floating.divide, self, other)

    def __rtruediv__(self, other: RealLike) -> Real:
        return _operate(floating.divide, other, self)

    def _pair(self) -> tuple[Ints, Ints]:
        wide = self.words.astype(np.int64)
        return wide[..., 0], wide[..., 1]


def real_view(pairs: Words) -> Real:
    """REALs over words that are known to be valid, with no check and no copy."""
    real = Real.__new__(Real)
    real.words = pairs
    return real


def exact_value(value: Any) -> Fraction:
    """A number, or its decimal text, as an exact fraction."""
    try:
        number = Decimal(value) if isinstance(value, str) else value
        # 1e999999999 is short to write, but would take minutes to expand.
        if isinstance(number, Decimal) and number and abs(number.adjusted()) > 400:
            number = Decimal(1).scaleb(400 if number.adjusted() > 0 else -400)
        return Fraction(number.item() if isinstance(number, np.generic) else number)
    except (InvalidOperation, ValueError, OverflowError, TypeError):
        raise WordError(f"{value!r} is not a finite number, so no REAL holds it") from None


def floor_to_bits(value: Fraction, bits: int) -> tuple[int, int]:
    """(mantissa, scale) with about `bits` bits: the floor of value / 2**scale."""
    scale = abs(value.numerator).bit_length() - value.denominator.bit_length() - bits
    return value // Fraction(2) ** scale, scale


def _operate(operation: _Operation, left: RealLike, right: RealLike) -> Real:
    return real_view(_stack(*operation(*Real(left)._pair(), *Real(right)._pair())))


def _stack(first: Ints, second: Ints) -> Words:
    return np.stack([first, second], axis=-1).astype(np.int32)


def _nearest(value: Any) -> Words:
    values = np.asarray(value)
    if values.dtype.kind == "f" or (values.dtype.kind in "biu" and _fits_a_float(values)):
        floats = values.astype(np.float64)
        if not np.isfinite(floats).all():
            raise WordError("NaN and infinity are not finite numbers, so no REAL holds them")
        fraction, exponent = np.frexp(floats)
        mantissa, scale = np.ldexp(fraction, 53).astype(np.int64), exponent.astype(np.int64) - 53
    else:
        parts = [floor_to_bits(exact_value(item), 56) for item in values.ravel().tolist()]
        mantissa, scale = np.array(parts, np.int64).reshape(-1, 2).T.reshape(2, *values.shape)
    words = _stack(*floating.round_real(mantissa, scale))
    too_large = (words[..., 1] & floating.FLAG) != 0
    if too_large.any():
        raise WordError(f"{values[too_large].flat[0]} {_TOO_LARGE}")
    return words


def _fits_a_float(integers: NDArray[Any]) -> bool:
    return integers.size == 0 or -(2**53) <= int(integers.min()) <= int(integers.max()) <= 2**53
