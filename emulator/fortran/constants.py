"""Constants: their values, the words that hold them, and arithmetic on them before a run.

Every result is rounded as the machine rounds it, so a constant expression has the value that the
same expression would have at run time.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from emulator.errors import WordError
from emulator.fortran import tree
from emulator.fortran.expression_parser import RELATIONS
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS
from emulator.words.double import decode_double, encode_double
from emulator.words.real import Real, exact_value
from emulator.words.word import INTEGER_MAX, INTEGER_MIN, WORD_MASK, quotient

NUMERIC = (Type.INTEGER, Type.REAL, Type.DOUBLE_PRECISION, Type.COMPLEX)
"""In mixed mode, the result has whichever type comes later here."""

ORDERED = (Type.INTEGER, Type.REAL, Type.DOUBLE_PRECISION)
"""The numbers that can be compared by size."""

MAX_TEXT_LENGTH = 32_767

_LARGEST_EXPONENT = 1000
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "EQ": operator.eq,
    "NE": operator.ne,
    "LT": operator.lt,
    "LE": operator.le,
    "GT": operator.gt,
    "GE": operator.ge,
    "AND": operator.and_,
    "OR": operator.or_,
    "EQV": operator.eq,
    "NEQV": operator.ne,
    "XOR": operator.ne,
}


class Constant(NamedTuple):
    """A value: an int (LOGICAL is 0 or 1), a Fraction, a pair of them for COMPLEX, or text."""

    type: Type
    value: Any


def type_name(kind: Type) -> str:
    """A type as a FORTRAN source writes it."""
    return "CHARACTER" if kind is Type.TEXT else str(kind)


def wider(first: Type, second: Type) -> Type:
    """The type in which two numbers are combined."""
    return max(first, second, key=NUMERIC.index)


def number(kind: Type, value: Any, at: Located) -> Constant:
    """The constant of a type that is nearest an exact value. Too large a value is an error."""
    if kind is Type.INTEGER:
        if not INTEGER_MIN <= int(value) <= INTEGER_MAX:
            raise StatementError(
                at, f"an INTEGER runs from {INTEGER_MIN} to {INTEGER_MAX} on this machine; use REAL"
            )
        return Constant(kind, int(value))
    try:
        if kind is Type.COMPLEX:
            return Constant(kind, tuple(_rounded(Type.REAL, Fraction(part)) for part in value))
        return Constant(kind, _rounded(kind, Fraction(value)))
    except WordError:
        raise StatementError(at, "numbers end at about 5.79E76 on this machine; scale it") from None


def converted(constant: Constant, kind: Type, at: Located) -> Constant:
    """A constant as an assignment would convert it."""
    if constant.type is kind:
        return constant
    if constant.type not in NUMERIC or kind not in NUMERIC:
        raise StatementError(
            at, f"this is {type_name(constant.type)}, where {type_name(kind)} is needed; change it"
        )
    value = constant.value[0] if constant.type is Type.COMPLEX else constant.value
    return number(kind, (value, 0) if kind is Type.COMPLEX else value, at)


def words_of(constant: Constant) -> tuple[int, ...]:
    """The words that hold a number or a LOGICAL."""
    if constant.type is Type.COMPLEX:
        real, imaginary = constant.value
        return _floating_words(Type.REAL, real) + _floating_words(Type.REAL, imaginary)
    if constant.type in (Type.INTEGER, Type.LOGICAL):
        return (constant.value & WORD_MASK,)
    return _floating_words(constant.type, constant.value)


def evaluate(expression: tree.Expression, known: Mapping[str, Constant]) -> Constant:
    """The value of an expression of constants, and of the `known` names."""
    match expression:
        case tree.Literal():
            return _literal(expression, 1)
        case tree.Text(_, text):
            return Constant(Type.TEXT, text)
        case tree.Name(_, name) if name in known:
            return known[name]
        case tree.Unary(_, "-", tree.Literal() as literal) if literal.type in NUMERIC:
            return _literal(literal, -1)  # -8388608 is an INTEGER, though 8388608 is not
        case tree.Unary(at, sign, operand):
            return _unary(sign, evaluate(operand, known), at)
        case tree.Binary(at, sign, left, right):
            return combine(sign, evaluate(left, known), evaluate(right, known), at)
    what = expression.name if isinstance(expression, tree.Name) else "this"
    raise StatementError(
        expression.at, f"{what} is not a constant; use numbers, and names from PARAMETER"
    )


def whole_number(expression: tree.Expression, known: Mapping[str, Constant]) -> int:
    """The value of a constant expression that must be an INTEGER."""
    constant = evaluate(expression, known)
    if constant.type is not Type.INTEGER:
        raise StatementError(expression.at, "this is not a whole number; write it with no point")
    return int(constant.value)


def combine(sign: str, left: Constant, right: Constant, at: Located) -> Constant:
    """The result of one operator."""
    types = {left.type, right.type}
    if types <= set(NUMERIC) and sign in ("+", "-", "*", "/", "**"):
        try:
            return _arithmetic(sign, left, right, at)
        except (ZeroDivisionError, OverflowError, ValueError):
            raise StatementError(
                at, "this has no value that the machine can hold; check it"
            ) from None
    if types <= set(ORDERED) and sign == ",":
        return number(Type.COMPLEX, (left.value, right.value), at)
    if types <= set(ORDERED) and sign in RELATIONS:
        return Constant(Type.LOGICAL, int(_OPERATIONS[sign](left.value, right.value)))
    if types == {Type.LOGICAL} and sign in ("AND", "OR", "EQV", "NEQV", "XOR"):
        return Constant(Type.LOGICAL, int(_OPERATIONS[sign](left.value, right.value)))
    if types == {Type.TEXT} and sign == "//" and len(left.value + right.value) <= MAX_TEXT_LENGTH:
        return Constant(Type.TEXT, left.value + right.value)
    if types == {Type.TEXT} and sign in RELATIONS:
        length = max(len(left.value), len(right.value))
        first = [CHARACTERS.index(character) for character in left.value.ljust(length)]
        second = [CHARACTERS.index(character) for character in right.value.ljust(length)]
        return Constant(Type.LOGICAL, int(_OPERATIONS[sign](first, second)))
    raise wrong_operands(sign, left.type, right.type, at)


def wrong_operands(sign: str, left: Type, right: Type, at: Located) -> StatementError:
    """The error for an operator between types that it does not join."""
    written = f".{sign}." if sign.isalpha() else f"`{sign}`"
    remedy = "check the declarations"
    if left is right is Type.LOGICAL and sign in RELATIONS:
        remedy = "compare LOGICAL values with .EQV. or .NEQV."
    elif left is Type.LOGICAL and right in NUMERIC and sign in RELATIONS:
        remedy = "write a range as A .LT. B .AND. B .LT. C"
    return StatementError(
        at, f"{written} cannot stand between {type_name(left)} and {type_name(right)}; {remedy}"
    )


def _literal(literal: tree.Literal, sign: int) -> Constant:
    if literal.type is Type.LOGICAL:
        return Constant(Type.LOGICAL, int(literal.text == "TRUE"))
    if literal.type is Type.INTEGER:
        return number(Type.INTEGER, sign * int(literal.text.lstrip("0")[:20] or "0"), literal.at)
    try:
        value = exact_value(literal.text.replace("D", "E"))
    except WordError:
        raise StatementError(literal.at, "this exponent is far too long; check it") from None
    constant = number(literal.type, sign * value, literal.at)
    if value and not constant.value:
        raise StatementError(
            literal.at, "numbers start at about 4.3E-78 on this machine; scale it, or write 0"
        )
    return constant


def _unary(sign: str, operand: Constant, at: Located) -> Constant:
    if sign == "()":
        return operand
    if sign == "NOT":
        return combine("NEQV", Constant(Type.LOGICAL, 1), operand, at)
    return combine(sign, Constant(Type.INTEGER, 0), operand, at)


def _arithmetic(sign: str, left: Constant, right: Constant, at: Located) -> Constant:
    kind = wider(left.type, right.type)
    a, b = converted(left, kind, at).value, converted(right, kind, at).value
    if kind is Type.COMPLEX:
        x, y = complex(*a), complex(*b)
        result = x**y if sign == "**" else _OPERATIONS[sign](x, y)
        return number(kind, (result.real, result.imag), at)
    exact: Any
    if sign == "/" and kind is Type.INTEGER:
        exact = quotient(a, b)
    elif sign != "**":
        exact = _OPERATIONS[sign](a, b)
    elif b == int(b) and abs(b) <= _LARGEST_EXPONENT:
        exact = Fraction(a) ** int(b)
    else:
        exact = math.pow(a, b)
    return number(kind, exact, at)


@lru_cache(maxsize=4096)
def _floating_words(kind: Type, value: Fraction) -> tuple[int, ...]:
    words = Real(value).words if kind is Type.REAL else encode_double(value)
    return tuple(words.tolist())


@lru_cache(maxsize=4096)
def _rounded(kind: Type, value: Fraction) -> Fraction:
    # A REAL is a DOUBLE PRECISION number whose last two words are zero.
    words = (*_floating_words(kind, value), 0, 0)[:4]
    rounded: Fraction = decode_double(np.array(words))
    return rounded
