"""Takes the text of one input field, with its blanks already dealt with, and gives its words."""

import re

from emulator.fortran.formats.decimals import nearest_words
from emulator.fortran.formats.errors import FieldError
from emulator.fortran.types import Type
from emulator.words.word import INTEGER_MAX, INTEGER_MIN, WORD_MASK

_LONGEST_NUMBER = 1000
_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(
    r"(?P<sign>[+-]?)(?=\.?[0-9])(?P<whole>[0-9]*)(?P<point>\.?)(?P<fraction>[0-9]*)"
    r"(?:(?:[EDed]|(?=[+-]))(?P<exponent>[+-]?[0-9]+))?"
)
_LOGICAL = re.compile(r"\.?(?:(?P<true>[Tt])|[Ff])")


def integer_word(text: str) -> int:
    """An optional sign, then digits."""
    if len(text) > _LONGEST_NUMBER or not _INTEGER.fullmatch(text):
        raise FieldError("is not an INTEGER")
    if not INTEGER_MIN <= (value := int(text)) <= INTEGER_MAX:
        raise FieldError(f"does not fit an INTEGER, which runs from {INTEGER_MIN} to {INTEGER_MAX}")
    return value & WORD_MASK


def logical_word(text: str) -> int:
    """T or F, perhaps after a point, and then anything."""
    if not (match := _LOGICAL.match(text)):
        raise FieldError("is not a LOGICAL value, which is T or F")
    return 1 if match["true"] else 0


def real_words(text: str, kind: Type, places: int = 0, scale_factor: int = 0) -> list[int]:
    """A REAL or a DOUBLE PRECISION number.

    Text with no point has one before its last `places` digits. Text with no exponent is divided by
    10**scale_factor.
    """
    if len(text) > _LONGEST_NUMBER or not (match := _REAL.fullmatch(text)):
        raise FieldError("is not a number")
    sign, whole, point, fraction, exponent = match.groups()
    power = (int(exponent) if exponent else -scale_factor) - (len(fraction) if point else places)
    words = nearest_words(int(sign + whole + fraction), power, 2 if kind is Type.REAL else 4)
    if words is None:
        raise FieldError("is too large: the machine's numbers end at about 5.79E76")
    return words


def is_lost_to_zero(text: str, words: list[int]) -> bool:
    """Whether `real_words` gave zero for a number that was only too small for the machine."""
    match = None if words[0] else _REAL.fullmatch(text)
    return match is not None and int(match["whole"] + match["fraction"]) != 0
