"""The scanner. It takes a statement's cards, and gives its tokens, each with its place.

Blanks mean nothing in FORTRAN, so `DO 10 I = 1.5` assigns to DO10I, and where a keyword ends
depends on the statement. So the scanner first squeezes the blanks out, and then gives each token
only when the parser says what kind it expects.
"""

import re
from bisect import bisect_right
from typing import NamedTuple

from emulator.fortran.cards import CardGroup
from emulator.fortran.habits import habit_remedy
from emulator.fortran.messages import Messages, Spot, StatementError
from emulator.words.characters import CHARACTERS, printable

MAX_STATEMENT_CARDS = 256
MAX_STATEMENT_CHARACTERS = 66 * MAX_STATEMENT_CARDS
MAX_NAME_LENGTH = 32

TEXT_MARK = "'"
"""What stands for a whole text constant, quoted or Hollerith, in a squeezed statement."""

NAME = re.compile(r"[A-Z][A-Z0-9_]*")

_DIGITS = re.compile(r"[0-9]+")
_TEXT_OR_REMARK = re.compile(r"""['"!]|(?<![0-9])[0-9][0-9 ]*+[Hh]""")
_QUOTED = {quote: re.compile(f"{quote}((?:[^{quote}]|{quote * 2})*+){quote}") for quote in "'\""}
_FORMAT = re.compile(r"FORMAT\(")
_TYPE_AND_STAR = re.compile(r"(INTEGER|REAL|LOGICAL|COMPLEX|CHARACTER)\*")
_NOT_EQUAL = re.compile(r"!=(?!=)")
_NOT_BLANK = re.compile(r"\S")
_CAPITALS = str.maketrans("abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
_PRINTABLE = frozenset(CHARACTERS)


class TextToken(NamedTuple):
    """A text constant, in the machine's characters."""

    text: str
    is_hollerith: bool


class Position(NamedTuple):
    """A character of a squeezed statement. Its line and column are found only when needed."""

    scanner: "Scanner"
    offset: int

    def spot(self) -> Spot:
        """Where it is in the source."""
        return self.scanner.spot_of(self.offset)


class Scanner:
    """One statement, in capitals and without blanks, and how far the parser has read it."""

    def __init__(self, group: CardGroup, messages: Messages) -> None:
        self.group, self.messages = group, messages
        self.typed = "".join(card.text for card in group.cards)
        """The statement as it was typed."""
        if len(self.typed) > MAX_STATEMENT_CHARACTERS:
            raise StatementError(
                group, f"a statement can fill up to {MAX_STATEMENT_CARDS} cards; split this one"
            )
        self.text, self.offset = "", 0
        self.texts: dict[int, TextToken] = {}
        self.names: dict[str, None] = {}
        """The names that have been read, in order."""
        self._runs: list[tuple[int, int]] = []  # where each run starts in `text` and in `typed`
        self._card_ends: list[int] = []
        end = 0
        for card in group.cards:
            end += len(card.text)
            self._card_ends.append(end)
        self._squeeze()

    @property
    def at(self) -> Position:
        """The place of the next token."""
        return Position(self, self.offset)

    @property
    def rest(self) -> str:
        """What has not been read."""
        return self.text[self.offset :]

    @property
    def is_finished(self) -> bool:
        """Whether all has been read."""
        return self.offset >= len(self.text)

    def peek(self, expected: str | tuple[str, ...]) -> bool:
        """Whether these characters come next."""
        return self.text.startswith(expected, self.offset)

    def take(self, expected: str) -> bool:
        """Read these characters if they come next."""
        found = self.text.startswith(expected, self.offset)
        if found:
            self.offset += len(expected)
        return found

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Read whatever fits a pattern next, if anything does."""
        found = pattern.match(self.text, self.offset)
        if found:
            self.offset = found.end()
        return found

    def expect(self, expected: str) -> None:
        """Read these characters, which must come next."""
        if not self.take(expected):
            raise self.missing(f"`{expected}`")

    def name(self) -> str:
        """Read a name."""
        at, found = self.at, self.match(NAME)
        if not found:
            raise self.missing("a name")
        if len(found[0]) > MAX_NAME_LENGTH:
            raise StatementError(at, f"a name has up to {MAX_NAME_LENGTH} characters; shorten it")
        self.names[found[0]] = None
        return found[0]

    def digits(self, what: str) -> int:
        """Read a whole number with no sign."""
        at, found = self.at, self.match(_DIGITS)
        if not found:
            raise self.missing(what)
        if len(found[0]) > 20:
            raise StatementError(at, f"this is far too long for {what}; check it")
        return int(found[0])

    def end(self) -> None:
        """Check that nothing is left."""
        if self.peek(")"):
            raise StatementError(self.at, "this bracket was never opened; remove it, or add a `(`")
        if not self.is_finished:
            remedy = habit_remedy(self.text, self.offset) or "check for a missing comma or operator"
            raise StatementError(self.at, f"the statement should end here; {remedy}")

    def missing(self, what: str) -> StatementError:
        """The error for a token that should come next and does not."""
        if self.is_finished:
            return StatementError(self.at, f"the statement ends too soon; add {what}")
        found = "text" if self.peek(TEXT_MARK) else f"`{self.text[self.offset]}`"
        remedy = habit_remedy(self.text, self.offset) or "correct it"
        return StatementError(self.at, f"found {found} where {what} should be; {remedy}")

    def after_brackets(self, offset: int) -> int:
        """Where the brackets that open at an offset end; the statement's end if they never do."""
        depth = 0
        for index in range(offset, len(self.text)):
            if self.text[index] == "(":
                depth += 1
            elif self.text[index] == ")":
                depth -= 1
                if depth == 0:
                    return index + 1
        return len(self.text)

    def find_outside_brackets(self, character: str, offset: int) -> int | None:
        """Where a character next stands. Inner brackets are skipped, and a `)` ends the search."""
        while offset < len(self.text) and self.text[offset] != ")":
            if self.text[offset] == character:
                return offset
            offset = self.after_brackets(offset) if self.text[offset] == "(" else offset + 1
        return None

    def spot_of(self, offset: int) -> Spot:
        """The line and column of a character of `text`, or of the place just after its end."""
        if not self.text:
            return self.group.spot()
        inside = min(offset, len(self.text) - 1)
        run_start, typed_start = self._runs[bisect_right(self._runs, (inside, 1 << 30)) - 1]
        characters = _NOT_BLANK.finditer(self.typed, typed_start)
        for _ in range(inside - run_start):
            next(characters)
        spot = self._typed_spot(next(characters).start())
        return spot._replace(column=spot.column + offset - inside)

    def is_broken_up(self, offset: int, length: int) -> bool:
        """Whether these characters of `text` were typed with a blank or a line's end among them."""
        first, last = self.spot_of(offset), self.spot_of(offset + length - 1)
        return (last.line, last.column) != (first.line, first.column + length - 1)

    def _typed_spot(self, index: int) -> Spot:
        number = min(bisect_right(self._card_ends, index), len(self._card_ends) - 1)
        card = self.group.cards[number]
        column = card.column + index - (self._card_ends[number] - len(card.text))
        return Spot(self.group.file, card.line, column)

    def _squeeze(self) -> None:
        """Fill `text` and `texts`."""
        start = 0
        while found := _TEXT_OR_REMARK.search(self.typed, start):
            self._add_code(start, found.start())
            if found[0] == "!":
                start = self._pass_remark(found.start())
            elif found[0] in _QUOTED:
                start = self._add_quoted(found.start())
            elif self._may_start_hollerith():
                start = self._add_hollerith(found)
            else:
                start = found.end()
                self._add_code(found.start(), start)
        self._add_code(start, len(self.typed))

    def _pass_remark(self, start: int) -> int:
        spot = self._typed_spot(start)
        self.messages.extension(spot, "remarks after !")
        if _NOT_EQUAL.match(self.typed, start):
            raise StatementError(
                spot, "! starts a remark; to compare, write .NE. or /=, or else put a blank after !"
            )
        return self._card_ends[bisect_right(self._card_ends, start)]

    def _add_code(self, start: int, end: int) -> None:
        code = "".join(self.typed[start:end].split())
        if not code:
            return
        capitals = code.translate(_CAPITALS)
        self._runs.append((len(self.text), start))
        self.text += capitals
        if capitals != code:
            self.messages.extension(self.group, "small letters")

    def _may_start_hollerith(self) -> bool:
        """Whether digits and an H start text here: not in a name, nor in `REAL*8 H`."""
        if self.group.label and _FORMAT.match(self.text):
            return True
        return self.text[-1:] in tuple("(,/=*+-.") and not _TYPE_AND_STAR.fullmatch(self.text)

    def _add_quoted(self, start: int) -> int:
        quote = self.typed[start]
        found = _QUOTED[quote].match(self.typed, start)
        if not found:
            raise StatementError(self._typed_spot(start), f"this text never ends; add a {quote}")
        if quote == '"':
            self.messages.extension(self._typed_spot(start), "text in double quotes")
        self._add_text(start, found[1].replace(quote * 2, quote), is_hollerith=False)
        return found.end()

    def _add_hollerith(self, found: re.Match[str]) -> int:
        digits = found[0][:-1].replace(" ", "")
        end = found.end() + (int(digits) if len(digits) < 10 else 0)
        if not found.end() < end <= len(self.typed):
            raise StatementError(
                self._typed_spot(found.start()),
                "the count before this H does not fit the text after it; count the characters",
            )
        self._add_text(found.start(), self.typed[found.end() : end], is_hollerith=True)
        return end

    def _add_text(self, start: int, typed: str, is_hollerith: bool) -> None:
        text = typed.translate(_CAPITALS)
        if not _PRINTABLE.issuperset(text):
            text = self._in_the_code(text, self._typed_spot(start))
        self.texts[len(self.text)] = TextToken(text, is_hollerith)
        self._runs.append((len(self.text), start))
        self.text += TEXT_MARK

    def _in_the_code(self, text: str, at: Spot) -> str:
        """Text with the machine's own forms of its characters. One that has none is an error."""
        lacking = {c: printable(c)[:1] or "?" for c in text if c not in _PRINTABLE}
        if unknown := [old for old, new in lacking.items() if new == "?"]:
            self.messages.error(
                at, f"the 6-bit code lacks {unknown[0]!r}; use A-Z, digits and common signs"
            )
        else:
            changes = ", ".join(f"{old!r} becomes {new!r}" for old, new in lacking.items())
            self.messages.warn(at, f"the 6-bit code lacks some of this text, so {changes}")
        return "".join(lacking.get(character, character) for character in text)
