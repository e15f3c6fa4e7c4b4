"""The columns of an octal dump: which hold addresses or line numbers, which words, and which text.

This looks at a dump's first lines, and gives the `DumpStyle` by which they are all read.
A *label* is an address or a line number at the start of a line. A column *counts* if its numbers
rise as labels would.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from itertools import pairwise, takewhile
from typing import NamedTuple

from emulator.media.octal_lines import (
    LABEL,
    MOST_LABELS,
    WORD_DIGITS,
    OctalLine,
    digits_of,
    is_full_word,
    leading_words,
    numbers_the_columns,
    words_before_characters,
)

SAMPLE_ROWS = 200
SAMPLE_ITEMS = 64  # of a line


class FirstColumn(StrEnum):
    """What the user says that the first number on each line is."""

    WORDS = "words"
    ADDRESSES = "addresses"  # or line numbers


class Numbers(StrEnum):
    """What the user says that each number after the labels is."""

    WORDS = "words"
    HALVES = "halves"  # of words, the high half first


class Trailer(Enum):
    """What follows the words on each line."""

    NONE = "nothing"
    CHARACTERS = "the words' own characters"
    OTHER = "other text"


class Distance(NamedTuple):
    """How far into the dump a line is: its words, its lines of words, and all its lines."""

    words: int
    rows: int
    lines: int


class Numbering(NamedTuple):
    """How a column counts: in some base, by so much for each word, or else for each line."""

    base: int
    per_word: int = 0
    per_line: int = 0

    def __str__(self) -> str:
        base = {8: "octal", 10: "decimal", 16: "hexadecimal"}[self.base]
        if self.per_line:
            return f"{base} line numbers"
        unit = {1: "", 3: " of bytes", 4: " of characters"}[self.per_word]
        return f"addresses{unit} in {base}"

    def value_of(self, item: str) -> int | None:
        """The number in a label, if it is one in this base."""
        found = LABEL.fullmatch(item)
        try:
            return int(found[1], self.base) if found else None
        except ValueError:
            return None

    def fits(self, step: int, before: Distance, after: Distance) -> bool:
        """Whether the label should grow by this step between two lines."""
        if self.per_word:
            return step == self.per_word * (after.words - before.words)
        distances = (after.rows - before.rows, after.lines - before.lines)
        return any(step == self.per_line * distance for distance in distances)


_NUMBERINGS = (  # the likeliest first
    *(Numbering(base, per_word=1) for base in (8, 10)),
    *(Numbering(base, per_line=1) for base in (10, 8)),
    Numbering(16, per_word=1),
    *(Numbering(10, per_line=step) for step in (10, 100)),
    *(Numbering(base, per_word=size) for size in (3, 4) for base in (8, 10, 16)),
)


@dataclass(frozen=True)
class DumpStyle:
    """How the lines of one dump are laid out."""

    is_padded: bool
    """Whether words have all eight digits, so that a shorter number is something else."""
    numbers: Numbers | None = None
    first_column: FirstColumn | None = None
    labels: tuple[Numbering, ...] = ()
    labels_every_line: bool = False
    """Whether the labels are told by their place alone, since they look like words."""
    trailer: Trailer = Trailer.NONE
    trailer_is_doubtful: bool = False
    """Whether the last numbers on each line could be either words or a column of characters."""
    usual_words: int = 0
    first_column_doubt: str | None = None
    """Why the first column, which is taken as words, could be labels."""

    @property
    def has_addresses(self) -> bool:
        """Whether a column of labels counts the words, so that a lost word shows."""
        return any(label.per_word for label in self.labels)

    @property
    def has_only_word_addresses(self) -> bool:
        """Whether there is one column of labels, which rises by 1 for each word."""
        return [label.per_word for label in self.labels] == [1]

    def label_count(self, items: Sequence[str]) -> int:
        """How many of a line's first items are addresses or line numbers."""
        if self.labels_every_line:
            return min(len(self.labels), len(items))
        return _labels_by_shape(items[: len(self.labels)], self.is_padded)


