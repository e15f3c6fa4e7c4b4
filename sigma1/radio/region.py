"""A part of a map, as the one surface that links, viewsheds and coverage all see.

It is straight between neighbouring nodes, a cell with a stored peak is a pyramid, and the sea is
level at 0 m whatever the map says of its floor.
"""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.errors import OdraWarning
from sigma1.errors import MapError, RadioError
from sigma1.radio.climate import zones_of
from sigma1.radio.ground import Ground, ProjectedNodes, Site, Surface, ground_round
from sigma1.radio.plane import (
    EQUATORIAL_RADIUS_M,
    POLAR_RADIUS_M,
    in_space,
    parallel_at,
    plane_at,
    positions_round,
)
from sigma1.radio.quantities import GROUND
from sigma1.terrain.bilinear import bilinear
from sigma1.terrain.gazetteer import landmarks
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.positions import Bounds, Position, check_order, format_position
from sigma1.terrain.rasters import ON_LINE, Floats, Raster, Summits, snapped
from sigma1.terrain.sea import SEA_KNOWN, area_to_judge, is_low_by_the_coast, is_sea

_MARGIN = 1e-4  # degrees, so that a path along a grid line has cells on both sides
_SUSPECT_M = 100.0  # a true height so far above the map's may be in feet, or include the mast


