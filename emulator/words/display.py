"""Words as a notebook shows them. The colours are translucent, to suit light and dark themes."""

from collections.abc import Iterable, Sequence
from html import escape

from numpy.typing import ArrayLike

from emulator.words.characters import decode_text
from emulator.words.word import as_words, octal, signed

MOST_ROWS = 16
TINTS = ("#d9534f40", "#5cb85c40", "#428bca40", "#f0ad4e50")

_CELL = "text-align:left;font-family:monospace;white-space:pre;padding:2px 10px"


class Html(str):
    """Markup of our own. Any other string that goes into a table is escaped."""


def html_table(
    caption: str, headings: Sequence[str], rows: Iterable[Sequence[object]], more: int = 0
) -> str:
    """A table; `more` counts the rows that were left out."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (cell if isinstance(cell, Html) else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="{_CELL}">{t}</{tag}>' for t in texts) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    rest = f"<p>… and {more:,} more</p>" if more > 0 else ""
    title = f"<p><b>{escape(caption)}</b></p>" if caption else ""
    return f"{title}<table>{line('th', headings) if headings else ''}{body}</table>{rest}"


def tinted(parts: Iterable[tuple[str, int]]) -> Html:
    """Pieces of text side by side, each on one of the `TINTS`."""
    return Html(
        "".join(
            f'<span style="background:{TINTS[tint]};padding:1px 3px">{escape(text)}</span>'
            for text, tint in parts
        )
    )


class ShownWords:
    """What `show_words` gives: a table in a notebook, and plain lines elsewhere."""

    def __init__(self, words: ArrayLike) -> None:
        self._words = as_words(words).ravel()

    def __repr__(self) -> str:
        lines = [f"{octal(w)} {w:024b} {signed(w):8} {decode_text(w)}" for w in self._first()]
        more = len(self._words) - len(lines)
        if more > 0:
            lines.append(f"... and {more:,} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = (
            (index, octal(word), _sixes(word), signed(word), decode_text(word))
            for index, word in enumerate(self._first())
        )
        headings = ("word", "octal", "bits", "INTEGER", "characters")
        return html_table("", headings, rows, len(self._words) - MOST_ROWS)

    def _first(self) -> list[int]:
        return [int(word) for word in self._words[:MOST_ROWS]]


def show_words(words: ArrayLike) -> ShownWords:
    """Words as octal, bits, INTEGERs and characters, to print or to end a notebook's cell with."""
    return ShownWords(words)


def reals_table(pairs: Sequence[Sequence[int]], values: Sequence[str], more: int) -> str:
    """REALs with their sign, fraction, flag and exponent set apart."""
    key = tinted([("sign", 0), ("fraction", 1), ("flag", 2), ("fraction", 1), ("exponent", 3)])
    rows = []
    for (first, second), value in zip(pairs, values, strict=True):
        bits = f"{first:024b}{second:024b}"
        parts = [(bits[0], 0), (bits[1:24], 1), (bits[24], 2), (bits[25:39], 1), (bits[39:], 3)]
        rows.append((value, octal([first, second]), tinted(parts)))
    return html_table("", ("REAL", "octal", key), rows, more)


def _sixes(word: int) -> Html:
    """A word's bits, in one group of six for each character."""
    bits = f"{word:024b}"
    return tinted((bits[6 * place : 6 * place + 6], 1 + place % 2) for place in range(4))
