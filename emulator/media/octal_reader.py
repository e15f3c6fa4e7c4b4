"""Reading the lines of an octal dump once its style is known, and checking their addresses."""

import io
import re
from enum import StrEnum
from itertools import cycle, islice
from typing import NamedTuple

from emulator.errors import WordError
from emulator.host.text import counted
from emulator.media import octal_lines
from emulator.media.octal_columns import (
    SAMPLE_ITEMS,
    SAMPLE_ROWS,
    Distance,
    DumpStyle,
    Numbers,
    Trailer,
)
from emulator.media.octal_lines import WORD_DIGITS, OctalLine, Splitter
from emulator.media.octal_notes import LineNotes
from emulator.words.packing import Packing, unpack_words
from emulator.words.word import Words

MAX_FILLED_WORDS = 1 << 24
"""The most words that the gaps in one dump may stand for: more than a whole disk."""

_MOST_DOUBTS = 10_000
_FULL_WORDS = re.compile(r"(?:[0-7]{8} )*+[0-7]{8}")
# An address, and then only full words.
_SIMPLE_LINE = re.compile(r" *([0-9]{1,7}|[0-9]{8}(?=:)):?((?: +[0-7]{8})++) *")
_DIGITS_IN_BASE = {8: "o", 10: "d", 16: "X"}
_DITTO_MARK = re.compile(r'(?<!\S)"(?!\S)')
_QUOTED_NUMBER = re.compile(r'[0-9]"')  # as a spreadsheet saves it
_WORD_AS_COMMENT = re.compile(r"[\[#]\s*[0-7]{8}\b")


class Gaps(StrEnum):
    """What to do where the addresses jump."""

    ZEROS = "zeros"
    CLOSE = "close"


class _UnevenLine(NamedTuple):
    """A line with an unusual number of words. `row` counts only the lines of words, from 0."""

    line: int
    row: int
    words: int


