"""Octal dumps as people have them: printed or scanned, with addresses, headings and characters.

Whatever is guessed or passed over goes into a note, with its line.
"""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice

from emulator.errors import WordError
from emulator.host.files import PathLike
from emulator.host.text import counted, decode
from emulator.media import octal_columns as columns
from emulator.media import octal_lines
from emulator.media.octal_columns import Distance, DumpStyle, FirstColumn, Trailer
from emulator.media.octal_lines import WORD_DIGITS, OctalLine
from emulator.words.packing import Packing, unpack_words
from emulator.words.word import Words

MAX_FILLED_WORDS = 1 << 24
"""The most words that the gaps in one dump may stand for: more than a whole disk."""

_SAMPLE_ROWS = 200
_SAMPLE_ITEMS = 64  # of a line
_MOST_LINES_NAMED = 8
_MOST_DOUBTS = 10_000
_FULL_WORDS = re.compile(r"(?:[0-7]{8} )*+[0-7]{8}")
_SIMPLE_LINE = re.compile(r" *([0-9]{1,7}|[0-9]{8}(?=:)):?((?: +[0-7]{8})++) *")
_DIGITS_IN_BASE = {8: "o", 10: "d", 16: "X"}
_CUT_END = re.compile(r"(?:\s#?[0-7]{8}){3}\s+#?([0-7]{1,7})\Z")
_WORD_AS_COMMENT = re.compile(r"[\[#]\s*[0-7]{8}\b")


class Gaps(StrEnum):
    """What to do where the addresses jump."""

    ZEROS = "zeros"
    CLOSE = "close"


@dataclass
class OctalDump:
    """The words of an octal text, and what the user should know of how they were read."""

    words: Words
    notes: list[str] = field(default_factory=list)
    doubts: list[int] = field(default_factory=list)
    """In a lenient reading, the words before which something was wrong or missing."""
    first_column_is_doubtful: bool = False


def read_octal(
    data: bytes,
    name: PathLike,
    first_column: FirstColumn | None = None,
    gaps: Gaps | None = None,
    *,
    lenient: bool = False,
) -> OctalDump:
    """Read octal text in any encoding. A `lenient` reading goes on past any error."""
    text = decode(data, name).replace("\xa0", " ")
    divided = (octal_lines.row_of(number, line) for number, line in _lines(text))
    rows = (row for row in divided if row.items and not octal_lines.is_heading(row.items))
    sample = [row._replace(items=row.items[:_SAMPLE_ITEMS]) for row in islice(rows, _SAMPLE_ROWS)]
    style = columns.find_style(sample, first_column)
    reader = _Reader(str(name), style, gaps, lenient)
    words = None if style.labels or style.trailer is not Trailer.NONE else _plain_words(text)
    if words is None:
        words = reader.read(text)
    doubts = [*style.doubts, *columns.last_column_doubts(style, sample)]
    if style.labels and first_column is None:
        is_marked = any(row.items[0].endswith(":") for row in sample)
        if not is_marked or [label.per_word for label in style.labels] != [1]:
            what = " and then ".join(map(str, style.labels))
            remedy = "" if is_marked else "; if it holds words, give --first-column words"
            doubts.insert(0, f"the start of each line is taken as {what}{remedy}")
    if found := _CUT_END.search(text[-64:]):
        doubts.append(f"the text seems cut inside its last word, {found[1]}; check it")
    notes = [f"{name}, line {sample[0].line if sample else 1}: {doubt}" for doubt in doubts]
    return OctalDump(words, notes + reader.notes(), reader.doubts, bool(style.doubts))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line and its number, with no copy of the whole text."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        yield number, text[start:end]
        start, number = end + 1, number + 1


def _plain_words(text: str) -> Words | None:
    """The quick way, for nothing but full words in lines of one length."""
    data = text.encode(errors="replace")
    lengths = Counter(
        len(line.strip()) for line in io.BytesIO(data[: data.rfind(b"\n", 0, -1) + 1])
    )
    if len(lengths.keys() - {0}) > 1 or b"[" in data or b"# " in data:
        return None
    try:
        words = unpack_words(data, Packing.OCTAL)
    except WordError:
        return None
    digits = len(data) - len(data.translate(None, b"01234567"))
    return words if digits == WORD_DIGITS * len(words) else None


