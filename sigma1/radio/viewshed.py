"""The area that is visible from a site.

A fan of rays finds the horizon in every direction. Each node takes the distant horizon from the
rays beside it, and follows its own last stretch. Where that is a close call, it follows its whole
path, as a link does.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.host.cores import on_all_cores
from emulator.host.native.loops import NativeLoop
from sigma1.radio.ground import Ground, node_on_plane
from sigma1.radio.plane import Pair, on_earth
from sigma1.radio.quantities import MAST, RADIUS, STANDARD_K, TARGET, K
from sigma1.radio.rays import AT_END, GRAZING_M, Samples, walk
from sigma1.radio.region import Region
from sigma1.radio.station import Station, area_km2
from sigma1.terrain.gazetteer import Place
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats, Raster

_RAYS_PER_RING = 3  # on a piece of the rim as long as the rings are apart
_OWN_RINGS = 16  # near the site, paths are too short to be worth sharing
_NO_HORIZON = -1e9


@dataclass(frozen=True, eq=False)
class Viewshed:
    """What a mast sees, at the map's own nodes. The answers are NaN out of range."""

    station: Station
    visible: Raster
    """1 where the target is seen, 0 where it is hidden, NaN where that is unknown."""
    needed: Raster
    """The least height above ground that is seen; NaN behind any unknown ground."""
    relief: Raster

    @property
    def visible_km2(self) -> float:
        """The area in which the target is seen."""
        return area_km2(self.visible, self.visible.values == 1)

    @property
    def hidden_km2(self) -> float:
        """The area in which it is known to be hidden."""
        return area_km2(self.visible, self.visible.values == 0)

    @property
    def unknown_km2(self) -> float:
        """The rest of the circle."""
        return self.station.unknown_km2(self.visible)


class _Sight(NamedTuple):
    """Heights in metres. `drop` times a distance squared is how far the Earth curves away."""

    eye: float
    target: float
    drop: float
    radius: float


class _Fan(NamedTuple):
    """Rays from the site, cut by evenly spaced rings that are `ring` metres apart.

    `horizons[ring, ray]` is the steepest known slope on a ray before it reaches a ring, and
    `known_to[ray]` is the distance at which the ray first meets unknown ground.
    """

    horizons: NDArray[np.float32]
    known_to: Floats
    ring: float


def find_viewshed(
    terrain: HeightMap,
    site: Place,
    *,
    radius_km: float,
    mast_m: float = 10.0,
    target_m: float = 2.0,
    k: float = STANDARD_K,
    ground_m: float | None = None,
) -> Viewshed:
    """Where a target `target_m` above the ground is seen from `mast_m` above the site.

    `ground_m` is the site's true height above the sea, to be used in place of the map's.
    """
    mast_m, target_m, k = MAST.checked(mast_m), TARGET.checked(target_m), K.checked(k)
    site, radius = terrain.locate(site), 1000 * RADIUS.checked(radius_km)
    around = Region.round_site(terrain, site, radius)
    ground = around.seen_from(around.site(site, mast_m, ground_m))
    visible, needed = around.blank(), around.blank()
    sight = _Sight(ground.site.height + mast_m, target_m, 0.5 / (k * EARTH_RADIUS_M), radius)
    ring = around.diagonal_m + 2 * AT_END  # so that a line meets an edge between any two rings
    rings = int(min(sight.radius / ring, max(ground.surface.heights.shape))) + 2
    rays = 8 * math.ceil(_RAYS_PER_RING * rings * math.pi / 4)  # the same in every octant
    fan = _Fan(np.empty((rings, rays), np.float32), np.empty(rays), ring)

    def shared() -> tuple[Ground, _Sight, _Fan, Samples]:
        return ground, sight, fan, Samples.for_any_line(ground.surface)

    on_all_cores(_SWEEP, rays, 256, shared)
    on_all_cores(
        _JUDGE, len(ground.surface.heights), 32, lambda: (*shared(), visible.values, needed.values)
    )
    station = Station(site, ground.site.height, mast_m, target_m, radius_km, k)
    return Viewshed(station, visible, needed, around.raster)


