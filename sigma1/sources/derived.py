"""Recognising a raster of slopes, aspects or shading by its values, whatever it is called.

We work those out from the terrain that it overlaps, as a GIS would, and see whether any matches.
"""

import math
from collections.abc import Iterator

import numpy as np

from sigma1.sources.layer import Layer
from sigma1.sources.overlaps import overlapping_pairs
from sigma1.sources.tile import Tile
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds
from sigma1.terrain.rasters import Floats

_PATCH_SIDE = 24  # posts
_PATCH_PLACES = (0.25, 0.5, 0.75)  # along the diagonal of the area that two rasters share
_FEWEST_POSTS = 50
_LEAST_SHARED = 0.5  # of each raster's area, since a GIS derives one from the whole of the other
_MOST_SPACING_RATIO = 4
_MOST_MISFIT = 0.5  # of the raster's own spread


def derived_tiles(tiles: list[Tile]) -> dict[Tile, str]:
    """The tiles that were worked out from another of them, each with the reason to say so."""
    found: dict[Tile, str] = {}
    for first, second, shared in overlapping_pairs(tiles, None):
        if _size(shared) < _LEAST_SHARED * max(_size(first.footprint), _size(second.footprint)):
            continue
        layers = Layer(first.lattice, [first]), Layer(second.lattice, [second])
        finer, coarser = sorted(math.sqrt(layer.post_area) for layer in layers)
        if coarser > _MOST_SPACING_RATIO * finer:
            continue
        metres = coarser * math.sqrt(shared.narrowing) * METRES_PER_DEGREE
        patches = {
            tile: _patches(layer, shared, metres)
            for tile, layer in zip((first, second), layers, strict=True)
        }
        for tile, terrain in ((first, second), (second, first)):
            if product := _matching_product(patches[tile], patches[terrain], metres):
                found.setdefault(tile, f"its values are the {product} of {terrain.name}")
    return found


def _size(area: Bounds) -> float:
    return (area.north - area.south) * (area.east - area.west)


def _patches(layer: Layer, area: Bounds, metres: float) -> Floats:
    """Values on a few square grids of this spacing, indexed by patch, row and column."""
    offsets = (np.arange(_PATCH_SIDE) - _PATCH_SIDE / 2) * metres / METRES_PER_DEGREE
    patches = []
    for share in _PATCH_PLACES:
        lat = area.south + share * (area.north - area.south) + offsets
        lon = area.west + share * (area.east - area.west) + offsets / area.narrowing
        patches.append(layer.grid_heights(lat, lon))
    return np.array(patches, np.float64)


def _matching_product(values: Floats, heights: Floats, metres: float) -> str | None:
    """The name of the product of `heights` that `values` follow closely, if there is one."""
    north, east = np.array(np.gradient(heights, metres, axis=(1, 2)))
    usable = np.isfinite(values) & (np.hypot(north, east) > 0)  # level water has no aspect
    if np.count_nonzero(usable) < _FEWEST_POSTS:
        return None
    values = values[usable]
    spread = np.median(np.abs(values - np.median(values)))
    for name, expected in _products(north[usable], east[usable]):
        if np.median(np.abs(values - expected)) < _MOST_MISFIT * spread:
            return name
    return None


def _products(north: Floats, east: Floats) -> Iterator[tuple[str, Floats]]:
    """What a GIS makes of the ground's rise to the north and to the east, in each usual unit."""
    rise = np.hypot(north, east)
    yield "slopes", np.degrees(np.arctan(rise))
    yield "slopes", np.arctan(rise)
    yield "slopes", 100 * rise
    yield "aspects", np.degrees(np.arctan2(-east, -north)) % 360
    # The usual light comes from the north-west, 45° above the horizon.
    light = np.maximum((math.sqrt(0.5) + (east - north) / 2) / np.hypot(1, rise), 0)
    yield "hillshade", light
    yield "hillshade", 255 * light
