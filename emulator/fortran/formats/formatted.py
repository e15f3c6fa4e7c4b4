"""One READ or WRITE under a FORMAT. Items go in and out as their stored words, or as text.

reader = FormattedReader(parse_format("(I3,F8.2)"), next_record, remark)
reader.start_record()
count, height = reader.read(Type.INTEGER, 1), reader.read(Type.REAL, 2)
reader.finish()
"""

import re
from collections.abc import Callable, Sequence

from emulator.fortran.formats import input_fields, output_fields
from emulator.fortran.formats.control import FormatControl
from emulator.fortran.formats.errors import FieldError, FormatError
from emulator.fortran.formats.parsing import QUOTED, Descriptor, Format, parse_format
from emulator.fortran.formats.records import (
    NextRecord,
    RecordReading,
    Remark,
    TakeRecord,
    field_name,
)
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import signed

MAX_RECORD_CHARACTERS = 131_072

_NO_DIGITS = re.compile(r"[+-]?(?P<real>\.?(?:[ED][+-]?[0-9]+)?)")
_FREE_FIELD = re.compile(r" *([^ ,]*) *,?")


class FormattedWriter(FormatControl):
    """Gives `take_record` each record as it is completed."""

    def __init__(self, format: Format, take_record: TakeRecord) -> None:
        super().__init__(format)
        self.take_record = take_record
        self.take_open_record = take_record
        """Takes a record instead, if a $ in it asks for the next one to go on in the same line."""
        self.on_leading_number: Callable[[str], None] = lambda field: None
        """Hears of a number that reaches column 1, where a printer would lose a digit of it."""
        self.record = ""

    def write(self, kind: Type, words: Sequence[int]) -> None:
        """Write one element. `words` are all that it takes in store, which matters under A."""
        if kind is Type.COMPLEX:
            self.write(Type.REAL, words[:2])
            self.write(Type.REAL, words[2:])
            return
        descriptor = self.descriptor_for(kind)
        plus = "+" if self.sign_mode == "SP" else ""
        if descriptor.code == "A":
            field = _text_field(text_in(words), descriptor)
        elif kind is Type.INTEGER:
            field = output_fields.integer_field(signed(words[0]), descriptor, plus)
        elif kind is Type.LOGICAL:
            field = output_fields.fitted("T" if words[0] else "F", descriptor.width or 0)
        else:
            field = output_fields.real_field(words, descriptor, self.scale_factor, plus)
        # A field of one column is how old programs choose the paper's movement.
        is_number = descriptor.code != "A" and len(field) > 1
        if self.column == 0 and is_number and field[0] in "01+":
            self.on_leading_number(field)
        self._place(field, descriptor)

    def write_text(self, text: str) -> None:
        """Write one CHARACTER element."""
        descriptor = self.descriptor_for(None)
        self._place(_text_field(text, descriptor), descriptor)

    def finish(self) -> None:
        """End the statement."""
        self._finish_format()
        self._end_record()

    def _end_record(self) -> None:
        if self.keeps_line_open:
            self.take_open_record(self.record.ljust(min(self.column, MAX_RECORD_CHARACTERS)))
        else:
            self.take_record(self.record)
        self.record, self.column, self.keeps_line_open = "", 0, False

    def transfer_text(self, descriptor: Descriptor) -> None:
        self._place(descriptor.text, descriptor)

    def _place(self, field: str, descriptor: Descriptor) -> None:
        start, end = self.column, self.column + len(field)
        if end > MAX_RECORD_CHARACTERS:
            raise FormatError(
                f"the record would have more than {MAX_RECORD_CHARACTERS:,} characters; "
                "divide it with a slash",
                descriptor.position,
            )
        if start == len(self.record):
            self.record += field
        else:
            self.record = self.record[:start].ljust(start) + field + self.record[end:]
        self.column = end


