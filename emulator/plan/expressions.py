"""Expressions, and the constants made of them. Their text has been through `syntax.clean`."""

import re
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from emulator.errors import OdraWarning
from emulator.plan.errors import PlanError
from emulator.plan.syntax import HIDDEN_TEXT, NAME, reveal
from emulator.words.characters import CHARACTERS_PER_WORD, encode_text
from emulator.words.real import Real, exact_value
from emulator.words.word import INTEGER_MIN, WORD_MASK

Lookup: TypeAlias = Callable[[str], int]
"""The value of a name, or of `*`, the current address."""

_TOKEN = re.compile(rf"{NAME}|#?[0-9]+|\S")
_REAL = re.compile(r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:E[-+]?[0-9]+)?|[0-9]+E[-+]?[0-9]+)")
_POINTER = re.compile(r"(?:([^/.]*)/)?([^/.]*)(?:\.([^/.]+))?")  # count/address.position
# A name, a decimal or an octal number, and perhaps an offset: TABLE+2.
_SIMPLE = re.compile(rf"(?:({NAME})|([0-9]{{1,9}})|#([0-7]{{1,9}}))([-+][0-9]{{1,9}})?")
_TERM = re.compile(rf"{NAME}|#?[0-9]+|[*(]")
_TEXT = re.compile(HIDDEN_TEXT)
_LARGEST = 1 << 48
_DEEPEST = 20


def evaluate(text: str, lookup: Lookup) -> int:
    """The value of numbers, #octal numbers, names and `*`, joined by + - * and brackets."""
    if simple := _SIMPLE.fullmatch(text):  # nearly every operand, so it has a fast path
        name, decimal, octal, offset = simple.groups()
        value = lookup(name) if name else int(decimal) if decimal else int(octal, 8)
        return value + int(offset) if offset else value
    if text.count("(") > _DEEPEST:
        raise PlanError(f"an expression can have up to {_DEEPEST} brackets; simplify it")
    parser = _Parser(text, lookup)
    value = parser.sum()
    parser.expect("")
    return value


def within(value: int, low: int, high: int, what: str, remedy: str = "") -> int:
    """A value, after checking that it fits its field."""
    if not low <= value <= high:
        raise PlanError(f"{what} is {value}, but must be {low} to {high}{remedy}")
    return value


def constants_size(text: str) -> int:
    """How many words a list of constants takes. That never depends on a name's value."""
    return sum(_size(item.strip()) for item in text.split(","))


def constants(text: str, lookup: Lookup) -> list[int]:
    """The words for a list of integers, REALs, texts and counter-modifiers."""
    words: list[int] = []
    for item in map(str.strip, text.split(",")):
        fixed = _fixed_words(item)
        if fixed == (0, 0) and _REAL.fullmatch(item):
            warn_if_too_small(item)
        words += fixed or [_word(item, lookup)]
    return words


def warn_if_too_small(number: str) -> None:
    """Warn if a decimal number is not zero, but becomes zero as a REAL."""
    if exact_value(number) and not Real(number):
        message = f"{number} is too small for a REAL, which starts at about 4.32e-78, so it is 0"
        warnings.warn(message, OdraWarning, stacklevel=3)


def _size(item: str) -> int:
    if text := _TEXT.fullmatch(item):
        return -(-len(text[1]) // CHARACTERS_PER_WORD)
    return 2 if _REAL.fullmatch(item) else 1


@lru_cache(maxsize=4096)
def _fixed_words(item: str) -> tuple[int, ...]:
    """The words of text or of a REAL, which depend on no name. Any other constant gives none."""
    if text := _TEXT.fullmatch(item):
        return tuple(encode_text(reveal(text[1])).tolist())
    if _TEXT.search(item):
        raise PlanError(f"{reveal(item)!r} is more than its text; check the count before the H")
    return tuple(Real(item).words.tolist()) if _REAL.fullmatch(item) else ()


def _word(item: str, lookup: Lookup) -> int:
    pointer = _POINTER.fullmatch(item)
    if not pointer or pointer[2] == item:
        return within(evaluate(item, lookup), INTEGER_MIN, WORD_MASK, "the word") & WORD_MASK
    count, address, position = (evaluate(part or "0", lookup) for part in pointer.groups())
    counts = 512 if pointer[3] is None else 128  # a position takes the count's top two bits
    within(count, 0, counts, "the count")
    within(address, 0, (1 << (15 if count else 22)) - 1, "the address")
    return within(position, 0, 3, "the position") << 22 | count % counts << 15 | address


class _Parser:
    def __init__(self, text: str, lookup: Lookup) -> None:
        self._text, self._lookup = text, lookup
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]

    def sum(self) -> int:
        value = self._product()
        while self._tokens[-1] in ("+", "-"):
            value += self._product()  # the sign is read as the next term's own
        return value

    def expect(self, token: str) -> None:
        if self._tokens[-1] != token:
            raise self._unexpected()
        self._tokens.pop()

    def _product(self) -> int:
        value = self._term()
        while self._tokens[-1] == "*":
            self._tokens.pop()
            value *= self._term()
        if abs(value) > _LARGEST:
            raise PlanError(f"{self._text[:40]} is far too large for a word")
        return value

    def _term(self) -> int:
        sign = 1
        while self._tokens[-1] in ("+", "-"):
            sign *= -1 if self._tokens.pop() == "-" else 1
        token = self._tokens[-1]
        if not _TERM.fullmatch(token):
            raise self._unexpected()
        self._tokens.pop()
        return sign * self._value(token)

    def _value(self, token: str) -> int:
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token.startswith("#"):
            if set(token) & set("89"):
                raise PlanError(f"{token} is not octal; use digits 0-7, or drop the #")
            return int(token[1:], 8)
        return int(token) if token.isdigit() else self._lookup(token)

    def _unexpected(self) -> PlanError:
        text, token = reveal(self._text.strip()), reveal(self._tokens[-1])
        if not text:
            return PlanError("a value is missing; write a number or a name")
        return PlanError(f"{text!r} {f'has a stray {token!r}' if token else 'is cut short'}")
