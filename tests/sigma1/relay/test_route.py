"""The route search, against brute force over `plan_link` and SciPy's linear programming."""

import json
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
import shapely
from scipy.optimize import linprog

from emulator.host.progress import no_progress
from sigma1.output.relay_tables import site_table
from sigma1.radio import plan_link
from sigma1.radio.link import Criterion
from sigma1.relay.barred import barred_area
from sigma1.relay.layout import find_route
from sigma1.relay.search import RouteSearch, region_for
from sigma1.relay.sites import RelaySite, RouteLimits
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Raster
from tests.sigma1.radio.made_up import MadeUp, hills, metres, node

GOOD = Criterion(4 / 3, 0.6), Criterion(2 / 3, 0)
WEST, EAST = RelaySite.at(node(20, 2), "West"), RelaySite.at(node(20, 58), "East")


def link(terrain, a, b, masts):
    ends = (a.lat, a.lon), (b.lat, b.lon)
    return plan_link(terrain, *ends, frequency_mhz=2400, mast_m=masts[0], target_m=masts[1])


def least_total_mast(links, tallest):
    rows, needs = [], []
    for at, hop in enumerate(links):
        ground = hop.profile.height
        for shares, line in map(hop.needed_line_m, GOOD):
            rows.append(np.zeros((len(shares), len(links) + 1)))
            rows[-1][:, at], rows[-1][:, at + 1] = shares - 1, -shares
            needs.append((1 - shares) * ground[0] + shares * ground[-1] - line)
    ones = np.ones(len(links) + 1)
    return linprog(ones, np.vstack(rows), np.concatenate(needs), bounds=(0, tallest)).fun


def brute_force(terrain, sites, limits):
    """The fewest hops, and the least total mast with them."""
    good = {}
    for a, b in combinations(sites, 2):
        if metres(a.position, b.position) > 1000 * limits.max_hop_km:
            continue
        for pair in (a, b), (b, a):
            hop = link(terrain, *pair, [limits.mast_m] * 2)
            if all(map(hop.meets, GOOD)):
                good[pair] = hop
    for relays in range(len(sites) - 1):
        chains = ([sites[0], *middle, sites[1]] for middle in permutations(sites[2:], relays))
        routes = [[good.get(pair) for pair in pairwise(chain)] for chain in chains]
        if totals := [least_total_mast(route, limits.mast_m) for route in routes if all(route)]:
            return relays + 1, min(totals)
    return None


def assert_good(terrain, layout):
    for a, b in pairwise(layout.sites):
        for one, other in (a, b), (b, a):
            assert all(map(link(terrain, one, other, (one.mast_m, other.mast_m)).meets, GOOD))


def test_it_finds_what_brute_force_finds(monkeypatch):
    monkeypatch.setattr("sigma1.relay.breaks._remedies", lambda *_: [])
    lengths = []
    for seed in range(9):
        limits = RouteLimits(2400, 55, 0, max_hop_km=(5.5, 7, 10)[seed % 3], new_sites=False)
        terrain = MadeUp(500 + (hills(61, seed) - 500) / 3)
        places = np.random.default_rng(seed).uniform((12, 6), (28, 54), (7, 2))
        offered = [RelaySite.at(node(*place), f"S{n}") for n, place in enumerate(places)]
        found = find_route(terrain, WEST, EAST, limits, offered)
        expected = brute_force(terrain, [WEST, EAST, *offered], limits)
        lengths.append(len(found.hops))
        if expected is None:
            assert found.breaks
            continue
        assert len(found.hops) == expected[0]
        spare = sum(site.mast_m for site in found.sites) - expected[1]
        assert -0.01 < spare < 0.15 * len(found.sites)  # each mast is rounded up
        assert_good(terrain, found)
    assert 0 in lengths
    assert len(set(lengths)) >= 3


@pytest.fixture
def ridge():
    """A plain, with a wall 70 m high across the way."""
    nodes = np.full((41, 61), 100.0)
    nodes[:, 30] = 170
    return nodes


def test_a_relay_goes_on_the_ridge_with_no_more_mast_than_it_needs(ridge):
    found = find_route(MadeUp(ridge), WEST, EAST, RouteLimits(2400, min_mast_m=4))
    assert [(site.name, site.mast_m) for site in found.sites] == [
        ("West", 4),
        ("R1", 4),
        ("East", 4),
    ]
    assert found.sites[1].ground_m == pytest.approx(170, abs=0.1)
    assert_good(MadeUp(ridge), found)


def test_a_mast_that_stands_already_is_preferred_and_is_its_own_limit(ridge):
    tower = RelaySite.at(node(20, 27), "Tower", tower_m=120)
    found = find_route(MadeUp(ridge), WEST, EAST, RouteLimits(2400, min_mast_m=4), [tower])
    assert [site.name for site in found.sites] == ["West", "Tower", "East"]
    assert 70 < found.sites[1].mast_m < 120


def test_no_relay_stands_in_a_barred_area(ridge, tmp_path):
    (south, west), (north, east) = node(-1, 20), node(30, 40)
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))

    def relay(text):
        limits = RouteLimits(2400, barred=(barred_area(text, MadeUp(ridge), tmp_path),))
        return find_route(MadeUp(ridge), WEST, EAST, limits).sites[1]

    assert relay("a.geojson").lat > north
    assert relay(f"{south} {west} {north} {east}").lat > north
    assert metres(relay("{:.5f} {:.5f} 3,5 km".format(*node(20, 30)))[1:3], node(20, 30)) > 3500


