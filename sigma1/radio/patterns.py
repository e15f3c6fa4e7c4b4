"""A directional antenna's gain off its axis, by the reference pattern of ITU-R F.699.

The pattern is an envelope for interference studies: a real antenna's side lobes lie below it.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sigma1.radio.diffraction import wavelength_m
from sigma1.terrain.rasters import Floats

_GAIN_OF_ONE_WAVELENGTH = 7.7  # dBi
_SMALLEST_SIZE = 0.63  # wavelengths across


def dish_gain_dbi(diameter_m: float, frequency_mhz: float) -> float:
    """The gain on the axis of a dish of this size."""
    return 20 * math.log10(diameter_m / wavelength_m(frequency_mhz)) + _GAIN_OF_ONE_WAVELENGTH


def gain_towards_dbi(gain_dbi: float, frequency_mhz: float, off_axis_deg: ArrayLike) -> Floats:
    """The gain in other directions of an antenna that has `gain_dbi` on its axis.

    The antenna's size is inferred from its gain. One under 3.7 dBi, which the Recommendation does
    not cover, is taken to radiate equally in all directions. Below 100 MHz, where it ends too, the
    pattern for 100 MHz to 1 GHz is used.
    """
    angle = np.abs((np.asarray(off_axis_deg, np.float64) + 180) % 360 - 180)
    size = math.pow(10, (gain_dbi - _GAIN_OF_ONE_WAVELENGTH) / 20)  # in wavelengths
    if size < _SMALLEST_SIZE:
        return np.full(angle.shape, float(gain_dbi))
    log_size = math.log10(size)
    if frequency_mhz < 1000:
        at_one_degree, back_from, back = 52 - 10 * log_size, 144.5 * size**-0.2, -2 - 5 * log_size
    elif size <= 100:
        at_one_degree, back_from, back = 52 - 10 * log_size, 48, 10 - 10 * log_size
    else:
        at_one_degree, back_from, back = 32, 48, -10
    sloping = at_one_degree - 25 * np.log10(np.maximum(angle, 1e-9))
    first_side_lobe = 2 + 15 * log_size
    side_lobes = np.minimum(np.where(angle < back_from, sloping, back), first_side_lobe)
    return np.asarray(np.maximum(gain_dbi - 0.0025 * (size * angle) ** 2, side_lobes))
