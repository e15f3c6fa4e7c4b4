"""The layer over the card reader that takes a printed listing, and gives the cards in it.

A listing may have a margin of blanks, line numbers or the printer's carriage control, and page
headings between its lines. Every line keeps its place, and whatever is dropped is reported.
An ordinary source passes through unchanged.
"""

import re
from collections import Counter
from itertools import pairwise

from emulator.fortran.cards import FIRST_COLUMN, LABEL_COLUMNS
from emulator.fortran.messages import Messages, SourceLines, Spot
from emulator.host.text import likewise

_OMISSION = "..."
_WIDEST_MARGIN = 40
_ALIGNED_MARGIN = 10
_KEYWORDS = (
    "CHARACTER|COMMON|COMPLEX|COMPRESS|DIMENSION|DOUBLE|END|EQUIVALENCE|FORMAT|FUNCTION|IMPLICIT|"
    "INTEGER|LOGICAL|MASTER|PROGRAM|READ|REAL|SUBROUTINE|WRITE"
)
# All that comes before a statement's keyword: blanks, a label, and any margin.
_STATEMENT = re.compile(rf"[ 0-9.:)|+]*(?<![0-9.])(?=(?:{_KEYWORDS})\b)", re.IGNORECASE)
_ACTION = (
    r"(CALL|CONTINUE|RETURN|STOP|PRINT|REWIND|BACKSPACE|ENDFILE|ELSE|ENDIF)\b|GO *TO|IF *\(|"
    r"DO +[0-9]+ *\w+ *=|DATA +[A-Z(].*/|[A-Z]\w* *(\(.*\))? *="
)
# A statement that has slipped into the margin. END OF SEGMENT is a compiler's remark, not an END.
_SLIPPED = re.compile(
    rf" *(\S*[0-9]\S* +)??(?!END +OF\b)(?=({_KEYWORDS})\b|{_ACTION})", re.IGNORECASE
)
# A margin has a carriage-control character, a line number, both or neither.
_MARGIN = re.compile(r"[01+]? *(?:[0-9]+[.:)]? *\|? *)?")
_NUMBER = re.compile(r"([0-9]+)[.:)| ]*$")
# As `cat -n` and `grep -n` number lines: the card starts straight after the separator.
_NUMBER_AND_SEPARATOR = re.compile(r" *([0-9]+)[\t:]")
_NUMBER_AND_BLANK = re.compile(r"([0-9]+)[.:)]?(?: |$)")
_COMMENT = re.compile(r"[Cc*](?![A-Za-z])")
_CONTINUATION = re.compile(r" {5}[^ 0]")
_CARD = re.compile(r"[ 0-9]{5}[ 0] *[A-Za-z]")
_PAGE = re.compile(r"[^=(!'\"]*\b(PAGE|STRONA|STR\.)[ :.]*[0-9]+\b[^=(]*", re.IGNORECASE)


def without_margin(name: str, lines: list[str], messages: Messages) -> SourceLines:
    """The cards of a listing, a line for each of its lines. A page heading becomes a blank one."""
    return _Listing(name, lines, messages).cards()


class _Listing:
    def __init__(self, name: str, lines: list[str], messages: Messages) -> None:
        self._printed, self._messages = SourceLines(name, tuple(lines)), messages
        self._dropped: dict[str, list[int]] = {}

    def cards(self) -> SourceLines:
        aligned = _with_numbers_aligned(list(self._printed.lines))
        lines = aligned or list(self._printed.lines)
        width = _ALIGNED_MARGIN if aligned else _margin_width(lines)
        if width:
            cards = [self._card(number, line, width) for number, line in enumerate(lines, 1)]
            self._report_margin([line[:width] for line in lines], cards)
        else:
            cards = [self._unless_heading(number, line) for number, line in enumerate(lines, 1)]
        for what, (first, *others) in self._dropped.items():
            shown = " ".join(self._printed.lines[first - 1].split())[:40]
            self._warn(first, f"{shown!r} is taken for {what}, and left out{likewise(others)}")
        return SourceLines(self._printed.name, tuple(cards))

    def _unless_heading(self, number: int, line: str) -> str:
        """With no margin, only a line that names a page and can be no card is a heading."""
        has_no_label = bool(line[:LABEL_COLUMNS].strip(" 0123456789\t"))
        if has_no_label and line[0] not in "Cc*!" and "\t" not in line and _PAGE.fullmatch(line):
            return self._drop(number, "a page heading")
        return line

    def _card(self, number: int, line: str, width: int) -> str:
        """The card in a line with a margin of this width. A dropped line gives a blank card."""
        margin, card = line[:width], line[width:]
        if line.strip() in ("", _OMISSION):
            return ""
        if _MARGIN.fullmatch(margin):
            if margin[0] == "+":
                return self._drop(number, "an overprinted line")
            is_numbered = bool(margin[1:].strip())
            is_kept = is_numbered or _COMMENT.match(card) or _CONTINUATION.match(card)
            is_new_page = margin[0] == "1" and not _is_card(card)
            if not is_kept and (is_new_page or _PAGE.fullmatch(card)):
                return self._drop(number, "a page heading")
            return card
        if len(margin.split()) == 1 and _is_card(card) and not _PAGE.fullmatch(line):
            self._warn(number, f"{margin.strip()!r} is taken for a misread line number; check it")
            return card
        if (statement := _SLIPPED.match(line)) and not _PAGE.fullmatch(line):
            self._warn(number, "this starts in the margin, but is taken as a card; check it")
            return " " * FIRST_COLUMN + line[statement.end() :]
        return self._drop(number, "a page heading" if _PAGE.fullmatch(line) else "a heading")

    def _drop(self, number: int, what: str) -> str:
        self._dropped.setdefault(what, []).append(number)
        return ""

    def _report_margin(self, margins: list[str], cards: list[str]) -> None:
        """Say that there is a margin. If its numbers go up by 1, a missing line is an error."""
        kept = [(n, margin) for n, margin in enumerate(margins, 1) if _MARGIN.fullmatch(margin)]
        used = [(n, margin) for n, margin in kept if margin.strip() and cards[n - 1].strip()]
        if not used:
            return
        numbers = [(n, number) for n, margin in kept if (number := _number_in(margin)) is not None]
        what = "line numbers" if len(numbers) > 1 else "the printer's carriage control"
        self._warn(used[0][0], f"this is read as a printed listing, without its margin of {what}")
        steps = Counter(after - before for (_, before), (_, after) in pairwise(numbers))
        if 2 * steps[1] < len(numbers) - 1:
            return
        for (line_before, before), (line, after) in pairwise(numbers):
            unnumbered = sum(bool(card.strip()) for card in cards[line_before : line - 1])
            between = map(str.strip, self._printed.lines[line_before : line - 1])
            if after - before > 1 + unnumbered and _OMISSION not in between:
                self._messages.error(
                    Spot(self._printed, line, 0),
                    f"number {after} follows {before}; restore what is missing, or put a line "
                    f"of just {_OMISSION} before this one if it does not matter",
                )

    def _warn(self, number: int, text: str) -> None:
        self._messages.warn(Spot(self._printed, number, 0), text)


