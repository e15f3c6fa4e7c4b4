"""A READ or a WRITE: its beginning, each item of its list, and its end.

Each of the three is one order. An end of file or an error either becomes the statement's status,
if the statement takes it, or stops the program with a fault that names the record.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from emulator.executive.runtime.channels import Purpose, stream_for
from emulator.executive.runtime.context import OrderContext, RecordError, fault
from emulator.executive.runtime.state import IoStatement, RecordForm, new_editor
from emulator.executive.runtime.streams import CardStream, PrinterStream
from emulator.fortran.formats.errors import EndOfData, FieldError, FormatError
from emulator.fortran.formats.formatted import FormattedReader, FormattedWriter
from emulator.fortran.formats.list_directed import ListReader, ListWriter
from emulator.fortran.formats.parsing import Format, parse_format
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD, decode_text
from emulator.words.packing import pack_words
from emulator.words.word import Words

END_OF_FILE, BAD_RECORD, BAD_FORMAT = -1, 1, 2  # the statuses that IOSTAT= can get, besides 0

# By an item's kind: its type, and the words that an element can have.
_TYPES = {1: Type.INTEGER, 2: Type.REAL, 3: Type.DOUBLE_PRECISION, 4: Type.COMPLEX, 5: Type.LOGICAL}
_SIZES = {1: (1, 2), 2: (2,), 3: (4,), 4: (4,), 5: (1, 2)}
_WRITERS = (FormattedWriter, ListWriter)
_CHARACTER = 6
_MOST_OPEN = 16  # statements within statements, or left half done by a hosted call that failed
_MOST_FORMAT_WORDS = 8192
_MOST_RECORD_BYTES = 3 * 1024 * 1024


class Statements:
    """Gives each order to the innermost statement. Each method returns its status so far."""

    def __init__(self, context: OrderContext) -> None:
        self._context = context
        self._running: _Running | None = None

    def begin(self, statement: IoStatement, form: int, length: int) -> int:
        """Start a statement. `length` is the most characters that its FORMAT can have."""
        state = self._context.state
        statements = (*state.statements, statement)[-_MOST_OPEN:]
        self._context.changes.assign(state, "statements", statements)
        running = self._innermost()
        return running.attempt(running.begin, form, length)

    def transfer(self, pointer: int, kind: int, count: int, size: int) -> int:
        """Read or write `count` elements, each of `size` words, or characters for CHARACTER."""
        running = self._innermost()
        return running.attempt(running.transfer, pointer, kind, count, size)

    def end(self) -> int:
        """End the statement."""
        running, state = self._innermost(), self._context.state
        status = running.attempt(running.finish)
        self._context.changes.assign(state, "statements", state.statements[:-1])
        return status

    def _innermost(self) -> "_Running":
        statements = self._context.state.statements
        if not statements:
            raise fault("no READ or WRITE has begun; call F_READ or F_WRITE first")
        if self._running is None or self._running.statement is not statements[-1]:
            self._running = _Running(self._context, statements[-1])
        return self._running


class _Running:
    """A statement, joined to the stream of its channel."""

    def __init__(self, context: OrderContext, statement: IoStatement) -> None:
        self.context, self.statement = context, statement
        purpose = Purpose.WRITING if statement.is_write else Purpose.READING
        self.stream = stream_for(context, statement.channel, purpose)
        self._format_text = ""
        self._connect()

    def attempt(self, work: Callable[..., None], *arguments: int) -> int:
        """Do some work, unless the statement has already failed; and return its status."""
        if self.statement.status:
            return self.statement.status
        if self.statement.editor:
            self.context.changes.preserve(self.statement.editor)
        try:
            work(*arguments)
        except EndOfData as error:
            self._fail(END_OF_FILE, f"{self.stream.where()}: {error}, or give the READ an END=")
        except FieldError as error:
            self._fail(BAD_RECORD, f"{self.stream.where()}, {error}")
        except RecordError as error:
            self._fail(BAD_RECORD, f"{self.stream.where()}: {error}")
        except FormatError as error:
            self._fail(BAD_FORMAT, f"{self.stream.channel}, {self._in_format(error)}: {error}")
        return self.statement.status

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
            if statement.takes_end and isinstance(self.stream, CardStream):
                self.stream.end_at_last_blanks()
            editor.start_record()

    def transfer(self, pointer: int, kind: int, count: int, size: int) -> None:
        if count <= 0:
            return
        if size in _SIZES.get(kind, ()):
            words = self.context.words(self.context.address_of(pointer), count * size)
            self._transfer_words(_TYPES[kind], words, size)
        elif kind == _CHARACTER and size >= 0:
            start = self.context.place_of(pointer)
            for number in range(count if size else 1):
                self._transfer_text(start + number * size, size)
        else:
            raise fault(f"an item of the list has kind {kind} and length {size}; check its length")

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

    def _transfer_words(self, kind: Type, words: Words, size: int) -> None:
        editor = self.statement.editor
        if isinstance(editor, _WRITERS):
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
            words[:] = self._take_from_record(len(words))

    def _transfer_text(self, place: int, length: int) -> None:
        context, editor = self.context, self.statement.editor
        if isinstance(editor, _WRITERS):
            editor.write_text(context.text(place, length))
        elif editor:
            if text := editor.read_text(length):
                context.put_text(place, text)
        elif self.statement.is_write:
            self._add_to_record(pack_words(words_for(context.text(place, length))))
        else:
            words = self._take_from_record(-(-length // CHARACTERS_PER_WORD))
            context.put_text(place, text_in(words.tolist())[:length])

    def _add_to_record(self, data: bytes) -> None:
        record = self.statement.unformatted
        if len(record) + len(data) > _MOST_RECORD_BYTES:
            raise RecordError("the record would have over a million words; write several records")
        self.context.changes.protect(record, 0, 0)
        record.extend(data)

    def _take_from_record(self, count: int) -> Words:
        start = self.statement.words_read
        words = self.stream.record_words(start, count)
        self.context.changes.assign(self.statement, "words_read", start + count)
        return words

    def _connect(self) -> None:
        """An editor that is new, or that comes from a snapshot, has no stream yet."""
        editor = self.statement.editor
        if isinstance(editor, _WRITERS):
            editor.take_record = self.stream.write_text
            if isinstance(editor, FormattedWriter):
                editor.take_open_record = self.stream.write_open_text
                if isinstance(self.stream, PrinterStream):
                    editor.on_leading_number = self.stream.warn_of_column_1
            else:
                editor.text_width = self.stream.text_width
        elif editor:
            editor.next_record, editor.remark = self.stream.read_text, self._remark

    def _remark(self, topic: str, message: str) -> None:
        if topic == "comma":  # it may be a decimal comma, and a wrong guess gives another number
            raise FieldError(message)
        if topic not in self.context.state.said:
            self.context.say_once(topic, f"{self.stream.where()}, {message}")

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
        self.context.changes.assign(statement, "status", status)


@lru_cache(maxsize=256)
def _stored_text(words: bytes) -> str:
    """A FORMAT is usually the same words each time, so its text is kept."""
    return decode_text(np.frombuffer(words, np.int32))
