"""Cards, paper tape and the line printer. On the host, all three are text."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import IO, Any

from emulator.errors import OdraError
from emulator.executive.changes import Changes
from emulator.executive.limits import check_limit
from emulator.executive.printing import NOT_SIX_BIT, PRINTER_COLUMNS, LinePrinter
from emulator.executive.transfer import ENDED, Refusal, Transfer
from emulator.host.text import counted, decode, detect_encoding
from emulator.words.characters import CHARACTERS, printable
from emulator.words.word import Words

CARD_COLUMNS = 80

# Paper tape's shifts are ICL's, and use the codes of $ ] ↑ ←. We punch those four characters after
# the SPECIAL shift, with codes of our own choice.
UPPER, LOWER, SPECIAL, FILLER = range(0o74, 0o100)
_SPECIALS = {"\n": 0o32, "$": 0o64, "]": 0o65, "↑": 0o66, "←": 0o67}
_SPECIAL_CHARACTERS = {code: character for character, code in _SPECIALS.items()}
_BLANK_LINES = ("", CHARACTERS[SPECIAL] + CHARACTERS[_SPECIALS["\n"]])  # a card, and paper tape
_ONE_LINE, _TWO_LINES, _NEW_PAGE = 0o41, 0o42, 0o51
_MOST_STREAM_BYTES = 64 * 1024 * 1024


@dataclass
class Reader:
    """What is in a reader: cards, or the lines of a paper tape in 6-bit characters.

    A card is a line as the user wrote it, in capitals. FORTRAN reads a line of any length, and
    replaces a character outside the 6-bit code with the nearest one. PERI refuses such a line when
    it comes to it.
    """

    records: list[str]
    position: int = 0
    column: int = 0  # paper tape can stop within a line
    name: str = "the cards"

    @classmethod
    def of_cards(cls, text: str, name: str = "the cards") -> Reader:
        """A card for each line."""
        return cls(_cards(text), name=name)

    @staticmethod
    def of_stream(stream: IO[bytes], name: str) -> Reader:
        """Cards that are taken from a stream only as the program asks for them."""
        return _StreamReader(stream, name)

    @classmethod
    def of_paper_tape(cls, text: str, name: str = "the paper tape") -> Reader:
        """A tape of this text. Each line starts in upper case, and ends with a new line."""
        lines = _lines(text)
        for number, line in enumerate(lines, 1):
            if problem := _unpunchable(line.upper()):
                raise OdraError(f"{name}, line {number}, {problem}")
        return cls([with_shifts(line + "\n") for line in lines], name=name)

    @classmethod
    def from_record(cls, record: Any) -> Reader:
        """The inverse of `to_record`. A damaged record raises one of `MALFORMED`."""
        records, position, column = record["records"], record["position"], record["column"]
        if not all(isinstance(line, str) for line in records):
            raise ValueError("a card or a paper tape is not text")
        if not all(isinstance(count, int) and count >= 0 for count in (position, column)):
            raise ValueError("a reader's position is not a count")
        return cls(list(records), position, column, str(record.get("name", "the input")))

    def to_record(self) -> dict[str, Any]:
        """The reader as JSON can hold it. Of a stream, it has the cards that were taken."""
        return {key: getattr(self, key) for key in ("records", "position", "column", "name")}

    def has_more(self) -> bool:
        """Whether there is a next record. A stream waits for it."""
        return self.position < len(self.records)

    def has_only_blanks_left(self) -> bool:
        """Whether it is known that no text is still to come."""
        left = reversed(range(self.position, len(self.records)))
        return all(self.records[at] in _BLANK_LINES for at in left)

    def read_card(self, transfer: Transfer) -> int:
        """The next card's first columns."""
        if not self.has_more():
            return ENDED
        card = self._punched_record()
        if len(card) > CARD_COLUMNS:
            raise Refusal(
                f"{self.name}, line {self.position + 1}: has {len(card)} columns; "
                f"a card has {CARD_COLUMNS}"
            )
        reply = transfer.give_characters(_codes(card.ljust(CARD_COLUMNS)))
        transfer.changes.assign(self, "position", self.position + 1)
        return reply

    def read_paper_tape(self, transfer: Transfer) -> int:
        """Characters up to the count, or to the end of the line."""
        if not self.has_more():
            return ENDED
        line = self._punched_record()
        count = transfer.give_characters(_codes(line[self.column : self.column + transfer.count]))
        if self.column + count < len(line):
            transfer.changes.assign(self, "column", self.column + count)
        else:
            transfer.changes.assign(self, "position", self.position + 1)
            transfer.changes.assign(self, "column", 0)
        return count

    def _punched_record(self) -> str:
        if problem := _unpunchable(self.records[self.position]):
            raise Refusal(f"{self.name}, line {self.position + 1}, {problem}")
        return self.records[self.position]


