"""Profiles and links."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from emulator.errors import OdraError, OdraWarning
from sigma1.radio import diffraction_loss, path_profile, plan_link
from sigma1.radio.plane import plane_at, positions_round
from sigma1.terrain.positions import Bounds
from tests.sigma1.radio.made_up import GEOD, MadeUp, away, hills, metres, node

FLAT = np.full((161, 161), 100.0)
SOUTH, MIDDLE, NORTH = node(40, 80), node(60, 80), node(80, 80)


def changed(*changes):
    nodes = FLAT.copy()
    for where, height in changes:
        nodes[where] = height
    return MadeUp(nodes)


def test_a_profile_follows_the_geodesic_at_its_step():
    start, end = node(80, 0), node(80, 160)
    ramp = MadeUp(np.repeat(np.arange(161.0)[:, np.newaxis], 161, 1))
    found = path_profile(ramp, start, end, step_m=1000)
    length = metres(start, end)
    assert found.distance_km == pytest.approx([*range(40), length / 1000])
    from_start, to_end = metres(start, (found.lat, found.lon)), metres((found.lat, found.lon), end)
    assert from_start == pytest.approx(1000 * found.distance_km, abs=1e-6)
    assert from_start + to_end == pytest.approx(length, abs=1e-6)
    # It bows north of the parallel by L² tan φ / 8R = 37 m, and the ramp climbs 1 m in 250.
    assert found.height.max() == pytest.approx(80 + 37 / 250, abs=0.002)


def test_a_whole_number_of_steps_does_not_repeat_the_end():
    found = path_profile(MadeUp(FLAT), SOUTH, away(SOUTH, 30, 2), step_m=500)
    assert found.distance_km == pytest.approx([0, 0.5, 1, 1.5, 2])


def test_a_profile_too_fine_to_hold_is_refused():
    with pytest.raises(OdraError, match="use 2 m or more"):
        path_profile(MadeUp(FLAT), SOUTH, away(SOUTH, 0, 1500), step_m=1)


def test_a_ridge_by_hand():
    # Halfway along 10,021 m at λ = 0.1 m: the bulge is 5010.3² / (2 x 8,494,667) = 1.478 m, and
    # the zone's radius √(0.1 x 10,021 / 4) = 15.83 m. The sight line is at 130 m.
    link = plan_link(
        changed((60, 120)), SOUTH, NORTH, frequency_mhz=2997.92, mast_m=30, target_m=30
    )
    assert (link.verdict, link.line_of_sight) == ("marginal", True)
    assert link.obstacle == pytest.approx((5.0103, *MIDDLE, 120, 8.522, 15.828), abs=0.002)
    lack = 0.6 * 15.828 - 8.522
    assert link.lowest_masts == pytest.approx((30 + 2 * lack, 30 + 2 * lack, 30 + lack), abs=0.005)
    assert link.free_space_loss_db == pytest.approx(32.45 + 69.536 + 20.018, abs=0.01)


@pytest.mark.parametrize(
    ("ridge", "verdict"), [(119, "clear"), (128, "marginal"), (129, "blocked")]
)
def test_verdicts(ridge, verdict):
    masts = {"mast_m": 30, "target_m": 30}
    assert (
        plan_link(changed((60, ridge)), SOUTH, NORTH, frequency_mhz=3000, **masts).verdict
        == verdict
    )


@pytest.mark.parametrize("ends", [("mast_m",), ("target_m",), ("mast_m", "target_m")])
def test_the_lowest_masts_clear_and_lower_ones_do_not(ends):
    def link(**masts):
        return plan_link(
            MadeUp(hills(60)), node(5.3, 7.1), node(50, 41), frequency_mhz=900, **masts
        )

    lowest = getattr(link().lowest_masts, ends[0] if len(ends) == 1 else "both_m")
    assert link(**dict.fromkeys(ends, lowest)).verdict == "clear"
    assert link(**dict.fromkeys(ends, lowest - 0.1)).verdict == "marginal"


@pytest.mark.parametrize(("k", "horizon_km"), [(1, 11.29), (4 / 3, 13.03)])
@pytest.mark.parametrize("azimuth", [0, 57, 270])
def test_the_horizon_on_flat_ground(k, horizon_km, azimuth):
    def seen(km):
        end = away(NORTH, azimuth, km)
        return plan_link(MadeUp(FLAT), NORTH, end, frequency_mhz=100, target_m=0, k=k).line_of_sight

    assert (seen(horizon_km - 0.01), seen(horizon_km + 0.01)) == (True, False)


places = st.tuples(*[st.integers(4, 156).map(lambda quarters: quarters / 4)] * 2)


@given(places, places)
@settings(max_examples=40)
def test_a_link_sees_the_ground_on_every_grid_line_that_the_geodesic_crosses(first, second):
    assume(first != second)
    terrain, start, end = MadeUp(hills(41)), node(*first), node(*second)
    profile = plan_link(terrain, start, end, frequency_mhz=100).profile
    lon, lat = np.transpose(
        GEOD.npts(*start[::-1], *end[::-1], 10_000, initial_idx=0, terminus_idx=0)
    )
    cells = np.floor([(lat - 50) * 444, (lon - 20) * 288])
    at = [0, *np.flatnonzero(np.diff(cells).any(axis=0)), -1]
    ours = np.interp(metres(start, (lat[at], lon[at])) / 1000, profile.distance_km, profile.height)
    assert ours == pytest.approx(terrain.heights(lat[at], lon[at]), abs=0.4)


@pytest.mark.parametrize("peak", [(60.5, 80.5), (60.2, 80.9), (60.5, 80), (60, 80.3)])
@pytest.mark.parametrize("azimuth", [0, 45, 90, 180, 200, 270])
def test_a_stored_peak_is_an_obstacle(peak, azimuth):
    start, end = away(node(*peak), azimuth, 3), away(node(*peak), azimuth + 180, 2)
    link = plan_link(MadeUp(FLAT, [(*peak, 140)]), start, end, frequency_mhz=1000)
    assert link.verdict == "blocked"
    assert link.obstacle[:4] == pytest.approx((3, *node(*peak), 140), abs=0.001)
    assert plan_link(MadeUp(FLAT), start, end, frequency_mhz=1000).line_of_sight


def test_a_peak_falls_evenly_to_its_cells_rim():
    terrain = MadeUp(FLAT, [(60.5, 80.5, 140)])
    beside = plan_link(terrain, node(50, 80.75), node(70, 80.75), frequency_mhz=100)
    assert beside.profile.height.max() == pytest.approx(120, abs=0.01)
    on_it = plan_link(terrain, node(60.5, 80.5), node(60.875, 80.5), frequency_mhz=100)
    assert on_it.profile.height[[0, -1]] == pytest.approx([140, 110])


def test_the_diffraction_is_that_of_the_profile():
    link = plan_link(changed((60, 200)), SOUTH, NORTH, frequency_mhz=450, k=1, target_m=20)
    km, heights = np.linspace(0, 10.0207, 41), np.where(np.arange(41) == 20, 200, 100)
    expected = diffraction_loss(km, heights, 10, 20, 450, 6371)
    assert link.diffraction_loss_db == pytest.approx(expected, abs=0.01)
    assert link.total_loss_db == pytest.approx(105.48 + expected, abs=0.02)  # P.1812, equation 8


def test_unknown_ground_makes_a_link_unknown_unless_known_ground_blocks_it():
    link = plan_link(changed((50, np.nan)), SOUTH, NORTH, frequency_mhz=100)
    assert (link.verdict, link.line_of_sight) == ("unknown", None)
    assert np.isnan([link.diffraction_loss_db, link.total_loss_db, *link.lowest_masts]).all()
    assert link.profile.unknown_km == pytest.approx(0.5, abs=0.03)
    link = plan_link(changed((50, np.nan), (70, 200)), SOUTH, NORTH, frequency_mhz=100)
    assert link.verdict == "blocked"
    assert math.isnan(link.diffraction_loss_db)


@pytest.mark.parametrize("end", [node(200, 80), (-33.9, 151.2), node(60, 80)])
def test_an_end_on_unknown_ground(end):
    for ends in ((SOUTH, end), (end, SOUTH)):
        link = plan_link(changed((60, np.nan)), *ends, frequency_mhz=100)
        assert (link.verdict, link.obstacle) == ("unknown", None)


@pytest.mark.parametrize("column", [0, 80, 90, 160])
def test_a_path_along_the_edge_of_the_known_ground_is_known(column):
    terrain = changed((np.s_[:, 81:90], np.nan))
    for ends in ((node(10, column), node(30.5, column)), (node(160, column), node(140, column))):
        assert plan_link(terrain, *ends, frequency_mhz=9000).verdict == "clear"


def test_a_path_that_bows_off_the_map_is_unknown():
    link = plan_link(
        MadeUp(FLAT), node(159.99, 0), node(159.99, 160), frequency_mhz=100, mast_m=900
    )
    assert link.verdict == "unknown"


@pytest.mark.parametrize(
    ("start_row", "end_row", "rows_off_the_map"),
    [(150, 250, 90), (250, 150, 90), (-20, 200, 60), (170, 200, 30)],
)
def test_only_the_part_of_a_link_that_is_off_the_map_is_unknown(
    start_row, end_row, rows_off_the_map
):
    link = plan_link(MadeUp(FLAT), node(start_row, 80), node(end_row, 80), frequency_mhz=100)
    row_km = metres(node(160, 80), node(161, 80)) / 1000
    assert link.verdict == "unknown"
    assert link.profile.unknown_km == pytest.approx(rows_off_the_map * row_km, abs=0.06)
    assert np.isnan(link.lowest_masts).all()


def test_known_ground_can_block_a_link_to_a_site_off_the_map_whose_height_is_given():
    wall, ends = changed((np.s_[155, :], 900)), (node(150, 80), node(180, 80))
    assert plan_link(wall, *ends, frequency_mhz=100).verdict == "unknown"
    link = plan_link(wall, *ends, frequency_mhz=100, ground_m=120, target_ground_m=200)
    assert link.profile.height[[0, -1]].tolist() == [120, 200]
    assert link.verdict == "blocked"


def test_depths_far_from_poland_are_land_with_a_warning():
    class Elsewhere(MadeUp):
        bounds = Bounds(31, 35, 31.4, 35.6)

    with pytest.warns(OdraWarning, match="taken for dry land"):
        link = plan_link(Elsewhere(FLAT - 500), (31.1, 35.1), (31.2, 35.2), frequency_mhz=100)
    assert (link.profile.height == -400).all()


@pytest.mark.parametrize("km", [0.3, 100, 500])
def test_positions_round_a_site_are_those_of_geodesics(km):
    azimuths = np.arange(0.0, 360.0, 15.0)
    ours = positions_round(plane_at(*SOUTH), azimuths, 1000 * km)
    theirs = np.transpose([away(SOUTH, azimuth, km) for azimuth in azimuths])
    assert metres(ours, theirs).max() < 0.01 * km
