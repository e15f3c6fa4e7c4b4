"""The places that a search tries for new relays: stored peaks, and the top of each square."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from sigma1.radio.region import Region, node_degrees
from sigma1.relay.barred import BarredArea
from sigma1.relay.sites import DECIMALS, RelaySite
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, Position
from sigma1.terrain.rasters import Floats
from sigma1.terrain.sea import is_sea

WIDEST_KM = 120.0
"""No new relay is sought further than this from the straight line between a route's ends."""

_KM_PER_DEGREE = METRES_PER_DEGREE / 1000
_PEAKS_KM = 20.0


class _Band(NamedTuple):
    """The ground within some distance of a line, of which each square gives one candidate."""

    start: Position
    end: Position
    within_km: float
    square_km: float


def area_near(places: Sequence[Position], km: float) -> Bounds:
    """The area that holds these places, and all that is within about `km` of them."""
    lat, lon = np.transpose(places)
    tall = km / _KM_PER_DEGREE
    wide = tall / math.cos(math.radians(min(np.abs(lat).max() + tall, 85)))
    return Bounds(lat.min() - tall, lon.min() - wide, lat.max() + tall, lon.max() + wide)


class Hilltops:
    """The ground of a region on which one may build: known, dry and not barred."""

    def __init__(self, region: Region, barred: Sequence[BarredArea]) -> None:
        self._raster = raster = region.raster
        self._lat, self._lon = (np.round(axis, DECIMALS) for axis in node_degrees(raster))
        self._sea = is_sea(raster)
        self._heights = np.where(np.isnan(raster.values) | self._sea, -np.inf, raster.values)
        self._peaks = np.round(np.column_stack(region.summits[:2]), DECIMALS)
        for area in barred:
            west, south, east, north = area.geometry.bounds
            rows, columns = self._window(Bounds(south, west, north, east))
            lat, lon = self._lat[rows, np.newaxis], self._lon[columns]
            self._heights[rows, columns][shapely.intersects_xy(area.geometry, lon, lat)] = -np.inf
            lat, lon = self._peaks.T
            self._peaks = self._peaks[~shapely.intersects_xy(area.geometry, lon, lat)]

    def is_at_sea(self, site: RelaySite) -> bool:
        """Whether all the nodes round a site are sea."""
        up, across = self._raster.lat_step, self._raster.lon_step
        around = Bounds(site.lat - up, site.lon - across, site.lat + up, site.lon + across)
        return bool(self._sea[self._window(around)].all())

    def between(
        self, start: Position, end: Position, max_hop_km: float, wide: bool
    ) -> list[RelaySite]:
        """The candidates for a route. They are closest together near its ends and its line."""
        length_km = float(np.linalg.norm(_offsets_km(start, np.array([end]))))
        finest_km = min(2.0, max_hop_km / 10, length_km / 15)
        bands = [
            _Band(start, start, 3.0, 0.5),
            _Band(end, end, 3.0, 0.5),
            _Band(start, end, max(10 * finest_km, 2.0), finest_km),
            _Band(start, end, 20.0, 2.0),
            _Band(start, end, 60.0, 8.0),
        ]
        if wide:
            bands.append(_Band(start, end, WIDEST_KM, 4.0))
        peaks = self._peaks[_distances_km(start, end, self._peaks) <= _PEAKS_KM]
        places = np.unique(np.vstack([peaks, *map(self._tops, bands)]), axis=0)
        return [RelaySite(lat, lon) for lat, lon in places.tolist()]

    def _tops(self, band: _Band) -> Floats:
        """The position of the highest node of each of a band's squares."""
        raster, side = self._raster, band.square_km / _KM_PER_DEGREE
        tall = max(1, round(side / raster.lat_step))
        wide = max(1, round(side / raster.lon_step / math.cos(math.radians(band.start[0]))))
        rows, columns = self._window(area_near([band.start, band.end], band.within_km))
        heights = self._heights[rows, columns]
        # Fill the window out to whole squares, then give each square's nodes an axis of their own.
        padding = (0, -heights.shape[0] % tall), (0, -heights.shape[1] % wide)
        heights = np.pad(heights, padding, constant_values=-np.inf)
        down, across = heights.shape[0] // tall, heights.shape[1] // wide
        blocks = heights.reshape(down, tall, across, wide).swapaxes(1, 2)
        squares = blocks.reshape(down, across, tall * wide)
        row, column = np.nonzero(squares.max(axis=2) > -np.inf)
        up, right = np.divmod(squares.argmax(axis=2)[row, column], wide)
        places = np.column_stack(
            [self._lat[rows][row * tall + up], self._lon[columns][column * wide + right]]
        )
        return places[_distances_km(band.start, band.end, places) <= band.within_km]

    def _window(self, area: Bounds) -> tuple[slice, slice]:
        lat, lon = self._lat, self._lon
        return (
            slice(np.searchsorted(lat, area.south), np.searchsorted(lat, area.north, "right")),
            slice(np.searchsorted(lon, area.west), np.searchsorted(lon, area.east, "right")),
        )


def _offsets_km(origin: Position, places: Floats) -> Floats:
    """Roughly how far places are to the north (the first row), and to the east (the second)."""
    lat, lon = places.T
    east = (lon - origin[1]) * np.cos(np.radians((lat + origin[0]) / 2))
    return np.asarray(np.array([lat - origin[0], east]) * _KM_PER_DEGREE)


def _distances_km(start: Position, end: Position, places: Floats) -> Floats:
    """Roughly how far places are from the line between two others."""
    line, away = _offsets_km(start, np.array([end])), _offsets_km(start, places)
    share = ((away * line).sum(axis=0) / max((line**2).sum(), 1e-12)).clip(0, 1)
    return np.asarray(np.hypot(*(away - share * line)))
