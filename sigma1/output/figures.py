"""What all our pictures share: their colours, their heading, and how they are saved."""

import textwrap

from matplotlib import rc_context
from matplotlib.figure import Figure

from emulator.host.files import PathLike, atomic_output
from sigma1.output.file_names import PICTURES, checked_suffix
from sigma1.terrain.heightmap import HeightMap

INK = "#22272b"
FAINT_INK = "#5d666d"
ACCENT = "#b3261e"
STRIPE = "#b4b4b4"
DOTS_PER_INCH = 150

_NOTE_SIZES = (10.5, 8.5, 6.5)
_LETTER_WIDTH = 0.58  # of the font's size
_NO_DATES = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def add_heading(figure: Figure, title: str, note: str, left_inches: float, warn: bool) -> None:
    """A title and a line under it, in the top 0.85 inch. With `warn`, that line stands out."""
    width, height = figure.get_size_inches()
    x = left_inches / width
    figure.text(x, 1 - 0.38 / height, title, size=16, weight="bold", color=INK, parse_math=False)
    colour, weight = (ACCENT, "bold") if warn else (FAINT_INK, "normal")
    # A licence's credit can make the note long: it is then set smaller, on several lines.
    for most_lines, size in enumerate(_NOTE_SIZES, 1):
        lines = textwrap.wrap(note, int((width - left_inches) * 72 / (size * _LETTER_WIDTH)))
        if len(lines) <= most_lines:
            break
    y, text = 1 - 0.61 / height, "\n".join(lines)
    figure.text(x, y, text, size=size, color=colour, weight=weight, va="center", parse_math=False)


def map_note(terrain: HeightMap) -> str:
    """The line under a title that says which map this is, and where its heights came from."""
    return f"SIGMA-1, {terrain.title}: {terrain.provenance}."


def add_caption(figure: Figure, text: str) -> None:
    """A line or two of small print at the foot, flush with the first axes."""
    x, y = figure.axes[0].get_position().x0, 0.05 / figure.get_figheight()
    figure.text(x, y, text, size=8.5, color=INK, va="bottom", parse_math=False)


def save_figure(figure: Figure, path: PathLike, force: bool = False) -> None:
    """Write a picture atomically, in the format that its name tells, with no date in it."""
    suffix = checked_suffix(path, PICTURES)
    with atomic_output(path, force) as scratch, rc_context({"svg.hashsalt": "odra1305"}):
        metadata = _NO_DATES.get(suffix)
        figure.savefig(scratch, format=suffix[1:], dpi=DOTS_PER_INCH, metadata=metadata)