class _Reader:
    """Reads every line by one style."""

    def __init__(self, name: str, style: DumpStyle, gaps: Gaps | None, lenient: bool) -> None:
        self._name, self._style, self._gaps, self._lenient = name, style, gaps, lenient
        self.doubts: list[int] = []
        self._digits = io.StringIO()
        self._words = self._rows = self._filled = 0
        self._last_labels: dict[int, tuple[int, Distance]] = {}
        self._last_words: list[str] = []
        self._repeats = False  # a star stands for more lines like the last
        self._uneven: list[tuple[int, int]] = []
        self._noted: dict[str, tuple[str, list[int]]] = {}

    def read(self, text: str) -> Words:
        """The words of the whole text."""
        first_heading, last_line = None, 0
        is_simple = [label.per_word for label in self._style.labels] == [1]
        is_simple = is_simple and self._style.trailer is Trailer.NONE
        for number, line in _lines(text):
            if is_simple and self._take_simple_line(number, line):
                continue
            row = octal_lines.row_of(number, line)
            if self._style.trailer is Trailer.NONE and _WORD_AS_COMMENT.match(row.comment):
                self._note("comment", row, f"{row.comment[:20]!r} is a comment, so it is left out")
            if not row.items:
                continue
            if row.items == ["*"] and self._style.labels and self._style.labels[-1].per_word:
                self._repeats = True
                self._note("star", row, "the star is taken to repeat the line before it")
            elif octal_lines.is_heading(row.items):
                self._pass_heading(row)
                first_heading = first_heading or row
            else:
                self._read_row(row)
                last_line = row.line
        if first_heading and not self._words:
            self._refuse(first_heading, _not_a_word(first_heading.items[0]))
        self._note_uneven_lines(last_line)
        return unpack_words(self._digits.getvalue().encode(), Packing.OCTAL)

    def notes(self) -> list[str]:
        """One note of each kind, which names the first line and then the others."""
        notes = []
        for message, (first, *others) in self._noted.values():
            named = ", ".join(map(str, others[:_MOST_LINES_NAMED]))
            if len(others) > _MOST_LINES_NAMED:
                named += f" and {len(others) - _MOST_LINES_NAMED:,} more"
            likewise = f" (likewise line{'s' if others[1:] else ''} {named})" if others else ""
            notes.append(f"{self._name}, line {first}: {message}{likewise}")
        return notes

    def _take_simple_line(self, number: int, line: str) -> bool:
        """The quick way, for a line that has the next address and then only full words."""
        found, last = _SIMPLE_LINE.fullmatch(line), self._last_labels.get(0)
        if not found or not last or self._repeats:
            return False
        address = last[0] + self._words - last[1].words
        if found[1].lstrip("0") != format(address, _DIGITS_IN_BASE[self._style.labels[0].base]):
            return False
        self._last_labels[0] = address, Distance(self._words, self._rows, number)
        self._last_words, self._rows = found[2].split(), self._rows + 1
        self._add(self._last_words)
        return True

    def _pass_heading(self, row: OctalLine) -> None:
        shown = " ".join(row.items)[:40]
        self._note("heading", row, f"{shown!r} is taken for a heading, and left out")

    def _read_row(self, row: OctalLine) -> None:
        style = self._style
        count = style.label_count(row.items)
        for column, item in enumerate(row.items[:count]):
            self._check_label(row, column, item)
        items = row.items[count:]
        if style.trailer is not Trailer.NONE:
            items = self._without_trailer(row, items)
        if not _FULL_WORDS.fullmatch(" ".join(items)):
            items = self._checked_words(row, items)
        has_addresses = any(label.per_word for label in style.labels)
        if len(items) != style.usual_words and not has_addresses:
            self._uneven.append((row.line, len(items)))
        self._add(items)
        self._last_words, self._rows = items, self._rows + 1

    def _add(self, words: list[str]) -> None:
        self._digits.write(" ".join(words) + " ")
        self._words += len(words)

    def _check_label(self, row: OctalLine, column: int, item: str) -> None:
        counting = self._style.labels[column]
        what = f"{'address' if counting.per_word else 'line number'} {item.rstrip(':')}"
        value = counting.value_of(item)
        if value is None:
            if self._gaps is not Gaps.CLOSE:
                self._refuse(row, f"{what} is not one of the {counting}; correct it")
            return
        if column in self._last_labels:
            last, before = self._last_labels[column]
            if not counting.fits(value - last, before, Distance(self._words, self._rows, row.line)):
                missing = -1
                if counting.per_word and (value - last) % counting.per_word == 0:
                    missing = (value - last) // counting.per_word - (self._words - before.words)
                self._bridge(row, what, missing)
        self._last_labels[column] = value, Distance(self._words, self._rows, row.line)
        if column == len(self._style.labels) - 1:
            self._repeats = False

    def _bridge(self, row: OctalLine, what: str, missing: int) -> None:
        """Deal with a label that does not follow. `missing` is below 0 unless words were lost."""
        can_fill = 0 < missing <= MAX_FILLED_WORDS - self._filled
        problem = f"{what} does not follow from the line before"
        if missing > 0:
            problem += f", which leaves a gap of {counted(missing, 'word')}"
        if can_fill and self._repeats and self._last_words:
            self._add((self._last_words * -(-missing // len(self._last_words)))[:missing])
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
        style = self._style
        if style.trailer is Trailer.CHARACTERS:
            if count := octal_lines.words_before_characters(items, row.comment):
                self._note(
                    "text", row, "the column of characters agrees, and is left out", once=True
                )
                return items[:count]
            if items:
                message = "the characters after the words do not agree with them; check both"
                self._note("other text", row, message)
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
            if len(digits) < WORD_DIGITS and style.is_padded:
                if len(items) > style.usual_words and _are_parts_of_a_word(pair):
                    digits, index = digits + pair[1], index + 1
                    message = (
                        f"{' '.join(pair)!r} is taken as one word that a blank has broken; "
                        "if it is two, write each with eight digits"
                    )
                    self._note("broken", row, message)
                else:
                    self._note_short_word(row, item, is_first=not words and not style.labels)
            words.append(digits)
        return words

    def _note_short_word(self, row: OctalLine, item: str, is_first: bool) -> None:
        remedy = "check that it has lost no digit"
        if is_first:
            remedy = "if it is an address or a line number, give --first-column addresses"
        message = f"{item!r} is taken as a word, but is shorter than the others; {remedy}"
        self._note(f"short {is_first}", row, message)

    def _note_uneven_lines(self, last_line: int) -> None:
        """Where nearly all lines have one length, another has probably lost or gained a word."""
        usual = self._style.usual_words
        uneven = [(line, n) for line, n in self._uneven if line != last_line or n > usual]
        if 3 * len(uneven) <= self._rows and usual < _SAMPLE_ITEMS:
            for line, count in uneven:
                message = f"has {counted(count, 'word')}, where most lines have {usual}; check it"
                self._note("uneven", OctalLine(line, [], ""), message)

    def _note(self, kind: str, row: OctalLine, message: str, once: bool = False) -> None:
        _, lines = self._noted.setdefault(kind, (message, [row.line]))
        if not once and lines[-1] != row.line:
            lines.append(row.line)

    def _refuse(self, row: OctalLine, message: str, words_before: int = 0) -> None:
        if not self._lenient or len(self.doubts) > _MOST_DOUBTS:
            raise WordError(f"{self._name}, line {row.line}: {message}")
        self._doubt(words_before)

    def _doubt(self, words_before: int = 0) -> None:
        self.doubts.append(self._words + words_before)


def _are_parts_of_a_word(items: list[str]) -> bool:
    return len(items) == 2 and items[1].isdigit() and octal_lines.is_full_word("".join(items))


def _not_a_word(item: str) -> str:
    return (
        f"{item[:20]!r} is not a word of up to eight octal digits; correct it, or put a [ before "
        "it to leave out the rest of the line"
    )
