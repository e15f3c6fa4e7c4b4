"""The radio-climatic zones of Recommendation ITU-R P.1812, and what a path's zones add up to."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.rasters import Floats, Raster
from sigma1.terrain.sea import near_coast

SEA, COASTAL, INLAND = 1, 3, 4
"""The zones' codes in the ITU's profiles."""

_COASTAL_KM = 50.0
_COASTAL_HEIGHT_M = 100.0


class Climate(NamedTuple):
    """The Recommendation's ω, dtm, dlm, dct and dcr. Lengths are in km, along the path."""

    sea_fraction: float
    longest_land: float
    longest_inland: float
    tx_to_sea: float
    rx_to_sea: float


def zones_of(raster: Raster, sea: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Each node's zone; or an array with no rows, if all are inland."""
    near = near_coast(raster, _COASTAL_KM)
    if not (near.any() or sea.any()):
        return np.empty((0, 0), np.uint8)
    zones = np.full(sea.shape, INLAND, np.uint8)
    zones[near & (raster.values < _COASTAL_HEIGHT_M)] = COASTAL
    zones[sea] = SEA
    return zones


def inland_climate(length: float) -> Climate:
    """That of a path which is inland all the way."""
    return Climate(0.0, length, length, math.inf, math.inf)


def climate_along(distances: Floats, zones: NDArray[np.uint8]) -> Climate:
    """From the zone at each point of a profile. A point's zone holds halfway to its neighbours."""
    length, last = distances[-1], len(distances) - 1
    sea = land = inland = longest_land = longest_inland = start = 0.0
    tx_to_sea = rx_to_sea = math.inf
    for i in range(last + 1):
        end = (distances[i] + distances[min(i + 1, last)]) / 2
        if zones[i] == SEA:
            sea += end - start
            tx_to_sea, rx_to_sea = min(tx_to_sea, start), length - end
        land = 0.0 if zones[i] == SEA else land + end - start
        inland = inland + end - start if zones[i] == INLAND else 0.0
        longest_land, longest_inland = max(longest_land, land), max(longest_inland, inland)
        start = end
    return Climate(min(sea / length, 1.0), longest_land, longest_inland, tx_to_sea, rx_to_sea)