class OctalReader:
    """Reads every line of a dump in one style, and checks its labels."""

    def __init__(self, name: str, style: DumpStyle, gaps: Gaps | None, lenient: bool) -> None:
        self._name, self._style, self._gaps, self._lenient = name, style, gaps, lenient
        self.doubts: list[int] = []
        self._digits = io.StringIO()
        self._words = self._rows = self._filled = 0
        # For each column of labels, its last value and where that was.
        self._last_labels: dict[int, tuple[int, Distance]] = {}
        self._last_words: list[str] = []
        self._star: OctalLine | None = None  # it repeats the last line, up to the next address
        self._uneven: list[_UnevenLine] = []
        self.notes = LineNotes()

    def read(self, text: str, split: Splitter) -> Words:
        """The words of the whole text."""
        first_heading, last_line = None, 0
        style = self._style
        is_simple = style.has_only_word_addresses and style.trailer is Trailer.NONE
        for number, line in octal_lines.numbered_lines(text):
            if is_simple and self._take_simple_line(number, line):
                continue
            row = split(number, line)
            if style.trailer is Trailer.NONE:
                self._note_what_is_no_item(row, line)
            if not row.items:
                continue
            if row.items == ["*"] and style.labels and style.labels[-1].per_word:
                self._star = row
                self._note("star", row, "the star is taken to repeat the line before it")
            elif self._is_heading(row):
                shown = " ".join(row.items)[:40]
                self._note("heading", row, f"{shown!r} is taken for a heading, and left out")
                first_heading = first_heading or row
            else:
                self._read_row(row)
                last_line = row.line
        if first_heading and not self._words:
            self._refuse(first_heading, _not_a_word(first_heading.items[0]))
        if self._star:
            message = "no address follows the star; add the closing address, or remove the star"
            self._question("last star", self._star, message)
        self._note_uneven_lines(last_line)
        return unpack_words(self._digits.getvalue().encode(), Packing.OCTAL)

    def _note_what_is_no_item(self, row: OctalLine, line: str) -> None:
        """Comments and quotation marks are dropped, but some of them may stand for words."""
        if _WORD_AS_COMMENT.match(row.comment):
            self._note("comment", row, f"{row.comment[:20]!r} is a comment, so it is left out")
        typed = line.removesuffix(row.comment)
        if _DITTO_MARK.search(typed) and not _QUOTED_NUMBER.search(typed):
            message = 'a " by itself could be a ditto mark; write the words out, or remove it'
            self._question("ditto", row, message)

    def _is_heading(self, row: OctalLine) -> bool:
        if self._style.is_padded and octal_lines.numbers_the_columns(row.items):
            return True
        return octal_lines.is_heading(row.items) and not self._shows_its_own_characters(row)

    def _shows_its_own_characters(self, row: OctalLine) -> bool:
        """Whether the letters on a line are those of the words before them."""
        if self._style.trailer is not Trailer.CHARACTERS:
            return False
        body = row.items[self._style.label_count(row.items) :]
        return bool(octal_lines.words_before_characters(body, row.comment))

    def _take_simple_line(self, number: int, line: str) -> bool:
        """Read a line quickly, if it has just the expected address and then only full words."""
        found, last = _SIMPLE_LINE.fullmatch(line), self._last_labels.get(0)
        if not found or not last or self._star:
            return False
        last_address, last_place = last
        address = last_address + self._words - last_place.words
        if found[1].lstrip("0") != format(address, _DIGITS_IN_BASE[self._style.labels[0].base]):
            return False
        self._last_labels[0] = address, Distance(self._words, self._rows, number)
        self._last_words, self._rows = found[2].split(), self._rows + 1
        self._add(self._last_words)
        return True

    def _read_row(self, row: OctalLine) -> None:
        style = self._style
        count = style.label_count(row.items)
        if style.numbers is Numbers.HALVES and count < len(style.labels):
            message = "it lacks its address or half a word; put back what is missing"
            self._question("no label", row, message)
        for column, item in enumerate(row.items[:count]):
            self._check_label(row, column, item)
        items = row.items[count:]
        if style.trailer is not Trailer.NONE:
            items = self._without_trailer(row, items)
        if not _FULL_WORDS.fullmatch(" ".join(items)):
            items = self._checked_words(row, items)
        if len(items) != style.usual_words and not style.has_addresses:
            self._uneven.append(_UnevenLine(row.line, self._rows, len(items)))
        self._add(items)
        self._last_words, self._rows = items, self._rows + 1

    def _add(self, words: list[str]) -> None:
        self._digits.write(" ".join(words) + " ")
        self._words += len(words)

    def _check_label(self, row: OctalLine, column: int, item: str) -> None:
        numbering = self._style.labels[column]
        what = f"{'address' if numbering.per_word else 'line number'} {item.rstrip(':')}"
        value = numbering.value_of(item)
        if value is None:
            if self._gaps is not Gaps.CLOSE:
                self._refuse(row, f"{what} is not one of the {numbering}; correct it")
            return
        if column in self._last_labels:
            last, before = self._last_labels[column]
            if not numbering.fits(
                value - last, before, Distance(self._words, self._rows, row.line)
            ):
                missing = -1
                if numbering.per_word and (value - last) % numbering.per_word == 0:
                    missing = (value - last) // numbering.per_word - (self._words - before.words)
                self._bridge(row, what, missing)
        self._last_labels[column] = value, Distance(self._words, self._rows, row.line)
        if column == len(self._style.labels) - 1:
            self._star = None

    def _bridge(self, row: OctalLine, what: str, missing: int) -> None:
        """Deal with a jump in the labels. If `missing` is above 0, so many words were lost."""
        can_fill = 0 < missing <= MAX_FILLED_WORDS - self._filled
        problem = f"{what} does not follow from the line before"
        if missing > 0:
            problem += f", which leaves a gap of {counted(missing, 'word')}"
        if can_fill and self._star and self._last_words:
            self._add(list(islice(cycle(self._last_words), missing)))
            self._filled += missing
        elif can_fill and self._gaps is Gaps.ZEROS:
            self._add(["0"] * missing)
            self._filled += missing
            self._note("gap", row, f"{problem}; it is filled with zeros")
        elif self._gaps is Gaps.CLOSE:
            self._note("gap", row, f"{problem}; the words are joined end to end")
        else:
            zeros = "--gaps zeros to fill the gap, or " if can_fill else ""
            remedy = f"correct the lines, or give {zeros}--gaps close to join the words end to end"
            self._refuse(row, f"{problem}; {remedy}")

    def _without_trailer(self, row: OctalLine, items: list[str]) -> list[str]:
        """A line's words, without the characters or other text that follow them."""
        style = self._style
        if style.trailer is Trailer.CHARACTERS:
            if count := octal_lines.words_before_characters(items, row.comment):
                message = "the column of characters agrees, and is left out"
                self.notes.add("text", row.line, message, first_only=True)
                return items[:count]
            has_only_words = len(items) == style.usual_words and all(
                map(octal_lines.is_full_word, items)
            )
            if items and not has_only_words:
                message = "the characters do not agree with the words; correct whichever is wrong"
                self._question("other text", row, message)
                self._doubt()
        count = len(octal_lines.leading_words(items, style.is_padded))
        if style.trailer is Trailer.CHARACTERS:
            count = min(count, style.usual_words)
        rest = items[count:]
        if count < style.usual_words and rest:
            if _are_parts_of_a_word(rest[:2]):
                return self._checked_words(row, items[: style.usual_words + 1])
            if octal_lines.resembles_a_word(rest[0]):
                self._refuse(row, _not_a_word(rest[0]))
        if style.trailer is Trailer.OTHER and rest:
            if any(map(octal_lines.is_full_word, rest)):
                self._refuse(row, _not_a_word(rest[0]))
            shown = " ".join(rest)[:40]
            self._note("text", row, f"what follows the words, {shown!r}, is left out")
        return items[:count]

    def _checked_words(self, row: OctalLine, items: list[str]) -> list[str]:
        """The digits of each word, on a line that has more than plain full words."""
        style, words, index = self._style, list[str](), 0
        while index < len(items):
            item, pair = items[index], items[index : index + 2]
            index += 1
            digits = octal_lines.digits_of(item)
            if digits is None:
                self._refuse(row, _not_a_word(item), len(words))
                continue
            if len(digits) < WORD_DIGITS and style.numbers is Numbers.HALVES:
                self._refuse(row, _not_a_pair(item), len(words))
            elif len(digits) < WORD_DIGITS and style.is_padded:
                if len(items) > style.usual_words and _are_parts_of_a_word(pair):
                    digits, index = digits + pair[1], index + 1
                    message = f"{' '.join(pair)!r} is one word that a blank has broken"
                    self._note("broken", row, message)
                else:
                    self._question_short_word(row, item, is_first=not words and not style.labels)
            words.append(digits)
        return words

    def _question_short_word(self, row: OctalLine, item: str, is_first: bool) -> None:
        style = self._style
        if is_first and not style.first_column:
            remedy = "say what it is with --first-column words or --first-column addresses"
        elif not is_first and not style.numbers:
            remedy = "put back any digit that it has lost, or give --numbers words"
        else:
            return
        self._question("short", row, f"{item!r} is shorter than the other words; {remedy}")

    def _note_uneven_lines(self, last_line: int) -> None:
        """Where nearly all lines have one length, another has probably lost or gained a word."""
        usual = self._style.usual_words
        uneven = [each for each in self._uneven if each.line != last_line or each.words > usual]
        # The usual length came from the first lines, so they decide whether there is one.
        early = sum(each.row < SAMPLE_ROWS for each in uneven)
        if 3 * early <= min(self._rows, SAMPLE_ROWS) and usual < SAMPLE_ITEMS:
            for line, _, count in uneven:
                message = f"has {counted(count, 'word')}, where most lines have {usual}; check it"
                self.notes.add("uneven", line, message)

    def _note(self, kind: str, row: OctalLine, message: str) -> None:
        self.notes.add(kind, row.line, message)

    def _question(self, kind: str, row: OctalLine, message: str) -> None:
        """Refuse a line that could be read in two ways. A lenient reading takes the likelier."""
        if not self._lenient:
            self._refuse(row, message)
        self._note(kind, row, message)

    def _refuse(self, row: OctalLine, message: str, words_before: int = 0) -> None:
        if not self._lenient or len(self.doubts) > _MOST_DOUBTS:
            raise WordError(f"{self._name}, line {row.line}: {message}")
        self._doubt(words_before)

    def _doubt(self, words_before: int = 0) -> None:
        self.doubts.append(self._words + words_before)


def _are_parts_of_a_word(items: list[str]) -> bool:
    return len(items) == 2 and items[1].isdigit() and octal_lines.is_full_word("".join(items))


def _not_a_pair(item: str) -> str:
    return (
        f"{item!r} is not one of a pair of half words; put both halves of a word on one line, or "
        "give --first-column addresses if each line starts with an address"
    )


def _not_a_word(item: str) -> str:
    return (
        f"{item[:20]!r} is not a word of up to eight octal digits; correct it, or put a [ before "
        "it to leave out the rest of the line"
    )
