"""Many paths at once, against `plan_link` on each."""

import numpy as np
import pytest

from emulator.errors import OdraError
from sigma1.radio import plan_link
from sigma1.radio.hops import Antennas
from sigma1.radio.link import Criterion
from sigma1.radio.region import Region
from tests.sigma1.radio.made_up import MadeUp, hills, node

CLEAR, IN_SIGHT = Criterion(4 / 3, 0.6), Criterion(2 / 3, 0)


@pytest.fixture(scope="module")
def region():
    """Low hills with peaks and a void."""
    random, nodes = np.random.default_rng(2), np.rint(hills(121) / 4)
    places = random.uniform(0, 120, (200, 2))
    peaks = np.column_stack([places, nodes[tuple(places.astype(int).T)] + 25])
    nodes[60:64, 50:60] = np.nan
    terrain = MadeUp(nodes, peaks)
    return Region(terrain, terrain.bounds)


@pytest.fixture(scope="module")
def sites(region):
    """Latitudes, longitudes and masts: anywhere, on nodes, on peaks, on the void and outside."""
    random = np.random.default_rng(5)
    steps = [*random.uniform(0, 120, (8, 2)), *random.integers(0, 121, (5, 2)), (61, 55), (130, 5)]
    lat, lon = np.hstack([node(*np.transpose(steps)), region.summits.where(slice(4))[:2]])
    return lat, lon, random.uniform(5, 110, len(lat))


def link(region, sites, a, b, **more):
    lat, lon, masts = sites
    given = {"frequency_mhz": 2400, "mast_m": masts[a], "target_m": masts[b]} | more
    return plan_link(region, (lat[a], lon[a]), (lat[b], lon[b]), **given)


def test_tests_and_losses_are_those_of_a_link_from_either_end(region, sites):
    antennas, (first, second) = Antennas(region, *sites), np.triu_indices(len(sites[0]), 1)
    links = [link(region, sites, b, a) for a, b in zip(first, second, strict=True)]
    clear = [found.verdict == "clear" for found in links]
    both = [found.meets(CLEAR) and found.meets(IN_SIGHT) for found in links]
    losses = [found.basic_loss_db(10) for found in links]
    assert 30 < sum(both) <= sum(clear) < len(links) - 40
    for ends in ((first, second), (second, first)):
        assert antennas.meet(*ends, 2400, [CLEAR]).tolist() == clear
        assert antennas.meet(*ends, 2400, [CLEAR, IN_SIGHT]).tolist() == both
        found = antennas.basic_losses_db(*ends, 2400, 10)
        assert found == pytest.approx(losses, abs=0.001, nan_ok=True)


@pytest.mark.parametrize("frequency", [40, 5800])
def test_they_agree_on_the_lowest_mast_to_a_millimetre(region, sites, frequency):
    lat, lon, _ = sites
    for a, b in zip(range(12), range(1, 13), strict=True):
        found = link(region, sites, a, b, frequency_mhz=frequency)
        if not np.isnan(lowest := found.lowest_masts.both_m):
            masts = lowest + np.repeat([1e-3, -1e-3], 2)
            antennas = Antennas(region, lat[[a, b] * 2], lon[[a, b] * 2], masts)
            assert antennas.meet([0, 2], [1, 3], frequency, [CLEAR]).tolist() == [True, False]


def test_a_criterion_is_a_links_verdict_at_its_own_k(region, sites):
    for b in range(1, 13):
        at_two_thirds = link(region, sites, 0, b, k=2 / 3)
        assert link(region, sites, 0, b).meets(IN_SIGHT) == bool(at_two_thirds.line_of_sight)


def test_exchanging_a_links_ends_only_reverses_it(region, sites):
    for b in range(1, 13):
        out, back = link(region, sites, 0, b), link(region, sites, b, 0)
        assert out.clearance_m == pytest.approx(back.clearance_m[::-1], abs=1e-6, nan_ok=True)
        assert out.total_loss_db == pytest.approx(back.total_loss_db, abs=1e-9, nan_ok=True)


def test_a_true_height_lifts_an_antenna():
    nodes = np.full((41, 3), 100.0)
    nodes[20] = 130
    terrain = MadeUp(nodes)
    lat, lon = node(np.array([0, 40, 0]), 1)
    antennas = Antennas(Region(terrain, terrain.bounds), lat, lon, 10, [np.nan, np.nan, 200])
    assert antennas.meet([0, 2, 0], [1, 1, 2], 5800, [CLEAR]).tolist() == [False, True, False]


def test_an_index_out_of_range_is_refused(region, sites):
    with pytest.raises(OdraError, match="among the 19 antennas"):
        Antennas(region, *sites).meet([0], [19], 100, [CLEAR])
