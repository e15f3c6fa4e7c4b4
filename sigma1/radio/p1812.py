"""The basic transmission loss of Recommendation ITU-R P.1812, at 50% of locations.

It blends line of sight, diffraction, troposcatter and ducting. The report has none of this: it is
our addition. Numbers in brackets are the Recommendation's equations. Distances are in km, heights
in metres and angles in milliradians.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sigma1.errors import RadioError
from sigma1.radio.climate import COASTAL, INLAND, SEA, Climate, climate_along
from sigma1.radio.diffraction import (
    LOWEST_ANTENNA,
    Wave,
    checked_profile,
    delta_bullington,
    fitted_line,
)
from sigma1.radio.plane import Pair
from sigma1.radio.quantities import P1812_ANTENNA, P1812_FREQUENCY, P1812_LENGTH, TIME, Quantity
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Floats

STANDARD_N0 = 325.0

_TRUE_RADIUS_KM = EARTH_RADIUS_M / 1000
_LATITUDE = Quantity("the latitude", "degrees", -90, 90)
_DELTA_N = Quantity("delta_n", "N-units a km", 0, 156)
_N0 = Quantity("n0", "N-units", 200, 500)


class Weather(NamedTuple):
    """The per cent of time in question, the path's middle latitude, and sea-level refractivity."""

    time_percent: float
    latitude: float
    n0: float


class _Horizon(NamedTuple):
    """One antenna's height above the sea, and its horizon's point, distance and elevation."""

    antenna: float
    at: int
    distance: float
    angle: float


def basic_loss(
    distances_km: ArrayLike,
    heights_m: ArrayLike,
    tx_height_m: float,
    rx_height_m: float,
    frequency_mhz: float,
    time_percent: float = 50,
    latitude: float = 52,
    delta_n: float = 45,
    n0: float = STANDARD_N0,
    polarisation: str = "horizontal",
    *,
    clutter_m: ArrayLike = 0.0,
    zones: ArrayLike = INLAND,
) -> float:
    """P.1812's Lb: the loss in dB that is not exceeded for `time_percent` of an average year.

    The profile, the antennas and `clutter_m` are as for `diffraction_loss`; a NaN height gives NaN.
    `latitude` is that of the path's middle. `delta_n` is the fall of refractivity in the lowest
    kilometre of air, and `n0` its value at sea level. `zones` is 1 for sea, 3 for coastal land and
    4 for inland, at each point or at all. A path outside the Recommendation's range is refused.
    """
    radius = _TRUE_RADIUS_KM * 157 / (157 - _DELTA_N.checked(delta_n))  # (6), (7a)
    wave = Wave.checked(P1812_FREQUENCY.checked(frequency_mhz), radius, polarisation)
    weather = Weather(TIME.checked(time_percent), _LATITUDE.checked(latitude), _N0.checked(n0))
    masts = P1812_ANTENNA.checked(tx_height_m), P1812_ANTENNA.checked(rx_height_m)
    distances, ground, tops = checked_profile(distances_km, heights_m, clutter_m)
    P1812_LENGTH.checked(distances[-1])
    codes = np.asarray(zones)
    if codes.shape not in ((), ground.shape) or not np.isin(codes, (SEA, COASTAL, INLAND)).all():
        raise RadioError(
            "give one zone, or one for each point of the profile: "
            "1 for sea, 3 for coastal land or 4 for inland"
        )
    if not np.isfinite(tops).all():
        return math.nan
    climate = climate_along(distances, np.broadcast_to(codes.astype(np.uint8), ground.shape))
    return float(blended_loss(distances, ground, tops, masts, wave, climate, weather))


