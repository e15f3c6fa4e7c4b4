"""Placing labels and symbols so that nothing crosses a label.

A label never overlaps another label or a symbol. It keeps off the main lines if it can, and every
line is broken where it would still pass through one. Positions are in pixels from the map's
south-west corner.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from sigma1.cartography.page import DOTS_PER_INCH, INK
from sigma1.terrain.rasters import Floats

POINT = DOTS_PER_INCH / 72
"""Pixels to a printer's point."""

_MARGIN = 1.2 * POINT
_LINE_HEIGHT = 1.15  # of the font's size
# The sides of a symbol, in the order that cartographers prefer: across and up.
_SIDES = ((1, 0.6), (1, -0.6), (-1, 0.6), (-1, -0.6), (1, 0), (-1, 0), (0, 1), (0, -1))
_DIAGONALS = ((1, 1), (1, -1), (-1, 1), (-1, -1))


class Typeface(NamedTuple):
    """How a kind of label is set."""

    size: float
    colour: str = INK
    bold: bool = False
    italic: bool = False

    @property
    def font(self) -> FontProperties:
        """The same, for matplotlib."""
        weight = "bold" if self.bold else "normal"
        return FontProperties(
            size=self.size, weight=weight, style="italic" if self.italic else "normal"
        )

    def half_size(self, text: str) -> tuple[float, float]:
        """Half the width and half the height of a label, with its margin."""
        width = text_to_path.get_text_width_height_descent(text, self.font, ismath=False)[0]
        return width * POINT / 2 + _MARGIN, self.size * _LINE_HEIGHT * POINT / 2 + _MARGIN / 2


class Box(NamedTuple):
    """A rectangle on the map, by its centre and half its sides."""

    x: float
    y: float
    across: float
    up: float

    @property
    def pixels(self) -> tuple[slice, slice]:
        """Its rows and columns."""
        x, y, across, up = self
        return (
            slice(max(math.floor(y - up), 0), max(math.ceil(y + up), 0)),
            slice(max(math.floor(x - across), 0), max(math.ceil(x + across), 0)),
        )


class Lettering:
    """Keeps track of the room that is left on one map."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.width, self.height = round(axes.bbox.width), round(axes.bbox.height)
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        self._corner = np.array([west, south])
        self._scale = np.array([self.width / (east - west), self.height / (north - south)])
        self._taken = np.zeros((self.height, self.width), np.bool_)
        self._labelled = np.zeros_like(self._taken)
        self._lines = np.zeros_like(self._taken)
        self._gaps: list[Floats] = []

    def pixels(self, points: Any) -> Floats:
        """Where longitudes and latitudes lie."""
        return np.asarray((np.asarray(points) - self._corner) * self._scale)

    def avoid(self, line: Floats) -> bool:
        """Keep labels off a line of longitudes and latitudes. Returns whether it is in sight."""
        points = self.pixels(line)
        starts, ends = points[:-1], points[1:]
        size = self.width, self.height
        near = ((np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) < size)).all(axis=1)
        starts, moves = starts[near], (ends - starts)[near]
        counts = np.hypot(*moves.T).astype(np.intp) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / counts[segment]
        dots = starts[segment] + moves[segment] * along[:, np.newaxis]
        x, y = dots[((dots >= 0) & (dots < size)).all(axis=1)].astype(np.intp).T
        self._lines[y, x] = True
        return len(x) > 0

    def holds(self, box: Box) -> bool:
        """Whether a box is wholly on the map."""
        x, y, across, up = box
        return across <= x <= self.width - across and up <= y <= self.height - up

    def is_free(self, box: Box) -> bool:
        """Whether a box is on the map, and clear of all labels and symbols."""
        return self.holds(box) and not self.is_taken(box)

    def is_taken(self, box: Box) -> bool:
        """Whether a box touches a label or a symbol."""
        return bool(self._taken[box.pixels].any())

    def is_labelled(self, box: Box) -> bool:
        """Whether a box touches a label."""
        return bool(self._labelled[box.pixels].any())

    def take(self, box: Box) -> None:
        """Keep room for a symbol."""
        self._taken[box.pixels] = True

    def label(self, symbol: Box, text: str, kind: Typeface, insist: bool = False) -> bool:
        """Label a symbol, if there is room beside it. With `insist`, look farther off as well."""
        size = kind.half_size(text)
        for distance in (1, 6, 14, 28, 50) if insist else (1,):
            if self.place(_beside(symbol, *size, distance * POINT), text, kind):
                return True
        return False

    def place(self, choices: Iterable[Box], text: str, kind: Typeface) -> bool:
        """Write in the first free box of those that the main lines cross least."""
        free = [box for box in choices if self.is_free(box)]
        if free:
            self._write(min(free, key=self._crossings), text, kind, 0)
        return bool(free)

    def along_line(self, x: float, y: float, degrees: float, text: str, kind: Typeface) -> bool:
        """Write at a slant, as on a contour, if the place is quite clear."""
        box = Box(x, y, *kind.half_size(text))
        upright = _bounding(_corners(box, degrees))
        if clear := self.is_free(upright) and not self._crossings(upright):
            self._write(box, text, kind, degrees)
        return clear

    def break_lines(self, lines: Iterable[Artist]) -> None:
        """Leave a gap in these lines for each label."""
        width, height = self.width / 2, self.height / 2
        # The gaps run round the other way, which makes them holes.
        rings = [_corners(Box(width, height, width, height), 0), *(g[::-1] for g in self._gaps)]
        size = self.width, self.height
        paths = (Path(np.vstack([ring, ring[:1]]) / size, closed=True) for ring in rings)
        outside_labels = Path.make_compound_path(*paths)
        for line in lines:
            line.set_clip_path(outside_labels, self.axes.transAxes)

    def _crossings(self, box: Box) -> int:
        widened = box._replace(across=box.across + POINT, up=box.up + POINT)
        return int(np.count_nonzero(self._lines[widened.pixels]))

    def _write(self, box: Box, text: str, kind: Typeface, degrees: float) -> None:
        self._gaps.append(corners := _corners(box, degrees))
        covered = _bounding(corners).pixels
        self._taken[covered] = self._labelled[covered] = True
        # Capitals are 0.73 of the size high, so this baseline centres them.
        drop, angle = 0.33 * kind.size * POINT, math.radians(degrees)
        x, y = box.x + drop * math.sin(angle), box.y - drop * math.cos(angle)
        halo = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
        self.axes.text(
            x / self.width,
            y / self.height,
            text,
            transform=self.axes.transAxes,
            fontproperties=kind.font,
            color=kind.colour,
            ha="center",
            va="baseline",
            rotation=degrees,
            rotation_mode="anchor",
            path_effects=halo,
            parse_math=False,
            zorder=6,
        )


def _beside(symbol: Box, across: float, up: float, gap: float) -> Iterator[Box]:
    for right, above in (*_SIDES, *_DIAGONALS):
        x = symbol.x + right * (symbol.across + gap + across)
        rise = symbol.up + gap + up if abs(above) == 1 else up
        yield Box(x, symbol.y + above * rise, across, up)


def _corners(box: Box, degrees: float) -> Floats:
    """Anticlockwise, after turning the box about its centre."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (box.across, box.up)
    return np.asarray(corners @ np.array([(cos, sin), (-sin, cos)]) + (box.x, box.y))


def _bounding(corners: Floats) -> Box:
    return Box(*corners.mean(axis=0), *np.ptp(corners, axis=0) / 2)