class _StreamReader(Reader):
    """It keeps the cards that it has taken, so stepping back over a read loses none."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        super().__init__([], name=name)
        self._stream = stream

    def has_more(self) -> bool:
        return super().has_more() or self._add_cards()

    def has_only_blanks_left(self) -> bool:
        if self._stream.isatty():
            return False
        is_blank = super().has_only_blanks_left()
        while is_blank:
            seen = len(self.records)
            if not self._add_cards():
                return True
            is_blank = not any(self.records[seen:])
        return False

    def _add_cards(self) -> bool:
        """Wait for at least one more card, and say whether it came."""
        cards: list[str] = []
        while not cards and (data := self._take()):
            try:
                cards = _cards(decode(data, self.name))
            except OdraError:
                raise Refusal(f"{self.name} is not text; give it plain text") from None
        self.records.extend(cards)
        return bool(cards)

    def _take(self) -> bytes:
        """The next line. UTF-16 and UTF-32 are read whole, since a new line is not one byte."""
        try:
            data = self._stream.readline(_MOST_STREAM_BYTES)
            if not self.records and detect_encoding(data).startswith(("utf-16", "utf-32")):
                data += self._stream.read(_MOST_STREAM_BYTES)
        except OSError as error:
            raise Refusal(f"{self.name} cannot be read ({error}); use --cards") from None
        if len(data) >= _MOST_STREAM_BYTES:
            raise Refusal(f"{self.name} has too long a line to be cards; give it plain text")
        return data


class InterruptedReader(Reader):
    """The cards that a snapshot had taken from a stream. Whether more followed is not known."""

    def has_more(self) -> bool:
        if not super().has_more():
            raise Refusal(
                f"the snapshot holds only the {counted(len(self.records), 'card')} that had been "
                f"read from {self.name}; restore it with the whole deck as --cards FILE"
            )
        return True

    def has_only_blanks_left(self) -> bool:
        return False


@dataclass
class Punch:
    """What a punch has made: the 6-bit characters of each transfer."""

    records: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._characters = sum(map(len, self.records))

    def add(self, text: str, changes: Changes) -> None:
        """Punch these characters."""
        check_limit("the punch", len(self.records) + 1, self._characters + len(text))
        changes.append(self.records, text)
        changes.assign(self, "_characters", self._characters + len(text))

    def punch(self, transfer: Transfer, most: int) -> int:
        """Punch one card, or a length of tape."""
        self.add(text_of(transfer.characters(most)), transfer.changes)
        return len(self.records[-1])

    def as_cards(self) -> str:
        """A line for each card."""
        return "".join(f"{card.rstrip()}\n" for card in self.records)

    def as_paper_tape(self) -> str:
        """The text on the tape, with its shifts obeyed."""
        return without_shifts("".join(self.records))


def print_line(printer: LinePrinter, transfer: Transfer) -> int:
    """Feed the paper as the first character says, and print the others."""
    codes = transfer.characters(PRINTER_COLUMNS + 1)
    if codes[0] == _NEW_PAGE:
        printer.new_page()
    elif codes[0] == _TWO_LINES:
        printer.print()
    elif codes[0] != _ONE_LINE:
        raise Refusal(f"a line starts with #{codes[0]:02o}; feed the paper with #41, #42 or #51")
    printer.print(text_of(codes[1:]))
    return len(codes)


def text_of(codes: Words) -> str:
    """The characters with these codes."""
    return "".join(CHARACTERS[code] for code in codes.tolist())


def _codes(text: str) -> list[int]:
    return [CHARACTERS.index(character) for character in text]


def _lines(text: str) -> list[str]:
    return text.replace("\f", "").replace("\xa0", " ").expandtabs().splitlines()


def _cards(text: str) -> list[str]:
    return [line.rstrip().upper() for line in _lines(text)]


def _unpunchable(line: str) -> str | None:
    if not (bad := NOT_SIX_BIT.search(line)):
        return None
    return (
        f"column {bad.end()}: {bad[0]!r} is not in the 6-bit code; "
        "use A-Z, digits and common punctuation"
    )


def without_shifts(punched: str) -> str:
    """The text that some paper tape stands for."""
    text, small, codes = [], False, iter(_codes(printable(punched)))
    for code in codes:
        if code == SPECIAL:
            text.append(_SPECIAL_CHARACTERS.get(next(codes, 0), "?"))
            small = small and text[-1] != "\n"
        elif code < UPPER:
            text.append(CHARACTERS[code].lower() if small else CHARACTERS[code])
        elif code != FILLER:
            small = code == LOWER
    return "".join(text)


def with_shifts(line: str) -> str:
    """A line of text as paper tape has it."""
    shifted, small = [], False
    for character in line:
        if character in _SPECIALS:
            shifted += [CHARACTERS[SPECIAL], CHARACTERS[_SPECIALS[character]]]
            continue
        if character.isalpha() and character.islower() != small:
            small = not small
            shifted.append(CHARACTERS[LOWER if small else UPPER])
        shifted.append(character.upper())
    return "".join(shifted)