def find_style(
    rows: Sequence[OctalLine], first_column: FirstColumn | None, numbers: Numbers | None
) -> DumpStyle:
    """The style of a dump that starts with these lines of words. Any halves are already joined."""
    is_padded = _is_padded([row for row in rows if not numbers_the_columns(row.items)])
    if is_padded:
        rows = [row for row in rows if not numbers_the_columns(row.items)]
    plain = DumpStyle(is_padded, numbers, first_column)
    unlabelled = _with_trailer(plain, rows)
    if first_column is FirstColumn.WORDS:
        return unlabelled

    # Labels that look different from words, because they are shorter or have a mark after them.
    shapes = [_labels_by_shape(row.items[:-1][:MOST_LABELS], is_padded) for row in rows]
    if labelled := [shape for shape in shapes if shape]:
        style, counts = _with_labels(plain, _commonest(labelled), rows)
        firsts = [row.items[0] for row, shape in zip(rows, shapes, strict=True) if shape]
        are_not_octal = 2 * sum(digits_of(item) is None for item in firsts) > len(rows)
        has_colons = any(item.endswith(":") for item in firsts)
        if first_column or counts or are_not_octal or has_colons:
            return style

    # Labels that look like words, and can be told only by how they count.
    style, counts = _with_labels(replace(plain, labels_every_line=True), 1, rows)
    if first_column or (counts and _first_column_is_unlike_words(rows)):
        return style
    return replace(unlabelled, first_column_doubt=_first_column_doubt(style, counts, rows))


def _is_padded(rows: Sequence[OctalLine]) -> bool:
    """Whether the words are written with all eight digits."""
    later = _later_numbers(rows)
    if later and all(len(digits) == WORD_DIGITS for digits in later):
        return True
    firsts = [digits_of(row.items[0]) or "" for row in rows]
    return _has_leading_zeros(digits for digits in firsts + later if len(digits) == WORD_DIGITS)


def _later_numbers(rows: Sequence[OctalLine]) -> list[str]:
    """The digits of the octal numbers that are not first on their lines."""
    return [digits for row in rows for item in row.items[1:] if (digits := digits_of(item))]


def _first_column_doubt(
    if_labelled: DumpStyle, counts: bool, rows: Sequence[OctalLine]
) -> str | None:
    """Why a first column that is taken as words could be labels instead."""
    if not if_labelled.usual_words:  # it is the only column
        return None
    (numbering,) = if_labelled.labels
    start = numbering.value_of(rows[0].items[0]) or 0
    firsts = [row.items[0] for row in rows]
    # Records that are numbered 22, 23 and so on are far commoner than a listing that starts there
    # and writes its line numbers with eight digits.
    is_chance = start > numbering.per_line > 0 and is_full_word(firsts[0])
    if counts and not is_chance:
        return f"it counts like {numbering}"
    if _rises_like_addresses(firsts, if_labelled.usual_words):
        return "it rises like addresses with gaps"
    if not if_labelled.is_padded and _has_leading_zeros(firsts):
        return "it has leading zeros, as addresses do"
    if not if_labelled.is_padded and len(rows) == 1 and not is_full_word(firsts[0]):
        return "one line cannot show whether it counts"
    return None


def _rises_like_addresses(column: Sequence[str], line_words: int) -> bool:
    """Whether a column always rises by whole lines of words, and at least once by just one line."""
    for numbering in (Numbering(8, per_word=1), Numbering(10, per_word=1)):
        values = [value for item in column if (value := numbering.value_of(item)) is not None]
        steps = [after - before for before, after in pairwise(values)]
        are_whole_lines = all(step > 0 and step % line_words == 0 for step in steps)
        if len(steps) > 1 and line_words in steps and are_whole_lines:
            return True
    return False


def _labels_by_shape(items: Sequence[str], is_padded: bool) -> int:
    def is_label(item: str) -> bool:
        if is_full_word(item) or not LABEL.fullmatch(item):
            return False
        return is_padded or not item[-1].isalnum()

    return sum(1 for _ in takewhile(is_label, items))


def _first_column_is_unlike_words(rows: Sequence[OctalLine]) -> bool:
    """Whether it has digits that are not octal, or leading zeros where words have none."""
    firsts = [digits_of(row.items[0]) for row in rows]
    if None in firsts:
        return True
    is_short = len(firsts[0] or "") < WORD_DIGITS
    return is_short and _has_leading_zeros(firsts) and not _has_leading_zeros(_later_numbers(rows))


def _has_leading_zeros(numbers: Iterable[str | None]) -> bool:
    return any(digits and len(digits) > 1 and digits[0] == "0" for digits in numbers)


