"""What a receiver has to overcome: its own noise, and multipath fading (ITU-R P.530-17, §2.3).

Rain is left out. Up to 6 GHz it costs less than 5 dB.
"""

import math

import numpy as np

from sigma1.radio.link import Link
from sigma1.radio.region import Region
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, Position

POLISH_DN1 = -180.0
"""The refractivity gradient not exceeded for 1% of a year. In Poland it is −160 to −205."""

_ROUGHNESS_SQUARE_M = 110_000
_THERMAL_NOISE = -174.0  # dBm in one hertz, at 290 K


def noise_dbm(bandwidth_hz: float, noise_figure_db: float) -> float:
    """A receiver's noise power."""
    return _THERMAL_NOISE + 10 * math.log10(bandwidth_hz) + noise_figure_db


def link_outage_percent(
    terrain: HeightMap, link: Link, margin_db: float, dn1: float = POLISH_DN1
) -> float:
    """The per cent of the worst month for which a link fades by more than its margin."""
    profile = link.profile
    middle = (profile.lat[0] + profile.lat[-1]) / 2, (profile.lon[0] + profile.lon[-1]) / 2
    antennas = profile.height[0] + link.mast_m, profile.height[-1] + link.target_m
    roughness = roughness_m(terrain, middle)
    p0 = occurrence_percent(profile.path.length_km, link.frequency_mhz, antennas, roughness, dn1)
    return outage_percent(p0, margin_db)


def roughness_m(terrain: HeightMap, middle: Position) -> float:
    """The standard deviation of the known heights in a 110 km square."""
    (lat, lon), half = middle, _ROUGHNESS_SQUARE_M / 2 / METRES_PER_DEGREE
    wide = half / math.cos(math.radians(lat))
    square = Region(terrain, Bounds(lat - half, lon - wide, lat + half, lon + wide))
    return float(np.nanstd(square.raster.values, dtype=np.float64))


def occurrence_percent(
    length_km: float,
    frequency_mhz: float,
    antennas_m: tuple[float, float],
    roughness_m: float,
    dn1: float = POLISH_DN1,
) -> float:
    """The multipath occurrence factor p0. The antennas' heights are above the sea.

    The method was fitted above about 15,000 / `length_km` MHz. Below that it is an extrapolation.
    """
    climate = math.pow(10, -4.4 - 0.0027 * dn1) * math.pow(10 + roughness_m, -0.46)
    tilt = abs(antennas_m[0] - antennas_m[1]) / length_km  # milliradians
    path = math.pow(length_km, 3.4) * math.pow(1 + tilt, -1.03)
    path *= math.pow(10, -0.00076 * min(antennas_m))
    return climate * path * math.pow(frequency_mhz / 1000, 0.8)


def outage_percent(p0: float, margin_db: float) -> float:
    """The per cent of the worst month with a fade deeper than the margin; 100 with no margin."""
    if margin_db <= 0:
        return 100.0
    transition = 25 + 1.2 * math.log10(p0)
    if margin_db >= transition:
        return min(p0 * math.pow(10, -margin_db / 10), 100.0)
    at_transition = p0 * math.pow(10, -transition / 10)
    if at_transition >= 100:
        return 100.0
    # Shallow fades follow a curve that joins the law of deep ones at the transition.
    q_transition = -20 * math.log10(-math.log1p(-at_transition / 100)) / transition
    q_t = (q_transition - 2) / _shape(transition) - _offset(transition)
    q = 2 + _shape(margin_db) * (q_t + _offset(margin_db))
    return -100 * math.expm1(-math.pow(10, -q * margin_db / 20))


def _shape(depth: float) -> float:
    return (1 + 0.3 * math.pow(10, -depth / 20)) * math.pow(10, -0.016 * depth)


def _offset(depth: float) -> float:
    return 4.3 * (math.pow(10, -depth / 20) + depth / 800)
