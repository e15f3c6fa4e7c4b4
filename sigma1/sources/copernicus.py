"""The open Copernicus GLO-90 terrain: which tiles hold which points, and where they are kept."""

import re
from typing import NamedTuple

import numpy as np

from sigma1.terrain.provenance import Origin, mixed_origin
from sigma1.terrain.rasters import Floats

BASE_URL = "https://copernicus-dem-90m.s3.amazonaws.com"

# The number is the spacing in tenths of a second of arc, so 10 is the 30 m product. ESA's own
# files are named like the cloud-optimised ones without `COG_`; OpenTopography's are `output_COP30`.
_NAMES = {
    Origin.COPERNICUS_30: re.compile(r"dsm_(cog_)?10_[ns]\d\d_00|(?<![a-z])(cop|glo)[-_]?30(?!\d)"),
    Origin.COPERNICUS: re.compile(r"dsm_(cog_)?30_[ns]\d\d_00|(?<![a-z])(cop|glo)[-_]?90(?!\d)"),
}
_POSTS_A_DEGREE = {"GLO-30": 3600, "GLO-90": 1200}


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


def copernicus_product(*names: str) -> Origin | None:
    """The Copernicus product, or both, that these file names or descriptions name, if any."""
    text = "\n".join(names).lower()
    found = [origin for origin, pattern in _NAMES.items() if pattern.search(text)]
    return Origin(mixed_origin(found)) if found else None


def product_shaped_like(rows: int, columns: int, lat: float) -> str | None:
    """The product whose one-degree tiles have this shape at this latitude, up to 60°.

    From 50° a tile has two thirds as many columns as rows. ESA's own tiles have one more of each,
    which they share with their neighbours. See the readme.html of the cloud-optimised copy.
    """
    for product, height in _POSTS_A_DEGREE.items():
        width = height if abs(lat) < 50 else height * 2 // 3
        if (rows, columns) in ((height, width), (height + 1, width + 1)):
            return product
    return None