def blended_loss(
    distances: Floats,
    ground: Floats,
    tops: Floats,
    masts: Pair,
    wave: Wave,
    climate: Climate,
    weather: Weather,
) -> float:
    """`basic_loss` on values that have been checked. `tops` is the ground with its clutter."""
    length, ghz, time = distances[-1], wave.frequency_mhz / 1000, weather.time_percent
    tx, rx = _horizons(distances, ground, masts, wave.earth_radius_km)
    angle = 1000 * length / wave.earth_radius_km + tx.angle + rx.angle  # (82)
    beta0 = _time_of_strong_refraction(climate, weather.latitude)

    slant = math.hypot(length, (tx.antenna - rx.antenna) / 1000)
    free_space = 92.4 + 20 * math.log10(ghz * slant)  # (8)
    focusing = 2.6 * (1 - math.exp(-(tx.distance + rx.distance) / 10))  # (9)
    in_sight = free_space + focusing * math.log10(time / 50)  # (10)

    sea = climate.sea_fraction
    median = delta_bullington(distances, ground, tops, masts, wave, sea)
    rarity = _deviate(time) / _deviate(beta0) if time > beta0 else 1.0  # (40)
    diffraction = median
    if time < 50:
        bent = Wave(wave.frequency_mhz, 3 * _TRUE_RADIUS_KM, wave.vertical)  # (7b)
        least = delta_bullington(distances, ground, tops, masts, bent, sea)
        diffraction += rarity * (least - median)  # (41)

    least_in_sight = in_sight + (1 - sea) * diffraction  # (59)
    if time >= beta0:
        enhanced = focusing * math.log10(beta0 / 50) + (1 - sea) * diffraction
        least_in_sight = free_space + median + rarity * (enhanced - median)

    coupling = _duct_coupling(tx, rx, ghz, climate)
    beta = beta0 * _duct_share(distances, ground, tx, rx, wave, climate)
    ducting = coupling + _loss_in_duct(length, tx, rx, wave, time, beta)  # (46)
    anomalous = _smooth_maximum(ducting, in_sight, 2.5)  # (60)
    loss = in_sight + diffraction  # (43)
    if anomalous <= loss:
        loss = anomalous + (loss - anomalous) * _step_down(length, 20.0, 0.5)  # (58), (61)
    loss += (least_in_sight - loss) * _step_down(angle, 0.3, 0.8)  # (57), (62)
    scatter = _troposcatter(length, angle, ghz, weather)
    return max(-_smooth_maximum(-loss, -scatter, 5 / math.log(10)), in_sight)  # (63), (69)


def _horizons(
    distances: Floats, ground: Floats, masts: Pair, radius: float
) -> tuple[_Horizon, _Horizon]:
    """(73) to (81). If the antennas see each other, both take the point of most diffraction."""
    length, tx, rx = distances[-1], ground[0] + masts[0], ground[-1] + masts[1]
    curve = 500 / radius
    # Slopes are in metres a km. They start as those of the line between the antennas.
    tx_slope, rx_slope = (rx - tx) / length - curve * length, (tx - rx) / length - curve * length
    tx_at = rx_at = nearest_at = 0
    nearest = -math.inf
    for i in range(1, len(distances) - 1):
        before, after = distances[i], length - distances[i]
        from_tx = (ground[i] - tx) / before - curve * before
        from_rx = (ground[i] - rx) / after - curve * after
        if from_tx > tx_slope:
            tx_slope, tx_at = from_tx, i
        if from_rx >= rx_slope:
            rx_slope, rx_at = from_rx, i
        if tx_at == 0:
            above = ground[i] + curve * before * after - (tx * after + rx * before) / length
            nearness = above * abs(above) / (before * after)  # ν|ν|, but for a constant factor
            if nearness >= nearest:
                nearest, nearest_at = nearness, i
    if tx_at == 0 or rx_at == 0:
        tx_at = rx_at = nearest_at
    to_tx_horizon = distances[tx_at] if tx_at else length / 2  # a profile may be only its ends
    to_rx_horizon = length - distances[rx_at] if rx_at else length / 2
    return (
        _Horizon(tx, tx_at, to_tx_horizon, 1000 * math.atan(tx_slope / 1000)),
        _Horizon(rx, rx_at, to_rx_horizon, 1000 * math.atan(rx_slope / 1000)),
    )


def _inland_factor(climate: Climate) -> float:
    """(3): τ, which grows from 0 to 1 with the longest inland stretch."""
    return 1 - math.exp(-4.12e-4 * math.pow(climate.longest_inland, 2.41))


def _time_of_strong_refraction(climate: Climate, latitude: float) -> float:
    """(2) to (5): β0, the per cent of time for which the lowest air bends rays strongly."""
    tau = _inland_factor(climate)
    near_water = math.pow(10, -climate.longest_land / (16 - 6.6 * tau))
    mu1 = min(math.pow(near_water + math.pow(10, -5 * (0.496 + 0.354 * tau)), 0.2), 1.0)
    if abs(latitude) > 70:
        return 4.17 * math.pow(mu1, 1.3)
    mu4 = math.pow(mu1, 0.0176 * abs(latitude) - 0.935)
    return math.pow(10, 1.67 - 0.015 * abs(latitude)) * mu1 * mu4


