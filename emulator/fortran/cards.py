"""The card reader. It takes a source's lines, and gives the cards of each statement.

A card has a label in columns 1-5, a continuation mark in column 6, the statement in columns 7-72
and a sequence number in columns 73-80. A C or a star in column 1 makes it a comment. People also
type with tabs, from column 1, and past column 72; we read those lines as they were meant, and say
so wherever there is any doubt.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from emulator.fortran.messages import Messages, SourceLines, Spot

LABEL_COLUMNS = 5
FIRST_COLUMN = 6  # of the statement, counted from 0
FIELD_WIDTH = 66
SEQUENCE_WIDTH = 8

_LONG_KEYWORDS = (
    "CALL|CHARACTER|COMMON|COMPLEX|COMPRESS|CONTINUE|DATA|DIMENSION|DOUBLE|EQUIVALENCE|EXTERNAL|"
    "FUNCTION|IMPLICIT|INTEGER|LOGICAL|PARAMETER|PRINT|READ|REAL|RETURN|STOP|SUBROUTINE|WRITE"
)
_STARTS_WITH_KEYWORD = re.compile(rf"({_LONG_KEYWORDS})\b", re.IGNORECASE)
_NAME_LIST = r"\w+ *(\([^()]*\))?( *, *\w+ *(\([^()]*\))?)*"
# Lines with a C in column 1 that are far more likely to be statements than comments.
_STATEMENT_WITH_C = re.compile(
    rf"(COMMON */ *\w* */.*|(COMMON|COMPLEX|CHARACTER)( +|\*\d+ *){_NAME_LIST}|"
    r"CALL +\w+ *(\(.*\))?|COMPRESS +INTEGER +AND +LOGICAL) *(!.*)?",
    re.IGNORECASE,
)
# In a source that is typed from column 1, these are statements too.
_FREE_STATEMENT_WITH_C = re.compile(
    r"(CALL|CHARACTER|CLOSE|COMMON|COMPLEX|COMPRESS|CONTINUE|CYCLE)\b|C\w* *(\(.*\))? *=",
    re.IGNORECASE,
)
# A tab ends the label. A digit after it marks a continuation.
_TABBED = re.compile(r"([ 0-9]{0,5})\t([1-9]?)")
_FREE_LABEL = re.compile(r"\s*(?:([0-9]{1,5})\s)?")
_SEQUENCE_NUMBER = re.compile(r"[A-Za-z0-9 ]{4,7}[0-9]")
_SYNTAX = re.compile(r"""[-+*/=,()'"&]""")
_ENDS_WITH_AMPERSAND = re.compile(r"""&\s*(![^'"]*)?$""")


class Card(NamedTuple):
    """One line's part of a statement, and the column at which that starts."""

    line: int
    column: int
    text: str


@dataclass
class CardGroup:
    """The cards of one statement."""

    file: SourceLines
    label: int | None
    cards: list[Card]

    def spot(self) -> Spot:
        """Where the statement starts."""
        line, column, text = self.cards[0]
        return Spot(self.file, line, column + len(text) - len(text.lstrip()))


class _Fields(NamedTuple):
    label: str
    continues: bool
    column: int
    has_last_column: bool = True


def source_lines(text: str) -> list[str]:
    """A source's lines, without the page breaks and hard spaces that editors leave."""
    return re.split(r"\r\n?|\n", text.removeprefix("\ufeff").replace("\xa0", " ").replace("\f", ""))


def read_cards(file: SourceLines, messages: Messages) -> Iterator[CardGroup]:
    """The statements of a source, in order."""
    reader = _CardReader(file, messages)
    group, is_carried_on = None, False
    for number, line in enumerate(file.lines, 1):
        fields = reader.fields_of(number, line.rstrip())
        if fields is None:
            continue
        card = reader.card_of(number, line.rstrip(), fields)
        if is_carried_on and card.text.lstrip().startswith("&"):
            start = card.text.index("&") + 1
            card = Card(number, card.column + start, card.text[start:])
        if not (fields.continues or is_carried_on):
            if group:
                yield group
            group = CardGroup(file, reader.label_of(number, fields), [])
        elif group is None:
            messages.error(
                Spot(file, number, LABEL_COLUMNS),
                "column 6 marks a continuation, but no statement comes before; start in column 7",
            )
            continue
        ampersand = _ENDS_WITH_AMPERSAND.search(card.text)
        is_carried_on = ampersand is not None and _is_code(card.text[: ampersand.start()], reader)
        if ampersand and is_carried_on:
            messages.extension(Spot(file, number, card.column + ampersand.start()), "& to continue")
            group.cards.append(card._replace(text=card.text[: ampersand.start()]))
        else:  # a card is blank up to column 72, which matters within text
            group.cards.append(card._replace(text=card.text.ljust(FIELD_WIDTH)))
    if group:
        yield group


def _is_code(before: str, reader: "_CardReader") -> bool:
    """Whether an ampersand after this text continues the line, and is no part of some text."""
    in_text = before.count("'") % 2 == 1 or re.search(r"[0-9][Hh]", before) is not None
    return "!" not in before and (reader.is_free_form or not in_text)


class _CardReader:
    """Splits the lines of one source into fields, by the habits that the whole source shows."""

    def __init__(self, file: SourceLines, messages: Messages) -> None:
        self._file, self._messages = file, messages
        code = [line.rstrip() for line in file.lines if line.strip()[:1] not in ("", "!")]
        code = [line for line in code if line[0] not in "Cc*"]
        self.is_free_form = 3 * sum(map(_starts_early, code)) >= len(code)
        last = FIRST_COLUMN + FIELD_WIDTH
        numbered = sum(last < len(line) <= last + SEQUENCE_WIDTH for line in code)
        self._is_numbered = numbered > 3 and 2 * numbered > len(code)

    def fields_of(self, number: int, line: str) -> _Fields | None:
        """How a line is divided. None for a comment or a blank line."""
        if self._is_comment(number, line):
            return None
        if tabbed := _TABBED.match(line):
            return _Fields(tabbed[1], bool(tabbed[2]), tabbed.end())
        label, mark = line[:LABEL_COLUMNS], line[LABEL_COLUMNS:FIRST_COLUMN].strip(" 0")
        is_misplaced = bool(mark) and (
            bool(label.strip())
            or _STARTS_WITH_KEYWORD.match(line, LABEL_COLUMNS) is not None
            or (self.is_free_form and mark.isalpha())
        )
        if not (_starts_early(line) or is_misplaced):
            return _Fields(label, bool(mark), FIRST_COLUMN, not self.is_free_form)
        free = _FREE_LABEL.match(line)
        assert free
        spot = Spot(self._file, number, free.end())
        if is_misplaced and not _starts_early(line) and not self.is_free_form:
            self._messages.warn(
                spot,
                "column 6 would mark a continuation, but this is taken as a new statement; "
                "start it in column 7",
            )
        self._messages.extension(spot, "statements that start before column 7")
        return _Fields(free[1] or "", False, free.end(), has_last_column=False)

    def card_of(self, number: int, line: str, fields: _Fields) -> Card:
        """A line's part of its statement, without any sequence number."""
        end = max(fields.column, FIRST_COLUMN) if "\t" not in line[:FIRST_COLUMN] else fields.column
        end += FIELD_WIDTH
        kept, rest = line[fields.column : end], line[end:]
        if not rest or self._is_sequence_number(rest):
            return Card(number, fields.column, kept)
        spot = Spot(self._file, number, len(line) - len(rest.lstrip()))
        cuts_a_word = not kept[-1].isspace() and not rest[0].isspace()
        if "!" in kept + rest.lstrip()[0]:
            return Card(number, fields.column, kept + rest)
        if not fields.has_last_column or cuts_a_word or _SYNTAX.search(rest):
            self._messages.extension(spot, "statements that run past column 72")
            return Card(number, fields.column, kept + rest)
        self._messages.warn(
            spot,
            f"{rest.strip()[:20]!r} is past column 72, so it is left out; "
            "if it is part of the statement, continue that on the next line",
        )
        return Card(number, fields.column, kept)

    def label_of(self, number: int, fields: _Fields) -> int | None:
        """The label of a statement's first card."""
        digits = fields.label.replace(" ", "")
        if digits and int(digits) == 0:
            self._messages.error(Spot(self._file, number, 0), "a label cannot be 0; use 1 to 99999")
        return int(digits) if digits else None

    def _is_sequence_number(self, rest: str) -> bool:
        if len(rest) > SEQUENCE_WIDTH:
            return False
        return self._is_numbered or _SEQUENCE_NUMBER.fullmatch(rest) is not None

    def _is_comment(self, number: int, line: str) -> bool:
        start = len(line) - len(line.lstrip())
        if line[start : start + 1] == "!" and start != LABEL_COLUMNS:
            self._messages.extension(Spot(self._file, number, start), "comments that start with !")
            return True
        if line[:1] not in ("C", "c"):
            # A blank card may still have its sequence number.
            is_blank = start >= FIRST_COLUMN + FIELD_WIDTH and self._is_sequence_number(
                line[start:]
            )
            return not line or line[0] == "*" or is_blank
        if self.is_free_form:
            return not _FREE_STATEMENT_WITH_C.match(line)
        if _STATEMENT_WITH_C.fullmatch(line[: FIRST_COLUMN + FIELD_WIDTH]):
            self._messages.warn(
                Spot(self._file, number, 0),
                "C in column 1 makes this a comment; move it to column 7 if it is a statement",
            )
        return True


def _starts_early(line: str) -> bool:
    """Whether a line has something other than a label in columns 1 to 5."""
    return not _TABBED.match(line) and bool(line[:LABEL_COLUMNS].strip(" 0123456789"))
