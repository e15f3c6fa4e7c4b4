"""Where the map is tested: on seeded straight routes, at the contours that they cross (§5)."""

import math
import random
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.host.progress import Progress, no_progress
from sigma1.accuracy.classes import TerrainClass, classify
from sigma1.errors import MapError
from sigma1.maps.gridmap import GridMap
from sigma1.sources.source import TerrainSource
from sigma1.sources.synthetic import SyntheticTerrain
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats

LOWLAND_INTERVAL, INTERVAL = 10, 20
"""The contours of the 1:50,000 maps, in metres."""
ROUTE_METRES = 15_000.0
"""Ours: the report gives no length."""

_EVERY_ON_CONTOUR_MAPS = 100  # metres
_SAMPLES = 1501
_TRIES_PER_ROUTE = 200


class Route(NamedTuple):
    """Its two ends."""

    start_lat: float
    start_lon: float
    end_lat: float
    end_lon: float

    def at(self, share: Floats) -> tuple[Floats, Floats]:
        """Points along it, from 0 to 1."""
        lat = self.start_lat + (self.end_lat - self.start_lat) * share
        return lat, self.start_lon + (self.end_lon - self.start_lon) * share


class Reference(NamedTuple):
    """The points at which a map is tested, with their true heights and terrain classes."""

    lat: Floats
    lon: Floats
    height: Floats
    terrain: NDArray[np.str_]
    about: str
    """Where they came from, in words."""


@dataclass(frozen=True)
class RoutePlan:
    """How many routes, from which seed; and `every` so many metres, or else at contours."""

    routes: int = 100
    seed: int = 1986
    every: int | None = None

    def every_on(self, terrain: HeightMap) -> int | None:
        """The spacing for a map. A contour map is exact at contours, so is never tested there."""
        return self.every or (None if isinstance(terrain, GridMap) else _EVERY_ON_CONTOUR_MAPS)


def along_routes(
    terrain: HeightMap,
    source: TerrainSource,
    bounds: Bounds | None,
    plan: RoutePlan,
    progress: Progress = no_progress,
) -> Reference:
    """The source's heights where routes cross its contours, or else every so many metres."""
    area = common_area(terrain, source, bounds)
    plan = replace(plan, every=plan.every_on(terrain))
    routes, length, parts = draw_routes(terrain, source, area, plan), route_length(area), []
    # A degree at a time, so that few source tiles are open at once.
    for route in sorted(routes, key=lambda route: (route.start_lat // 1, route.start_lon)):
        parts.append(_read_route(source, route, length, plan.every))
        progress(len(parts), len(routes))
    lat, lon, height, classes = map(np.concatenate, zip(*parts, strict=True))
    if not len(lat):
        why = "find only voids" if plan.every else "cross no contour"
        raise MapError(
            f"{source.name}: the routes {why} in {area}; try more --routes, other --bounds"
            + ("" if plan.every else ", or --every 100")
        )
    name = source.name
    if source.origin is Origin.SYNTHETIC and not isinstance(source, SyntheticTerrain):
        name += " (synthetic terrain)"
    if plan.every:
        where = f"every {plan.every} m"
    else:
        where = f"at contours {INTERVAL} m apart ({LOWLAND_INTERVAL} m where flat)"
    about = f"{name}, {where} on {len(routes)} routes of {length / 1000:.3g} km, seed {plan.seed}"
    return Reference(lat, lon, height, classes, about)


def common_area(terrain: HeightMap, source: TerrainSource, bounds: Bounds | None) -> Bounds:
    """Where the map, the source and the bounds overlap."""
    if not terrain.bounds.overlaps(source.bounds):
        raise MapError(
            f"{source.name}: the terrain lies at {source.bounds}, and the map at {terrain.bounds}; "
            "give terrain that the map covers, or check its CRS"
        )
    area = terrain.bounds.shared_with(source.bounds)
    if bounds is None or area.overlaps(bounds):
        return area.shared_with(bounds or area)
    hint = "; they look swapped" if area.overlaps(bounds.swapped()) else ""
    raise MapError(f"the bounds {bounds} miss the map or its terrain{hint}; choose within {area}")


def route_length(area: Bounds) -> float:
    """15 km; or, in a small area, half of its shorter side."""
    width = (area.east - area.west) * math.cos(math.radians(max(-area.south, area.north)))
    return min(ROUTE_METRES, min(width, area.north - area.south) * METRES_PER_DEGREE / 2)


def draw_routes(
    terrain: HeightMap, source: TerrainSource, area: Bounds, plan: RoutePlan
) -> list[Route]:
    """Routes inside the area, in any direction, whose middles are on the map and the source."""
    dice = random.Random(plan.seed)  # unlike numpy's, its stream is promised never to change
    half = route_length(area) / 2 / METRES_PER_DEGREE
    routes: list[Route] = []
    for _ in range(plan.routes * _TRIES_PER_ROUTE):
        lat = area.south + (area.north - area.south) * dice.random()
        lon = area.west + (area.east - area.west) * dice.random()
        bearing = 2 * math.pi * dice.random()
        up, across = (
            half * math.cos(bearing),
            half * math.sin(bearing) / math.cos(math.radians(lat)),
        )
        route = Route(lat - up, lon - across, lat + up, lon + across)
        inside = area.contains(*route[:2]) and area.contains(*route[2:])
        covered = inside and any(part.contains(lat, lon) for part in source.footprints)
        if covered and not np.isnan(terrain.heights(lat, lon)):
            routes.append(route)
            if len(routes) == plan.routes:
                break
    if not routes:
        raise MapError(
            f"{terrain.executive.image_name}: has no heights where {source.name} has, in {area}; "
            "narrow the search with --bounds"
        )
    return routes


def _read_route(source: TerrainSource, route: Route, length: float, every: int | None) -> list[Any]:
    if every:
        lat, lon = route.at(np.arange(0, length, every) / length)
        height = source.heights(lat, lon)
    else:
        share, height = crossings(source.heights(*route.at(np.linspace(0, 1, _SAMPLES))))
        lat, lon = route.at(share)
    terrain = classify(source.heights, lat, lon)
    drawn = bool(every) | (terrain == TerrainClass.FLAT) | (height % INTERVAL == 0)
    return [part[drawn & ~np.isnan(height)] for part in (lat, lon, height, terrain)]


def crossings(profile: Floats) -> tuple[Floats, Floats]:
    """How far along an even profile each 10 m contour is crossed, from 0 to 1, and its height."""
    profile = profile.round(6)  # so that level ground at a contour's height does not flicker
    band = np.floor(profile / LOWLAND_INTERVAL)
    count = np.nan_to_num(np.abs(np.diff(band))).astype(np.intp)
    step = np.repeat(np.arange(len(count)), count)
    nth = np.arange(len(step)) - np.repeat(count.cumsum() - count, count)
    level = (np.minimum(band[step], band[step + 1]) + 1 + nth) * LOWLAND_INTERVAL
    within = (level - profile[step]) / (profile[step + 1] - profile[step])
    return (step + within) / len(count), level
