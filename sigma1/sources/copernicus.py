"""The open Copernicus GLO-90 terrain: which tiles hold which points, and where they are kept."""

import re
from typing import NamedTuple

import numpy as np

from sigma1.terrain.rasters import Floats

BASE_URL = "https://copernicus-dem-90m.s3.amazonaws.com"

NO_LIABILITY = (
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur "
    "any liability for any use of the Copernicus WorldDEM-90"
)
"""The licence asks for this too, wherever what was made from the data is passed on."""

_NAME = re.compile(r"Copernicus_DSM_(COG_)?30_[NS]\d\d_00_[EW]\d{3}_00_DEM[^/\\]*$")


class Square(NamedTuple):
    """A tile's degree square. Its posts take in the north and west edges, but not the others."""

    south: int
    west: int

    @property
    def name(self) -> str:
        """The tile's name, in which 30 is the spacing in tenths of a second of arc."""
        lat, lon = "NS"[self.south < 0], "EW"[self.west < 0]
        return f"Copernicus_DSM_COG_30_{lat}{abs(self.south):02}_00_{lon}{abs(self.west):03}_00_DEM"


def squares_of(lat: Floats, lon: Floats) -> set[Square]:
    """The tiles that a map's nodes need.

    One is enough for a node: whole degrees are nodes, and nodes are further apart than posts.
    """
    keys = np.unique((np.ceil(lat) + 89) * 360 + np.floor(lon) + 180).astype(int).tolist()
    return {Square(key // 360 - 90, key % 360 - 180) for key in keys}


def is_copernicus(file_name: str) -> bool:
    """Whether a file is named as a GLO-90 tile."""
    return bool(_NAME.search(file_name))
