"""One READ * or PRINT *. Items go in and out as they do in `formatted`."""

import re
from collections.abc import Sequence

from emulator.fortran.formats import input_fields
from emulator.fortran.formats.errors import FieldError
from emulator.fortran.formats.output_fields import shortest_text
from emulator.fortran.formats.records import (
    NextRecord,
    RecordReading,
    Remark,
    TakeRecord,
    field_name,
)
from emulator.fortran.types import Type
from emulator.words.word import signed

# The least width of each value. The standard leaves the layout open, so this one is ours.
_WIDTHS = {Type.INTEGER: 8, Type.REAL: 15, Type.DOUBLE_PRECISION: 26}

_BLANKS = re.compile(r" *")
_REPEAT = re.compile(r"(0*[1-9][0-9]{0,8})\*")
_BARE_VALUE = re.compile(r"[^ ,/]*")
_BARE_VALUE_BEFORE_SEMICOLON = re.compile(r"[^ ;/]*")
_COMPLEX = re.compile(r"\( *([^ ,]+) *, *([^ ,]+) *\)")
_DECIMAL_COMMAS = re.compile(r"(?:[+-]?[0-9]+(?:,[0-9]+)?(?:[ ;]+|$))+")
_QUOTES = ("'", '"')


class ListWriter:
    """Each record starts with a blank, and has up to `width` characters."""

    def __init__(self, take_record: TakeRecord, width: int) -> None:
        self.take_record, self.width = take_record, width
        self.text_width = width
        """A record may be this long before a text in it is divided."""
        self.record = ""
        self.after_text = False

    def write(self, kind: Type, words: Sequence[int]) -> None:
        """Write one element, on a new line if this one has no room for it."""
        if kind is Type.INTEGER:
            text = str(signed(words[0]))
        elif kind is Type.LOGICAL:
            text = "T" if words[0] else "F"
        elif kind is Type.COMPLEX:
            text = f"({shortest_text(words[:2])},{shortest_text(words[2:])})"
        else:
            text = shortest_text(words)
        field = " " + text.rjust(_WIDTHS.get(kind, 0))
        if len(self.record) + len(field) > self.width:
            self.finish()
        self.record += field
        self.after_text = False

    def write_text(self, text: str) -> None:
        """Write one CHARACTER element. Text that follows text has no blank before it."""
        self.record += text if self.after_text else " " + text
        self.after_text = True
        while len(self.record) > self.text_width:
            self.take_record(self.record[: self.text_width])
            self.record = " " + self.record[self.text_width :]

    def finish(self) -> None:
        """End the record."""
        self.take_record(self.record)
        self.record = ""


class ListReader(RecordReading):
    """Reads values that blanks, commas or line ends divide. None means "leave the item alone"."""

    def __init__(self, next_record: NextRecord, remark: Remark) -> None:
        super().__init__(next_record, remark)
        self.value = ""  # as it was written, with its quotes; a null value is empty
        self.value_column = 0
        self.repeats = 0  # how many more items get that value
        self.after_value = False  # so that a comma is its separator, and no null value
        self.stopped = False  # by a slash
        self.separator = ","
        self.has_read_real = False  # without which no comma can be a decimal one

    def start_record(self) -> None:
        """Spreadsheets may save semicolons. But where there are commas too, those may be decimal
        commas, so the line is left to be refused."""
        super().start_record()
        self.separator = ";" if ";" in self.record and "," not in self.record else ","

    def read(self, kind: Type, size: int) -> list[int] | None:
        """The words of one element. `size` is unused, since only text could fill more words."""
        if not (text := self._next_value(is_complex=kind is Type.COMPLEX)):
            return None
        try:
            return self._words(kind, text[1:-1].strip(" ") if text[0] in _QUOTES else text)
        except FieldError as error:
            remedy = "correct the data: use decimal points, and blanks or commas between values"
            if kind is Type.INTEGER:
                remedy = "give a whole number that fits, or read it into a REAL"
            raise self._bad_field(self.value_column, text, error, remedy) from None

    def read_text(self, length: int) -> str | None:
        """One CHARACTER element. Text with no blank, comma or slash in it needs no quotes."""
        if not (text := self._next_value(is_complex=False)):
            return None
        if text[0] in _QUOTES:
            text = text[1:-1].replace(text[0] * 2, text[0])
        return text[:length].ljust(length)

    def finish(self) -> None:
        """End the statement. The rest of the record is passed over."""
        line = self.record.strip(" ")
        if (
            self.has_read_real
            and "," in line
            and self.record[self.column :].strip(" ")
            and _DECIMAL_COMMAS.fullmatch(line)
        ):
            self.remark(
                "comma",
                f"{field_name(0, self.record.rstrip(' '))} has more values than the list, since a "
                "comma divides two values; use decimal points, and blanks between values",
            )

    def _words(self, kind: Type, text: str) -> list[int]:
        if kind is Type.INTEGER:
            return [input_fields.integer_word(text)]
        if kind is Type.LOGICAL:
            return [input_fields.logical_word(text)]
        if kind is not Type.COMPLEX:
            words = input_fields.real_words(text, kind)
            self.has_read_real = True
            self._remark_if_lost(self.value_column, text, words)
            return words
        if not (parts := _COMPLEX.fullmatch(text)):
            raise FieldError("is not a COMPLEX value, such as (1.5,-2.0)")
        return self._words(Type.REAL, parts[1]) + self._words(Type.REAL, parts[2])

    def _next_value(self, is_complex: bool) -> str:
        if self.repeats:
            self.repeats -= 1
            return self.value
        if self.stopped:
            return ""
        first = self._next_character()
        if first == self.separator and self.after_value:
            self.column += 1
            first = self._next_character()
        self.after_value = True
        if first == "/":
            self._stop()
            return ""
        if first == self.separator:
            problem = "has no value before it, so an item of the list was left as it was"
            self.remark("null", f"{field_name(self.column, first)} {problem}; check the data")
        if repeat := _REPEAT.match(self.record, self.column):
            self.repeats, self.column = int(repeat[1]) - 1, repeat.end()
        self.value_column = self.column
        self.value = self._constant(is_complex)
        return self.value

    def _next_character(self) -> str:
        """Pass blanks and line ends."""
        while True:
            self._take(_BLANKS)
            if self.column < len(self.record):
                return self.record[self.column]
            self.start_record()

    def _stop(self) -> None:
        self.stopped = True
        around = self.record[max(self.column - 1, 0) : self.column + 2]
        if len(around) == 3 and around.replace("/", "").isalnum():
            self.remark(
                "slash",
                f"{field_name(self.column - 1, around)} has a slash, which ends the list and "
                "leaves its other items as they were; divide values with blanks, and quote text",
            )

    def _constant(self, is_complex: bool) -> str:
        first = self.record[self.column : self.column + 1]
        if first in _QUOTES:
            text = self._through(first, skip=1)
            while self.record.startswith(first, self.column):
                text += self._through(first, skip=1)
            return text
        if first == "(" and is_complex:
            return self._through(")", skip=0)
        return self._take(_BARE_VALUE if self.separator == "," else _BARE_VALUE_BEFORE_SEMICOLON)

    def _through(self, closing: str, skip: int) -> str:
        """The text up to and including a character, on this record or a later one."""
        pieces = []
        while (end := self.record.find(closing, self.column + skip)) < 0:
            pieces.append(self.record[self.column :])
            self.start_record()
            skip = 0
        pieces.append(self.record[self.column : end + 1])
        self.column = end + 1
        return "".join(pieces)

    def _take(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.record, self.column)
        assert match, "these patterns match anything"
        self.column = match.end()
        return match[0]
