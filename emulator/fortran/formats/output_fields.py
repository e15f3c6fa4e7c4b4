"""Takes one stored value and a descriptor, and gives the text of its field."""

from collections.abc import Sequence

from emulator.fortran.formats.decimals import Magnitude, nearest_words, sign_and_magnitude
from emulator.fortran.formats.errors import FormatError
from emulator.fortran.formats.parsing import Descriptor
from emulator.words.floating import FLAG

OVERFLOW = "OVERFLOW"
"""What is written for a number whose overflow flag is set: its digits would mean nothing."""

# By the number's words: the digits that it always holds, and those that tell it from any other.
_DIGITS = {2: (10, 13), 4: (21, 24)}
_PLAIN_EXPONENTS = range(-3, 11)


def integer_field(value: int, descriptor: Descriptor, plus: str) -> str:
    """Iw or Iw.m. `plus` is the sign that a positive number gets, if any."""
    width, least = descriptor.width or 0, descriptor.digits if descriptor.code == "I" else None
    if least == 0 and value == 0:
        return " " * (width or 1)
    return fitted(("-" if value < 0 else plus) + str(abs(value)).zfill(least or 1), width)


def real_field(words: Sequence[int], descriptor: Descriptor, scale_factor: int, plus: str) -> str:
    """F, E, D or G, for the two words of a REAL or the four of a DOUBLE PRECISION number."""
    width, places = descriptor.width or 0, descriptor.digits or 0
    if words[1] & FLAG:
        return fitted(OVERFLOW, width)
    negative, magnitude = sign_and_magnitude(words)
    if descriptor.code == "F":
        return _fixed(magnitude.rounded(places + scale_factor), places, negative, plus, width)
    if width == places == 0:
        return shortest_text(words)
    if descriptor.code == "G" and (text := _general(negative, magnitude, descriptor, plus)):
        return text
    return _with_exponent("-" if negative else plus, magnitude, descriptor, scale_factor)


def fitted(text: str, width: int) -> str:
    """Text at the right of a field, or stars if it is too long. A width of 0 fits anything."""
    return "*" * width if 0 < width < len(text) else text.rjust(width)


def shortest_text(words: Sequence[int]) -> str:
    """A number in as few digits as read back to the same words: `0.1`, `-250.0` or `1.5E+20`."""
    if words[1] & FLAG:
        return OVERFLOW
    negative, magnitude = sign_and_magnitude(words)
    if not magnitude.mantissa:
        return "0.0"
    fewest, most = _DIGITS[len(words)]
    for count in range(fewest, most + 1):
        number, exponent = magnitude.significant(count)
        signed = -number if negative else number
        if nearest_words(signed, exponent - count, len(words)) == list(words):
            break
    sign, digits = "-" if negative else "", str(number).rstrip("0")
    if exponent not in _PLAIN_EXPONENTS:
        return f"{sign}{digits[0]}.{digits[1:] or 0}E{exponent - 1:+03}"
    if exponent <= 0:
        return f"{sign}0.{'0' * -exponent}{digits}"
    return f"{sign}{digits[:exponent].ljust(exponent, '0')}.{digits[exponent:] or 0}"


def _fixed(number: int, places: int, negative: bool, plus: str, width: int) -> str:
    """The digits of `number`, with a point before the last `places`. Zero is never negative."""
    digits = str(number).zfill(places)
    point = len(digits) - places
    sign = "-" if negative and number else plus
    return _with_leading_zero(sign, f"{digits[:point]}.{digits[point:]}", width)


def _general(negative: bool, magnitude: Magnitude, descriptor: Descriptor, plus: str) -> str | None:
    """G's form with no exponent, if the number lies between 0.1 and 10**d."""
    count = descriptor.digits or 0
    if not magnitude.mantissa or not count:
        return None  # FORTRAN 77 gives zero an exponent
    number, exponent = magnitude.significant(count)
    if not 0 <= exponent <= count:
        return None
    if not descriptor.width:
        return _fixed(number, count - exponent, negative, plus, 0)
    blanks = (descriptor.exponent_digits or 2) + 2
    text = _fixed(number, count - exponent, negative, plus, max(descriptor.width - blanks, 1))
    return "*" * descriptor.width if text.startswith("*") else text + " " * blanks


def _with_exponent(sign: str, magnitude: Magnitude, descriptor: Descriptor, scale: int) -> str:
    width, places = descriptor.width or 0, descriptor.digits or 0
    if not -places < scale < places + 2:
        raise FormatError(
            f"{descriptor} cannot be written with a scale factor of {scale}; "
            f"use from {1 - places}P to {places + 1}P",
            descriptor.position,
        )
    count = places + 1 if scale > 0 else places + scale
    number, exponent = magnitude.significant(count)
    digits = str(number).zfill(count)
    if scale <= 0:
        fraction = f".{'0' * -scale}{digits}"
    else:
        fraction = f"{digits[:scale] if number else 0}.{digits[scale:]}"
    ending = _exponent(exponent - scale if number else 0, descriptor)
    return _with_leading_zero(sign, fraction + ending, width) if ending else "*" * (width or 1)


def _exponent(exponent: int, descriptor: Descriptor) -> str | None:
    letter = "D" if descriptor.code == "D" else "E"
    room = descriptor.exponent_digits
    if room is None:
        return f"{letter}{exponent:+03}" if abs(exponent) < 100 else f"{exponent:+04}"
    return f"{letter}{exponent:+0{room + 1}}" if len(str(abs(exponent))) <= room else None


def _with_leading_zero(sign: str, text: str, width: int) -> str:
    """A zero goes before the point if there is room for it."""
    if text[0] == "." and (len(sign) + len(text) < width or not width):
        sign += "0"
    return fitted(sign + text, width)
