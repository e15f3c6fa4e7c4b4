"""`basic_loss`, against the ITU's validation logs; and its use by links and coverage."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.errors import OdraError
from sigma1.radio import basic_loss, plan_link, predict_coverage
from tests.sigma1.radio.itu_logs import itu_cases
from tests.sigma1.radio.made_up import MadeUp, hills, node


def test_matches_every_itu_log(shared):
    errors = {}
    for name, log, (km, ground, _, clutter, zones) in itu_cases(shared / "itu-p1812"):
        antennas = float(log["htg (m)"]), float(log["hrg (m)"]), 1000 * float(log["f (GHz)"])
        weather = [float(log[key]) for key in ("p (%)", "phi (deg)", "DN", "N0")]
        more = {
            "polarisation": {"1": "horizontal", "2": "vertical"}[log["pol"]],
            "clutter_m": clutter,
            "zones": zones,
        }
        loss = basic_loss(km, ground, *antennas, *weather, **({} if "noclutter" in name else more))
        errors[name] = abs(loss - float(log["Lb (dB)"]))
    assert len(errors) == 63
    assert {name: error for name, error in errors.items() if not error < 0.001} == {}


def test_a_clear_path_has_the_loss_of_free_space():
    assert basic_loss([0, 1, 2], [0, 0, 0], 100, 100, 1000) == pytest.approx(92.4 + 6.02, abs=0.01)


def test_far_beyond_the_horizon_it_is_troposcatter():
    # θ = 1000 x 400 / 8930.8 − 2 x 1.496 = 41.796 mrad, so equation 44 gives
    # 190.1 + 7.526 + 52.041 + 23.949 − 48.75.
    km = np.linspace(0, 400, 4001)
    assert basic_loss(km, 0 * km, 10, 10, 2000) == pytest.approx(224.87, abs=0.01)


def test_a_coast_close_by_helps_a_duct_over_the_sea():
    # Equation 49 at each end, 10 m up and on the water: 3 x (1 + tanh 2.8) = 5.98 dB. With 6 km of
    # land there is none, and a shorter β0 adds to the loss.
    km = np.linspace(0, 300, 301)
    ashore = np.where((km < 6) | (km > 294), 3, 1)
    afloat = np.where((km > 100) & (km < 107), 3, 1)
    losses = [basic_loss(km, 0 * km, 10, 10, 2000, 1, zones=zones) for zones in (ashore, afloat)]
    assert losses[0] - losses[1] == pytest.approx(2 * 5.98, abs=0.5)


@given(
    st.lists(st.integers(0, 8000), min_size=2, max_size=30),
    st.sampled_from([0.25, 30]),
    st.tuples(st.integers(1, 300), st.integers(1, 300)),
    st.sampled_from([30, 6000]),
)
def test_any_profile_has_a_loss(heights, step, masts, frequency):
    km = step * np.arange(len(heights))
    for time in (1, 50):
        assert math.isfinite(basic_loss(km, heights, *masts, frequency, time))


def test_unknown_ground_gives_an_unknown_loss():
    assert math.isnan(basic_loss([0, 1, 2], [0, math.nan, 0], 10, 10, 100))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequency_mhz": 10_000}, "30 to 6000 MHz"),
        ({"rx_height_m": 0}, "1 to 3000 m"),
        ({"distances_km": [0, 0.1, 0.2]}, "0.25 to 3000 km"),
        ({"time_percent": 90}, "1 to 50 per cent"),
        ({"delta_n": 157}, "delta_n cannot be 157"),
        ({"zones": [4, 2, 4]}, "1 for sea"),
        ({"zones": [4, 4]}, "one for each point"),
    ],
)
def test_refusals(change, message):
    path = {"distances_km": [0, 1, 2], "heights_m": [0, 0, 0], "frequency_mhz": 100}
    with pytest.raises(OdraError, match=message):
        basic_loss(**path | {"tx_height_m": 10, "rx_height_m": 10} | change)


def test_a_link_has_the_basic_loss_of_its_profile():
    nodes = np.full((401, 3), 100.0)
    nodes[150] = 400
    link = plan_link(MadeUp(nodes), node(0, 1), node(400, 1), frequency_mhz=3000, k=157 / 112)
    km = np.linspace(0, link.profile.path.length_km, 401)
    for time in (1, 50):
        expected = basic_loss(km, nodes[:, 1], 10, 10, 3000, time, latitude=50.45)
        assert link.basic_loss_db(time) == pytest.approx(expected, abs=0.01)
    assert link.total_loss_db == pytest.approx(expected, abs=0.01)


def over_a_plain(rows, frequency_mhz, mast_m):
    """A link due north, of 250.5 m a row."""
    terrain, masts = MadeUp(np.full((401, 3), 100.0)), {"mast_m": mast_m, "target_m": 200}
    return plan_link(terrain, node(0, 1), node(rows, 1), frequency_mhz=frequency_mhz, **masts)


@pytest.mark.parametrize(
    ("rows", "frequency", "mast", "gases"),
    [(200, 10_368, 200, 0.74), (200, 13_000, 200, 1.05), (400, 1000, 4000, 0.55), (0.5, 99, 9, 0)],
)
def test_outside_the_range_a_path_in_sight_has_a_total(rows, frequency, mast, gases):
    """The gases' absorption is from itur 0.4.0's `gamma_exact`."""
    link = over_a_plain(rows, frequency, mast)
    assert link.loss_model == "direct"
    assert link.total_loss_db == pytest.approx(link.free_space_loss_db + gases, abs=0.05)
    with pytest.raises(OdraError, match=r"for ITU-R P\.1812 cannot be"):
        link.basic_loss_db()


@pytest.mark.parametrize(
    ("rows", "frequency", "mast", "why"),
    [
        (4, 60_000, 10, "above 15000 MHz"),
        (400, 10_368, 10, "30 to 6000 MHz"),
        (400, 27, 10, "30 to 6000 MHz"),
        (400, 435, 0, "1 to 3000 m"),
    ],
)
def test_any_other_path_outside_the_range_has_none(rows, frequency, mast, why):
    link = over_a_plain(rows, frequency, mast)
    assert math.isnan(link.total_loss_db)
    assert why in link.total_loss_in_words


def test_coverage_for_a_share_of_the_time_agrees_with_links():
    terrain, site = MadeUp(hills(101)), node(10.4, 20.2)
    given = {"frequency_mhz": 2000, "mast_m": 30}
    found = predict_coverage(terrain, site, radius_km=40, erp_w=1000, time_percent=2, **given)
    chosen = np.random.default_rng(4).integers(0, 101, (30, 2))
    losses = [plan_link(terrain, site, node(*at), **given).basic_loss_db(2) for at in chosen]
    expected = 199.36 + 20 * math.log10(2) - np.array(losses)  # equation 70
    assert found.field.values[tuple(chosen.T)] == pytest.approx(expected, abs=0.02)
    assert "P.1812" in found.model
