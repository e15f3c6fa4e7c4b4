"""The things on a map that need room: towns, summits, stored peaks, sheet numbers and heights."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from sigma1.cartography.lettering import POINT, Box, Lettering, Typeface
from sigma1.cartography.page import DOTS_PER_INCH, INK
from sigma1.terrain.gazetteer import Landmark
from sigma1.terrain.heightmap import Contour
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Summits

CONTOUR_COLOUR = "#5a3418"
_SUMMIT_COLOUR = "#4a1d08"
_TOWN_TYPES = {1: Typeface(10.5, bold=True), 2: Typeface(9), 3: Typeface(8.5)}
_TOWN_SIZES = {1: 6.5, 2: 5, 3: 4}
_SUMMIT_TYPE = Typeface(8.5, _SUMMIT_COLOUR, italic=True)
_HEIGHT_TYPE = Typeface(7, INK)
_CONTOUR_TYPE = Typeface(7, CONTOUR_COLOUR, italic=True)
SHEET_COLOUR = "#1d3f8a"
_TOWN: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": INK, "mew": 1.1}
_SUMMIT: dict[str, Any] = {"marker": "^", "mfc": _SUMMIT_COLOUR, "mec": "white", "mew": 0.7}
_SUMMIT_SIZE = 8
_PEAK: dict[str, Any] = {"marker": "o", "mfc": INK, "mec": "white", "mew": 0.35, "ms": 3}

# The room, in inches, between a place of each rank and any other that is named.
_ROOM = {1: 0.0, 2: 0.42, 3: 0.6}
_MINOR_PLACES_SCALE = 30  # km to the inch
_SAME_SUMMIT = 0.003  # degrees
_HEIGHTS_APART = 0.8 * DOTS_PER_INCH
_CONTOUR_LABELS_APART = 1.3 * DOTS_PER_INCH


def chosen_landmarks(
    lettering: Lettering, candidates: Iterable[Landmark], km_per_inch: float
) -> list[tuple[Landmark, Box]]:
    """Those that the scale has room for, each with its symbol's place."""
    chosen: list[tuple[Landmark, Box]] = []
    for landmark in candidates:
        if landmark.rank == 3 and km_per_inch > _MINOR_PLACES_SCALE:
            continue
        x, y = lettering.pixels((landmark.lon, landmark.lat))
        half = (_SUMMIT_SIZE if landmark.is_summit else _TOWN_SIZES[landmark.rank]) * POINT / 2
        room = max(_ROOM[landmark.rank] * DOTS_PER_INCH, 3 * half)
        alone = all(math.hypot(x - other.x, y - other.y) > room for _, other in chosen)
        if alone and lettering.holds(box := Box(x, y, half, half)):
            chosen.append((landmark, box))
    return chosen


def draw_landmarks(
    lettering: Lettering, chosen: Sequence[tuple[Landmark, Box]], heights: bool
) -> list[Landmark]:
    """Draw and name each one that has room for its name. Returns those."""
    drawn, marked = [], [lettering.is_taken(box) for _, box in chosen]
    for _, box in chosen:
        lettering.take(box)
    for (landmark, box), covered in zip(chosen, marked, strict=True):
        text, kind = landmark.name, _TOWN_TYPES[landmark.rank]
        if landmark.is_summit:
            text, kind = f"{text} {landmark.height}" if heights else text, _SUMMIT_TYPE
        # A site's own symbol may stand on it, and the name must then clear that too.
        insist = covered or landmark.rank == 1
        if not lettering.is_labelled(box) and lettering.label(box, text, kind, insist):
            drawn.append(landmark)
    for rank, size in _TOWN_SIZES.items():
        _plot(lettering, [p for p in drawn if not p.is_summit and p.rank == rank], _TOWN, size)
    _plot(lettering, [place for place in drawn if place.is_summit], _SUMMIT, _SUMMIT_SIZE)
    return drawn


def landmark_key(drawn: Sequence[Landmark], heights: bool) -> list[Line2D]:
    """The legend's entries for what `draw_landmarks` drew."""
    key = []
    if not all(place.is_summit for place in drawn):
        key.append(Line2D([], [], ls="", ms=5, label="town", **_TOWN))
    if any(place.is_summit for place in drawn):
        label = "summit, with its published height" if heights else "summit"
        key.append(Line2D([], [], ls="", ms=_SUMMIT_SIZE, label=label, **_SUMMIT))
    return key


