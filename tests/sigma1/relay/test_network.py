"""Networks on made-up ground: sharing, sides, channels, and interference worked out afresh."""

import math
from itertools import count as counter
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from emulator.errors import OdraWarning
from sigma1.output.relay_report import network_report
from sigma1.radio import plan_link
from sigma1.radio.patterns import gain_towards_dbi
from sigma1.relay.network import plan_network
from sigma1.relay.plan_file import read_plan
from sigma1.relay.topology import high_and_low
from tests.sigma1.radio.made_up import GEOD, MadeUp, node

PLAIN = np.full((61, 61), 100.0)
TRIANGLE = {"A": (10, 10), "B": (10, 50), "C": (45, 30)}
STAR = {"Hub": (30, 30), "N": (55, 30), "E": (30, 55), "S": (5, 30), "W": (30, 5)}
NOISE_DBM = -174 + 70 + 6


@pytest.fixture
def planned(tmp_path):
    def plan(sites, head="", rules="", count=8, nodes=PLAIN, power=20, gain=30, radio=""):
        places = "\n".join(f"{name} = {list(node(*at))}" for name, at in sites.items())
        path, terrain = tmp_path / "plan.toml", MadeUp(nodes)
        path.write_text(
            f"{head}\n[sites]\n{places}\n[equipment]\npower_dbm = {power}\ngain_dbi = {gain}\n"
            f"threshold_dbm = -85\nbandwidth_mhz = 10\n{radio}\n[channels]\nfirst_mhz = 5650\n"
            f"step_mhz = 10\ncount = {count}\nshift_mhz = 100\n[rules]\n{rules}"
        )
        return network_report(terrain, plan_network(terrain, read_plan(path, terrain)))

    return plan


def degradations(report, gain=30, power=20):
    """A function from each hop's (channel, polarisation) to each hop's worse receiver, in dB."""
    sites, terrain = {site["name"]: site for site in report["sites"]}, MadeUp(PLAIN)
    ends = [
        (at, sites[hop[own]], sites[hop[far]])
        for at, hop in enumerate(report["hops"])
        for own, far in (("start", "end"), ("end", "start"))
    ]

    def towards(site, aim, other):
        aimed, seen = (
            GEOD.inv(site["lon"], site["lat"], s["lon"], s["lat"])[0] for s in (aim, other)
        )
        return float(gain_towards_dbi(gain, 5650, seen - aimed))

    paths = []
    for (receiver, (hop, rx, rx_aim)), (other, tx, tx_aim) in product(enumerate(ends), ends):
        if hop != other and rx is not tx:
            places = (rx["lat"], rx["lon"]), (tx["lat"], tx["lon"])
            masts = {"mast_m": rx["mast_m"], "target_m": tx["mast_m"]}
            loss = plan_link(terrain, *places, frequency_mhz=5650, **masts).basic_loss_db(20)
            gains = towards(rx, rx_aim, tx), towards(tx, tx_aim, rx)
            halves = (tx["side"] == "high") - (rx["side"] == "low")
            crossed = max(min(gains) - gain + 25, 0)
            paths.append((receiver, hop, other, power - 2 + sum(gains) - loss, halves, crossed))

    def worked_out(tunings):
        total = [0.0] * len(ends)
        for receiver, hop, other, dbm, halves, crossed in paths:
            apart = abs(tunings[other][0] - tunings[hop][0] + 10 * halves)
            dbm -= [0, 30, 50, 70][min(apart, 3)] + crossed * (tunings[other][1] != tunings[hop][1])
            total[receiver] += 10 ** ((dbm - NOISE_DBM) / 10)
        return [
            10 * math.log10(1 + max(pair)) for pair in zip(total[::2], total[1::2], strict=True)
        ]

    return worked_out


