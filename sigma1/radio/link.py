"""One radio path: whether it is clear, what is in the way, and what it loses."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sigma1.radio.climate import Climate
from sigma1.radio.diffraction import Wave, delta_bullington, free_space_loss, wavelength_m
from sigma1.radio.p1812 import STANDARD_N0, Weather, blended_loss
from sigma1.radio.plane import Pair
from sigma1.radio.profile import Profile
from sigma1.radio.quantities import (
    P1812_ANTENNA,
    P1812_FREQUENCY,
    P1812_LENGTH,
    TIME,
    Polarisation,
    Quantity,
)
from sigma1.radio.rays import GRAZING_M
from sigma1.radio.summits import HIGHER_M, NEARBY_M
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats

CLEAR_SHARE = 0.6
"""With this much of the first Fresnel zone's radius clear, a path loses about as free space."""

TALLEST_MAST_M = 350.0
"""A mast any taller is not worth suggesting."""

# What oxygen and water vapour absorb at sea level, by ITU-R P.676-12, Annex 1, for 15 °C and
# 7.5 g/m³. At higher frequencies it depends too much on the humidity and the altitude.
_GAS_MHZ = (0, 1000, 6000, 10_000, 12_000, 15_000)
_GAS_DB_PER_KM = (0.0, 0.0054, 0.0095, 0.0142, 0.0182, 0.0291)


class Verdict(StrEnum):
    """What can be said of a path."""

    CLEAR = "clear"
    """60% of the first Fresnel zone is free."""
    MARGINAL = "marginal"
    """The antennas see each other, with less than that."""
    BLOCKED = "blocked"
    UNKNOWN = "unknown"
    """Some of the ground is unknown, and the rest does not block the path."""


class LossModel(StrEnum):
    """How a path's total loss is found."""

    P1812 = "p1812"
    DIRECT = "direct"
    """Outside P.1812's range, for a path on which troposcatter and ducting add nothing."""
    NONE = "none"


class Criterion(NamedTuple):
    """A share of the first Fresnel zone's radius that must be free at some k; 0 is "in sight"."""

    k: float
    share: float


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
    """The mast heights that would clear 60% of the first Fresnel zone.

    `mast_m` and `target_m` each assume that the other end stays as it is. `both_m` is one height
    for both ends.
    """

    mast_m: float
    target_m: float
    both_m: float


class Crests(NamedTuple):
    """The samples that a viewshed or a coverage map takes on a path, from its southern end."""

    distances: Floats
    heights: Floats
    masts: Pair
    climate: Climate


