"""The highest ground near a site, and whether it is in the way.

A summit's position from a guidebook is often some tens of metres from the map's own top, which
then hides much of the view.
"""

from typing import NamedTuple

import numpy as np

from sigma1.radio.plane import in_space, on_earth, on_plane, plane_at, positions_round
from sigma1.radio.quantities import SNAP
from sigma1.radio.region import Region, node_degrees
from sigma1.radio.station import Station
from sigma1.terrain.gazetteer import Place
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats, Raster

NEARBY_M = 300.0
"""Higher ground within this distance of a site may be the top that the user meant."""

HIGHER_M = 0.5
"""Ground must rise this much above a site's to count as higher."""

_AZIMUTHS = np.arange(0.0, 360.0, 5.0)[:, np.newaxis]
_SHADED_SHARE = 0.05


class Top(NamedTuple):
    """The highest ground near a site: where it is, and its distance and direction from the site."""

    lat: float
    lon: float
    height: float
    distance_m: float
    azimuth_deg: float


def highest_ground(terrain: HeightMap, site: Place, within_m: float) -> Top:
    """The highest known ground within a distance of a site. Of equal places, the nearest."""
    site, reach = terrain.locate(site), SNAP.checked(within_m)
    region, plane = Region.round_site(terrain, site, reach), plane_at(*site)
    # The surface is highest at a node, at a stored peak, or on the circle's rim.
    nodes = np.meshgrid(*node_degrees(region.raster), indexing="ij")
    rim = positions_round(plane, np.arange(360.0), max(reach - 0.1, 0.0))
    lat, lon = (
        np.concatenate([[site[i]], nodes[i].ravel(), region.summits[i], rim[i].round(6)])
        for i in (0, 1)
    )
    east, north = on_plane(plane, *in_space(lat, lon))
    metres, heights = on_earth(np.hypot(east, north)), region.heights(lat, lon)
    metres[0] = 0.0
    heights[metres > reach] = np.nan
    as_high = np.flatnonzero(heights >= np.nanmax(heights) - 0.001)
    at = as_high[metres[as_high].argmin()]
    azimuth = np.degrees(np.arctan2(east[at], north[at])) % 360
    return Top(*map(float, (lat[at], lon[at], heights[at], metres[at], azimuth)))


def shading_ground(terrain: HeightMap, station: Station, relief: Raster) -> Top | None:
    """The top near a station, if it is above the antenna, or higher ground hides part of the view.

    `relief` is the ground of the station's whole circle.
    """
    top = highest_ground(terrain, station.site, NEARBY_M)
    if top.height < station.ground_m + HIGHER_M:
        return None
    if top.height > station.ground_m + station.mast_m:
        return top
    return top if _hidden_share(terrain, station, relief) >= _SHADED_SHARE else None


def _hidden_share(terrain: HeightMap, station: Station, relief: Raster) -> float:
    """Roughly how much more would be seen if no ground close by were higher than the site's."""
    radius, plane = 1000 * station.radius_km, plane_at(*station.site)
    near, far = np.linspace(5, NEARBY_M, 60), np.linspace(NEARBY_M, max(radius, NEARBY_M), 200)
    close = Region.round_site(terrain, station.site, NEARBY_M)
    near_heights = close.heights(*positions_round(plane, _AZIMUTHS, near))
    far_heights = _nearest_nodes(relief, *positions_round(plane, _AZIMUTHS, far))

    def slopes(metres: Floats, heights: Floats) -> Floats:
        rise = heights - station.ground_m - station.mast_m
        return np.asarray(rise / metres - metres / (2 * station.k * EARTH_RADIUS_M))

    targets = slopes(far, far_heights + station.target_m)
    in_view = targets >= np.fmax.accumulate(slopes(far, far_heights), axis=1)

    def area_seen(heights: Floats) -> float:
        horizon = np.fmax.reduce(slopes(near, heights), axis=1, keepdims=True)
        return float((far * (in_view & (targets >= horizon))).sum())

    levelled = area_seen(np.minimum(near_heights, station.ground_m))
    return 1 - area_seen(near_heights) / levelled if levelled else 0.0


def _nearest_nodes(raster: Raster, lat: Floats, lon: Floats) -> Floats:
    """The heights of the nodes nearest some positions; NaN outside the raster."""
    row = np.rint((lat - raster.bounds.south) / raster.lat_step).astype(np.intp)
    column = np.rint((lon - raster.bounds.west) / raster.lon_step).astype(np.intp)
    heights = raster.values.take(row * raster.values.shape[1] + column, mode="clip")
    return np.where(raster.bounds.contains(lat, lon), heights, np.nan)