def _with_labels(
    style: DumpStyle, columns: int, rows: Sequence[OctalLine]
) -> tuple[DumpStyle, bool]:
    """The style with this many columns of labels, and whether the last of them counts."""
    style = _with_trailer(replace(style, labels=(_NUMBERINGS[0],) * columns), rows)
    marks: list[list[tuple[str, Distance]]] = [[] for _ in range(columns)]
    words = 0
    for index, row in enumerate(rows):
        count = style.label_count(row.items)
        for column, item in enumerate(row.items[:count]):
            marks[column].append((item, Distance(words, index, row.line)))
        words += _word_count(style, row.items[count:], row.comment)
    best = [_best_numbering(column) for column in marks]
    return replace(style, labels=tuple(numbering for numbering, _ in best)), best[-1][1]


def _best_numbering(marks: Sequence[tuple[str, Distance]]) -> tuple[Numbering, bool]:
    """The numbering that fits the most steps, and whether it fits at least half of them."""

    def fitting(numbering: Numbering) -> tuple[int, int]:
        """How many steps fit it, and how many labels are numbers in its base."""
        values = [(numbering.value_of(item), position) for item, position in marks]
        steps = sum(
            a is not None and b is not None and numbering.fits(b - a, before, after)
            for (a, before), (b, after) in pairwise(values)
        )
        return steps, sum(value is not None for value, _ in values)

    best = max(_NUMBERINGS, key=fitting)
    return best, len(marks) > 1 and 2 * fitting(best)[0] >= len(marks) - 1


def _with_trailer(style: DumpStyle, rows: Sequence[OctalLine]) -> DumpStyle:
    """Work out what follows the words on each line, and how many words a line usually has."""
    bodies = [(row.items[style.label_count(row.items) :], row.comment) for row in rows]
    bodies = [(items, comment) for items, comment in bodies if items]
    counts = [words_before_characters(*body) for body in bodies]
    # Zeros look like their own characters, and so they prove nothing.
    proofs = sum(
        count is not None and bool("".join(items[count:]).strip("0"))
        for count, (items, _) in zip(counts, bodies, strict=True)
    )
    rests = [list(items[len(leading_words(items, style.is_padded)) :]) for items, _ in bodies]
    with_text = [rest for rest in rests if not all(map(digits_of, rest))]
    misfits = counts.count(None)
    characters_agree = proofs > 0 and 2 * misfits < len(counts)
    trailer, is_doubtful = Trailer.NONE, False
    if characters_agree and all(_are_all_words(items, style.is_padded) for items, _ in bodies):
        # Every item could be a word: the characters of 00000000 00000001 are 00000001.
        is_doubtful = proofs >= misfits and style.numbers is not Numbers.WORDS
    elif characters_agree and (with_text or proofs >= misfits):
        trailer = Trailer.CHARACTERS
    elif style.is_padded and len(with_text) > 1 and 2 * sum(map(bool, rests)) > len(rests):
        trailer = Trailer.OTHER
    style = replace(style, trailer=trailer, trailer_is_doubtful=is_doubtful)
    return replace(style, usual_words=_commonest(_word_count(style, *body) for body in bodies))


def _are_all_words(items: Sequence[str], is_padded: bool) -> bool:
    """Whether all the items are written as this dump writes its words."""
    if len(leading_words(items, is_padded)) < len(items):
        return False
    return is_padded or not _has_leading_zeros(map(digits_of, items))


def _word_count(style: DumpStyle, items: Sequence[str], comment: str) -> int:
    if style.trailer is Trailer.NONE:
        return len(items)
    if style.trailer is Trailer.CHARACTERS and (count := words_before_characters(items, comment)):
        return count
    return len(leading_words(items, style.is_padded))


def column_counts_like(
    style: DumpStyle, rows: Sequence[OctalLine], column: int
) -> Numbering | None:
    """How a column of words counts, if it does. Column 0 is the first after the labels."""
    marks, other_words = [], 0
    for index, row in enumerate(rows):
        items = row.items[style.label_count(row.items) :]
        if count := _word_count(style, items, row.comment):
            marks.append((items[:count][column], Distance(other_words, index, row.line)))
            other_words += count - 1
    numbering, counts = _best_numbering(marks)
    return numbering if counts else None


def _commonest(numbers: Iterable[int]) -> int:
    return next((number for number, _ in Counter(numbers).most_common(1)), 0)
