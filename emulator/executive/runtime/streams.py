"""Records on paper and on magnetic tape. A stream has no state: the device has it all."""

from emulator.executive.limits import check_limit
from emulator.executive.paper import CARD_COLUMNS, Punch, Reader, with_shifts, without_shifts
from emulator.executive.printing import NOT_SIX_BIT, PRINTER_COLUMNS
from emulator.executive.runtime.context import OrderContext, RecordError, fault
from emulator.executive.runtime.state import NO_OPEN_LINE, Channel
from emulator.executive.tape_deck import TapeDeck
from emulator.executive.transfer import Refusal
from emulator.fortran.formats.errors import EndOfData
from emulator.fortran.formats.formatted import MAX_RECORD_CHARACTERS
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.host.text import counted
from emulator.media.tape import Item, Mark, Record
from emulator.words.characters import printable
from emulator.words.packing import pack_words
from emulator.words.word import WORD_BYTES, Words


class RecordStream:
    """What a statement can ask of a channel. A device refuses whatever it does not override."""

    noun = ""
    list_width = PRINTER_COLUMNS + 1
    """A list-directed record takes no more numbers than fit in so many characters."""
    text_width = MAX_RECORD_CHARACTERS
    """Its text is divided only beyond so many."""

    def __init__(self, context: OrderContext, channel: Channel) -> None:
        self.context, self.channel = context, channel

    def where(self) -> str:
        """The channel and the last record passed, to begin a message."""
        return f"{self.channel} ({self.noun})"

    def read_text(self) -> str:
        """The next formatted record."""
        raise self._cannot("READ")

    def write_text(self, text: str) -> None:
        """Add a formatted record."""
        raise self._cannot("WRITE")

    def write_open_text(self, text: str) -> None:
        """Add a record that has a $, which asks for the next one to go on in the same line."""
        raise RecordError(
            "only the printer obeys the $ in a FORMAT; remove it, and write the whole record in "
            "one statement"
        )

    def pass_record(self) -> None:
        """Go over the next unformatted record, so that `record_words` can take from it."""
        raise self._cannot("an unformatted READ")

    def record_words(self, start: int, count: int) -> Words:
        """Some words of the record just passed."""
        raise self._cannot("an unformatted READ")

    def end_unformatted_read(self) -> None:
        """Check that the record just passed was understood."""

    def write_words(self, data: bytes) -> None:
        """Add an unformatted record."""
        raise self._cannot("an unformatted WRITE")

    def rewind(self) -> None:
        """Go back to the first record. On a printer or a punch this does nothing."""

    def backspace(self) -> None:
        """Go back one record."""
        raise self._cannot("BACKSPACE")

    def endfile(self) -> None:
        """Mark the end of what was written. On a printer or a punch this does nothing."""

    def _cannot(self, what: str) -> Refusal:
        return fault(
            f"{self.channel} is {self.noun}, which cannot serve {what}; use another channel, or "
            "give this one another device in the program description"
        )

    def _too_short(self, words: int) -> RecordError:
        return RecordError(
            f"the record has {counted(words, 'word')}, and the list asks for more; "
            "read it with the list that wrote it"
        )


class CardStream(RecordStream):
    """The card reader. It can go back, which the real one could not."""

    noun, record_noun = "the card reader", "card"

    def __init__(self, context: OrderContext, channel: Channel, reader: Reader) -> None:
        super().__init__(context, channel)
        self.reader = reader

    def where(self) -> str:
        reader = self.reader
        if not reader.position:
            return f"{self.channel}, {reader.name}"
        return f"{self.channel}, {self.record_noun} {reader.position} of {reader.name}"

    def read_text(self) -> str:
        card = self._next_record()
        if not (strange := NOT_SIX_BIT.search(card)):
            return card
        self.context.say_once(
            "characters",
            f"{self.where()}, column {strange.end()}: {strange[0]!r} is not in the 6-bit code, so "
            f"it was read as {printable(strange[0])!r}; any others are replaced likewise",
        )
        return printable(card)

    def end_at_last_blanks(self) -> None:
        """For a READ with END=, the empty lines that an editor leaves at the end are not data."""
        if self.reader.has_only_blanks_left():
            raise EndOfData(f"there are no more {self.record_noun}s")

    def rewind(self) -> None:
        self._move_to(0)

    def backspace(self) -> None:
        self._move_to(max(self.reader.position - 1, 0))

    def endfile(self) -> None:
        raise self._cannot("ENDFILE")

    def _next_record(self) -> str:
        if not self.reader.has_more():
            raise EndOfData(f"there are no more {self.record_noun}s; add the data that is missing")
        record = self.reader.records[self.reader.position][self.reader.column :]
        self._move_to(self.reader.position + 1)
        _set_open_column(self.context, NO_OPEN_LINE)  # the answer to a prompt ends its line
        return record

    def _move_to(self, position: int) -> None:
        self.context.changes.preserve(self.reader)
        self.reader.position, self.reader.column = position, 0


class PaperTapeStream(CardStream):
    """The paper tape reader. A record is a line."""

    noun, record_noun = "the paper tape reader", "line"

    def read_text(self) -> str:
        return without_shifts(self._next_record()).removesuffix("\n").upper()


class CardPunchStream(RecordStream):
    """The card punch."""

    noun, list_width, text_width = "the card punch", CARD_COLUMNS, CARD_COLUMNS

    def write_text(self, text: str) -> None:
        if len(text := text.rstrip(" ")) > CARD_COLUMNS:
            raise RecordError(
                f"the record has {len(text)} columns, and a card has {CARD_COLUMNS}; "
                "divide it with a slash in the FORMAT"
            )
        self._punch(self.context.peripherals.card_punch, text)

    def _punch(self, punch: Punch, text: str) -> None:
        punch.add(text, self.context.changes)
        self.context.is_output = True


