"""A READ or a WRITE: its beginning, each item of its list, and its end.

Each of the three is one order. An end of file or an error either becomes the statement's status,
if the statement takes it, or stops the program with a fault that names the record.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from emulator.executive.runtime.channels import Purpose, stream_for
from emulator.executive.runtime.context import OrderContext, RecordError, fault
from emulator.executive.runtime.state import IoStatement, RecordForm, new_editor
from emulator.executive.runtime.streams import CardStream
from emulator.fortran.formats.errors import EndOfData, FieldError, FormatError
from emulator.fortran.formats.formatted import FormattedReader, FormattedWriter
from emulator.fortran.formats.list_directed import ListReader, ListWriter
from emulator.fortran.formats.parsing import Format, parse_format
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD, decode_text
from emulator.words.packing import pack_words, widen

END_OF_FILE, BAD_RECORD, BAD_FORMAT = -1, 1, 2  # the statuses that IOSTAT= can get, besides 0
TAKES_END, TAKES_ERROR = 1, 2

# By an item's kind: its type, and the fewest words that an element can have.
_KINDS = {
    1: (Type.INTEGER, 1),
    2: (Type.REAL, 2),
    3: (Type.DOUBLE_PRECISION, 4),
    4: (Type.COMPLEX, 4),
    5: (Type.LOGICAL, 1),
}
_CHARACTER = 6
_DEEPEST_NESTING = 16
_MOST_FORMAT_WORDS = 8192
_MOST_RECORD_BYTES = 3 * 1024 * 1024


class ListItem(NamedTuple):
    """Consecutive elements. `size` is one element's words, or for CHARACTER its characters."""

    pointer: int
    kind: int
    elements: int
    size: int


def begin(
    context: OrderContext, is_write: bool, arguments: tuple[int, int, int, int], length: int
) -> None:
    """Start a statement. `length` is the most characters that its FORMAT can have."""
    channel, form, pointer, handled = arguments
    if len(context.state.statements) >= _DEEPEST_NESTING:
        raise fault("a function in a READ or WRITE list seems to call itself; remove the recursion")
    takes_end, takes_error = bool(handled & TAKES_END), bool(handled & TAKES_ERROR)
    statement = IoStatement(channel, is_write, takes_end, takes_error, pointer)
    context.changes.assign(context.state, "statements", (*context.state.statements, statement))
    step = _Step(context)
    step.attempt(lambda: step.begin(form, length))


def transfer(context: OrderContext, item: ListItem) -> int:
    """Read or write one item of the list, and return the status so far."""
    step = _Step(context)
    if item.elements > 0:
        step.attempt(lambda: step.transfer(item))
    return step.statement.status


def end(context: OrderContext) -> int:
    """End the statement, and return its status."""
    step = _Step(context)
    step.attempt(step.finish)
    context.changes.assign(context.state, "statements", context.state.statements[:-1])
    return step.statement.status


