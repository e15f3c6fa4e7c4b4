"""Antenna patterns, noise and fading, against other libraries' figures and hand calculations."""

import numpy as np
import pytest

from sigma1.radio import plan_link
from sigma1.radio.fading import link_outage_percent, noise_dbm, occurrence_percent, outage_percent
from sigma1.radio.patterns import dish_gain_dbi, gain_towards_dbi
from tests.sigma1.radio.made_up import MadeUp, node


@pytest.mark.parametrize(
    ("metres", "mhz", "gains"),
    [
        (1.2, 6000, [35.31, 33.87, 29.54, 20.72, 13.19, 1.27, -3.81]),  # SHARC
        (2, 435, [16.95, 16.93, 16.87, 16.43, 14.85, 8.94, -4.31]),  # pycraf
        (10, 6000, [53.73, 32, 24.47, 14.53, 7, -4.93, -10]),  # 32 − 25 log φ
    ],
)
def test_patterns(metres, mhz, gains):
    angles = np.array([0, 1, 2, 5, 10, 30, 120])
    for turned in (angles, -angles, 360 - angles):
        found = gain_towards_dbi(dish_gain_dbi(metres, mhz), mhz, turned)
        assert found == pytest.approx(gains, abs=0.011)


@pytest.mark.parametrize("gain", [0, 2.15, 4, 8, 12, 30])
@pytest.mark.parametrize("mhz", [50, 5800])
def test_no_direction_is_stronger_than_the_axis(gain, mhz):
    found = gain_towards_dbi(gain, mhz, np.arange(181))
    assert found.max() == found[0] == gain


def test_noise():
    assert noise_dbm(20e6, 6) == pytest.approx(-94.99, abs=0.01)


def test_fading():
    p0 = occurrence_percent(40, 6000, (387, 399), 49.9, -174.9633)
    assert p0 == pytest.approx(8.18141, rel=1e-4)  # itur
    found = [outage_percent(p0, margin) for margin in (-1, 5, 10, 20, 30)]
    assert found == pytest.approx([100, 2.9075, 0.60811, 0.070888, 0.00818141], rel=1e-4)


def test_a_links_fading_takes_the_roughness_of_the_map():
    nodes = np.where(np.arange(162) < 81, 377.0, 277.2) + np.zeros((161, 1))  # 49.9 m either way
    ends = node(0, 10), node(159.67, 10)  # 40 km
    link = plan_link(MadeUp(nodes), *ends, frequency_mhz=6000, mast_m=10, target_m=22)
    outage = link_outage_percent(MadeUp(nodes), link, 30, -174.9633)
    assert outage == pytest.approx(0.00818141, rel=1e-3)