def test_a_break_is_found_and_its_remedies_work(ridge):
    terrain = MadeUp(ridge)
    found = find_route(terrain, WEST, EAST, RouteLimits(2400, new_sites=False))
    (broken,) = found.breaks
    # The wall needs 70 m, and 60% of a zone of 21 m, and 3 m for the bulge.
    assert "170 m high, leaves 56 m too little room" in str(broken)
    assert broken.remedies == [("mast_m", 100, 1, None), ("new_sites", None, 2, None)]
    limits = RouteLimits(2400, max_hop_km=5, new_sites=False)
    (broken,) = find_route(terrain, WEST, EAST, limits).breaks
    assert "allowing new sites would" in str(broken)
    limits = RouteLimits(
        2400, max_hop_km=5, barred=(barred_area("49 19 51 21", terrain),), new_sites=False
    )
    (broken,) = find_route(terrain, WEST, EAST, limits).breaks
    assert "masts of 100 m, with hops of up to 50 km, would give a route of 1 hop" in str(broken)


def test_unknown_ground_is_never_crossed():
    nodes = np.full((41, 61), 100.0)
    nodes[:30, 30] = np.nan
    found = find_route(MadeUp(nodes), WEST, EAST, RouteLimits(2400))
    assert len(found.hops) == 2
    assert_good(MadeUp(nodes), found)
    nodes[:, 30] = np.nan
    (broken,) = find_route(MadeUp(nodes), WEST, EAST, RouteLimits(2400)).breaks
    assert "the map has no heights" in str(broken)
    assert broken.gap.profile.path.length_km < 2
    assert not broken.remedies


def test_by_default_no_antenna_is_under_10_m(ridge):
    found = find_route(MadeUp(ridge), WEST, EAST, RouteLimits(2400))
    assert ([site.mast_m for site in found.sites], found.warnings) == ([10, 10, 10], [])


@pytest.mark.parametrize(
    ("area", "new_sites", "phrase"),
    [("52 19 53 21", True, "it is off the map"), ("49 19 51 21", False, "bars only new sites")],
)
def test_an_area_that_bars_nothing_gets_a_warning(area, new_sites, phrase):
    terrain = MadeUp(np.full((41, 61), 100.0))
    limits = RouteLimits(
        2400, min_mast_m=20, barred=(barred_area(area, terrain),), new_sites=new_sites
    )
    (warning,) = find_route(terrain, WEST, EAST, limits).warnings
    assert phrase in warning


def test_abroad_is_all_but_poland(ridge):
    abroad = barred_area("Abroad", MadeUp(ridge)).geometry
    ostrava, lviv, kaliningrad, bornholm = (49.8, 18.3), (49.8, 24), (54.7, 20.5), (55.1, 14.9)
    hel, rozewie, wolin, przemysl = (54.61, 18.8), (54.83, 18.33), (53.95, 14.5), (49.78, 22.77)
    rysy, swinica = (49.1795, 20.0881), (49.2194, 20.0092)  # on the border
    for lat, lon in ostrava, lviv, kaliningrad, bornholm, rysy, swinica:
        assert shapely.intersects_xy(abroad, lon, lat)
    for lat, lon in hel, rozewie, wolin, przemysl:
        assert not shapely.intersects_xy(abroad, lon, lat)


class Moved(MadeUp):
    """Made-up nodes, whose south-western corner is somewhere else."""

    def __init__(self, nodes, south, west):
        super().__init__(nodes)
        self.corner = south, west

    @property
    def bounds(self):
        return Bounds(*self.site(0, 0).position, *self.site(40, 60).position)

    def site(self, row, column, name=""):
        return RelaySite.at(np.add(self.corner, (row / 444, column / 288)), name)


def test_a_relay_abroad_gets_a_warning(ridge):
    slovakia = Moved(ridge, 49.0, 19.5)
    ends = slovakia.site(20, 2, "A"), slovakia.site(20, 58, "B")
    (warning,) = find_route(slovakia, *ends, RouteLimits(2400, min_mast_m=4)).warnings
    assert "outside Poland, or within 3 km of its border: R1;" in warning


def test_no_relay_stands_in_the_sea_and_an_end_there_gets_a_warning():
    baltic = Moved(np.zeros((41, 61)), 54.9, 17.0)
    ends = baltic.site(20, 2, "A"), baltic.site(20, 58, "B")
    (warning,) = find_route(baltic, *ends, RouteLimits(2400, min_mast_m=20)).warnings
    assert "the map has sea at A, B" in warning
    assert not RouteSearch(
        baltic, region_for(baltic, ends), RouteLimits(2400, max_hop_km=8), [], no_progress
    ).route(ends)


def test_an_offered_site_is_used_however_far_it_is_from_the_line():
    nodes = np.full((601, 11), 100.0)
    nodes[:10, 5], nodes[:10, [1, 9]] = 3000, 1500
    ends = RelaySite.at(node(9, 1), "A"), RelaySite.at(node(9, 9), "B")
    far = RelaySite.at(node(595, 5), "Far", tower_m=300)  # 147 km to the north
    limits = RouteLimits(2400, max_hop_km=150, new_sites=False)

    class Cropped(MadeUp):
        def raster(self, bounds=None):
            rows = min(len(nodes), 2 + int((bounds.north - 50) * 444))
            return Raster(self.nodes[:rows], Bounds(*node(0, 0), *node(rows - 1, 10)))

    assert find_route(Cropped(nodes), *ends, limits, [far]).routes == [[0, 1, 2]]


def test_a_search_can_be_abandoned(ridge):
    def abandon(done, total):
        if done == 3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        find_route(MadeUp(ridge), WEST, EAST, RouteLimits(2400), progress=abandon)


def test_ground_just_below_sea_level_is_not_printed_as_minus_zero():
    site = {"name": "A", "lat": 54.3, "lon": 18.7, "height": -0.01, "mast_m": 10}
    assert site_table({"sites": [site]}).rows == [["A", "54.300000", "18.700000", "0.0", "10"]]
