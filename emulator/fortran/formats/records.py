"""What all reading shares: where records come from, the one in hand, and how a field is named."""

from collections.abc import Callable
from typing import TypeAlias

from emulator.fortran.formats.errors import FieldError
from emulator.fortran.formats.input_fields import is_lost_to_zero

NextRecord: TypeAlias = Callable[[], str]
"""Gives the next record, in the 6-bit characters, or raises `EndOfData`."""

TakeRecord: TypeAlias = Callable[[str], None]
"""Takes each record that is written."""

Remark: TypeAlias = Callable[[str, str], None]
"""Hears of input that may not mean what it was read as. It is given a topic, then the message."""

_LONGEST_QUOTATION = 40


class RecordReading:
    """The record in hand, and the column that has been reached, from 0."""

    def __init__(self, next_record: NextRecord, remark: Remark) -> None:
        self.next_record, self.remark = next_record, remark
        self.record = ""
        self.column = 0

    def start_record(self) -> None:
        """Go on to the next record. Every READ starts with this."""
        self.record, self.column = self.next_record(), 0

    def _bad_field(self, start: int, text: str, problem: object, remedy: str) -> FieldError:
        return FieldError(f"{field_name(start, text)} {problem}; {remedy}")

    def _remark_if_lost(self, start: int, text: str, words: list[int]) -> None:
        if is_lost_to_zero(text.replace(" ", ""), words):
            problem = "is too small for the machine, whose numbers start at about 4.3E-78"
            self.remark("underflow", f"{field_name(start, text)} {problem}, so it was read as 0")


def field_name(start: int, text: str) -> str:
    """A field's columns and its text, to begin a message."""
    columns = f"columns {start + 1}-{start + len(text)}" if len(text) > 1 else f"column {start + 1}"
    shown = text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + "…"
    return f"{columns}: {shown!r}"
