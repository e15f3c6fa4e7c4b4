"""Fixed-form source text, from cards to statements without their blanks."""

import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from emulator.errors import OdraWarning
from emulator.fortran.symbols import refusal

_LAST_COLUMN = 72
_FIELD = _LAST_COLUMN - 6

_DECLARATION = re.compile(
    r"(INTEGER|REAL|LOGICAL|DOUBLE ?PRECISION|DIMENSION|EQUIVALENCE|IMPLICIT)\b|" + r"COMMON\s*/"
)
_STARTS_WITH_C = re.compile(r"(COMMON|COMPLEX|CHARACTER)\b|COMPRESS +INTEGER")
_MISPLACED = re.compile(r"COMMON\s*/\s*\w*\s*/|COMPRESS INTEGER AND LOGICAL\s*$")
_TABBED = re.compile(r"([ \d]{0,5})\t([1-9]?)")
_CONSTANT = re.compile(r"""'[^']*'|"[^"]*"|(?:[/,]|\d\*) *(\d{1,4}) *H""")
_BEFORE_REMARK = re.compile(r"""(?:'[^']*'|"[^"]*"|[^!])*+""")

# For finding the cards in a printed listing, which has a margin and page headings besides.
_LABEL_COLUMNS = 6
_KEYWORD = re.compile(
    r"[ \d]*(?=(?:COMMON|COMPRESS|DIMENSION|END|EQUIVALENCE|INTEGER|MASTER|REAL|SUBROUTINE)\b)"
)
_CONTINUES = re.compile(r" {5}\S")
_ONLY_ON_A_CARD = re.compile(r"C | {5}[1-9&*+$]")


class Statement(NamedTuple):
    """A statement in capitals, with no blanks, and the line that it starts on."""

    line: int
    text: str


class _Card(NamedTuple):
    continues: bool
    text: str


def statements(source: str, name: str) -> Iterator[Statement]:
    """The statements of a source. Declarations typed from column 1 are taken as they are meant."""
    lines = _without_margin(source.upper().replace("\xa0", " ").replace("\f", "").split("\n"))
    code = [line for line in lines if line.strip() and line[0] not in "C*!"]
    flush_left = not code or any(_DECLARATION.match(line.lstrip(" ")) for line in _loose(code))
    first, parts, carried = 0, list[str](), False
    for number, line in enumerate(lines, 1):
        if not (card := _card(line, flush_left, f"{name}, line {number}")):
            continue
        if not (card.continues or carried):
            if parts:
                yield Statement(first, _squeezed("".join(parts)))
            first, parts = number, []
        elif not parts:
            raise refusal(
                f"{name}, line {number}",
                "column 6 marks a continuation, but no statement comes before; start in column 7",
            )
        carried = card.text.rstrip().endswith("&")
        parts.append(card.text.replace("&", " "))
    if parts:
        yield Statement(first, _squeezed("".join(parts)))


def _loose(lines: list[str]) -> Iterator[str]:
    """The lines with something other than a label in columns 1 to 5."""
    return (line for line in lines if not _TABBED.match(line) and line[:5].strip(" 0123456789"))


def _card(line: str, flush_left: bool, where: str) -> _Card | None:
    """A line's part of a statement; None for a comment or a blank card."""
    if line[:1] in ("C", "*", "!") and not (flush_left and _STARTS_WITH_C.match(line)):
        if _MISPLACED.match(line):
            _warn(f"{where}: C in column 1 makes this a comment; move it to column 7 if it is not")
        return None
    if tabbed := _TABBED.match(line):
        continues, text = bool(tabbed[2]), line[tabbed.end() :]
    elif line[:5].strip(" 0123456789"):
        continues, text = False, line
    else:
        continues, text = line[5:6] not in ("", " ", "0"), line[6:]
    text = _without_sequence(_without_remark(text), where, whole=text is line)
    return _Card(continues, text.ljust(_FIELD)) if text.strip() or continues else None


def _without_remark(text: str) -> str:
    found = _BEFORE_REMARK.match(text)
    return found[0] if found else text


def _without_sequence(text: str, where: str, whole: bool) -> str:
    """Columns 73 on hold a card's number, unless they plainly carry the statement on."""
    end = _LAST_COLUMN if whole else _FIELD
    kept, rest = text[:end], text[end:].rstrip()
    numbered = re.search(r"\d", rest) and len(rest) <= 8
    if not rest or (numbered and "," not in rest and ")" not in rest):
        return kept
    if whole or "," in rest or kept.count("(") - kept.count(")") == rest.count(")") > 0:
        return text
    if kept[-1] != " ":
        _warn(f"{where}: {rest[:20]!r} is past column 72, so it is left out; continue the line")
    return kept


def _squeezed(text: str) -> str:
    """Without blanks, and with each text constant as 0, so that nothing in one misleads."""
    pieces, at = [], 0
    while found := _CONSTANT.search(text, at):
        pieces += [text[at : found.start(1) if found[1] else found.start()], "0"]
        at = found.end() + int(found[1] or 0)
    return "".join("".join([*pieces, text[at:]]).split())


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=2)


def _without_margin(lines: list[str]) -> list[str]:
    """The lines less a margin of line numbers or of blanks. A page heading becomes a blank line."""
    starts = [found[0] for line in lines if (found := _KEYWORD.match(line))]
    margin = min(map(len, starts), default=0) - _LABEL_COLUMNS
    if margin <= 0:
        return lines
    cards = ["" if line[:margin].strip(" 0123456789") else line[margin:] for line in lines]
    numbered = all(start[:margin].strip() for start in starts)
    indented = not any(line[:margin].strip() or _CONTINUES.match(line) for line in lines)
    return cards if numbered or (indented and any(map(_ONLY_ON_A_CARD.match, cards))) else lines
