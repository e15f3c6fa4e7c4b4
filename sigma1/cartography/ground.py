"""The terrain at a picture's own pixels, and the shoreline and contours that it has.

Enlarging a picture of the nodes would blur it. So we interpolate the heights, and shade those.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import NDArray
from PIL import Image

from sigma1.terrain.heightmap import Contour
from sigma1.terrain.outline import coast
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Raster
from sigma1.terrain.sea import is_sea

_CLOSE_UP = 4.5  # pixels between nodes
_INTERVALS_M = (5, 10, 20, 50, 100, 200)
_CONTOUR_SPACING = 5.5  # pixels, on the steeper slopes
_SEA_SHARE = 0.6  # over a half, so that a spit one node wide stays in one piece
_LEAST_RING = 24  # pixels round


class PixelTerrain(NamedTuple):
    """A height for each pixel, how much of it is sea, and how many pixels lie between nodes."""

    heights: Raster
    sea_share: NDArray[np.float32]
    enlargement: float

    @property
    def sea(self) -> NDArray[np.bool_]:
        """Which pixels are sea."""
        return self.sea_share > _SEA_SHARE

    @property
    def is_close_up(self) -> bool:
        """Whether the nodes are so far apart that shading alone would look soft."""
        return self.enlargement >= _CLOSE_UP


def ground_of(raster: Raster, area: Bounds, width: int, height: int) -> PixelTerrain:
    """A raster resampled to a picture of `area`, which it must cover."""
    edge, nodes = raster.pixel_bounds, raster.values
    rows, columns = nodes.shape
    box = (
        max((area.west - edge.west) / raster.lon_step, 0),
        max((area.south - edge.south) / raster.lat_step, 0),
        min((area.east - edge.west) / raster.lon_step, columns),
        min((area.north - edge.south) / raster.lat_step, rows),
    )
    enlargement = height / (box[3] - box[1])

    def resized(values: NDArray[Any], how: Image.Resampling) -> NDArray[np.float32]:
        picture = Image.fromarray(values.astype(np.float32, copy=False))
        return np.array(picture.resize((width, height), how, box))

    def share(mask: NDArray[np.bool_]) -> NDArray[np.float32]:
        return resized(mask, Image.Resampling.BILINEAR)

    if (void := np.isnan(nodes)).any():
        heights = resized(np.where(void, 0, nodes), Image.Resampling.BICUBIC)
        heights /= np.maximum(resized(~void, Image.Resampling.BICUBIC), 0.01)
        # When a picture shrinks the nodes, one void among many must still show.
        heights[share(void) > min(0.5, 0.2 * enlargement**2)] = np.nan
    else:
        heights = resized(nodes, Image.Resampling.BICUBIC)
    if not (nodes < 0).any():
        np.maximum(heights, 0, out=heights)  # a cubic overshoots at the foot of a cliff
    sea = is_sea(raster)
    sea_share = resized(sea, Image.Resampling.BICUBIC) if sea.any() else np.zeros_like(heights)
    sea_share[np.isnan(heights)] = np.nan
    lat, lon = (area.north - area.south) / height / 2, (area.east - area.west) / width / 2
    centres = Bounds(area.south + lat, area.west + lon, area.north - lat, area.east - lon)
    return PixelTerrain(Raster(heights, centres), sea_share, enlargement)


def shoreline(ground: PixelTerrain) -> list[Floats]:
    """The coast, as lines of longitudes and latitudes.

    It is the edge of the terrain's own sea, which is far more exact than the outline. The outline
    serves where the terrain is unknown, or has no sea at all.
    """
    if not ground.sea.any():
        return coast()
    heights = ground.heights
    rows = np.flatnonzero(ground.sea.any(axis=1))
    lat, lon = _axes_of(heights)
    wet = slice(max(rows[0] - 1, 0), rows[-1] + 2)
    generator = contour_generator(lon, lat[wet], ground.sea_share[wet], line_type=LineType.Separate)
    traced = _traced(generator, _SEA_SHARE)
    least = _LEAST_RING * max(ground.enlargement / 2, 1)
    lines = [line for line in traced if len(line) > least]
    for line in coast():
        inside = heights.bounds.contains(line[:, 1], line[:, 0])
        row = np.searchsorted(lat, line[inside, 1]).clip(max=len(lat) - 1)
        column = np.searchsorted(lon, line[inside, 0]).clip(max=len(lon) - 1)
        unknown = np.zeros(len(line), np.bool_)
        unknown[inside] = np.isnan(heights.values[row, column])
        lines.append(np.where(unknown[:, np.newaxis], line, np.nan))
    return lines


def contours_of(ground: PixelTerrain) -> tuple[list[Contour], float]:
    """Contours as close as the slopes leave room for, and the metres between them."""
    step = int(np.clip(ground.enlargement / 4, 1, 6))  # pixels; finer would show no more
    lat, lon = (axis[::step] for axis in _axes_of(ground.heights))
    heights = np.where(ground.sea, np.nan, ground.heights.values)[::step, ::step]
    slopes = np.hypot(*np.gradient(heights)) / step if min(heights.shape) > 1 else np.empty(0)
    if np.isnan(slopes).all():
        return [], _INTERVALS_M[0]
    needed = _CONTOUR_SPACING * np.nanpercentile(slopes, 90)
    interval = next((m for m in _INTERVALS_M if m >= needed), _INTERVALS_M[-1])
    generator = contour_generator(lon, lat, heights, line_type=LineType.Separate)
    first, last = math.ceil(np.nanmin(heights) / interval), int(np.nanmax(heights) // interval)
    contours = []
    for number in range(first, last + 1):
        # A little below the level, since whole metres make plateaus exactly on it.
        lines = _traced(generator, number * interval - 0.25) if number else []
        parts = [line for line in lines if len(line) * step > _LEAST_RING]
        contours.append(Contour(number, number * interval, parts))
    return contours, interval


def _traced(generator: Any, level: float) -> list[Floats]:
    return list(generator.lines(level))


def _axes_of(raster: Raster) -> tuple[Floats, Floats]:
    (south, west, north, east), (rows, columns) = raster.bounds, raster.values.shape
    return np.linspace(south, north, rows), np.linspace(west, east, columns)