class _Step:
    """One order's work on the innermost statement."""

    def __init__(self, context: OrderContext) -> None:
        if not context.state.statements:
            raise fault("no READ or WRITE has begun; call F_READ or F_WRITE first")
        self.context = context
        self.statement = statement = context.state.statements[-1]
        purpose = Purpose.WRITING if statement.is_write else Purpose.READING
        self.stream = stream_for(context, statement.channel, purpose)
        self._format_text = ""

    def attempt(self, work: Callable[[], None]) -> None:
        """Do some work, unless the statement has already failed."""
        if self.statement.status:
            return
        self.context.changes.preserve(self.statement)
        self._connect()
        try:
            work()
        except EndOfData as error:
            self._fail(END_OF_FILE, f"{self.stream.where()}: {error}, or give the READ an END=")
        except FieldError as error:
            self._fail(BAD_RECORD, f"{self.stream.where()}, {error}")
        except RecordError as error:
            self._fail(BAD_RECORD, f"{self.stream.where()}: {error}")
        except FormatError as error:
            self._fail(BAD_FORMAT, f"{self.stream.channel}, {self._in_format(error)}: {error}")

    def begin(self, form: int, length: int) -> None:
        statement = self.statement
        if form == RecordForm.UNFORMATTED:
            if not statement.is_write:
                self.stream.pass_record()
            return
        format = self._format(length) if form == RecordForm.FORMATTED else None
        zeros = self.context.state.blanks_are_zeros
        editor = new_editor(statement.is_write, format, self.stream.list_width, zeros)
        statement.editor = editor
        self._connect()
        if isinstance(editor, FormattedReader | ListReader):
            editor.start_record()
            if format and statement.takes_end and not editor.record:
                self._remark_on_last_blank_card()

    def transfer(self, item: ListItem) -> None:
        if item.kind == _CHARACTER:
            start, size = self.context.place_of(item.pointer), max(item.size, 1)
            for place in range(start, start + item.elements * size, size):
                self._transfer_text(place, size)
            return
        kind, least = _KINDS.get(item.kind, (None, 0))
        if kind is None or item.size not in (least, max(least, 2)):
            raise fault(f"no item has kind {item.kind} and size {item.size}; correct the F_ITEM")
        self._transfer_words(kind, item)

    def finish(self) -> None:
        editor = self.statement.editor
        if editor:
            editor.finish()
            if isinstance(editor, FormattedReader) and editor.has_read_into_format:
                place = self.context.place_of(self.statement.format_pointer)
                self.context.put_text(place, editor.format.text)
        elif self.statement.is_write:
            self.stream.write_words(bytes(self.statement.unformatted))
        else:
            self.stream.end_unformatted_read()

    def _transfer_words(self, kind: Type, item: ListItem) -> None:
        editor, size = self.statement.editor, item.size
        words = self.context.words(self.context.address_of(item.pointer), item.elements * size)
        if isinstance(editor, FormattedWriter | ListWriter):
            values = words.tolist()
            for start in range(0, len(values), size):
                editor.write(kind, values[start : start + size])
        elif editor:
            for start in range(0, len(words), size):
                if value := editor.read(kind, size):
                    words[start : start + len(value)] = value
        elif self.statement.is_write:
            self._add_to_record(pack_words(words))
        else:
            words[:] = widen(self._take_from_record(len(words)))

    def _transfer_text(self, place: int, length: int) -> None:
        context, editor = self.context, self.statement.editor
        if isinstance(editor, FormattedWriter | ListWriter):
            editor.write_text(context.text(place, length))
        elif editor:
            if text := editor.read_text(length):
                context.put_text(place, text)
        elif self.statement.is_write:
            self._add_to_record(pack_words(words_for(context.text(place, length))))
        else:
            data = self._take_from_record(-(-length // CHARACTERS_PER_WORD))
            context.put_text(place, text_in(widen(data).tolist())[:length])

    def _add_to_record(self, data: bytes) -> None:
        record = self.statement.unformatted
        if len(record) + len(data) > _MOST_RECORD_BYTES:
            raise RecordError("the record would have over a million words; write several records")
        self.context.changes.protect(record, 0, 0)
        record.extend(data)

    def _take_from_record(self, count: int) -> bytes:
        data = self.stream.record_words(self.statement.words_read, count)
        self.statement.words_read += count
        return data

    def _connect(self) -> None:
        """Give the editor this order's stream, whose changes can be taken back with the order."""
        editor = self.statement.editor
        if editor is None:
            return
        self.context.changes.preserve(editor)
        if isinstance(editor, FormattedWriter | ListWriter):
            editor.take_record = self.stream.write_text
        else:
            editor.next_record, editor.remark = self.stream.read_text, self._remark

    def _remark(self, topic: str, message: str) -> None:
        if topic not in self.context.state.said:
            self.context.say_once(topic, f"{self.stream.where()}, {message}")

    def _remark_on_last_blank_card(self) -> None:
        """An editor often leaves an empty line at the end, which is one more card of zeros."""
        if isinstance(self.stream, CardStream) and self.stream.reader.has_only_blanks_left():
            self._remark("blank card", "is blank, and was read as data; remove it if it is not")

    def _format(self, length: int) -> Format:
        context = self.context
        address, first = divmod(context.place_of(self.statement.format_pointer), 4)
        count = min(-(-(first + max(length, 0)) // CHARACTERS_PER_WORD), _MOST_FORMAT_WORDS)
        words = context.store[address : address + count]
        self._format_text = _stored_text(words.tobytes())[first : first + length]
        return parse_format(self._format_text)

    def _in_format(self, error: FormatError) -> str:
        editor, text = self.statement.editor, self._format_text
        if isinstance(editor, FormattedReader | FormattedWriter):
            text = editor.format.text
        start = max(error.position - 40, 0)
        shown = ("…" if start else "") + text[start : error.position + 40].rstrip(" ")
        return f"character {error.position + 1} of the FORMAT {shown!r}"

    def _fail(self, status: int, message: str) -> None:
        statement = self.statement
        if not (statement.takes_end if status == END_OF_FILE else statement.takes_error):
            raise fault(message)
        statement.status = status


@lru_cache(maxsize=256)
def _stored_text(words: bytes) -> str:
    """A FORMAT is usually the same words each time, so its text is kept."""
    return decode_text(np.frombuffer(words, np.int32))