class Region:
    """The part of a map that lies in an area. Once made, it has no more need of the disk."""

    def __init__(self, terrain: HeightMap, area: Bounds) -> None:
        stored = terrain.raster(area)
        heights, sea = np.ascontiguousarray(stored.values, np.float32), _sea_in(terrain, stored)
        if sea.any():
            heights = np.where(sea, np.float32(0), heights)
        if not SEA_KNOWN.contains(*stored.bounds[:2]) or not SEA_KNOWN.contains(*stored.bounds[2:]):
            _warn_of_depths(terrain, heights)
        self.raster = raster = Raster(heights, stored.bounds)
        self.summits = _peaks_in(terrain, raster.bounds)
        lat, lon = node_degrees(raster)
        tops = np.column_stack([*in_space(*self.summits[:2]), self.summits.height])
        self.surface = Surface(
            heights,
            self._index_peaks(),
            np.vstack([np.zeros(4), tops]),
            zones_of(raster, sea),
            np.column_stack(parallel_at(lat)),
            np.column_stack([np.sin(np.radians(lon)), np.cos(np.radians(lon))]),
            (raster.bounds.south, raster.bounds.west),
            (raster.lat_step, raster.lon_step),
        )

    @classmethod
    def round_site(cls, terrain: HeightMap, site: Position, metres: float) -> "Region":
        """A circle round a site, whose own height must be known."""
        check_order(*site, terrain.bounds)
        if terrain.bounds.contains(*site):
            rim = positions_round(plane_at(*site), np.arange(0, 360, 0.25), metres)
            region = cls(terrain, area_around(*rim))
            if not math.isnan(region.heights(*site)):
                return region
        raise MapError(
            f"{terrain.executive.image_name}: the ground at {format_position(*site)} is unknown; "
            f"choose a site where the map has heights, within {terrain.bounds}"
        )

    @property
    def diagonal_m(self) -> float:
        """The longest diagonal of a cell, or a little more."""
        south, _, north, _ = self.raster.bounds
        widest = math.cos(math.radians(min(max(0, south), north)))
        degrees = math.hypot(self.raster.lat_step, self.raster.lon_step * widest)
        return math.radians(EQUATORIAL_RADIUS_M**2 / POLAR_RADIUS_M) * degrees

    def blank(self) -> Raster:
        """A raster of the same nodes, all unknown."""
        return Raster(np.full(self.raster.values.shape, np.nan, np.float32), self.raster.bounds)

    def site(self, position: Position, mast_m: float, ground_m: float | None = None) -> Site:
        """A site on the map's ground, or at its true height above the sea if that is given."""
        mapped = float(self.heights(*position))
        if ground_m is None:
            return Site(*position, mapped)
        antenna = GROUND.checked(ground_m) + mast_m
        if antenna < mapped:
            raise RadioError(
                f"the antenna at {format_position(*position)} would be {antenna:g} m above the "
                f"sea, which is under the map's ground at {mapped:z.1f} m; check the position and "
                "the heights, or leave out the true height (a map may include trees and buildings)"
            )
        if ground_m > mapped + _SUSPECT_M:
            warnings.warn(
                f"the height given for {format_position(*position)}, {ground_m:g} m, is "
                f"{ground_m - mapped:,.0f} m above the map's; check the position, and give the "
                "ground's height in metres, without the mast",
                OdraWarning,
                stacklevel=1,
            )
        return Site(*position, float(ground_m))

    def seen_from(self, site: Site) -> Ground:
        """All of it, projected on a site's plane."""
        rows, columns = self.raster.values.shape
        room = ProjectedNodes.blank(self.surface)
        return ground_round(self.surface, site, room, (0, rows), (0, columns))

    def heights(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The surface's height at some positions; NaN where unknown, or outside the region."""
        lats, lons = np.broadcast_arrays(np.asarray(lat, np.float64), np.asarray(lon, np.float64))
        places = self._in_steps(lats.ravel(), lons.ravel())
        cells = np.array(self.surface.peak_at.shape[::-1])[:, np.newaxis]
        inside = ((places >= 0) & (places <= cells)).all(axis=0)
        corners = np.minimum(places[:, inside].astype(np.intp), cells - 1)
        heights = np.full(lats.size, np.nan)
        heights[inside] = self._in_cells(corners, places[:, inside] - corners)
        return heights.reshape(lats.shape)

    def _in_cells(self, corners: NDArray[np.intp], places: Floats) -> Floats:
        """The heights at places given in fractions of their cells: a row east, and a row north."""
        heights = self._between_nodes(corners, places)
        peaks = self.surface.peak_at[corners[1], corners[0]]
        if (has_peak := peaks > 0).any():
            # The height is on the line from the apex, through the place, to the cell's rim.
            tops, corners = self.summits.where(peaks[has_peak] - 1), corners[:, has_peak]
            apex = self._in_steps(tops.lat, tops.lon) - corners
            away = places[:, has_peak] - apex
            room = np.where(away > 0, 1 - apex, -apex)
            share = np.divide(away, room, out=np.zeros_like(away), where=room != 0).max(axis=0)
            rim = self._between_nodes(corners, apex + away / np.where(share > 0, share, 1))
            heights[has_peak] = tops.height + np.where(share > 0, share * (rim - tops.height), 0)
        return heights

    def _between_nodes(self, corners: NDArray[np.intp], places: Floats) -> Floats:
        column, row = corners
        nodes = (
            self.raster.values[row + up, column + across].astype(np.float64)
            for up, across in ((0, 0), (0, 1), (1, 0), (1, 1))
        )
        return np.array(bilinear(nodes, *snapped(places, ON_LINE)))

    def _in_steps(self, lat: Floats, lon: Floats) -> Floats:
        raster = self.raster
        x = (lon - raster.bounds.west) / raster.lon_step
        y = (lat - raster.bounds.south) / raster.lat_step
        return np.asarray(snapped(np.array([x, y]), ON_LINE))

    def _index_peaks(self) -> NDArray[np.int32]:
        """A peak on a cell's edge stands in both cells. Of two in a cell, the higher counts."""
        rows, columns = self.raster.values.shape
        peak_at = np.zeros((rows - 1, columns - 1), np.int32)
        order = np.argsort(self.summits.height, kind="stable")
        summits = self.summits.where(order)
        x, y = self._in_steps(summits.lat, summits.lon)
        for left, down in ((0.5, 0.5), (0.5, 0), (0, 0.5), (0, 0)):
            column = np.clip(x - left * ON_LINE, 0, columns - 2).astype(np.intp)
            row = np.clip(y - down * ON_LINE, 0, rows - 2).astype(np.intp)
            peak_at[row, column] = order + 1
        return peak_at


def area_around(lat: Floats, lon: Floats) -> Bounds:
    """A little more than the area that holds these points of a line."""
    return Bounds(
        lat.min() - _MARGIN, lon.min() - _MARGIN, lat.max() + _MARGIN, lon.max() + _MARGIN
    )


def node_degrees(raster: Raster) -> tuple[Floats, Floats]:
    """The latitudes of a raster's rows, and the longitudes of its columns."""
    (south, west, north, east), (rows, columns) = raster.bounds, raster.values.shape
    return np.linspace(south, north, rows), np.linspace(west, east, columns)


def _peaks_in(terrain: HeightMap, area: Bounds) -> Summits:
    """A contour map stores none, and sampling would round its named summits off, so they serve."""
    if not isinstance(terrain, Contoured):
        return terrain.summits(area)
    wider = Bounds(*np.add(area, (-0.01, -0.01, 0.01, 0.01)))  # a top is near its published place
    names = [p.name for p in landmarks() if p.is_summit and wider.contains(p.lat, p.lon)]
    lat, lon = np.reshape([terrain.locate(name) for name in names], (-1, 2)).T
    heights = terrain.heights(lat, lon)
    return Summits(lat, lon, heights).where(area.contains(lat, lon) & ~np.isnan(heights))


def _sea_in(terrain: HeightMap, part: Raster) -> NDArray[np.bool_]:
    """The sea in a part of a map, judged with a margin so that all parts agree about a node."""
    low = is_low_by_the_coast(part)
    if not low.any():
        return low
    if isinstance(terrain, Contoured):  # a wider area would be sampled at other nodes
        return is_sea(part)
    wider = terrain.raster(area_to_judge(part))
    row = round((part.bounds.south - wider.bounds.south) / wider.lat_step)
    column = round((part.bounds.west - wider.bounds.west) / wider.lon_step)
    rows, columns = part.values.shape
    return is_sea(wider)[row : row + rows, column : column + columns]


def _warn_of_depths(terrain: HeightMap, heights: NDArray[np.float32]) -> None:
    if (heights < 0).any():
        warnings.warn(
            f"{terrain.executive.image_name}: ground below sea level is taken for dry land, since "
            "we know only Poland's coast; if it is a sea floor, build from a source with the sea "
            "at 0 m",
            OdraWarning,
            stacklevel=1,
        )
