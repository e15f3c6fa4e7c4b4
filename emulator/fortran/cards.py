"""The card reader. It takes a source's lines, and gives the cards of each statement.

A card has a label in columns 1-5, a continuation mark in column 6, the statement in columns 7-72
and a sequence number in columns 73-80. A C or a star in column 1 makes it a comment. People also
type with tabs, from column 1, and past column 72; we read those lines as they were meant, and
refuse one that could be meant in two ways.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from emulator.fortran.messages import Messages, SourceLines, Spot

LABEL_COLUMNS = 5
FIRST_COLUMN = 6  # of the statement, counted from 0
FIELD_WIDTH = 66
LAST_COLUMN = FIRST_COLUMN + FIELD_WIDTH
SEQUENCE_WIDTH = 8

_LONG_KEYWORDS = (
    "CALL|CHARACTER|COMMON|COMPLEX|COMPRESS|CONTINUE|DATA|DIMENSION|DOUBLE|EQUIVALENCE|EXTERNAL|"
    "FUNCTION|IMPLICIT|INTEGER|LOGICAL|PARAMETER|PRINT|READ|REAL|RETURN|STOP|SUBROUTINE|WRITE"
)
_STARTS_WITH_KEYWORD = re.compile(rf"({_LONG_KEYWORDS})\b", re.IGNORECASE)
_NAME_LIST = r"\w+ *(\([^()]*\))?( *, *\w+ *(\([^()]*\))?)*"
# Lines with a C in column 1 that are far more likely to be statements than comments.
_STATEMENT_WITH_C = re.compile(
    rf"""( COMMON\ */\ *\w*\ */.*
        | (COMMON|COMPLEX|CHARACTER)(\ +|\*\d+\ *)(?-x:{_NAME_LIST})
        | CALL\ +\w+\ *(\(.*\))?
        | C\w*(\([^()]*\))?\ ?=\ ?[-+]?[\w.('].*
        )\ *(!.*)?""",
    re.IGNORECASE | re.VERBOSE,
)
_COMPRESS = re.compile(r"COMPRESS *INTEGER( *AND *LOGICAL)? *(!.*)?", re.IGNORECASE)
_COMMENT_OR_STATEMENT = (
    "C in column 1 makes a comment, but this reads as a statement; "
    "start it in column 7, or put a * before it"
)
# In a source that is typed from column 1, these are statements too.
_FREE_STATEMENT_WITH_C = re.compile(
    r"(CALL|CASE|CHARACTER|CLOSE|COMMON|COMPLEX|COMPRESS|CONTAINS|CONTINUE|CYCLE)\b"
    r"|C\w* *(\(.*\))? *=(?!=)",
    re.IGNORECASE,
)
# A tab ends the label, and a digit after it marks a continuation.
_TABBED = re.compile(r"([ 0-9]{0,5})\t([1-9]?)")
_LABEL_AFTER_TAB = re.compile(r" *\t[0-9]{1,5}\s+(CONTINUE|FORMAT)\b", re.IGNORECASE)
_FREE_LABEL = re.compile(r"\s*(?:([0-9]{1,5})\s)?")
_SEQUENCE_NUMBER = re.compile(r"[A-Za-z0-9 ]*[0-9]\.?")  # such as MAPA0010, or 551.
_LEADING_ZEROS = re.compile(r"[A-Za-z ]*0+[1-9][0-9]*")
_ONLY_IN_STATEMENTS = re.compile(r"""[()'"&]""")
# A list, or an operator with what it acts on; and not a mark such as *** or *NEW.
_MORE_OF_A_STATEMENT = re.compile(r".*,|[-+] *(\w|$)|[*/=]+ +\w|\.[A-Za-z]+\.")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_HOLLERITH = re.compile(r"\b[0-9]+[Hh]")
_ENDS_WITH_AMPERSAND = re.compile(r"&\s*(!.*)?$")
_LEADING_AMPERSAND = re.compile(r"\s*&")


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
        return Spot(self.file, line, column + _indent(text))


class _Fields(NamedTuple):
    """How a line is divided. Its statement starts at `column`, and should stop before `end`."""

    label: str
    continues: bool
    column: int
    end: int = LAST_COLUMN
    is_free: bool = False  # it was typed with no regard for the columns


def source_lines(text: str) -> list[str]:
    """A source's lines, without the page breaks and hard spaces that editors leave."""
    text = unicodedata.normalize("NFC", text)  # an accent takes no column of its own
    return re.split(r"\r\n?|\n", text.removeprefix("\ufeff").replace("\xa0", " ").replace("\f", ""))


def read_cards(file: SourceLines, messages: Messages) -> Iterator[CardGroup]:
    """The statements of a source, in order."""
    return _CardReader(file, messages).groups()


class _CardReader:
    """Splits the lines of one source into fields, by the habits that the whole source shows."""

    def __init__(self, file: SourceLines, messages: Messages) -> None:
        self._file, self._messages = file, messages
        code = [line.rstrip() for line in file.lines if line.strip()[:1] not in ("", "!")]
        code = [line for line in code if line[0] not in "Cc*"]
        early = sum(map(_starts_early, code))
        self._keeps_to_columns = early == 0
        self._is_free_form = 3 * early >= len(code)
        self._has_long_lines = any(len(line) > LAST_COLUMN + SEQUENCE_WIDTH for line in code)
        numbered = sum(_stands_apart(line, LAST_COLUMN) for line in code)
        self._has_numbered_cards = numbered > 0
        self._is_numbered_deck = numbered > 3 and 2 * numbered > len(code)

    def groups(self) -> Iterator[CardGroup]:
        group, follows_ampersand = None, False
        for number, line in enumerate(map(str.rstrip, self._file.lines), 1):
            if self._is_comment(number, line, follows_ampersand):
                continue
            if follows_ampersand:
                fields = self._fields_after_ampersand(number, line)
            else:
                fields = self._fields(number, line)
            if not fields.continues:
                if group:
                    yield group
                group = CardGroup(self._file, self._label(number, fields), [])
            elif group is None:
                self._error(
                    number,
                    LABEL_COLUMNS,
                    "column 6 marks a continuation, but no statement comes before; "
                    "start in column 7",
                )
                continue
            text = self._without_sequence_number(number, line, fields)[fields.column :]
            ampersand = self._final_ampersand(text)
            follows_ampersand = ampersand is not None
            if ampersand is None:
                text = text.ljust(FIELD_WIDTH)  # the blanks up to column 72 count within text
            else:
                spot = Spot(self._file, number, fields.column + ampersand)
                self._messages.extension(spot, "& to continue")
                text = text[:ampersand]
            group.cards.append(Card(number, fields.column, text))
        if group:
            yield group

    def _is_comment(self, number: int, line: str, follows_ampersand: bool) -> bool:
        """Whether a line is a comment or is blank."""
        start = _indent(line)
        if not line or (start >= LAST_COLUMN and self._ends_with_number(line, LAST_COLUMN)):
            return True
        if line[start] == "!" and (start != LABEL_COLUMNS or self._is_free_form):
            self._messages.extension(Spot(self._file, number, start), "comments that start with !")
            return True
        if line[0] not in "Cc*" or (follows_ampersand and self._is_free_form):
            return False
        if self._is_free_form:
            return not _FREE_STATEMENT_WITH_C.match(line)
        if _COMPRESS.fullmatch(line[:LAST_COLUMN]):
            self._error(number, 0, _COMMENT_OR_STATEMENT)
            return False  # as a statement, its error stops the layout of every unit
        if _STATEMENT_WITH_C.fullmatch(line[:LAST_COLUMN]):
            tell = self._warn if self._keeps_to_columns else self._error
            tell(number, 0, _COMMENT_OR_STATEMENT)
        return True

    def _fields(self, number: int, line: str) -> _Fields:
        if tabbed := _TABBED.match(line):
            if not _LABEL_AFTER_TAB.match(line):
                end = tabbed.end()
                return _Fields(tabbed[1], bool(tabbed[2]), end, end + FIELD_WIDTH)
        elif not (_starts_early(line) or self._starts_in_column_6(number, line)):
            continues = line[LABEL_COLUMNS:FIRST_COLUMN] not in ("", " ", "0")
            label = line[:LABEL_COLUMNS]
            return _Fields(label, continues, FIRST_COLUMN, is_free=self._is_free_form)
        free = _FREE_LABEL.match(line)
        assert free, "the pattern matches anything"
        self._messages.extension(
            Spot(self._file, number, free.end()), "statements that start before column 7"
        )
        return _Fields(free[1] or "", False, free.end(), is_free=True)

    def _starts_in_column_6(self, number: int, line: str) -> bool:
        """Whether column 6 holds the start of a statement, and not a continuation mark."""
        mark = line[LABEL_COLUMNS:FIRST_COLUMN].strip(" 0")
        has_label = bool(line[:LABEL_COLUMNS].strip())
        if not mark or self._is_free_form:
            return bool(mark) and (has_label or mark.isalpha())
        if not (has_label or _STARTS_WITH_KEYWORD.match(line, LABEL_COLUMNS)):
            return False
        self._warn(
            number,
            LABEL_COLUMNS,
            "column 6 would mark a continuation, but this is taken as a new statement; "
            "start it in column 7",
        )
        return True

    def _fields_after_ampersand(self, number: int, line: str) -> _Fields:
        """After a line that ends in &, the whole of the next goes on with the statement."""
        if leading := _LEADING_AMPERSAND.match(line):
            return _Fields("", True, leading.end(), is_free=self._is_free_form)
        if _indent(line) == LABEL_COLUMNS and not self._is_free_form:
            self._error(
                number,
                LABEL_COLUMNS,
                "column 6 may hold a continuation mark, or part of the statement; "
                "move it to column 7, or remove the & from the line before",
            )
            return _Fields("", True, FIRST_COLUMN)
        return _Fields("", True, 0, is_free=True)

    def _label(self, number: int, fields: _Fields) -> int | None:
        digits = fields.label.replace(" ", "")
        if digits and int(digits) == 0:
            self._error(number, 0, "a label cannot be 0; use 1 to 99999")
        return int(digits) if digits else None

    def _without_sequence_number(self, number: int, line: str, fields: _Fields) -> str:
        """A line up to column 72; or all of it, if its statement runs on past there."""
        card, tail = line[: fields.end], line[fields.end :]
        if not tail or self._ends_with_number(line, fields.end):
            return card
        if "!" in _QUOTED.sub("", card) + tail.lstrip()[0]:  # the tail is part of a remark
            return line
        column = fields.end + _indent(tail)
        has_gap = line[column - 2 : column].isspace()
        is_apart = has_gap and not fields.is_free and not _ONLY_IN_STATEMENTS.search(tail)
        is_like_the_others = (
            self._has_numbered_cards and len(tail) == SEQUENCE_WIDTH and tail[-3:].isdigit()
        )
        if is_apart and (is_like_the_others or not _MORE_OF_A_STATEMENT.match(tail.lstrip())):
            return card
        may_be_number = _fills_sequence_field(tail) and not (fields.is_free or self._has_long_lines)
        if is_apart or may_be_number:
            self._error(
                number,
                column,
                f"{tail.strip()[:20]!r} is past column 72, where a card has its sequence number; "
                "remove it, or continue the statement on the next line",
            )
        self._messages.extension(
            Spot(self._file, number, column), "statements that run past column 72"
        )
        return line

    def _ends_with_number(self, line: str, end: int) -> bool:
        """Whether what follows column 72 is plainly a sequence number."""
        tail = line[end:]
        if self._is_numbered_deck:
            return len(tail) <= SEQUENCE_WIDTH
        if _stands_apart(line, end):
            return _SEQUENCE_NUMBER.fullmatch(tail) is not None
        is_likely = self._has_numbered_cards or _LEADING_ZEROS.fullmatch(tail) is not None
        return is_likely and _fills_sequence_field(tail)

    def _final_ampersand(self, text: str) -> int | None:
        """Where a line has the & that continues it. One in text or in a remark does not count."""
        masked = _QUOTED.sub(lambda quoted: " " * len(quoted[0]), text)
        found = _ENDS_WITH_AMPERSAND.search(masked)
        if not found:
            return None
        code, quote, _ = masked[: found.start()].replace('"', "'").partition("'")
        if "!" in code:
            return None
        may_be_text = bool(quote) or _HOLLERITH.search(code) is not None
        return found.start() if self._is_free_form or not may_be_text else None

    def _error(self, number: int, column: int, text: str) -> None:
        self._messages.error(Spot(self._file, number, column), text)

    def _warn(self, number: int, column: int, text: str) -> None:
        self._messages.warn(Spot(self._file, number, column), text)


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())


def _starts_early(line: str) -> bool:
    """Whether a line has something other than a label in columns 1 to 5."""
    return not _TABBED.match(line) and bool(line[:LABEL_COLUMNS].strip(" 0123456789"))


def _stands_apart(line: str, end: int) -> bool:
    """Whether a line ends in columns 73-80, with something that has two blanks before it."""
    tail = line[end:]
    column = end + _indent(tail)
    return 0 < len(tail) <= SEQUENCE_WIDTH and line[column - 2 : column].isspace()


def _fills_sequence_field(tail: str) -> bool:
    return len(tail) == SEQUENCE_WIDTH and _SEQUENCE_NUMBER.fullmatch(tail) is not None
