"""The three terrain classes. The report names them but gives no rule, so the rule is ours."""

from collections.abc import Callable
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from sigma1.terrain.positions import METRES_PER_DEGREE
from sigma1.terrain.rasters import Floats

HILLY_FROM, MOUNTAIN_FROM = 50, 150
RULE = (
    f"relief in the 2 km square round a point: flat under {HILLY_FROM} m, "
    f"hilly under {MOUNTAIN_FROM} m, else mountain"
)

_OFFSETS_M = np.linspace(-1000, 1000, 9)
_POINTS_AT_ONCE = 4096


class TerrainClass(StrEnum):
    """The report's whole set, and its three subsets."""

    ALL = "all"
    FLAT = "flat"
    HILLY = "hilly"
    MOUNTAIN = "mountain"


def classify(
    heights: Callable[[Floats, Floats], Floats], lat: Floats, lon: Floats
) -> NDArray[np.str_]:
    """Each point's class, from the highest and the lowest of 9 x 9 heights 250 m apart."""
    north, east = (d.ravel() / METRES_PER_DEGREE for d in np.meshgrid(_OFFSETS_M, _OFFSETS_M))
    relief = np.zeros(len(lat))
    for start in range(0, len(lat), _POINTS_AT_ONCE):
        part = np.s_[start : start + _POINTS_AT_ONCE]
        lats, lons = lat[part, np.newaxis], lon[part, np.newaxis]
        around = heights(lats + north, lons + east / np.cos(np.radians(lats)))
        relief[part] = np.fmax.reduce(around, axis=1) - np.fmin.reduce(around, axis=1)
    classes = np.array(
        [TerrainClass.FLAT.value, TerrainClass.HILLY.value, TerrainClass.MOUNTAIN.value]
    )
    return classes[np.digitize(np.nan_to_num(relief), [HILLY_FROM, MOUNTAIN_FROM])]