def _with_numbers_aligned(lines: list[str]) -> list[str] | None:
    """Pad line numbers of different widths to one width. None if the lines have no such numbers."""
    filled = sum(line.strip() not in ("", _OMISSION) for line in lines)
    for pattern in (_NUMBER_AND_SEPARATOR, _NUMBER_AND_BLANK):
        matches = [pattern.match(line) for line in lines]
        numbers = [int(found[1][:9]) for found in matches if found]
        in_turn = sum(after == before + 1 for before, after in pairwise(numbers))
        if in_turn < max(1, 0.7 * (filled - 1)):
            continue
        aligned = [
            f"{found[1]} ".rjust(_ALIGNED_MARGIN) + line[found.end() :] if found else line
            for found, line in zip(matches, lines, strict=True)
        ]
        if pattern is _NUMBER_AND_SEPARATOR or _raggedness(aligned) < _raggedness(lines):
            return aligned
    return None


def _raggedness(lines: list[str]) -> int:
    """In how many different columns the statements start."""
    return len({found.end() for line in lines if (found := _STATEMENT.match(line))})


def _margin_width(lines: list[str]) -> int:
    """The margin's width: the one that makes the most lines look like cards, which may be 0."""
    starts = [found[0] for line in lines if (found := _STATEMENT.match(line))]
    # In a numbered listing, one line that has slipped into the margin must not hide the margin.
    numbered = [start for start in starts if start.strip()]
    widest = min(map(len, numbered), default=0) - FIRST_COLUMN
    ends = (found.end() for start in numbered if (found := re.match(r" *[0-9]*", start)))
    narrowest = max(1, min(ends, default=0))
    is_numbered = 2 * len(numbered) > len(starts) and narrowest <= widest
    if not is_numbered:  # any numbers are the statements' own labels
        narrowest, widest = 1, min(map(len, starts), default=0) - FIRST_COLUMN
    if not narrowest <= widest <= _WIDEST_MARGIN:
        return 0
    sample = [line for line in lines if line.strip()][:2000]
    best = max(range(widest, narrowest - 1, -1), key=lambda width: _fit(sample, width))
    numbers = [number for line in sample if (number := _number_in(line[:best])) is not None]
    rising = sum(after > before for before, after in pairwise(numbers))
    if is_numbered and 2 * rising >= len(sample) - 1 and _fit(sample, best) >= _fit(sample, 0):
        return best
    return best if _fit(sample, best) > _fit(sample, 0) else 0


def _fit(lines: list[str], width: int) -> int:
    """How well the lines fit a margin. Comments and continuations show just where cards start."""
    score = 0
    for line in lines:
        card = line[width:]
        if not _MARGIN.fullmatch(line[:width]):
            continue
        if _COMMENT.match(card) or re.match(r" {5}[1-9&*+$]", card):
            score += 2
        elif _CARD.match(card) or _CONTINUATION.match(card) or (not width and card[:1] in "Cc"):
            score += 1
    return score


def _is_card(text: str) -> bool:
    return any(pattern.match(text) for pattern in (_COMMENT, _CONTINUATION, _CARD))


def _number_in(margin: str) -> int | None:
    """The line number in a margin. A lone 0 or 1 in the first column is carriage control."""
    found = _NUMBER.search(margin)
    if not found or not margin[1:].strip() or not _MARGIN.fullmatch(margin):
        return None
    return int(found[1])
