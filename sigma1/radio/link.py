"""One radio path: whether it is clear, what is in the way, and what it loses."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sigma1.radio.diffraction import Wave, delta_bullington, free_space_loss, wavelength_m
from sigma1.radio.ground import Surroundings, area_around, on_plane
from sigma1.radio.profile import Geodesic, Profile, path_profile
from sigma1.radio.quantities import MAST, STANDARD_K, TARGET, K, Polarisation
from sigma1.radio.rays import AT_END, Samples, whole_path
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M, Position
from sigma1.terrain.rasters import Floats

CLEAR_SHARE = 0.6
"""With this much of the first Fresnel zone's radius clear, a path loses about as free space."""

GRAZING_M = 1e-7
"""Ground that rises no more than this above a sight line does not block it."""

_EVEN_SAMPLES = 512
_NEAR_ENDS_KM = np.geomspace(AT_END / 1000, 0.256, 21)  # where the Fresnel zone widens fastest


class Verdict(StrEnum):
    """What can be said of a path."""

    CLEAR = "clear"
    """60% of the first Fresnel zone is free."""
    MARGINAL = "marginal"
    """The antennas see each other, with less than that."""
    BLOCKED = "blocked"
    UNKNOWN = "unknown"
    """Some of the ground is unknown, and the rest does not block the path."""


class Obstacle(NamedTuple):
    """A point of the ground. Its clearance is negative where it rises above the sight line."""

    distance_km: float
    lat: float
    lon: float
    height: float
    clearance_m: float
    fresnel_radius_m: float

    @property
    def fresnel_clearance(self) -> float:
        """The clearance, in radii of the first Fresnel zone."""
        return self.clearance_m / self.fresnel_radius_m


class LowestMasts(NamedTuple):
    """The heights that would clear 60% of the zone: at one end, the other unchanged; or at both."""

    mast_m: float
    target_m: float
    both_m: float


@dataclass(frozen=True, eq=False)
class Link:
    """A path between two antennas. The arrays go with `profile`; what is unknown is NaN."""

    profile: Profile
    mast_m: float
    target_m: float
    frequency_mhz: float
    k: float
    polarisation: Polarisation
    diffraction_loss_db: float

    @cached_property
    def bulge_m(self) -> Floats:
        """How far the Earth's curve lifts the ground above the chord between the ends."""
        return self._spans / (2 * self.k * EARTH_RADIUS_M)

    @cached_property
    def sight_line_m(self) -> Floats:
        """The height of the straight line between the antennas, above that chord."""
        first, last = self._antennas
        return first + (last - first) * self._shares

    @cached_property
    def fresnel_radius_m(self) -> Floats:
        """The first Fresnel zone's radius."""
        return np.sqrt(wavelength_m(self.frequency_mhz) * self._spans / self._metres)

    @cached_property
    def clearance_m(self) -> Floats:
        """The sight line's height above the ground."""
        return self.sight_line_m - self.bulge_m - self.profile.height

    @cached_property
    def obstacle(self) -> Obstacle | None:
        """The known point that reaches furthest into the Fresnel zones."""
        shares = self.clearance_m[1:-1] / self.fresnel_radius_m[1:-1]
        if np.isnan(shares).all():
            return None
        at, profile = 1 + np.nanargmin(shares), self.profile
        places = profile.distance_km, profile.lat, profile.lon, profile.height
        return Obstacle(*(float(x[at]) for x in (*places, self.clearance_m, self.fresnel_radius_m)))

    @property
    def line_of_sight(self) -> bool | None:
        """Whether the antennas see each other; None if unknown ground could decide it."""
        if (self.clearance_m < -GRAZING_M).any():
            return False
        return None if np.isnan(self.clearance_m).any() else True

    @property
    def verdict(self) -> Verdict:
        """The path in a word."""
        if not (self.line_of_sight and self.obstacle):
            return Verdict.UNKNOWN if self.line_of_sight is None else Verdict.BLOCKED
        clear = self.obstacle.fresnel_clearance >= CLEAR_SHARE - 1e-9
        return Verdict.CLEAR if clear else Verdict.MARGINAL

    @property
    def explanation(self) -> str:
        """The verdict's reason."""
        gap = self.profile.unknown_km
        return {
            Verdict.CLEAR: "at least 60% of the first Fresnel zone is free",
            Verdict.MARGINAL: "in sight, but less than 60% of the first Fresnel zone is free",
            Verdict.BLOCKED: "the ground rises above the sight line"
            + f", and {gap:.2f} km more is unknown" * (gap > 0),
            Verdict.UNKNOWN: f"the map has no heights for {gap:.2f} km of the path",
        }[self.verdict]

    @property
    def lowest_masts(self) -> LowestMasts:
        """What would make the path clear."""
        lack = (CLEAR_SHARE * self.fresnel_radius_m - self.clearance_m)[1:-1]
        share, mast, target = self._shares[1:-1], self.mast_m, self.target_m
        wanted = mast + lack / (1 - share), target + lack / share
        both = lack + mast + (target - mast) * share
        return LowestMasts(*(float(heights.max(initial=0)) for heights in (*wanted, both)))

    @property
    def free_space_loss_db(self) -> float:
        """Between isotropic antennas, over the slant distance where the ends' heights are known."""
        first, last = self._antennas
        slant = math.hypot(self._metres, np.nan_to_num(last - first))
        return free_space_loss(slant, self.frequency_mhz)

    @property
    def total_loss_db(self) -> float:
        """Free space and diffraction together."""
        return self.free_space_loss_db + self.diffraction_loss_db

    @property
    def _antennas(self) -> tuple[float, float]:
        return self.profile.height[0] + self.mast_m, self.profile.height[-1] + self.target_m

    @property
    def _metres(self) -> float:
        return 1000 * self.profile.path.length_km

    @property
    def _shares(self) -> Floats:
        return self.profile.distance_km / self.profile.path.length_km

    @property
    def _spans(self) -> Floats:
        """The product of each point's distances from the two ends."""
        return self._metres**2 * self._shares * (1 - self._shares)


