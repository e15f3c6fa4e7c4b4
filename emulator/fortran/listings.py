"""The cards in a printed listing, which has a margin and page headings besides."""

import re

_LABEL_COLUMNS = 6
_KEYWORD = re.compile(
    r"[ \d]*(?=(?:COMMON|COMPRESS|DIMENSION|END|EQUIVALENCE|INTEGER|MASTER|REAL|SUBROUTINE)\b)",
    re.IGNORECASE,
)
_CONTINUES = re.compile(r" {5}\S")
_ONLY_ON_A_CARD = re.compile(r"C | {5}[1-9&*+$]")


def without_margin(lines: list[str]) -> list[str]:
    """The lines less a margin of line numbers or of blanks. A page heading becomes a blank line."""
    starts = [found[0] for line in lines if (found := _KEYWORD.match(line))]
    margin = min(map(len, starts), default=0) - _LABEL_COLUMNS
    if margin <= 0:
        return lines
    cards = ["" if line[:margin].strip(" 0123456789") else line[margin:] for line in lines]
    numbered = all(start[:margin].strip() for start in starts)
    indented = not any(line[:margin].strip() or _CONTINUES.match(line) for line in lines)
    return cards if numbered or (indented and any(map(_ONLY_ON_A_CARD.match, cards))) else lines
