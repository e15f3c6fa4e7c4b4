"""What all our pictures share: their colours, their heading and their small print."""

import textwrap
from collections.abc import Iterable

from matplotlib.figure import Figure

from sigma1.terrain.provenance import split_notices

INK = "#22272b"
FAINT_INK = "#5d666d"
ACCENT = "#b3261e"
DOTS_PER_INCH = 150

_TITLE_SIZE = 16
_NOTE_SIZES = (10.5, 8.5, 6.5)
_SMALL_PRINT = 7.5
_LETTER_WIDTH = 0.56  # of the font's size
_BOLD_LETTER_WIDTH = 0.64
_LINE_SPACING = 1.35


def add_heading(figure: Figure, title: str, note: str, left_inches: float, warn: bool) -> None:
    """A title and a line under it, in the top 0.85 inch. With `warn`, that line stands out.

    Any licence's notices in the note are left out: they are for `add_notices`.
    """
    width, height = figure.get_size_inches()
    x, room = left_inches / width, (width - left_inches - 0.15) * 72
    size = min(_TITLE_SIZE, room / (len(title) * _BOLD_LETTER_WIDTH))
    figure.text(x, 1 - 0.38 / height, title, size=size, weight="bold", color=INK, parse_math=False)
    colour, weight = (ACCENT, "bold") if warn else (FAINT_INK, "normal")
    letter = _BOLD_LETTER_WIDTH if warn else _LETTER_WIDTH
    for most_lines, size in enumerate(_NOTE_SIZES, 1):
        lines = textwrap.wrap(split_notices(note)[0], int(room / (size * letter)))
        if len(lines) <= most_lines:
            break
    y, text = 1 - 0.61 / height, "\n".join(lines)
    figure.text(x, y, text, size=size, color=colour, weight=weight, va="center", parse_math=False)


def add_notices(figure: Figure, provenance: str, left_inches: float, credit: str = "") -> None:
    """Lengthen a finished picture, to hold the notices that the terrain's licence asks for."""
    notices = split_notices(provenance)[1]
    paragraphs = [notices and f"Terrain {notices}.", credit]
    add_paragraphs(figure, paragraphs, left_inches, 0.3, _SMALL_PRINT, FAINT_INK)


def add_paragraphs(
    figure: Figure, paragraphs: Iterable[str], left: float, right: float, size: float, colour: str
) -> None:
    """Lengthen a picture, and write at its foot between margins of `left` and `right` inches."""
    width = figure.get_figwidth()
    letters = int((width - left - right) * 72 / (size * _LETTER_WIDTH))
    if lines := [line for text in paragraphs for line in textwrap.wrap(text, letters)]:
        lengthen(figure, len(lines) * size * _LINE_SPACING / 72 + 0.1)
        figure.text(
            left / width,
            0.08 / figure.get_figheight(),
            "\n".join(lines),
            size=size,
            color=colour,
            va="bottom",
            linespacing=_LINE_SPACING,
            parse_math=False,
        )


def lengthen(figure: Figure, inches: float) -> None:
    """Add blank paper at the foot. What is already drawn keeps its size."""
    kept = figure.get_figheight() / (figure.get_figheight() + inches)
    figure.set_figheight(figure.get_figheight() + inches)
    for axes in figure.axes:
        x, y, width, height = axes.get_position().bounds
        axes.set_position((x, 1 - (1 - y) * kept, width, height * kept))
    for text in figure.texts:
        text.set_y(1 - (1 - text.get_position()[1]) * kept)
