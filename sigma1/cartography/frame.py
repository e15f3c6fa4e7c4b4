"""A map's frame: its size on the page, its degrees, and the scale bar and locator below it."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator

from sigma1.cartography.page import ACCENT, DOTS_PER_INCH, FAINT_INK, INK
from sigma1.terrain.outline import border, coast
from sigma1.terrain.positions import METRES_PER_DEGREE, POLAND_AREA, Axis, Bounds, format_angle

LEFT, RIGHT, TOP, BOTTOM = 0.95, 1.45, 0.85, 0.35  # inches round the map
LOCATOR_INCHES = 0.95
_LEAST_PAGE_WIDTH = 8.0
_LEAST_BAR_HEIGHT = 1.8  # so that the labels of a colour bar keep apart
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, *(60 * m for m in (1, 2, 5, 10, 15, 30, 60, 120)))
_SCALE_BAR_INCHES = 2.4


def map_frame(area: Bounds, inches: float) -> Axes:
    """Axes in degrees, true to scale, on a page of their own. A square map is `inches` wide."""
    shape = (area.north - area.south) / ((area.east - area.west) * area.narrowing)
    wanted = inches * min(1.43, 1 / math.sqrt(shape), 1.05 / shape)
    # Whole pixels, so that the relief is not resampled a second time.
    width, height = (
        max(round(side * DOTS_PER_INCH), 2) / DOTS_PER_INCH for side in (wanted, wanted * shape)
    )
    across = max(width + LEFT + RIGHT, _LEAST_PAGE_WIDTH)
    up = max(height, _LEAST_BAR_HEIGHT) + TOP + BOTTOM
    figure = Figure(figsize=(across, up), dpi=DOTS_PER_INCH, facecolor="white")
    axes = inset(figure, LEFT, up - TOP - height, width, height)
    axes.set(xlim=(area.west, area.east), ylim=(area.south, area.north), autoscale_on=False)
    _degree_ticks(axes, "longitude", (area.east - area.west) / max(width / 1.2, 1))
    _degree_ticks(axes, "latitude", (area.north - area.south) / max(height / 0.7, 1))
    axes.tick_params(colors=FAINT_INK, labelsize=9)
    return axes


def inset(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """New axes, placed in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def km_per_inch(axes: Axes) -> float:
    """A map's scale."""
    south, north = axes.get_ylim()
    return (north - south) * METRES_PER_DEGREE / 1000 / (axes.bbox.height / DOTS_PER_INCH)


def add_scale_bar(figure: Figure, area: Bounds, scale: float, bottom: float) -> None:
    """A bar of a round length, for a map of `scale` km to the inch."""
    longest = _SCALE_BAR_INCHES * scale
    decade = 10.0 ** math.floor(math.log10(longest))
    first_digit = max(digit for digit in (1, 2, 5) if digit * decade <= longest)
    km, parts = first_digit * decade, 4 if first_digit == 2 else 5
    bar = inset(figure, LEFT, bottom, km / scale, 0.06)
    bar.set_axis_off()
    for part in range(parts):
        fill = "white" if part % 2 else INK
        bar.add_patch(Rectangle((part / parts, 0), 1 / parts, 1, fc=fill, ec=INK, clip_on=False))
    length = f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"
    for x, text in ((0, "0"), (1, length)):
        bar.text(x, 1.5, text, size=9, color=INK, ha="center", va="bottom")
    if area.north - area.south > 1.5:  # the scale along the parallels then varies by over 2%
        middle = format_angle(round((area.south + area.north) * 30) / 60, "latitude")
        note = f"    true from north to south, and along {middle}"
        bar.text(1, 0.5, note, size=8, color=FAINT_INK, va="center")


def add_locator(figure: Figure, area: Bounds, left: float, bottom: float) -> None:
    """A small Poland, with the map's area marked on it."""
    south, west, north, east = POLAND_AREA
    width = LOCATOR_INCHES * (east - west) * POLAND_AREA.narrowing / (north - south)
    axes = inset(figure, left, bottom, width, LOCATOR_INCHES)
    axes.set(xlim=(west, east), ylim=(south, north), autoscale_on=False)
    axes.set_axis_off()
    for line in border():
        axes.plot(*line.T, color=FAINT_INK, lw=0.6)
    mainland = max(coast(), key=len)
    polish = (mainland[:, 0] > 14.2) & (mainland[:, 0] < 19.62) & (mainland[:, 1] < 54.9)
    axes.plot(*np.where(polish[:, None], mainland, np.nan).T, color=FAINT_INK, lw=0.6)
    size = area.east - area.west, area.north - area.south
    axes.add_patch(
        Rectangle((area.west, area.south), *size, fc=(ACCENT, 0.25), ec=ACCENT, clip_on=False)
    )
    if max(size) < 0.2:
        axes.plot(area.west + size[0] / 2, area.south + size[1] / 2, "s", ms=3, color=ACCENT)


def _degree_ticks(axes: Axes, name: Axis, least_degrees: float) -> None:
    seconds = next((s for s in _TICK_SECONDS if s >= least_degrees * 3600), _TICK_SECONDS[-1])
    axis = axes.yaxis if name == "latitude" else axes.xaxis
    axis.set_major_locator(MultipleLocator(seconds / 3600))
    axis.set_major_formatter(FuncFormatter(lambda value, _: format_angle(value, name)))
