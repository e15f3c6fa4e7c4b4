"""Cards, paper tape and the line printer. On the host, all three are text."""

import re
from dataclasses import dataclass, field

from emulator.errors import OdraError
from emulator.executive.printing import PRINTER_COLUMNS, LinePrinter
from emulator.executive.transfer import ENDED, Refusal, Transfer
from emulator.words.characters import CHARACTERS
from emulator.words.word import Words

CARD_COLUMNS = 80

# Paper tape's shifts are ICL's. They take the codes of $ ] ↑ ←, and the way round that is ours.
UPPER, LOWER, SPECIAL, FILLER = range(0o74, 0o100)
_SPECIALS = {"\n": 0o32, "$": 0o64, "]": 0o65, "↑": 0o66, "←": 0o67}
_SPECIAL_CHARACTERS = {code: character for character, code in _SPECIALS.items()}
_ONE_LINE, _TWO_LINES, _NEW_PAGE = 0o41, 0o42, 0o51
_NOT_PUNCHABLE = re.compile(f"[^{re.escape(CHARACTERS)}a-z]")


@dataclass
class Reader:
    """What is in a reader, as 6-bit characters: cards, or the lines of a paper tape."""

    records: list[str]
    position: int = 0
    column: int = 0  # paper tape can stop within a line

    @classmethod
    def of_cards(cls, text: str, name: str = "the cards") -> "Reader":
        """A card for each line."""
        cards = [line.rstrip().upper() for line in _lines(text, name)]
        for number, card in enumerate(cards, 1):
            if len(card) > CARD_COLUMNS:
                raise OdraError(
                    f"{name}, line {number}: has {len(card)} columns; a card has {CARD_COLUMNS}"
                )
        return cls(cards)

    @classmethod
    def of_paper_tape(cls, text: str, name: str = "the paper tape") -> "Reader":
        """A tape of this text. Each line starts in upper case, and ends with a new line."""
        return cls([_with_shifts(line + "\n") for line in _lines(text, name)])

    def read_card(self, transfer: Transfer) -> int:
        """The next card's first columns."""
        if self.position >= len(self.records):
            return ENDED
        reply = transfer.give_characters(_codes(self.records[self.position].ljust(CARD_COLUMNS)))
        transfer.changes.assign(self, "position", self.position + 1)
        return reply

    def read_paper_tape(self, transfer: Transfer) -> int:
        """Characters up to the count, or to the end of the line."""
        if self.position >= len(self.records):
            return ENDED
        line = self.records[self.position]
        count = transfer.give_characters(_codes(line[self.column : self.column + transfer.count]))
        finished = self.column + count >= len(line)
        transfer.changes.assign(self, "position", self.position + finished)
        transfer.changes.assign(self, "column", 0 if finished else self.column + count)
        return count


@dataclass
class Punch:
    """What a punch has made: the 6-bit characters of each transfer."""

    records: list[str] = field(default_factory=list)

    def punch(self, transfer: Transfer, most: int) -> int:
        """Punch one card, or a length of tape."""
        transfer.changes.append(self.records, text_of(transfer.characters(most)))
        return len(self.records[-1])

    def as_cards(self) -> str:
        """A line for each card."""
        return "".join(f"{card.rstrip()}\n" for card in self.records)

    def as_paper_tape(self) -> str:
        """The text on the tape, with its shifts obeyed."""
        text, small, codes = [], False, iter(_codes("".join(self.records)))
        for code in codes:
            if code == SPECIAL:
                text.append(_SPECIAL_CHARACTERS.get(next(codes, 0), "?"))
                small = small and text[-1] != "\n"
            elif code < UPPER:
                text.append(CHARACTERS[code].lower() if small else CHARACTERS[code])
            elif code != FILLER:
                small = code == LOWER
        return "".join(text)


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


def _lines(text: str, name: str) -> list[str]:
    lines = text.expandtabs().replace("\xa0", " ").splitlines()
    for number, line in enumerate(lines, 1):
        if bad := _NOT_PUNCHABLE.search(line):
            raise OdraError(
                f"{name}, line {number}, column {bad.end()}: {bad[0]!r} is not in the 6-bit code; "
                "use A-Z, digits and common punctuation"
            )
    return lines


def _with_shifts(line: str) -> str:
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
