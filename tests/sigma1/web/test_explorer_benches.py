"""The routes behind the workbench and the console."""

import pytest

from sigma1.web import console
from tests.sigma1.web.serving import plan

REPORT = [900, 1050, 1000, 960]
PAIR = "INTEGER K(2)\nEQUIVALENCE (K,R)\nK(1) = 2701050\nK(2) = 3000960\n"
COUNTING = plan("LDN 1 5", "ADN 1 2", "SUSWT 2HAB", "ADN 1 3", "DEL 2HOK")


@pytest.fixture
def site(sites):
    return sites("empty")


def test_the_reports_example(site):
    trip = site.post("packing", heights=REPORT)
    assert [word["octal"] for word in trip["words"]] == ["12233372", "13345200"]
    assert [pair["decoded"] for pair in trip["pairs"]] == [REPORT[:2], REPORT[2:]]
    assert (trip["real"]["real"][:4], trip["real"]["normalised"]) == ("9.46", False)


@pytest.mark.parametrize(
    ("pair", "options", "decoded", "outcome"),
    [
        ([-1, 2699], {}, [-1, 2699], "intact"),
        ([1000, 960], {"compress": False}, [0, 0], "outside"),
        ([1000, 960], {"flips": [47]}, [1000, 961], "flipped"),
        ([2796, 607], {}, [2796, 607], "intact"),
        ([2796, 608], {}, [-2796, -608], "overflow"),
        ([10, 3000], {}, [11, 0], "spilt"),
        ([10, -2], {}, [9, 2998], "negative"),
        ([2700, 5], {}, [-1, 5], "no_data"),
    ],
)
def test_each_way_in_which_a_pair_comes_back(site, pair, options, decoded, outcome):
    first, second = site.post("packing", heights=[1, 2, *pair], **options)["pairs"]
    assert (first["outcome"], second["decoded"], second["outcome"]) == ("intact", decoded, outcome)


@pytest.mark.parametrize(
    ("multiplier", "highest", "enough"),
    [(3000, 2795, True), (2700, 3105, False), (2701, 3104, True), (4096, 2047, False)],
)
def test_the_room_that_a_multiplier_leaves(site, multiplier, highest, enough):
    limits = site.post("packing", heights=REPORT, multiplier=multiplier)["limits"]
    assert (limits["highest_m1"], limits["enough"]) == (highest, enough)
    assert (limits["first_overflow"], limits["best_multiplier"]) == (2796, 2896)


def readings(laid):
    return {r["name"]: r["value"] for word in laid["window"]["words"] for r in word["readings"]}


def test_compress_moves_the_overlay(site):
    wide = site.post("storage", source=PAIR)
    assert [word["integer"] for word in wide["window"]["words"]] == [2701050, 0, 3000960, 0]
    tight = site.post("storage", source="COMPRESS INTEGER AND LOGICAL\n" + PAIR, flips=[23, 999])
    assert [word["integer"] for word in tight["window"]["words"]] == [2701051, 3000960]
    assert (readings(tight)["K(1)"], readings(tight)["R"][:4]) == ("2701051", "9.46")


def test_every_type_is_assigned_and_read(site):
    types = "LOGICAL L\nCOMPLEX Z\nDOUBLE PRECISION D\nCHARACTER*3 T\nCOMMON /B/ L, Z, D, T, N\n"
    source = types + "L = .TRUE.\nZ = 1.5\nD = -2.5D1\nN = 7.9\n"
    found = [readings(site.post("storage", source=source, first=first)) for first in (0, 6)]
    assert found == [{"L": ".TRUE.", "Z": "(1.5, 0)"}, {"D": "-25", "T": "'0000'", "N": "7"}]


def test_what_is_skipped_is_said(site):
    laid = site.post("storage", source="INTEGER K(2)\nFROB K\nK(3) = 1\nK(1) = 9E9\nK(2) = J+1\n")
    assert [note.split(":")[0][-1] for note in laid["notes"]] == ["2", "3", "4", "5"]
    assert site.post("storage", source="REAL R(4000,2000)")["window"] is None
    assert site.post("storage", source="")["areas"] == []


def test_a_count_of_orders_fixes_the_machine(site):
    states = [site.post("console", source=COUNTING, orders=orders) for orders in (2, 4, 1, 99)]
    assert [state["accumulators"][1]["integer"] for state in states] == [7, 10, 5, 10]
    assert states[0]["steps"][-1]["explanation"] == "Adds 2 to X1, which goes from 5 to 7."
    assert (states[3]["orders"], states[3]["stop"]["reason"]) == (5, "deleted")
    polish = site.post("console", source=COUNTING, orders=2, lang="pl")
    assert polish["steps"][-1]["explanation"] == "Dodaje 2 do X1: było 5, jest 7."


def test_a_run_ends_at_a_breakpoint_a_halt_and_the_end(site):
    stops = [
        site.post("console", source=COUNTING, orders=orders, run=True, breakpoints=[2, 77])
        for orders in (0, 1, 3)
    ]
    expected = [(1, "breakpoint"), (3, "halted"), (5, "deleted")]
    assert [(state["orders"], state["stop"]["reason"]) for state in stops] == expected


def test_every_shipped_program_does_what_it_says(site):
    programs = site.get("image")["programs"]
    assert {"hello", "primes", "pack", "unpack"} <= set(programs)
    for source in programs.values():
        state = site.post("console", source=source, run=True)
        typed = "\n".join(state["console"]["lines"] + state["printer"]["lines"])
        expected = [line[10:] for line in source.splitlines() if line.startswith("# Expect: ")]
        assert expected
        assert [line for line in expected if line not in typed] == []


def test_faults_are_listed_by_line(site):
    faults = site.post("console", source=plan("LDN 1 5", "FROB 1", "BRN NOWHERE"))["faults"]
    assert [fault["line"] for fault in faults] == [2, 3]


FILLING = plan(
    "#LOWER",
    "NEW 6/#300,0,0,0,12HBIG         ,-1",
    "FAR 6/1,0,1,NEW,15000",
    "#PROGRAM",
    "PERI 0 NEW",
    "PERI 0 FAR",
    "LOOP BRN LOOP",
)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (plan("LOOP BRN LOOP"), "limit"),
        (plan("LOOP DISP 2HAB", "BRN LOOP"), "output_limit"),
        (FILLING, "interrupted"),
    ],
)
def test_a_runaway_program_is_stopped(site, source, reason):
    state = site.post("console", source=source, run=True, orders=0)
    assert state["stop"]["reason"] == reason
    assert len(state["console"]["lines"]) <= 200


def test_a_slow_loop_is_stopped_by_the_clock(site, monkeypatch):
    monkeypatch.setattr(console, "_MOST_SECONDS", 0.1)
    state = site.post("console", source=plan("LOOP GIVE 1 3", "BRN LOOP"), orders=2**31)
    assert state["stop"]["reason"] == "interrupted"
