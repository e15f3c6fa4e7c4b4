"""Colouring a raster as shaded relief."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from numpy.typing import NDArray

from sigma1.terrain.positions import METRES_PER_DEGREE
from sigma1.terrain.rasters import Raster

UNKNOWN = "#dedede"
STRIPE = "#b4b4b4"

# Atlas colours. The stops are evenly spaced on the legend, so the lowlands get most of them.
TINTS = {
    0: "#5c9c7a",
    50: "#7db386",
    100: "#a3c78f",
    200: "#d3dda0",
    300: "#efe3a8",
    500: "#e5c284",
    800: "#cd9a66",
    1200: "#ad7455",
    1800: "#a08880",
    2700: "#ffffff",
}
TINT_SCALE = LinearSegmentedColormap.from_list("heights", list(TINTS.values()), N=1024)
SEA = "#b9d6e6"
BELOW_SEA_LEVEL = "#3d7d63"
_TINTS_PER_METRE = 2


def hillshade(raster: Raster) -> NDArray[np.float32]:
    """Light from the north-west: 0 on level ground, up to 1 facing it and down to -1 away."""
    north, east = np.gradient(raster.values.astype(np.float32))
    north /= raster.lat_step * METRES_PER_DEGREE
    east /= raster.lon_step * METRES_PER_DEGREE * raster.bounds.narrowing
    facing = np.nan_to_num(east - north, copy=False)
    # A root, so that lowland valleys show and mountains are not black.
    return np.asarray(
        facing / np.sqrt((np.abs(facing) + 0.02) * (np.abs(facing) + 0.7)), np.float32
    )


def is_below_sea_level(heights: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
    """Which heights are below 0 m, to the nearest metre."""
    return heights < -0.5


def relief_colours(
    raster: Raster, sea: NDArray[np.bool_], gentle: bool = False
) -> NDArray[np.uint8]:
    """Red, green and blue for each node, rows from the south.

    `gentle` makes the shadows lighter, so that contours can be read in them.
    """
    heights = raster.values
    steps = np.nan_to_num(heights * _TINTS_PER_METRE).astype(np.int32)
    colours = _tint_table().take(steps, axis=0, mode="clip")
    colours[is_below_sea_level(heights)] = np.multiply(to_rgb(BELOW_SEA_LEVEL), 255)
    light = hillshade(raster)[..., np.newaxis]
    if gentle:
        light = 0.55 * light + 0.12
    colours += np.maximum(light, 0) * 0.55 * (255 - colours)
    colours *= 1 + np.minimum(light, 0) * np.array([0.8, 0.77, 0.68], np.float32)
    colours[sea] = np.multiply(to_rgb(SEA), 255)
    colours[np.isnan(heights)] = np.multiply(to_rgb(UNKNOWN), 255)
    return np.asarray(colours, np.uint8)


@cache
def _tint_table() -> NDArray[np.float32]:
    """The tint of each height from 0 m up."""
    heights = np.arange(max(TINTS) * _TINTS_PER_METRE + 1) / _TINTS_PER_METRE
    levels = np.interp(heights, list(TINTS), np.linspace(0, 1, len(TINTS)))
    return np.asarray(TINT_SCALE(levels, bytes=True), np.float32)[:, :3].copy()