class TapePunchStream(CardPunchStream):
    """The paper tape punch."""

    noun = "the paper tape punch"

    def write_text(self, text: str) -> None:
        self._punch(self.context.peripherals.tape_punch, with_shifts(text + "\n"))


class PrinterStream(RecordStream):
    """The line printer. A record's first character moves the paper, and is not printed."""

    noun = "the line printer"

    def write_text(self, text: str) -> None:
        self._print(text, stays_open=False)

    def write_open_text(self, text: str) -> None:
        self._print(text, stays_open=True)

    def warn_of_column_1(self, text: str) -> None:
        """Say that the first character of this text is lost, if it starts a line."""
        if self.context.state.open_column == NO_OPEN_LINE:
            self.context.say_once(
                "column 1",
                f"{self.channel}: the printer takes column 1 to move the paper, so the {text[0]!r} "
                f"of {text.rstrip()[:40]!r} was not printed; start the FORMAT with 1X",
            )

    def _print(self, text: str, stays_open: bool) -> None:
        context, control, line = self.context, text[:1], text[1:]
        printer = context.job.executive.printer
        context.changes.protect(printer.lines, max(len(printer.lines) - 1, 0), len(printer.lines))
        context.is_output = True
        column = context.state.open_column
        if column != NO_OPEN_LINE:
            # The paper stays where it is. DEC's programs say so with a +, and others do not.
            control, line = "+", text.removeprefix("+")
            if column + len(line) > MAX_RECORD_CHARACTERS:
                raise RecordError(
                    f"the line would have more than {MAX_RECORD_CHARACTERS:,} characters; "
                    "end it with a FORMAT that has no $"
                )
            printer.go_on(column, line)
        elif control == "+":
            printer.overprint(line)
        else:
            if control == "1":
                printer.new_page()
            elif control == "0":
                printer.print()
            elif control not in ("", " ", "$"):
                self.warn_of_column_1(text)
            printer.print(line)
        if stays_open or control == "$":
            _set_open_column(context, max(column, 0) + len(line))
        else:
            _set_open_column(context, NO_OPEN_LINE)


class TapeStream(RecordStream):
    """A magnetic tape, attached or scratch. A record is one block, and ENDFILE a tape mark."""

    def __init__(self, context: OrderContext, channel: Channel, deck: TapeDeck, noun: str) -> None:
        super().__init__(context, channel)
        self.deck, self.noun = deck, noun

    def where(self) -> str:
        passed = sum(isinstance(item, Record) for item in self.deck.items[: self.deck.position])
        return f"{self.channel}, record {passed} of {self.noun}" if passed else super().where()

    def read_text(self) -> str:
        return text_in(self._next_record().words.tolist()).rstrip(" ")

    def write_text(self, text: str) -> None:
        self._write(Record(pack_words(words_for(text or " "))))

    def pass_record(self) -> None:
        self._next_record()

    def record_words(self, start: int, count: int) -> Words:
        item = self.deck.items[self.deck.position - 1] if self.deck.position else None
        record = item if isinstance(item, Record) else Record(b"")
        size = record.recording.word_bytes
        if (start + count) * size > len(record.data):
            raise self._too_short(len(record.data) // size)
        return record.recording.words_in(record.data[start * size : (start + count) * size])

    def write_words(self, data: bytes) -> None:
        self._write(Record(data or bytes(WORD_BYTES)))  # a tape cannot hold an empty block

    def rewind(self) -> None:
        self.context.changes.assign(self.deck, "position", 0)

    def backspace(self) -> None:
        self.deck.pass_back(self.context.changes)

    def endfile(self) -> None:
        self._write(Mark.TAPE_MARK)

    def _next_record(self) -> Record:
        item = self.deck.pass_forward(self.context.changes)
        if item is Mark.TAPE_MARK:
            raise EndOfData("a tape mark follows, which ends the file; REWIND the tape first")
        if not isinstance(item, Record):
            raise EndOfData("there are no more records; REWIND the tape, or attach one with --tape")
        if item.fault:
            raise RecordError(f"{item.fault}; `odra tape ls` lists the tape's faults")
        return item

    def _write(self, item: Item) -> None:
        deck = self.deck
        if not deck.writable:
            raise fault(
                f"{self.channel}: {self.noun} is read-only; attach a writable file with --write"
            )
        deck.write(item, self.context.changes)
        self.context.is_output = True


class ScratchTapeStream(TapeStream):
    """A tape that has no host file. Unless the program reads it back, it is an output."""

    def __init__(self, context: OrderContext, channel: Channel) -> None:
        deck = context.state.scratch_tapes[channel.key]
        super().__init__(context, channel, deck, "a scratch tape")

    def write_words(self, data: bytes) -> None:
        super().write_words(data)
        state, key = self.context.state, self.channel.key
        if key not in state.unformatted:
            self.context.changes.assign(state, "unformatted", (*state.unformatted, key))

    def _next_record(self) -> Record:
        record, state, key = super()._next_record(), self.context.state, self.channel.key
        if key in state.unread:
            self.context.changes.assign(state, "unread", tuple(k for k in state.unread if k != key))
        return record

    def _write(self, item: Item) -> None:
        super()._write(item)
        state, key = self.context.state, self.channel.key
        decks = state.scratch_tapes.values()
        records, characters = sum(len(d.items) for d in decks), sum(d.characters for d in decks)
        check_limit("the scratch space", records, characters)
        if isinstance(item, Record) and key not in state.unread:
            self.context.changes.assign(state, "unread", (*state.unread, key))


def _set_open_column(context: OrderContext, column: int) -> None:
    if context.state.open_column != column:
        context.changes.assign(context.state, "open_column", column)