class FormattedReader(FormatControl, RecordReading):
    """Reads items from records. A record counts as followed by blanks without end.

    Until the FORMAT says BN or BZ, `blanks_are_zeros` chooses between them, and `remark` hears of
    each field that the other choice would read differently. After a READ into an H field, `format`
    has the new text.
    """

    def __init__(
        self,
        format: Format,
        next_record: NextRecord,
        remark: Remark,
        blanks_are_zeros: bool = False,
    ) -> None:
        FormatControl.__init__(self, format)
        RecordReading.__init__(self, next_record, remark)
        self.blanks_are_zeros = blanks_are_zeros
        self.has_read_into_format = False

    def read(self, kind: Type, size: int) -> list[int]:
        """The words of one element that takes `size` in store. A number may need fewer."""
        if kind is Type.COMPLEX:
            return self.read(Type.REAL, 2) + self.read(Type.REAL, 2)
        descriptor = self.descriptor_for(kind)
        if descriptor.code == "A":
            return words_for(self._text(descriptor, size * CHARACTERS_PER_WORD))
        if descriptor.width:
            start, field = self.column, self.fixed_field(descriptor.width)
        else:
            start, field = self.free_field()
        try:
            return self._value(kind, descriptor, start, field)
        except FieldError as error:
            remedy = f"correct the data, or the {descriptor} that reads it"
            raise self._bad_field(start, field, error, remedy) from None

    def read_text(self, length: int) -> str:
        """One CHARACTER element."""
        return self._text(self.descriptor_for(None), length)

    def finish(self) -> None:
        """End the statement."""
        self._finish_format()

    @property
    def _takes_zeros(self) -> bool:
        return self.blank_mode == "BZ" if self.blank_mode else self.blanks_are_zeros

    def _end_record(self) -> None:
        self.start_record()

    def transfer_text(self, descriptor: Descriptor) -> None:
        if descriptor.code == QUOTED:
            raise FormatError(
                "a READ cannot use quoted text; WRITE a prompt first, or pass columns with X",
                descriptor.position,
            )
        old, start = self.format.text, descriptor.position
        new = self.take_columns(len(descriptor.text))
        self.format = parse_format(old[:start] + new + old[start + len(new) :])
        self.has_read_into_format = True

    def take_columns(self, width: int) -> str:
        self.column += width
        return self.record[self.column - width : self.column].ljust(width)

    def _text(self, descriptor: Descriptor, length: int) -> str:
        """A wide field gives its last characters, and a narrow one is followed by blanks."""
        field = self.take_columns(descriptor.width or length)
        return field[max(len(field) - length, 0) :].ljust(length)

    def fixed_field(self, width: int) -> str:
        """A comma ends the field early, and the next field starts after it."""
        start, field = self.column, self.take_columns(width)
        if "," not in field:
            return field
        field = field[: field.index(",")]
        self.column = start + len(field) + 1
        return field

    def free_field(self) -> tuple[int, str]:
        """I0, F0.0 and E0.0 pass blanks and line ends, and read up to the next, or to a comma."""
        while not self.record[self.column :].strip(" "):
            self.start_record()
        match = _FREE_FIELD.match(self.record, self.column)
        assert match, "the pattern matches anything"
        self.column = match.end()
        return match.start(1), match[1]

    def _value(self, kind: Type, descriptor: Descriptor, start: int, field: str) -> list[int]:
        text = field.lstrip(" ")
        if kind is Type.LOGICAL:
            return [input_fields.logical_word(text)]
        if text and not text[0].isdigit() and self._is_bare_zero(kind, start, field):
            text = ""
        if " " in text:
            words = self._number_with_blanks(kind, descriptor, start, field)
        else:
            words = self._number(kind, descriptor, text or "0")
        if kind is not Type.INTEGER:
            self._remark_if_lost(start, field, words)
            self._remark_on_decimal_comma(descriptor, start, field)
        return words

    def _is_bare_zero(self, kind: Type, start: int, field: str) -> bool:
        """Old decks write zero as a sign or a point alone. So do tables for a missing value."""
        match = _NO_DIGITS.fullmatch(field.replace(" ", ""))
        if not match or (kind is Type.INTEGER and match["real"]):
            return False
        if not (self._takes_zeros and " " in field.lstrip(" ")):
            problem = "has no digits, so it was read as 0; check the data"
            self.remark("no digits", f"{field_name(start, field)} {problem}")
        return True

    def _number(self, kind: Type, descriptor: Descriptor, text: str) -> list[int]:
        if kind is Type.INTEGER:
            return [input_fields.integer_word(text)]
        return input_fields.real_words(text, kind, descriptor.digits or 0, self.scale_factor)

    def _number_with_blanks(
        self, kind: Type, descriptor: Descriptor, start: int, field: str
    ) -> list[int]:
        as_zeros, ignored = field.lstrip(" ").replace(" ", "0"), field.replace(" ", "")
        use_zeros = self._takes_zeros
        chosen, other = (as_zeros, ignored) if use_zeros else (ignored, as_zeros)
        words = self._number(kind, descriptor, chosen)
        # Whoever types 12 on a line of its own for I5 means 12, and needs no remark to say so.
        is_plain = not use_zeros and " " not in self.record[start : self.column].strip(" ")
        if self.blank_mode or (is_plain and not self.record[self.column :].strip(" ")):
            return words
        try:
            differs = self._number(kind, descriptor, other) != words
        except FieldError:
            differs = False
        if differs:
            self.remark(
                "blanks",
                f"{field_name(start, field)} was read as {chosen}, since blanks "
                f"{'count as zeros in FORTRAN 1900' if use_zeros else 'in a number are ignored'}; "
                f"if it means {other}, start the FORMAT with {'BN' if use_zeros else 'BZ'}",
            )
        return words

    def _remark_on_decimal_comma(self, descriptor: Descriptor, start: int, field: str) -> None:
        """Under F8.2, the standard reads `12,5` as 0.12, and 5 is the next field."""
        end = start + len(field)
        follows = self.record[end : end + 2]
        if descriptor.digits and follows[:1] == "," and follows[1:].isdigit() and "." not in field:
            self.remark(
                "comma",
                f"{field_name(start, field)} ends at a comma, and {descriptor} puts a point before "
                f"its last {descriptor.digits} digits; write each number with a decimal point",
            )


def _text_field(text: str, descriptor: Descriptor) -> str:
    width = descriptor.width or len(text)
    return text[:width].rjust(width)
