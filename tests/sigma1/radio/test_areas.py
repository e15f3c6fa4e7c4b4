"""Viewsheds and coverage."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from emulator.errors import OdraError
from emulator.host.cores import on_all_cores
from sigma1.radio import find_viewshed, plan_link, predict_coverage
from tests.sigma1.radio.made_up import MadeUp, hills, metres, node

FLAT = np.full((161, 161), 100.0)
CENTRE = node(80, 80)
KM = metres(CENTRE, node(*np.indices(FLAT.shape))) / 1000


@pytest.fixture(scope="module")
def rough():
    """Hills with peaks and voids."""
    random, nodes = np.random.default_rng(2), hills(161)
    places = random.uniform(0, 160, (300, 2))
    peaks = np.column_stack([places, nodes[tuple(places.astype(int).T)] + 70])
    nodes[100:104, 60:70] = nodes[30, 90] = np.nan
    return MadeUp(nodes, peaks)


@pytest.mark.parametrize(("k", "horizon_km"), [(1, 11.29), (4 / 3, 13.03)])
def test_the_horizon_on_flat_ground(k, horizon_km):
    found = find_viewshed(MadeUp(FLAT), CENTRE, radius_km=18, mast_m=10, target_m=0, k=k)
    visible = found.visible.values
    assert KM[visible == 1].max() == pytest.approx(horizon_km, abs=0.015)
    assert KM[visible == 0].min() == pytest.approx(horizon_km, abs=0.015)
    assert np.array_equal(np.isnan(visible), KM > 18)
    beyond = 1000 * np.maximum(KM - horizon_km, 0)[KM <= 18]
    assert found.needed.values[KM <= 18] == pytest.approx(beyond**2 / (2 * k * 6371e3), abs=0.01)
    areas = found.visible_km2, found.hidden_km2, found.unknown_km2
    circles = math.pi * horizon_km**2, math.pi * (18**2 - horizon_km**2), 0
    assert areas == pytest.approx(circles, rel=0.003)


@pytest.mark.parametrize("mast", [0, 2])
def test_the_view_from_a_lone_spike_is_symmetric(mast):
    nodes = FLAT.copy()
    nodes[80, 80] = 110
    seen = find_viewshed(
        MadeUp(nodes), CENTRE, radius_km=19, mast_m=mast, target_m=0
    ).visible.values
    assert np.array_equal(seen, seen[:, ::-1], equal_nan=True)
    horizon_km = math.sqrt(2 * 8494.67 * (10 + mast) / 1000)
    assert (seen[(KM > 0.4) & (horizon_km - 0.01 > KM)] == 1).all()  # beyond its own slopes
    assert not (seen[horizon_km + 0.01 < KM] == 1).any()


def test_a_stored_peak_casts_a_shadow():
    terrain = MadeUp(FLAT, [(90.5, 80.5, 200)])
    found = find_viewshed(terrain, node(80, 80.5), radius_km=19, mast_m=50, k=1e6)
    assert found.visible.values[120, [70, 80, 81, 91]].tolist() == [1, 0, 0, 1]
    # The path to column 80 passes 0.13 of a cell from the top, where the ground is 74 m up.
    assert found.needed.values[120, 80] == pytest.approx(50 + 24.1 * 40 / 10.37, abs=1.5)


def test_behind_unknown_ground_is_unknown_unless_already_hidden():
    nodes = FLAT.copy()
    nodes[110], nodes[50], nodes[60] = np.nan, np.nan, 400
    nodes[120] = 400
    found = find_viewshed(MadeUp(nodes), CENTRE, radius_km=19, mast_m=50)
    visible, needed = found.visible.values[:, 70:90], found.needed.values[:, 70:90]
    assert (visible[60:110] == 1).all()
    assert np.isnan(visible[110:121]).all()
    assert (visible[121:150] == 0).all()
    assert (visible[10:50] == 0).all()
    assert np.isnan(visible[50]).all()
    assert np.isnan(needed[:51]).all()
    assert (needed[51:60] > 300).all()


def test_the_part_of_the_circle_off_the_map_is_unknown():
    found = find_viewshed(MadeUp(FLAT), node(80, 0), radius_km=10)
    assert found.unknown_km2 == pytest.approx(math.pi * 50, rel=0.02)
    assert found.hidden_km2 == 0


@pytest.mark.parametrize(("site", "target"), [(CENTRE, 0), (node(70.3, 66.8), 25)])
def test_a_viewshed_agrees_with_links(rough, site, target):
    masts = {"mast_m": 200, "target_m": target}
    found = find_viewshed(rough, site, radius_km=40, **masts)
    chosen = np.random.default_rng(3).integers(0, 161, (400, 2))
    links = [plan_link(rough, site, node(*at), frequency_mhz=100, **masts) for at in chosen]
    theirs = np.array([link.line_of_sight for link in links], float)
    assert min((theirs == 0).sum(), (theirs == 1).sum(), np.isnan(theirs).sum()) >= 4
    ours = found.visible.values[tuple(chosen.T)]
    assert np.isclose(ours, theirs, equal_nan=True).mean() >= 0.995


def test_the_needed_height_is_just_enough(rough):
    needed = find_viewshed(rough, CENTRE, radius_km=19, mast_m=100).needed.values
    for at in np.argwhere(needed > 5)[::400]:

        def seen(more, at=at):
            masts = {"mast_m": 100, "target_m": needed[tuple(at)] + more}
            return plan_link(rough, CENTRE, node(*at), frequency_mhz=100, **masts).line_of_sight

        assert (seen(-3), seen(3)) == (False, True)


@pytest.mark.parametrize("site", [node(101, 65), node(-5, 5)])
def test_a_site_on_unknown_ground_is_refused(rough, site):
    with pytest.raises(OdraError, match="is unknown; choose a site"):
        find_viewshed(rough, site, radius_km=5)


def test_free_space_field_strength():
    # 1 kW ERP gives 199.36 − 92.4 dBµV/m at 1 km (ITU-R P.1812, equations 70 and 8).
    masts = {"mast_m": 300, "target_m": 300}
    found = predict_coverage(
        MadeUp(FLAT), CENTRE, radius_km=9, frequency_mhz=600, erp_w=1e3, **masts
    )
    inside = (KM > 0) & (KM <= 9)
    assert found.field.values[inside] == pytest.approx(106.96 - 20 * np.log10(KM[inside]), abs=0.01)
    assert np.array_equal(np.isfinite(found.field.values), KM <= 9)
    assert found.area_km2(106.96 - 20 * math.log10(5)) == pytest.approx(math.pi * 25, rel=0.01)


@pytest.mark.parametrize("polarisation", ["horizontal", "vertical"])
def test_coverage_agrees_with_links(rough, polarisation):
    site = node(79.4, 70.2)
    given = {"frequency_mhz": 40, "mast_m": 30, "target_m": 2, "k": 1, "polarisation": polarisation}
    field = predict_coverage(rough, site, radius_km=40, erp_w=100, **given).field.values
    chosen = [(79, 70), (80, 72), (110, 64), *np.random.default_rng(4).integers(0, 161, (60, 2))]
    losses = [plan_link(rough, site, node(*at), **given).total_loss_db for at in chosen]
    # ITU-R P.1812, equation 70: E = 199.36 + 20 log f(GHz) - L, for 1 kW.
    expected = 199.36 + 20 * math.log10(0.04) - np.array(losses) - 10
    assert math.isnan(expected[2])
    assert field[tuple(np.transpose(chosen))] == pytest.approx(expected, abs=0.06, nan_ok=True)


def test_several_threads_may_ask_at_once(rough):
    def work(mast):
        return find_viewshed(rough, CENTRE, radius_km=19, mast_m=mast).needed.values

    with ThreadPoolExecutor(4) as pool:
        for mast, together in enumerate(pool.map(work, range(4))):
            assert np.array_equal(together, work(mast), equal_nan=True)


def test_the_cores_share_a_loop_and_report_in_order():
    def squares(first, last, out):
        for i in range(first, last):
            out[i] = i * i

    out, reports = np.zeros(5), []
    on_all_cores(squares, 5, 2, lambda: (out,), lambda *done: reports.append(done))
    assert out.tolist() == [0, 1, 4, 9, 16]
    assert reports == [(2, 5), (4, 5), (5, 5)]