def _troposcatter(length: float, angle: float, ghz: float, weather: Weather) -> float:
    """(44), (45)."""
    by_frequency = 25 * math.log10(ghz) - 2.5 * math.log10(ghz / 2) ** 2
    by_time = 10.125 * math.pow(math.log10(50 / weather.time_percent), 0.7)
    by_path = 20 * math.log10(length) + 0.573 * angle
    return 190.1 + by_frequency + by_path - 0.15 * weather.n0 - by_time


def _duct_coupling(tx: _Horizon, rx: _Horizon, ghz: float, climate: Climate) -> float:
    """(47) to (49): the loss in getting into a duct, and out of it."""
    loss = 102.45 + 20 * math.log10(ghz * (tx.distance + rx.distance))
    if ghz < 0.5:
        loss += 45.375 - 137 * ghz + 92.5 * ghz**2
    for end, to_sea in ((tx, climate.tx_to_sea), (rx, climate.rx_to_sea)):
        shielding = end.angle - 0.1 * end.distance
        if shielding > 0:
            loss += 20 * math.log10(1 + 0.361 * shielding * math.sqrt(ghz * end.distance))
            loss += 0.264 * shielding * math.pow(ghz, 1 / 3)
        if climate.sea_fraction >= 0.75 and to_sea <= min(end.distance, 5.0):
            loss -= 3 * math.exp(-0.25 * to_sea**2) * (1 + math.tanh(0.07 * (50 - end.antenna)))
    return loss


def _duct_share(
    distances: Floats, ground: Floats, tx: _Horizon, rx: _Horizon, wave: Wave, climate: Climate
) -> float:
    """(55), (56), (90) to (93): the share of β0 that the path's length and roughness leave."""
    length = distances[-1]
    tx_base, rx_base = fitted_line(distances, ground)
    tx_base, rx_base = min(tx_base, ground[0]), min(rx_base, ground[-1])
    roots = math.sqrt(max(tx.antenna - tx_base, LOWEST_ANTENNA))
    roots += math.sqrt(max(rx.antenna - rx_base, LOWEST_ANTENNA))
    alpha = max(-0.6 - 3.5e-9 * math.pow(length, 3.1) * _inland_factor(climate), -3.4)
    by_length = min(math.pow(500 / wave.earth_radius_km * (length / roots) ** 2, alpha), 1.0)

    roughness, climb = 10.0, (rx_base - tx_base) / length  # up to 10 m has no effect
    for i in range(min(tx.at, rx.at), max(tx.at, rx.at) + 1):
        roughness = max(roughness, ground[i] - tx_base - climb * distances[i])
    between_horizons = min(length - tx.distance - rx.distance, 40.0)
    return by_length * math.exp(-4.6e-5 * (roughness - 10) * (43 + 6 * between_horizons))


def _loss_in_duct(
    length: float, tx: _Horizon, rx: _Horizon, wave: Wave, time: float, beta: float
) -> float:
    """(50) to (53), where there is a duct for `beta` per cent of the time."""
    radius, log_beta = wave.earth_radius_km, math.log10(beta)
    angle = 1000 * length / radius
    angle += min(tx.angle, 0.1 * tx.distance) + min(rx.angle, 0.1 * rx.distance)
    by_angle = 5e-5 * radius * math.pow(wave.frequency_mhz / 1000, 1 / 3) * angle
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * math.pow(length, 1.13)
    gamma = 1.076 / math.pow(2.0058 - log_beta, 1.012) * math.exp(-decay)
    by_time = (1.2 + 3.7e-3 * length) * math.log10(time / beta) + 12 * math.pow(time / beta, gamma)
    return by_angle + by_time - 12


def _deviate(percent: float) -> float:
    """The normal deviate exceeded with this chance, in the Recommendation's approximation."""
    t = math.sqrt(-2 * math.log(percent / 100))
    above = (0.010328 * t + 0.802853) * t + 2.515516698
    return t - above / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1)


def _step_down(value: float, middle: float, steepness: float) -> float:
    """A weight that falls smoothly from 1 to 0 as `value` passes `middle`."""
    return 0.5 - 0.5 * math.tanh(3 * steepness * (value - middle) / middle)


def _smooth_maximum(a: float, b: float, width: float) -> float:
    """width·ln(exp(a / width) + exp(b / width)), in a form that cannot overflow."""
    return max(a, b) + width * math.log1p(math.exp(-abs(a - b) / width))