@dataclass(frozen=True, eq=False)
class Link:
    """A path between two antennas. The arrays go with `profile`; what is unknown is NaN."""

    profile: Profile
    mast_m: float
    target_m: float
    frequency_mhz: float
    k: float
    polarisation: Polarisation
    _crests: Crests | None = field(repr=False)
    """None if any ground on the path is unknown."""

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
        return Verdict.CLEAR if self.meets(Criterion(self.k, CLEAR_SHARE)) else Verdict.MARGINAL

    def meets(self, criterion: Criterion) -> bool:
        """Whether all the ground is known, and leaves this much room."""
        if self._crests is None:
            return False
        first, last = self._antennas
        shares, needed = self.needed_line_m(criterion)
        return bool((first + (last - first) * shares + GRAZING_M >= needed).all())

    def needed_line_m(self, criterion: Criterion) -> tuple[Floats, Floats]:
        """Shares t of the way along, and the least height above the sea of the sight line at each.

        So antennas h1 and h2 above the sea meet the criterion if (1 − t)·h1 + t·h2 is no less.
        """
        bulge = self._spans / (2 * criterion.k * EARTH_RADIUS_M)
        needed = self.profile.height + bulge + criterion.share * self.fresnel_radius_m
        return self._shares[1:-1], needed[1:-1]

    @property
    def explanation(self) -> str:
        """The verdict's reason."""
        gap = self.profile.unknown_km
        blocked = "the ground rises above the sight line"
        if gap > 0:
            blocked += f", and {gap:.2f} km more is unknown"
        return {
            Verdict.CLEAR: "at least 60% of the first Fresnel zone is free",
            Verdict.MARGINAL: "in sight, but less than 60% of the first Fresnel zone is free",
            Verdict.BLOCKED: blocked,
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
    def sensible_masts(self) -> LowestMasts:
        """The same, with infinity for a height above both `TALLEST_MAST_M` and the given masts."""
        tallest = max(TALLEST_MAST_M, self.mast_m, self.target_m)
        return LowestMasts(*(math.inf if m > tallest else m for m in self.lowest_masts))

    @property
    def shaded_ends(self) -> tuple[bool, bool]:
        """For each end, whether higher ground close by blocks the path or is its worst obstacle."""
        km, heights = self.profile.distance_km, self.profile.height
        in_the_way = self.clearance_m < -GRAZING_M
        if self.obstacle and self.obstacle.fresnel_clearance < CLEAR_SHARE:
            in_the_way |= km == self.obstacle.distance_km

        def shaded(end: int) -> bool:
            close = 1000 * np.abs(km - km[end]) <= NEARBY_M
            return bool((in_the_way & close & (heights >= heights[end] + HIGHER_M)).any())

        return shaded(0), shaded(-1)

    @property
    def free_space_loss_db(self) -> float:
        """Between isotropic antennas, over the slant distance where the ends' heights are known."""
        first, last = self._antennas
        slant = math.hypot(self._metres, np.nan_to_num(last - first))
        return free_space_loss(slant, self.frequency_mhz)

    @cached_property
    def diffraction_loss_db(self) -> float:
        """By the delta-Bullington method of ITU-R P.526."""
        if self._crests is None:
            return math.nan
        km, heights, masts, climate = self._crests
        sea = climate.sea_fraction
        return float(delta_bullington(km, heights, heights, masts, self._wave, sea))

    @property
    def loss_model(self) -> LossModel:
        """The model that holds for this path."""
        if all(quantity.holds(value) for quantity, value in self._p1812_range):
            return LossModel.P1812
        short = self.profile.path.length_km < P1812_LENGTH.least
        if self.frequency_mhz <= _GAS_MHZ[-1] and (short or self.line_of_sight is not False):
            return LossModel.DIRECT
        return LossModel.NONE

    @cached_property
    def total_loss_db(self) -> float:
        """The median loss, by `loss_model`; NaN if no model holds, or any ground is unknown."""
        if self.loss_model is LossModel.P1812:
            return self.basic_loss_db()
        if self.loss_model is LossModel.NONE:
            return math.nan
        gases = np.interp(self.frequency_mhz, _GAS_MHZ, _GAS_DB_PER_KM)
        absorbed = float(gases) * self.profile.path.length_km
        return self.free_space_loss_db + self.diffraction_loss_db + absorbed

    @property
    def total_loss_in_words(self) -> str:
        """The total loss with its model, or why there is none."""
        if self._crests is None:
            return "unknown"
        if self.loss_model is LossModel.P1812:
            return f"{self.total_loss_db:.1f} dB (the median by ITU-R P.1812)"
        if self.loss_model is LossModel.DIRECT:
            return f"{self.total_loss_db:.1f} dB (free space, diffraction and gases)"
        if self.frequency_mhz > _GAS_MHZ[-1]:
            return f"unknown: above {_GAS_MHZ[-1]} MHz, we have no model of what the air absorbs"
        name, unit, least, most = next(q for q, value in self._p1812_range if not q.holds(value))
        return f"unknown: the path is blocked, and {name} must be {least:g} to {most:g} {unit}"

    def basic_loss_db(self, time_percent: float = 50.0) -> float:
        """The loss by ITU-R P.1812 that is not exceeded for this per cent of the time.

        A path outside the Recommendation's range is refused.
        """
        for quantity, value in self._p1812_range:
            quantity.checked(value)
        latitude = (self.profile.path.start[0] + self.profile.path.end[0]) / 2
        weather = Weather(TIME.checked(time_percent), latitude, STANDARD_N0)
        if self._crests is None:
            return math.nan
        km, heights, masts, climate = self._crests
        return float(blended_loss(km, heights, heights, masts, self._wave, climate, weather))

    @property
    def _p1812_range(self) -> list[tuple[Quantity, float]]:
        """Each quantity that P.1812 limits, with this path's value."""
        return [
            (P1812_FREQUENCY, self.frequency_mhz),
            (P1812_ANTENNA, self.mast_m),
            (P1812_ANTENNA, self.target_m),
            (P1812_LENGTH, self.profile.path.length_km),
        ]

    @property
    def _wave(self) -> Wave:
        return Wave.checked(self.frequency_mhz, self.k * EARTH_RADIUS_M / 1000, self.polarisation)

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