def plan_link(
    terrain: HeightMap,
    start: Position,
    end: Position,
    *,
    frequency_mhz: float,
    mast_m: float = 10.0,
    target_m: float = 10.0,
    k: float = STANDARD_K,
    polarisation: str = "horizontal",
) -> Link:
    """Work out the path from an antenna `mast_m` above `start` to one `target_m` above `end`."""
    path, masts = Geodesic.between(start, end), (MAST.checked(mast_m), TARGET.checked(target_m))
    wave = Wave.checked(frequency_mhz, K.checked(k) * EARTH_RADIUS_M / 1000, polarisation)
    loss = math.nan
    if all(terrain.bounds.contains(*place) for place in (path.start, path.end)):
        distances, heights = _crests(terrain, path)
        profile = _filled_in(path, distances, heights)
        if not np.isnan(heights).any():
            loss = float(delta_bullington(distances, heights, heights, *masts, wave))
    else:
        profile = path_profile(terrain, start, end, max(path.length_km, 0.1), "bilinear")
    return Link(profile, *masts, wave.frequency_mhz, k, Polarisation(polarisation), loss)


def _crests(terrain: HeightMap, path: Geodesic) -> Samples:
    """The same samples as a viewshed or a coverage map takes on this path."""
    area = area_around(*path.positions(np.linspace(0, path.length_km, _EVEN_SAMPLES)))
    around = Surroundings(terrain, path.start, area)
    samples = Samples.for_any_line(around.ground)
    east, north = on_plane(path.start, *path.end)
    with np.errstate(divide="ignore", invalid="ignore"):
        end = float(east), float(north)
        count = whole_path(around.ground, end, around.height_at(*path.end), samples)
    distances = samples.distances[:count] / samples.distances[count - 1] * path.length_km
    return Samples(distances, samples.heights[:count])


def _filled_in(path: Geodesic, distances: Floats, heights: Floats) -> Profile:
    """The same ground, with enough points between the crests to follow the Fresnel zone."""
    near = _NEAR_ENDS_KM[path.length_km / 2 > _NEAR_ENDS_KM]
    more = np.concatenate(
        [np.linspace(0, path.length_km, _EVEN_SAMPLES)[1:-1], near, path.length_km - near]
    )
    order = np.argsort(every := np.append(distances, more), kind="stable")
    filled = np.append(heights, np.interp(more, distances, heights))
    return Profile(path, every[order], *path.positions(every[order]), filled[order])
