"""The notes on our pictures, and how the pictures are saved."""

from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from emulator.host.files import PathLike
from sigma1.cartography.page import DOTS_PER_INCH, INK
from sigma1.output.file_names import PICTURES, checked_suffix
from sigma1.output.sidecars import raster_output
from sigma1.terrain.heightmap import HeightMap

_OPTIONS: dict[str, dict[str, Any]] = {
    ".svg": {"metadata": {"Date": None}},
    ".pdf": {"metadata": {"CreationDate": None}},
    # Shaded relief hardly compresses, and zlib's default effort would take longer than drawing it.
    ".png": {"pil_kwargs": {"compress_level": 2}},
}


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
    with raster_output(path, force) as scratch, rc_context({"svg.hashsalt": "odra1305"}):
        figure.savefig(scratch, format=suffix[1:], dpi=DOTS_PER_INCH, **_OPTIONS.get(suffix, {}))
