"""The columns of an octal dump: which hold addresses or line numbers, which words, and which text.

This looks at a dump's first lines, and gives the `DumpStyle` by which `octal_text` reads them all.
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
    words_before_characters,
)


class FirstColumn(StrEnum):
    """What the user says that the first number on each line is."""

    WORDS = "words"
    ADDRESSES = "addresses"  # or line numbers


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


_COUNTINGS = (  # the likeliest first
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
    labels: tuple[Numbering, ...] = ()
    labels_every_line: bool = False
    """Whether the labels are told by their place alone, since they look like words."""
    trailer: Trailer = Trailer.NONE
    usual_words: int = 0
    doubts: tuple[str, ...] = ()

    def label_count(self, items: Sequence[str]) -> int:
        """How many of a line's first items are addresses or line numbers."""
        if self.labels_every_line:
            return min(len(self.labels), len(items))
        return _labels_by_shape(items[: len(self.labels)], self.is_padded)


def find_style(rows: Sequence[OctalLine], first_column: FirstColumn | None) -> DumpStyle:
    """The style of a dump that starts with these lines of words."""
    later = [digits for row in rows for item in row.items[1:] if (digits := digits_of(item))]
    numbers = later + [digits for row in rows if (digits := digits_of(row.items[0]))]
    full = [digits for digits in numbers if len(digits) == WORD_DIGITS]
    is_padded = any(digits[0] == "0" for digits in full) or (
        bool(later) and all(len(digits) == WORD_DIGITS for digits in later)
    )
    plain = _with_trailer(DumpStyle(is_padded), rows)
    if first_column is FirstColumn.WORDS:
        return plain
    shapes = [_labels_by_shape(row.items[:-1][:MOST_LABELS], is_padded) for row in rows]
    if labelled := [shape for shape in shapes if shape]:
        style, counts = _with_labels(DumpStyle(is_padded), _commonest(labelled), rows)
        firsts = [row.items[0] for row, shape in zip(rows, shapes, strict=True) if shape]
        cannot_be_words = 2 * sum(digits_of(item) is None for item in firsts) > len(rows) or any(
            item[-1] == ":" for item in firsts
        )
        if first_column or counts or cannot_be_words:
            return style
    style, counts = _with_labels(DumpStyle(is_padded, labels_every_line=True), 1, rows)
    if first_column or (counts and _are_unlike_words([row.items[0] for row in rows], later)):
        return style
    # Two records that are numbered 22 and 23 are far commoner than a listing that starts there.
    (counting,) = style.labels
    start = counting.value_of(rows[0].items[0]) if rows else None
    is_chance = len(rows) == 2 and (start or 0) > counting.per_line > 0
    if counts and style.usual_words and not is_chance:
        doubt = (
            f"the first column is taken as words, but it counts like {counting}; "
            "say which it is with --first-column words or --first-column addresses"
        )
        return replace(plain, doubts=(doubt,))
    return replace(plain, doubts=_other_doubts(plain, rows, numbers))


def _labels_by_shape(items: Sequence[str], is_padded: bool) -> int:
    def is_label(item: str) -> bool:
        if is_full_word(item) or not LABEL.fullmatch(item):
            return False
        return is_padded or not item[-1].isalnum()

    return sum(1 for _ in takewhile(is_label, items))


def _are_unlike_words(firsts: Sequence[str], others: Sequence[str]) -> bool:
    """Whether a column has digits that are not octal, or leading zeros where words have none."""
    digits = [digits_of(item) for item in firsts]
    if None in digits:
        return True
    is_short = len(digits[0] or "") < WORD_DIGITS
    return is_short and _has_leading_zeros(digits) and not _has_leading_zeros(others)


def _has_leading_zeros(numbers: Iterable[str | None]) -> bool:
    return any(digits and len(digits) > 1 and digits[0] == "0" for digits in numbers)


def _with_labels(
    style: DumpStyle, columns: int, rows: Sequence[OctalLine]
) -> tuple[DumpStyle, bool]:
    """The style if there are so many columns of labels, and whether the last one really counts."""
    style = _with_trailer(replace(style, labels=(_COUNTINGS[0],) * columns), rows)
    marks: list[list[tuple[str, Distance]]] = [[] for _ in range(columns)]
    words = 0
    for index, row in enumerate(rows):
        count = style.label_count(row.items)
        for column, item in enumerate(row.items[:count]):
            marks[column].append((item, Distance(words, index, row.line)))
        words += _word_count(style, row.items[count:], row.comment)
    best = [_best_counting(column) for column in marks]
    return replace(style, labels=tuple(counting for counting, _ in best)), best[-1][1]


def _best_counting(marks: Sequence[tuple[str, Distance]]) -> tuple[Numbering, bool]:
    """The counting that fits the most steps, and whether it fits at least half of them."""

    def fitting(counting: Numbering) -> tuple[int, int]:
        values = [(counting.value_of(item), position) for item, position in marks]
        steps = sum(
            a is not None and b is not None and counting.fits(b - a, before, after)
            for (a, before), (b, after) in pairwise(values)
        )
        return steps, sum(value is not None for value, _ in values)

    best = max(_COUNTINGS, key=fitting)
    return best, len(marks) > 1 and 2 * fitting(best)[0] >= len(marks) - 1


def _with_trailer(style: DumpStyle, rows: Sequence[OctalLine]) -> DumpStyle:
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
    trailer = Trailer.NONE
    misfits = counts.count(None)
    if proofs and 2 * misfits < len(counts) and (with_text or proofs >= misfits):
        trailer = Trailer.CHARACTERS
    elif style.is_padded and len(with_text) > 1 and 2 * sum(map(bool, rests)) > len(rests):
        trailer = Trailer.OTHER
    style = replace(style, trailer=trailer)
    return replace(style, usual_words=_commonest(_word_count(style, *body) for body in bodies))


def _word_count(style: DumpStyle, items: Sequence[str], comment: str) -> int:
    if style.trailer is Trailer.NONE:
        return len(items)
    if style.trailer is Trailer.CHARACTERS and (count := words_before_characters(items, comment)):
        return count
    return len(leading_words(items, style.is_padded))


def _other_doubts(
    style: DumpStyle, rows: Sequence[OctalLine], numbers: Sequence[str]
) -> tuple[str, ...]:
    widths = {len(digits) for digits in numbers[: max(1, len(numbers) - len(rows))]}
    if len(widths) == 1 and max(widths) <= WORD_DIGITS // 2 and _has_leading_zeros(numbers):
        return (
            f"each number of {max(widths)} digits is taken as a whole word; if they are parts of "
            "words, take out the blanks between the parts",
        )
    if not style.is_padded and _has_leading_zeros(row.items[0] for row in rows if row.items[1:]):
        return (
            "the first column is taken as words, but it has leading zeros, as addresses do; "
            "say which it is with --first-column words or --first-column addresses",
        )
    return ()


def last_column_doubts(style: DumpStyle, rows: Sequence[OctalLine]) -> tuple[str, ...]:
    """A card's sequence number can be taken for a word."""
    if style.trailer is not Trailer.NONE or style.usual_words < 2 or len(rows) < 3:
        return ()
    marks, words = [], 0
    for index, row in enumerate(rows):
        marks.append((row.items[-1], Distance(words, index, row.line)))
        words += len(row.items) - style.label_count(row.items) - 1
    counting, counts = _best_counting(marks)
    if not counts:
        return ()
    return (f"the last column is taken as words, but it counts like {counting}; if so, cut it off",)


def _commonest(numbers: Iterable[int]) -> int:
    return next((number for number, _ in Counter(numbers).most_common(1)), 0)