def draw_peaks(lettering: Lettering, peaks: Summits, named: Sequence[Landmark]) -> Line2D:
    """Mark the peaks that have room, the highest first. The legend's entry counts them."""
    peaks = peaks.where(np.argsort(-peaks.height, kind="stable"))
    places = lettering.pixels(np.column_stack([peaks.lon, peaks.lat]))
    under_name = np.zeros(len(places), np.bool_)
    for summit in (place for place in named if place.is_summit):
        near = np.hypot(peaks.lat - summit.lat, peaks.lon - summit.lon) < _SAME_SUMMIT
        apart = np.hypot(*(places - lettering.pixels((summit.lon, summit.lat))).T)
        under_name |= near & (apart < _SUMMIT_SIZE * POINT)
    marked = []
    for index in np.flatnonzero(~under_name):
        x, y = places[index]
        if not lettering.is_taken(box := Box(x, y, 1.5 * POINT, 1.5 * POINT)):
            lettering.take(box)
            marked.append((index, box))
    labelled: list[Box] = []
    for index, box in marked:
        alone = all(math.dist(box[:2], other[:2]) > _HEIGHTS_APART for other in labelled)
        if alone and lettering.label(box, f"{peaks.height[index]:.0f}", _HEIGHT_TYPE):
            labelled.append(box)
    shown = peaks.where([index for index, _ in marked])
    count, total = len(marked) + int(under_name.sum()), len(places)
    label = f"stored peak: {total:,} here"
    if count < total:
        label = f"stored peak: room for {count:,} of {total:,}"
    return lettering.axes.plot(shown.lon, shown.lat, ls="", label=label, zorder=4, **_PEAK)[0]


def number_sheets(lettering: Lettering, sheets: Mapping[int, Bounds]) -> int:
    """Write each sheet's number in a corner of it. Returns how many had no room."""
    missed = 0
    for generation, sheet in sheets.items():
        corners = lettering.pixels([(sheet.west, sheet.south), (sheet.east, sheet.north)])
        inches = (corners[1, 0] - corners[0, 0]) / DOTS_PER_INCH
        kind = Typeface(min(12, 5.5 + 2.5 * inches), SHEET_COLOUR)
        (left, bottom), (right, top) = corners.clip(0, (lettering.width, lettering.height))
        across, up = kind.half_size(str(generation))
        if right - left < 2 * across + 4 or top - bottom < 2 * up + 4:
            continue  # a sliver at the map's edge
        # Always near the north-west corner, so that it is plain which sheet a number belongs to.
        xs = np.arange(left + across + 2, right - across - 1, across / 2)[:7]
        ys = np.arange(top - up - 2, bottom + up + 1, -up / 2)[:13]
        boxes = [Box(x, y, across, up) for y in ys for x in xs]
        boxes.sort(key=lambda box: math.hypot(box.x - left, box.y - top))
        missed += not lettering.place(boxes, str(generation), kind)
    return missed


def label_contours(lettering: Lettering, contours: Iterable[Contour]) -> None:
    """Write heights on contours, here and there, where they run straight."""
    labelled = np.empty((0, 2))
    for contour in contours:
        text = f"{contour.height:g}"
        reach = _CONTOUR_TYPE.half_size(text)[0]
        for part in contour.parts:
            points = lettering.pixels(part)
            if np.ptp(points, axis=0).max() < 4 * reach:
                continue
            # The contour map's lines are fine staircases, which would never count as straight.
            points = points[np.unique(_lengths(points) // (reach / 2), return_index=True)[1]]
            along = _lengths(points)
            stops = np.arange(3 * reach, along[-1] - 3 * reach, 2 * reach)
            before, middle, after = (
                np.column_stack([np.interp(stops + way * reach, along, axis) for axis in points.T])
                for way in (-1, 0, 1)
            )
            for at in np.flatnonzero(np.hypot(*(after - before).T) > 1.93 * reach):
                if (np.hypot(*(labelled - middle[at]).T) > _CONTOUR_LABELS_APART).all():
                    east, north = after[at] - before[at]
                    slant = (math.degrees(math.atan2(north, east)) + 90) % 180 - 90
                    x, y = middle[at]
                    if lettering.along_line(x, y, slant, text, _CONTOUR_TYPE):
                        labelled = np.vstack([labelled, middle[at]])


def _lengths(points: Floats) -> Floats:
    """How far along a line each of its points is."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def _plot(lettering: Lettering, places: list[Landmark], style: dict[str, Any], size: float) -> None:
    lon, lat = [place.lon for place in places], [place.lat for place in places]
    lettering.axes.plot(lon, lat, ls="", ms=size, zorder=4, **style)
