"""Free-space loss, and the delta-Bullington method of Recommendation ITU-R P.526, §4.5.

The report has no propagation formula: all this is our addition. Clutter, and the constants for
land and sea, are as in Recommendation ITU-R P.1812. Distances are in km and heights in metres.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sigma1.errors import RadioError
from sigma1.radio.plane import Pair
from sigma1.radio.quantities import FREQUENCY, MAST, STANDARD_K, TARGET, Polarisation, Quantity
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats

LOWEST_ANTENNA = 1e-3
"""The smooth-Earth formulas divide by the antennas' heights, so 0 m is taken as this."""

_LIGHT = 299.792458  # metres a microsecond
_LAND = (22.0, 0.003)  # relative permittivity, and conductivity in S/m
_SEA = (80.0, 5.0)

_EARTH_RADIUS = Quantity("the Earth's effective radius", "km", 100, 1e10)
_SEA_FRACTION = Quantity("the fraction of the path over sea", "", 0, 1)


class Wave(NamedTuple):
    """What diffraction depends on, besides the path and the antennas."""

    frequency_mhz: float
    earth_radius_km: float
    vertical: bool

    @classmethod
    def checked(cls, frequency_mhz: float, earth_radius_km: float, polarisation: str) -> "Wave":
        """From a caller's values."""
        return cls(
            FREQUENCY.checked(frequency_mhz),
            _EARTH_RADIUS.checked(earth_radius_km),
            Polarisation.named(polarisation) is Polarisation.VERTICAL,
        )


def diffraction_loss(
    distances_km: ArrayLike,
    heights_m: ArrayLike,
    tx_height_m: float,
    rx_height_m: float,
    frequency_mhz: float,
    earth_radius_km: float = STANDARD_K * EARTH_RADIUS_M / 1000,
    polarisation: str = "horizontal",
    *,
    clutter_m: ArrayLike = 0.0,
    sea_fraction: float = 0.0,
) -> float:
    """A path's delta-Bullington loss in dB, beyond that of free space; NaN if a height is NaN.

    The profile runs from the transmitter to the receiver, in heights above sea level. The antennas'
    heights are above the ground. `clutter_m` is the height of trees or buildings, at each point or
    at all; it does not count at the two ends. `sea_fraction` is the share of the path over sea.
    """
    wave = Wave.checked(frequency_mhz, earth_radius_km, polarisation)
    masts = MAST.checked(tx_height_m), TARGET.checked(rx_height_m)
    sea = _SEA_FRACTION.checked(sea_fraction)
    distances, ground, tops = checked_profile(distances_km, heights_m, clutter_m)
    if not np.isfinite(tops).all():
        return math.nan
    return float(delta_bullington(distances, ground, tops, masts, wave, sea))


