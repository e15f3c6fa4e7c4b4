"""One line of an octal dump: its items, and what each of them could be."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from emulator.words.characters import CHARACTERS

WORD_DIGITS = 8
HALF_DIGITS = WORD_DIGITS // 2
MOST_LABELS = 2  # a line number, and an address
LABEL = re.compile(r"[(<]?(?:[#*+@]|0[xo])?([0-9A-Fa-f]{1,10})([:.)>/=]*)")
"""An address or a line number, such as `000100`, `#100:`, `(12)` or `0x1F`."""

_WORD = re.compile(r"(?:[#*]|0o)?([0-7]{1,8})")
_COMMENT = re.compile(r"\[|#(?=\s|$)")  # as PLAN writes them
_ADDRESS_IN_BRACKETS = re.compile(r"^\s*\[ *(#?[0-9A-F]+)\]")
# A label and the mark after it, which may touch the first word: `100:00000001` or `100 : 1`.
_LABEL_MARK = re.compile(r"^(\s*[(#*]?[0-9A-Fa-f]{1,10}) ?([:)/=])(?=\s*[#*]?[0-7]{8}|\s)")
_BLANKS = str.maketrans(',;"|\x1a', "     ")
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[^0-9A-Z]")
_THREE_LETTERS = re.compile(r"[^\W\d_]{3}")
_PAGE_NUMBER_OR_DATE = re.compile(r"- ?[0-9]{1,4} ?-|[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}")
_LIKE_DIGITS = frozenset("0123456789OoIl")  # a scanner often takes 0 and 1 for these letters
# For half a word, the letters and digits among its two characters.
_HALF_WORD_TEXT = {
    f"{first:02o}{second:02o}": _NOT_A_LETTER_OR_DIGIT.sub("", a + b)
    for first, a in enumerate(CHARACTERS)
    for second, b in enumerate(CHARACTERS)
}


class OctalLine(NamedTuple):
    """A line: its items up to any comment, and that comment."""

    line: int
    items: list[str]
    comment: str


Splitter: TypeAlias = Callable[[int, str], OctalLine]
"""Takes a line's number and its text, as `split_line` does."""


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line and its number, with no copy of the whole text."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        yield number, text[start:end]
        start, number = end + 1, number + 1


def split_line(number: int, line: str) -> OctalLine:
    """Split a line into its items and its comment."""
    line = _LABEL_MARK.sub(r"\1\2 ", _ADDRESS_IN_BRACKETS.sub(r"\1: ", line))
    found = _COMMENT.search(line)
    end = found.start() if found else len(line)
    return OctalLine(number, line[:end].translate(_BLANKS).split(), line[end:])


def split_line_of_halves(number: int, line: str, has_label: bool) -> OctalLine:
    """Split a line, and join each pair of half words. A half with no partner stays as it is.

    `has_label` means that the first item is known to be a label.
    """
    row = split_line(number, line)
    items = row.items
    # The halves start after the last label that cannot be one, such as `100:` or `000100`.
    start = int(has_label)
    for place, item in enumerate(items[:MOST_LABELS], 1):
        if LABEL.fullmatch(item) and not _is_half(item):
            start = place
    count = sum(1 for _ in takewhile(_is_half, items[start:]))
    if count % 2 and start == 0:  # the odd one may be a short label
        start, count = 1, count - 1
    end = start + count - count % 2
    halves = [(digits_of(item) or "").zfill(HALF_DIGITS) for item in items[start:end]]
    words = [high + low for high, low in zip(halves[::2], halves[1::2], strict=True)]
    return row._replace(items=[*items[:start], *words, *items[end:]])


def _is_half(item: str) -> bool:
    return 0 < len(digits_of(item) or "") <= HALF_DIGITS


def digits_of(item: str) -> str | None:
    """An octal word's digits, or None if the item is no such word."""
    found = _WORD.fullmatch(item)
    return found[1] if found else None


def is_full_word(item: str) -> bool:
    """Whether an item is a word with all its eight digits."""
    return len(item) >= WORD_DIGITS and len(digits_of(item) or "") == WORD_DIGITS


def resembles_a_word(item: str) -> bool:
    """Whether an item is a word, or could be one that a scanner misread."""
    digits = sum(character in _LIKE_DIGITS for character in item)
    return len(item) >= WORD_DIGITS - 1 and digits >= len(item) - 2 and "/" not in item


def is_heading(items: Sequence[str]) -> bool:
    """Whether a line is a title, a page heading or a rule, and has no words."""
    starts_with_a_number = LABEL.fullmatch(items[0]) and any(map(str.isdigit, items[0]))
    if starts_with_a_number and any(map(is_full_word, items[: MOST_LABELS + 1])):
        return False
    text = " ".join(items)
    if not any(map(str.isalnum, text)) or _PAGE_NUMBER_OR_DATE.fullmatch(text):
        return True
    body = items[1:] if starts_with_a_number and not digits_of(items[0]) else items
    starts_with_two_words = len(body) > 2 and all(map(digits_of, body[:2]))
    if starts_with_two_words or not _THREE_LETTERS.search(text):
        return False
    return 2 * sum(map(resembles_a_word, items)) < len(items)


def numbers_the_columns(items: Sequence[str]) -> bool:
    """Whether a line is `0 1 2 3` or the like, which is a heading if words have eight digits."""
    numbers = [item.removeprefix("+").lstrip("0") or "0" for item in items if len(item) <= 3]
    return len(items) >= 4 and numbers == [f"{column:o}" for column in range(len(items))]


def words_before_characters(items: Sequence[str], comment: str) -> int | None:
    """How many items are words, if the rest of the line shows their characters.

    Printers differ over the signs, so only letters and digits are compared.
    """
    expected, found = "", None
    for count, item in enumerate(items, 1):
        if (digits := digits_of(item)) is None:
            break
        digits = digits.zfill(WORD_DIGITS)
        expected += _HALF_WORD_TEXT[digits[:4]] + _HALF_WORD_TEXT[digits[4:]]
        if len(items) - count <= 3 * count:  # no word's characters make over three items
            rest = "".join(items[count:]).upper()
            shown = (_NOT_A_LETTER_OR_DIGIT.sub("", text) for text in (rest, rest + comment))
            if expected in shown:
                found = count  # a later count may fit too, if a character starts a comment
    return found


def leading_words(items: Sequence[str], is_padded: bool) -> list[str]:
    """The items up to the first that is no word."""
    return list(takewhile(is_full_word if is_padded else digits_of, items))