@pytest.mark.parametrize("power", [-14, 17])
def test_the_channels_are_those_of_brute_force_with_the_summed_interference(planned, power):
    report = planned(STAR, rules="min_margin_db = 0", count=5, power=power)
    worked_out = degradations(report, power=power)
    found = worked_out([(hop["channel"], hop["polarisation"]) for hop in report["hops"]])
    assert found == pytest.approx([hop["degradation_db"] for hop in report["hops"]], abs=0.02)
    assert max(found) <= 1
    least = min(
        len({channel for channel, _ in tunings})
        for tunings in product(product(range(1, 6), "hv"), repeat=4)
        if tunings[0][1] == "h" and max(worked_out(tunings)) <= 1  # crossing all changes nothing
    )
    assert len(report["channels"]) == least
    assert report["proved_least"]


def test_the_sum_is_checked_where_every_pair_would_pass(planned):
    rules = "min_margin_db = 0\nmax_degradation_db = {}"
    alone = planned(STAR, rules=rules.format(60), count=1, power=-16)
    on_one_channel = degradations(alone, power=-16)
    summed = min(max(on_one_channel(t)) for t in product([(1, "h"), (1, "v")], repeat=4))
    for limit, channels in (summed + 0.03, 1), (summed - 0.03, 2):  # one hop gives about a third
        report = planned(STAR, rules=rules.format(limit), power=-16)
        assert len(report["channels"]) == channels
        assert report["proved_least"]


def test_a_hops_budget(planned):
    (hop,) = planned({"A": (10, 10), "B": (50, 10)}, rules="min_mast_m = 30")["hops"]
    loss = 92.4 + 20 * math.log10(5.75 * hop["distance_km"])  # the upper frequency is the weaker
    assert hop["received_dbm"] == pytest.approx(20 + 60 - 2 - loss, abs=0.05)
    assert hop["fade_margin_db"] == pytest.approx(hop["received_dbm"] + 85, abs=0.01)
    assert (hop["azimuth_deg"], hop["back_azimuth_deg"]) == (0, 180)
    assert {hop["start_sends_mhz"], hop["end_sends_mhz"]} == {5650, 5750}
    assert 99.99 < hop["availability_percent"] < 100


def test_connections_share_a_relay(planned):
    nodes = PLAIN.copy()
    nodes[:, 30] = 170
    sites = {"A": (10, 5), "B": (10, 55), "C": (50, 5), "D": (50, 55)}
    report = planned(sites, 'connections = [["A", "B"], ["C", "D"]]', nodes=nodes)
    assert report["routes"] == [["A", "R1", "B"], ["C", "R1", "D"]]


def test_a_short_connection_gives_up_its_relay_for_that_of_a_later_one(planned):
    nodes = PLAIN.copy()
    nodes[:, 30] = 170
    # A and B reach the ridge between C and D, but C and D do not reach it between A and B.
    sites = {"A": (10, 20), "B": (10, 40), "C": (50, 5), "D": (50, 55)}
    rules = "max_hop_km = 11\nmin_mast_m = 10"
    report = planned(sites, 'connections = [["A", "B"], ["C", "D"]]', rules, nodes=nodes)
    assert report["routes"] == [["A", "R1", "B"], ["C", "R1", "D"]]


def test_unknown_ground_gives_no_shelter_from_interference(planned):
    nodes = PLAIN.copy()
    nodes[:, 30] = np.nan
    sites = {"A": (10, 10), "B": (50, 10), "C": (10, 50), "D": (50, 50)}
    head = 'connections = [["A", "B"], ["C", "D"]]'
    rules = "min_mast_m = 30\nmax_degradation_db = 60\ntime_percent = 50"
    known, unknown = (planned(sites, head, rules, count=1, nodes=n) for n in (PLAIN, nodes))
    in_the_open = known["hops"][0]["degradation_db"]
    assert in_the_open > 0.1
    assert unknown["hops"][0]["degradation_db"] == pytest.approx(in_the_open, rel=0.1)
    assert "on 4 paths of interference (A – C, A – D, B – C, B – D)" in unknown["warnings"][-1]


