"""`diffraction_loss`, against the ITU's validation logs and hand calculations."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.errors import OdraError
from sigma1.radio import diffraction_loss
from tests.sigma1.radio.itu_logs import itu_cases


def test_matches_every_itu_log(shared):
    errors = {}
    for name, log, (km, ground, _, clutter, _) in itu_cases(shared / "itu-p1812"):
        antennas = float(log["htg (m)"]), float(log["hrg (m)"]), 1000 * float(log["f (GHz)"])
        polarisation = {"1": "horizontal", "2": "vertical"}[log["pol"]]
        more = (
            {} if "noclutter" in name else {"clutter_m": clutter, "sea_fraction": float(log["w"])}
        )
        for radius, key in ((float(log["ae (km)"]), "Ld50 (dB)"), (3 * 6371, "Ldb (dB)")):
            loss = diffraction_loss(km, ground, *antennas, radius, polarisation, **more)
            errors[name, key] = abs(loss - float(log[key]))
    assert len(errors) == 2 * 63
    assert {case: error for case, error in errors.items() if not error < 0.001} == {}


def test_a_grazed_knife_edge():
    # J(0) = 6.03 dB, and Bullington's correction is (1 - exp(-6.03/6)) x (10 + 0.02 x 10).
    loss = diffraction_loss([0, 5, 10], [0, 500, 0], 500, 500, 3000, earth_radius_km=1e10)
    assert loss == pytest.approx(6.03 + 6.47, abs=0.01)


def test_a_knife_edge_above_the_ray():
    # ν = 50 x √(2 x 10,000 / (0.1 x 5,000²)) = 4.472, so J = 25.85 dB, and the correction 10.06.
    loss = diffraction_loss([0, 5, 10], [0, 550, 0], 500, 500, 2997.92458, earth_radius_km=1e10)
    assert loss == pytest.approx(25.85 + 10.06, abs=0.02)


@pytest.mark.parametrize("km", [[0, 1], [0, 0.5, 1], [7, 7.5, 8]])
def test_a_clear_path_loses_nothing(km):
    assert diffraction_loss(km, [100] * len(km), 50, 50, 1000) == 0


def test_clutter_does_not_count_at_the_ends():
    path = [0, 1, 2], [0, 0, 0], 20, 20, 1000
    assert diffraction_loss(*path, clutter_m=[99, 0, 99]) == 0
    assert diffraction_loss(*path, clutter_m=30) > 20


@pytest.mark.parametrize("heights", [[0, math.nan, 0], np.ma.masked_equal([0, -9999, 0], -9999)])
def test_unknown_ground_gives_an_unknown_loss(heights):
    assert math.isnan(diffraction_loss([0, 1, 2], heights, 10, 10, 100))


@given(
    st.lists(st.integers(0, 2000), min_size=2, max_size=30),
    st.sampled_from([0.001, 0.1, 10]),
    st.tuples(st.integers(0, 300), st.integers(0, 300)),
    st.sampled_from([10, 100, 100_000]),
)
def test_the_loss_is_the_same_both_ways(heights, step, masts, frequency):
    km = step * np.arange(len(heights))
    out = diffraction_loss(km, heights, *masts, frequency)
    assert 0 <= out < math.inf
    assert diffraction_loss(km, heights[::-1], *masts[::-1], frequency) == pytest.approx(
        out, abs=0.01
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distances_km": [0, 2, 1]}, "must rise"),
        ({"distances_km": [0, 1]}, "one height for each"),
        ({"clutter_m": [1, 2]}, "one clutter height"),
        ({"tx_height_m": -1}, "cannot be -1 m"),
        ({"frequency_mhz": 2.4}, "10 to 100000 MHz"),
        ({"frequency_mhz": math.nan}, "cannot be nan"),
        ({"polarisation": "circular"}, "horizontal or vertical"),
        ({"sea_fraction": 2}, "0 to 1"),
    ],
)
def test_refusals(change, message):
    path = {"distances_km": [0, 1, 2], "heights_m": [0, 0, 0], "frequency_mhz": 100}
    with pytest.raises(OdraError, match=message):
        diffraction_loss(**path | {"tx_height_m": 10, "rx_height_m": 10} | change)
