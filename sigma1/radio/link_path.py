"""Taking a link's path from the map."""

import math

import numpy as np

from sigma1.radio.ground import Site
from sigma1.radio.link import Crests, Link
from sigma1.radio.profile import Geodesic, Profile
from sigma1.radio.quantities import (
    FREQUENCY,
    GROUND,
    MAST,
    STANDARD_K,
    TARGET,
    K,
    Polarisation,
)
from sigma1.radio.rays import AT_END, Samples, path_to
from sigma1.radio.region import Region, area_around
from sigma1.terrain.gazetteer import Place, published_position
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats

# A profile has these points as well as the crests: evenly spaced ones, and more near its ends.
EVEN_SAMPLES = 512
NEAR_ENDS_KM = np.geomspace(AT_END / 1000, 0.256, 21)  # where the Fresnel zone widens fastest
OFF_MAP_STEP_KM = 0.05  # between the samples of a path that has an end off the map


def plan_link(
    terrain: HeightMap | Region,
    start: Place,
    end: Place,
    *,
    frequency_mhz: float,
    mast_m: float = 10.0,
    target_m: float = 10.0,
    k: float = STANDARD_K,
    polarisation: str = "horizontal",
    ground_m: float | None = None,
    target_ground_m: float | None = None,
) -> Link:
    """Work out the path from an antenna `mast_m` above `start` to one `target_m` above `end`.

    `ground_m` and `target_ground_m` are the ends' true heights above the sea, to be used in place
    of the map's. Exchanging the ends gives the same verdict and the same losses.
    """
    locate = published_position if isinstance(terrain, Region) else terrain.locate
    path = Geodesic.between(locate(start), locate(end))
    masts = MAST.checked(mast_m), TARGET.checked(target_m)
    wave = FREQUENCY.checked(frequency_mhz), K.checked(k), Polarisation.named(polarisation)
    settings = (*masts, *wave)
    held = terrain.raster.bounds if isinstance(terrain, Region) else terrain.bounds
    if not (held.contains(*path.start) and held.contains(*path.end)):
        profile = _partly_off_map(terrain, held, path, (ground_m, target_ground_m))
        return Link(profile, *settings, None)
    if not isinstance(terrain, Region):
        places = path.positions(np.linspace(0, path.length_km, EVEN_SAMPLES))
        terrain = Region(terrain, area_around(*places))
    ends = [
        (terrain.site(path.start, masts[0], ground_m), masts[0]),
        (terrain.site(path.end, masts[1], target_ground_m), masts[1]),
    ]
    crests = _crests(terrain, path.length_km, *sorted(ends))
    distances, heights = crests.distances, crests.heights
    if path.end < path.start:
        distances, heights = path.length_km - distances[::-1], heights[::-1]
    known = not np.isnan(heights).any()
    return Link(_filled_in(path, distances, heights), *settings, crests if known else None)


def _partly_off_map(
    terrain: HeightMap | Region,
    held: Bounds,
    path: Geodesic,
    true_heights: tuple[float | None, float | None],
) -> Profile:
    """The profile of a path that has an end outside `held`, the area that the terrain covers.

    The ray that finds every crest must start on the map, so this path is sampled evenly instead.
    """
    count = max(EVEN_SAMPLES, math.ceil(path.length_km / OFF_MAP_STEP_KM))
    distances = np.linspace(0, path.length_km, count)
    lat, lon = path.positions(distances)
    heights = np.full(count, np.nan)
    inside = held.contains(lat, lon)
    if inside.any():
        if not isinstance(terrain, Region):
            terrain = Region(terrain, area_around(lat[inside], lon[inside]))
        heights[inside] = terrain.heights(lat[inside], lon[inside])
    for end, true_height in zip((0, -1), true_heights, strict=True):
        if true_height is not None:
            heights[end] = GROUND.checked(true_height)
    return Profile(path, distances, lat, lon, heights)


def _crests(
    region: Region, length_km: float, south: tuple[Site, float], north: tuple[Site, float]
) -> Crests:
    """Each end is a site and its mast."""
    samples = Samples.for_any_line(region.surface)
    with np.errstate(divide="ignore", invalid="ignore"):
        count, climate = path_to(region.seen_from(south[0]), north[0], samples)
    distances = samples.distances[:count] / samples.distances[count - 1] * length_km
    return Crests(distances, samples.heights[:count].copy(), (south[1], north[1]), climate)


def _filled_in(path: Geodesic, distances: Floats, heights: Floats) -> Profile:
    """The same ground, with enough points between the crests to follow the Fresnel zone."""
    near = NEAR_ENDS_KM[path.length_km / 2 > NEAR_ENDS_KM]
    more = np.concatenate(
        [np.linspace(0, path.length_km, EVEN_SAMPLES)[1:-1], near, path.length_km - near]
    )
    order = np.argsort(every := np.append(distances, more), kind="stable")
    filled = np.append(heights, np.interp(more, distances, heights))
    return Profile(path, every[order], *path.positions(every[order]), filled[order])
