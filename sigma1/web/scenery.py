"""What the page draws on a map besides the relief, and a sharp picture of the part in sight."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from emulator.errors import OdraError
from sigma1.cartography.ground import contours_of, ground_of, shoreline
from sigma1.terrain import shading
from sigma1.terrain.gazetteer import landmarks
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.outline import border, coast
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Raster
from sigma1.web.answers import Answer, picture

MOST_PIXELS = 2400
"""Along a side of a close-up."""

_MOST_LINE_POINTS = 40_000
_MOST_PEAKS = 600
_COAST_PIXELS = 1500


def places_in(terrain: HeightMap) -> Answer:
    """The summits and the towns where they stand on a map, the most important first."""
    answer: Answer = {"places": [], "towns": []}
    for place in landmarks():
        lat, lon = place.lat, place.lon
        if terrain.bounds.contains(lat, lon):
            with suppress(OdraError):  # a damaged sheet must not hide the rest of the map
                lat, lon = terrain.locate(place.name)
            about = {"name": place.name, "height": place.height, "rank": place.rank}
            listed = answer["places" if place.is_summit else "towns"]
            listed.append({**about, "lat": lat, "lon": lon})
    return answer


def outline_of(area: Bounds, raster: Raster | None) -> Answer:
    """The border and the coast near a map, and the colours for its legend."""
    shore = coast()
    if raster:
        rows, columns = (min(side, _COAST_PIXELS) for side in raster.values.shape)
        shore = shoreline(ground_of(raster, raster.bounds, columns, rows))
    return {
        "border": thinned(_within(border(), area)),
        "coast": thinned(_within(shore, area)),
        "tints": [{"height": metres, "colour": tint} for metres, tint in shading.TINTS.items()],
        "colours": {
            "sea": shading.SEA,
            "low": shading.BELOW_SEA_LEVEL,
            "unknown": shading.UNKNOWN,
        },
    }


def close_up(terrain: HeightMap, asked: Bounds, width: int, height: int) -> Answer:
    """The peaks in an area; and its own relief and lines, if so many pixels enlarge the nodes."""
    area = terrain.area(asked)
    peaks = terrain.summits(area)
    listed = np.argsort(-peaks.height).tolist() if len(peaks.lat) <= _MOST_PEAKS else []
    answer: Answer = {
        "bounds": area._asdict(),
        "peak_count": len(peaks.lat),
        "peaks": [
            {"lat": lat, "lon": lon, "height": metres}
            for lat, lon, metres in np.transpose(peaks.where(listed)).tolist()
        ],
        **dict.fromkeys(("relief", "coast", "lines", "interval_m")),
    }
    columns = round(width * (area.east - area.west) / (asked.east - asked.west))
    rows = round(height * (area.north - area.south) / (asked.north - asked.south))
    raster = terrain.raster(area)
    if min(rows, columns) < 2 or (rows < len(raster.values) and not isinstance(terrain, Contoured)):
        return answer
    ground = ground_of(raster, area, columns, rows)
    contours = []
    if isinstance(terrain, Contoured):
        contours, answer["interval_m"] = [*terrain.lines(area)], terrain.interval
    elif ground.is_close_up:
        contours, answer["interval_m"] = contours_of(ground)
    colours = shading.relief_colours(ground.heights, ground.sea, gentle=bool(contours))
    return answer | {
        "relief": picture(ground.heights, colours, "jpeg"),
        "coast": thinned(_within(shoreline(ground), area)),
        "lines": thinned(part for contour in contours for part in contour.parts),
    }


def thinned(lines: Iterable[Floats]) -> list[Any]:
    """Lines of longitudes and latitudes, with no more points than a browser draws well."""
    parts = list(lines)
    step = sum(map(len, parts)) // _MOST_LINE_POINTS + 1
    long_enough = (part for part in parts if len(part) > step)
    return [np.vstack([part[::step], part[-1:]]).round(5).tolist() for part in long_enough]


def _within(lines: Iterable[Floats], area: Bounds) -> list[Floats]:
    """The stretches of some lines that may pass through an area. NaN breaks a line."""
    stretches = []
    for line in lines:
        low, high = np.minimum(line[:-1], line[1:]), np.maximum(line[:-1], line[1:])
        near = ((high >= (area.west, area.south)) & (low <= (area.east, area.north))).all(axis=1)
        changes = np.flatnonzero(np.diff(near, prepend=False, append=False))
        stretches += [line[start : end + 1] for start, end in changes.reshape(-1, 2)]
    return stretches
