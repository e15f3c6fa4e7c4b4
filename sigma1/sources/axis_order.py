"""Which of two coordinates is the easting, where a file does not say.

A GIS writes the easting first and calls it x. A Polish surveyor does both with the northing.
"""

from enum import StrEnum

import numpy as np

from sigma1.sources.lattice import to_degrees
from sigma1.terrain.positions import POLAND_AREA
from sigma1.terrain.rasters import Floats

# fmt: off
_POLAND = (
    (14.0, 52.8), (14.2, 53.3), (14.0, 54.1), (16.0, 54.4), (16.4, 54.7), (17.3, 54.9),
    (18.4, 54.9), (19.0, 54.7), (19.1, 54.5), (19.7, 54.6), (22.8, 54.5), (23.4, 54.4),
    (24.1, 53.2), (24.1, 52.7), (23.5, 52.4), (23.8, 52.2), (23.9, 51.3), (24.4, 50.9),
    (24.1, 50.3), (23.8, 50.3), (22.9, 49.5), (23.0, 48.8), (21.6, 49.3), (20.9, 49.2),
    (20.4, 49.3), (20.1, 49.0), (19.6, 49.1), (19.4, 49.4), (18.8, 49.3), (18.4, 49.8),
    (17.7, 49.9), (17.2, 50.2), (16.6, 50.0), (15.7, 50.6), (14.6, 50.7), (14.8, 51.2),
    (14.4, 51.8), (14.4, 52.5),
)
"""Longitudes and latitudes of a line at least 4 km outside Natural Earth's border and coast."""
# fmt: on
_NEARBY_DEGREES = 0.3  # 20 to 33 km


class AxisOrder(StrEnum):
    """The order of the two coordinates on a line."""

    EAST_NORTH = "east-north"
    NORTH_EAST = "north-east"


def x_is_easting(crs: str, x: Floats, y: Floats) -> bool | None:
    """By which order puts the points in Poland: None if both do, and True if neither does.

    Terrain may run over the border, so one point inside is enough. If both orders have one, an
    order that also goes beyond the whole-country map's frame is ruled out. Points that lie just
    abroad with x as the easting count as inside, so that the hills there are never moved.
    """
    import shapely

    poland = shapely.Polygon(_POLAND)
    orders = {True: ((x, y), poland.buffer(_NEARBY_DEGREES)), False: ((y, x), poland)}
    within_frame: dict[bool, bool] = {}
    for answer, (pair, area) in orders.items():
        lat, lon = to_degrees(crs, *pair)
        if shapely.contains_xy(area, lon, lat).any():
            within_frame[answer] = bool(np.all(POLAND_AREA.contains(lat, lon)))
    if len(within_frame) < 2:
        return next(iter(within_frame), True)
    return None if within_frame[True] == within_frame[False] else within_frame[True]
