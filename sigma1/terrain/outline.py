"""Poland's border and the Baltic's coast, as lines to draw.

They are Natural Earth's, made for a scale of 1:10,000,000, so they may be a few kilometres out.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats

BORDER_ERROR_KM = 3.0
"""How far out the border may be. Summits that stand on it are up to 2.5 km from our line."""

_BALTIC = Bounds(53.3, 13.0, 56.0, 22.5)
"""The part of the sea that the outline holds."""


def border() -> list[Floats]:
    """Poland's land border, as lines of longitudes and latitudes."""
    return _lines("border")


def coast() -> list[Floats]:
    """The Baltic's coast, likewise. Where the outline is cut off, the points are NaN."""
    south, west, north, east = _BALTIC
    rings = [ring.copy() for ring in _lines("sea")]
    for ring in rings:
        lon, lat = ring.T
        ring[(lon <= west) | (lon >= east) | (lat <= south) | (lat >= north)] = np.nan
    return rings


@cache
def _lines(name: str) -> list[Floats]:
    outline = json.loads(Path(__file__).with_name("outline.json").read_text("utf-8"))
    return [np.array(line) for line in outline[name]]