def _sweep(first: int, last: int, ground: Ground, sight: _Sight, fan: _Fan, room: Samples) -> None:
    """Fill in some of the fan's rays."""
    rings, rays = fan.horizons.shape
    for ray in range(first, last):
        angle = 2 * math.pi * ray / rays
        heading = math.cos(angle), math.sin(angle)
        count = walk(ground, heading, ground.origin, (0.0, (rings - 1) * fan.ring), room)
        horizon, known_to, ring = _NO_HORIZON, math.inf, 0
        for at in range(count):
            reach = room.distances[at]
            slope = _slope(sight, on_earth(reach), room.heights[at])
            if math.isnan(slope):
                known_to = min(known_to, reach)
            horizon = slope if slope > horizon else horizon
            ring = int(reach * (1 / fan.ring)) + 1
            fan.horizons[np.uintp(ring), ray] = horizon
        for beyond in range(ring + 1, rings):
            fan.horizons[beyond, ray] = horizon
        fan.known_to[ray] = known_to


def _judge(
    first: int,
    last: int,
    ground: Ground,
    sight: _Sight,
    fan: _Fan,
    room: Samples,
    visible: NDArray[np.float32],
    needed: NDArray[np.float32],
) -> None:
    """Fill in some rows of the result."""
    for row in range(first, last):
        for column in range(ground.surface.heights.shape[1]):
            place, height = node_on_plane(ground, row, column), ground.surface.heights[row, column]
            reach = math.sqrt(place[0] ** 2 + place[1] ** 2)
            metres = on_earth(reach)
            if metres > sight.radius or math.isnan(height):
                continue
            if reach <= 2 * AT_END:
                visible[row, column], needed[row, column] = 1, 0
                continue
            foot = _slope(sight, metres, height)
            far, far_known, shared = _from_fan(fan, place, reach, foot + sight.target / metres)
            near, near_known = _own_stretch(ground, sight, row, column, (reach, shared), room)
            lowest = max((max(far, near) - foot) * metres, 0.0)
            seen = lowest <= sight.target + GRAZING_M
            if far_known and near_known:
                visible[row, column], needed[row, column] = seen, lowest
            elif not seen:
                visible[row, column] = 0


def _slope(sight: _Sight, metres: float, height: float) -> float:
    """The slope at which the eye sees a point."""
    return (height - sight.eye) / metres - sight.drop * metres


def _from_fan(fan: _Fan, place: Pair, reach: float, slope: float) -> tuple[float, bool, float]:
    """The horizon towards a place, whether its ground is all known, and how far out it holds.

    That distance is 0 if the rays leave any doubt about a target seen at `slope`. The caller then
    traces the whole path.
    """
    rings, rays = fan.horizons.shape
    ring = min(int(reach / fan.ring) - 1, rings - 1)
    if ring >= _OWN_RINGS:
        turn = math.atan2(place[1], place[0]) * (rays / (2 * math.pi))
        ray = math.floor(turn)  # below 0, it counts from the end
        right, left = fan.horizons[ring, ray], fan.horizons[ring, ray + 1]
        horizon, shared = right + (turn - ray) * (left - right), ring * fan.ring
        # Interpolation errs by about as much as the horizon bends from ray to ray.
        bend = abs(fan.horizons[ring, ray - 1] - 2 * right + left)
        doubt = 0.25 * max(bend, abs(right - 2 * left + fan.horizons[ring, ray + 2]))
        known = fan.known_to[ray] >= shared
        if abs(slope - horizon) > doubt and known == (fan.known_to[ray + 1] >= shared):
            return horizon, known, shared
    return _NO_HORIZON, True, 0.0


def _own_stretch(
    ground: Ground, sight: _Sight, row: int, column: int, span: Pair, room: Samples
) -> tuple[float, bool]:
    """The steepest known slope from a node back towards the site, and whether all is known."""
    (east, north), (reach, back_to) = node_on_plane(ground, row, column), span
    heading, origin = (-east / reach, -north / reach), (float(column), float(row))
    count = walk(ground, heading, origin, (-reach, -back_to), room)
    horizon, known = _NO_HORIZON, True
    for at in range(count):
        slope = _slope(sight, on_earth(-room.distances[at]), room.heights[at])
        if slope > horizon:
            horizon = slope
        elif math.isnan(slope):
            known = False
    if known:  # the ground just short of the node is what hides a target at 0 m on a smooth Earth
        height = np.float64(ground.surface.heights[row, column])
        gap = reach + room.distances[0] if count else reach
        height += ((room.heights[0] if count else ground.site.height) - height) * AT_END / gap
        horizon = max(horizon, _slope(sight, on_earth(reach - AT_END), height))
    return horizon, known


_SWEEP, _JUDGE = NativeLoop(_sweep, "the viewshed"), NativeLoop(_judge, "the viewshed")