def test_a_site_that_sends_in_both_halves_hears_itself(planned):
    ring, rules = 'connections = [["A", "B", "C", "A"]]', 'odd_rings = "exception"'
    # 18 dBm, less this isolation and the best rejection of 70 dB, is 26 dB above the noise.
    report = planned(TRIANGLE, ring, rules, radio="isolation_db = 20")
    assert len(report["conflicting_hops"]) == 2


def test_an_odd_ring_gets_another_relay_or_a_stated_exception(planned):
    ring = 'connections = [["A", "B", "C", "A"]]'
    report = planned(TRIANGLE, ring)
    side = {site["name"]: site["side"] for site in report["sites"]}
    assert len(report["hops"]) == 4
    assert all({side[h["start"]], side[h["end"]]} == {"high", "low"} for h in report["hops"])
    report = planned(TRIANGLE, ring, 'odd_rings = "exception"')
    assert sorted(site["side"] for site in report["sites"]).count("both") == 1
    assert "must send in both halves" in report["warnings"][-1]
    assert not report["failures"]


def test_sides_alternate_unless_brute_force_finds_no_way():
    for seed in range(100):
        dice = np.random.default_rng(seed)
        hops = [tuple(dice.choice(6, 2, replace=False).tolist()) for _ in range(5)]
        given = {0: "high", 1: "low" if seed % 2 else "high"}
        high, odd = high_and_low(hops, given)
        ways = ((True, not seed % 2, *rest) for rest in product([False, True], repeat=4))
        assert (not odd) == any(all(way[a] != way[b] for a, b in hops) for way in ways)
        assert [hop for hop in hops if high[hop[0]] == high[hop[1]]] == odd
        assert (high[0], high[1]) == (True, not seed % 2)


def test_fixed_channels_and_sides_are_kept(planned):
    fixed = '[[fixed]]\nhop = ["N", "Hub"]\nchannel = 7\npolarisation = "vertical"'
    report = planned(STAR, 'high = ["Hub"]', fixed)
    hop = report["hops"][0]
    assert (hop["start"], hop["channel"], hop["polarisation"]) == ("N", 7, "vertical")
    assert (hop["start_sends_mhz"], hop["end_sends_mhz"]) == (5710, 5810)
    assert len(report["hops"]) == 4


def test_a_fixed_hop_counts_when_all_the_sites_are_joined(planned):
    sites = {"A": (10, 10), "B": (20, 30), "C": (10, 50)}
    report = planned(sites, rules='[[fixed]]\nhop = ["A", "C"]')
    assert len(report["hops"]) == 2


def test_a_slow_clock_changes_nothing(planned, monkeypatch):
    expected, hours = planned(STAR), counter(step=3600)
    monkeypatch.setattr("sigma1.relay.sat.time", SimpleNamespace(monotonic=lambda: next(hours)))
    assert planned(STAR) == expected


def test_more_sites_than_were_measured_get_a_warning(planned, monkeypatch):
    monkeypatch.setattr("sigma1.relay.plan_file.MEASURED_SITES", 2)
    with pytest.warns(OdraWarning, match="measured up to 2 sites, and this plan has 3"):
        planned(TRIANGLE)


def test_a_band_that_is_too_small_names_the_hops(planned):
    report = planned(STAR, count=2)
    assert len(report["conflicting_hops"]) == 3
    assert report["failures"][0].startswith("the band is too small")
    assert report["failures"][0].count("Hub – ") == 3
    assert {hop["channel"] for hop in report["hops"]} == {None}


def test_weak_equipment_gets_shorter_hops(planned):
    report = planned({"A": (5, 5), "B": (55, 55)}, power=10, gain=20)
    assert min(hop["fade_margin_db"] for hop in report["hops"]) >= 10
    assert len(report["hops"]) > 2
    assert "hops are kept to" in report["warnings"][-1]
