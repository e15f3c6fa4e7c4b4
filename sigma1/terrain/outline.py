"""Poland's border and the Baltic's coast, and whether a point is sea.

The lines are Natural Earth's, drawn for 1:10,000,000, so they may be a few kilometres out. Near
the coast it is therefore the terrain's own height that decides what is sea.
"""

import json
import math
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats

_BALTIC = Bounds(53.3, 13.0, 56.0, 22.5)
"""The part of the sea that the outline holds."""
_ROWS_PER_DEGREE, _COLUMNS_PER_DEGREE = 400, 240  # cells of about 275 m
_SHORE_CELLS = 7
_LOWEST_SHORE_M = -5  # land lies no lower than -2 m, and radar heights are a few metres out
_LAND, _SHORE, _OPEN_SEA = range(3)

# Natural Earth counts these lagoons as land. The rings are ours, and run loosely round them.
_VISTULA_LAGOON = (
    *((19.22, 54.35), (19.255, 54.32), (19.255, 54.27), (19.36, 54.265), (19.37, 54.21)),
    *((19.42, 54.22), (19.75, 54.37), (20.42, 54.64), (20.40, 54.70), (20.00, 54.75)),
    *((19.88, 54.65), (19.60, 54.46), (19.22, 54.35)),
)
_CURONIAN_LAGOON = (
    *((20.52, 54.96), (20.56, 54.92), (21.10, 54.87), (21.27, 54.95), (21.30, 55.35)),
    *((21.13, 55.70), (20.95, 55.28), (20.52, 54.96)),
)


def border() -> list[Floats]:
    """Poland's land border, as lines of longitudes and latitudes."""
    return _lines("border")


def coast() -> list[Floats]:
    """The Baltic's coast, likewise. Where the outline is cut off, the points are NaN."""
    south, west, north, east = _BALTIC
    return [
        np.where(((ring > (west, south)) & (ring < (east, north))).all(1)[:, None], ring, np.nan)
        for ring in _lines("sea")
    ]


def is_sea(lat: ArrayLike, lon: ArrayLike, height: ArrayLike) -> NDArray[np.bool_]:
    """Whether points with these heights are in the Baltic or its lagoons. The three broadcast.

    Land below sea level, such as Żuławy, is not sea, and nor is a point of unknown height. We
    know of no other sea: far from Poland the answer is always no.
    """
    lats, lons, heights = np.broadcast_arrays(lat, lon, height)
    sea = np.zeros(heights.shape, np.bool_)
    if (low := heights <= 0).any():
        low &= _BALTIC.contains(lats, lons)
    if low.any():
        row = np.rint((lats[low] - _BALTIC.south) * _ROWS_PER_DEGREE).astype(np.intp)
        column = np.rint((lons[low] - _BALTIC.west) * _COLUMNS_PER_DEGREE).astype(np.intp)
        zone, depth = _zones()[row, column], heights[low]
        like_water = (depth == 0) | (depth < _LOWEST_SHORE_M)
        sea[low] = (zone == _OPEN_SEA) | ((zone == _SHORE) & like_water)
    return sea


@cache
def _lines(name: str) -> list[Floats]:
    outline = json.loads(Path(__file__).with_name("outline.json").read_text("utf-8"))
    return [np.array(line) for line in outline[name]]


@cache
def _zones() -> NDArray[np.uint8]:
    """Land, shore or open sea, for each cell. The shore is the lagoons and 2 km of the land."""
    sea = _cells_inside(_lines("sea"))
    shore = sea.copy()
    for _ in range(_SHORE_CELLS):
        for cells in (shore, shore.T):
            cells[1:] |= cells[:-1]
            cells[:-1] |= cells[1:]
    shore |= _cells_inside([np.array(_VISTULA_LAGOON), np.array(_CURONIAN_LAGOON)])
    zones = np.full(sea.shape, _LAND, np.uint8)
    zones[shore], zones[sea] = _SHORE, _OPEN_SEA
    return zones


def _cells_inside(rings: list[Floats]) -> NDArray[np.bool_]:
    """A cell is inside if the rings cross its row an odd number of times to the west of it."""
    scale = np.array([_COLUMNS_PER_DEGREE, _ROWS_PER_DEGREE])
    corner = np.array([_BALTIC.west, _BALTIC.south])
    columns, rows = np.rint(((_BALTIC.east, _BALTIC.north) - corner) * scale).astype(int) + 1
    crossed = np.zeros((rows, columns + 1), np.bool_)
    for ring in rings:
        points = ((ring - corner) * scale).tolist()
        for (x0, y0), (x1, y1) in pairwise(points):
            row = np.arange(math.ceil(min(y0, y1)), math.ceil(max(y0, y1)))
            if len(row):
                column = np.ceil(x0 + (row - y0) * (x1 - x0) / (y1 - y0)).astype(np.intp)
                crossed[row, column] ^= True
    return np.logical_xor.accumulate(crossed, axis=1)[:, :-1]