def checked_profile(
    distances_km: ArrayLike, heights_m: ArrayLike, clutter_m: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """A caller's profile as distances from 0, the ground, and the ground with its clutter."""
    distances, heights, clutter = (
        np.ma.filled(np.ma.asarray(given, np.float64), np.nan)
        for given in (distances_km, heights_m, clutter_m)
    )
    if distances.ndim != 1 or len(distances) < 2 or heights.shape != distances.shape:
        raise RadioError("a profile needs two or more distances, and one height for each")
    if clutter.shape not in ((), heights.shape):
        raise RadioError("give one clutter height, or one for each point of the profile")
    if not (np.isfinite(distances).all() and (np.diff(distances) > 0).all()):
        raise RadioError("a profile's distances must rise from each point to the next")
    return distances - distances[0], heights, heights + clutter


def wavelength_m(frequency_mhz: float) -> float:
    """In free space."""
    return _LIGHT / frequency_mhz


def free_space_loss(metres: float, frequency_mhz: float) -> float:
    """Between isotropic antennas, in dB (ITU-R P.525)."""
    return 20 * math.log10(4 * math.pi * metres / wavelength_m(frequency_mhz))


def delta_bullington(
    distances: Floats, ground: Floats, tops: Floats, masts: Pair, wave: Wave, sea: float
) -> float:
    """§4.5.2: the real path's Bullington loss, plus what that method misses on a smooth Earth."""
    tx, rx = ground[0] + masts[0], ground[-1] + masts[1]
    tx_base, rx_base = _smooth_surface(distances, ground, tx, rx)
    tx_above, rx_above = max(tx - tx_base, LOWEST_ANTENNA), max(rx - rx_base, LOWEST_ANTENNA)
    actual = _bullington(distances, tops, 1.0, tx, rx, wave)
    spherical = _spherical_earth(distances[-1], tx_above, rx_above, wave, sea)
    if spherical <= 0:
        return actual
    return actual + max(spherical - _bullington(distances, tops, 0.0, tx_above, rx_above, wave), 0)


def _bullington(
    distances: Floats, heights: Floats, relief: float, tx: float, rx: float, wave: Wave
) -> float:
    """§4.5.1: one knife edge in place of all obstacles. A `relief` of 0 flattens the profile."""
    length = distances[-1]
    climb, bulge = (rx - tx) / length, 500 / wave.earth_radius_km
    # `from_tx` and `from_rx` are the steepest slopes above the direct ray, seen from each antenna.
    # `nearest` is the greatest ν|ν| but for `scale`, which saves a square root at every point.
    from_tx = from_rx = nearest = -math.inf
    for i in range(1, len(distances) - 1):
        before, after = distances[i], length - distances[i]
        above = relief * heights[i] + bulge * before * after - tx - climb * before
        share = above / (before * after)
        from_tx, from_rx = max(from_tx, share * after), max(from_rx, share * before)
        nearest = max(nearest, share * abs(above))
    scale = 0.002 * length / wavelength_m(wave.frequency_mhz)
    # Where the horizon rays meet, the Recommendation's ν reduces to the product of their slopes.
    nu = math.sqrt(scale * from_tx * from_rx) if nearest > 0 else -math.sqrt(-scale * nearest)
    if nu <= -0.78:
        return 0.0
    edge = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return float(edge + (1 - math.exp(-edge / 6)) * (10 + 0.02 * length))


def fitted_line(distances: Floats, ground: Floats) -> Pair:
    """The heights at the ends of the least-squares line through the ground."""
    length = distances[-1]
    area = moment = 0.0
    for i in range(1, len(distances)):
        near, far = distances[i - 1], distances[i]
        area += (far - near) * (ground[i] + ground[i - 1])
        moment += (far - near) * (ground[i] * (2 * far + near) + ground[i - 1] * (far + 2 * near))
    return (2 * area * length - moment) / length**2, (moment - area * length) / length**2


def _smooth_surface(distances: Floats, ground: Floats, tx: float, rx: float) -> Pair:
    """The ends of the fitted line, lowered for the highest obstacle."""
    length = distances[-1]
    at_tx, at_rx = fitted_line(distances, ground)
    climb = (rx - tx) / length
    highest = from_tx = from_rx = 0.0
    for i in range(1, len(distances) - 1):
        above = ground[i] - tx - climb * distances[i]
        if above > 0:
            highest = max(highest, above)
            from_tx = max(from_tx, above / distances[i])
            from_rx = max(from_rx, above / (length - distances[i]))
    if highest > 0:
        at_tx -= highest * from_tx / (from_tx + from_rx)
        at_rx -= highest * from_rx / (from_tx + from_rx)
    return min(at_tx, ground[0]), min(at_rx, ground[-1])


def _spherical_earth(length: float, tx: float, rx: float, wave: Wave, sea: float) -> float:
    """§3.2: the loss over a smooth sphere, at any distance.

    Within the horizon, it is a share of the loss on the smaller sphere that the ray would just
    graze. The share falls to 0 as the ray's clearance grows. `b`, `c` and `m` are the
    Recommendation's symbols.
    """
    radius = wave.earth_radius_km
    grazing_radius = 500 * (length / (math.sqrt(tx) + math.sqrt(rx))) ** 2
    share = 1.0
    if grazing_radius < radius:  # within the horizon
        c, m = (tx - rx) / (tx + rx), 250 * length**2 / (radius * (tx + rx))
        angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
        b = 2 * math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + angle) / 3)
        before = length * min(max((1 + b) / 2, 1e-12), 1 - 1e-12)
        after = length - before
        clearance = (tx - 500 * before**2 / radius) * after
        clearance += (rx - 500 * after**2 / radius) * before
        wanted = 17.456 * math.sqrt(before * after * wavelength_m(wave.frequency_mhz) / length)
        share, radius = 1 - clearance / length / wanted, grazing_radius
    if share <= 0:
        return 0.0
    loss = _first_term(length, tx, rx, radius, wave, _LAND)
    if sea:
        loss += sea * (_first_term(length, tx, rx, radius, wave, _SEA) - loss)
    return share * max(loss, 0.0)


def _first_term(
    length: float, tx: float, rx: float, radius: float, wave: Wave, surface: tuple[float, float]
) -> float:
    """§3.1.1: the first term of the residue series, in P.1812's units."""
    ghz, (permittivity, conductivity) = wave.frequency_mhz / 1000, surface
    conduction = (18 * conductivity / ghz) ** 2
    root = math.pow(radius * ghz, 1 / 3)
    k = 0.036 / root / math.sqrt(math.sqrt((permittivity - 1) ** 2 + conduction))
    if wave.vertical:
        k *= math.sqrt(permittivity**2 + conduction)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * root / radius * length
    if x >= 1.6:
        distance_term = 11 + 10 * math.log10(x) - 17.6 * x
    else:
        distance_term = -20 * math.log10(x) - 5.6488 * math.pow(x, 1.425)
    per_metre, floor = 0.9575 * beta**2 * ghz / root, 2 + 20 * math.log10(k)
    gains = max(_height_gain(per_metre * tx), floor) + max(_height_gain(per_metre * rx), floor)
    return -distance_term - gains


def _height_gain(b: float) -> float:
    if b > 2:
        return 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
    return 20 * math.log10(b + 0.1 * b**3)
