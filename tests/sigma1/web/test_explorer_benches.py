"""The routes behind the workbench."""

import pytest

REPORT = [900, 1050, 1000, 960]
PAIR = "INTEGER K(2)\nEQUIVALENCE (K,R)\nK(1) = 2701050\nK(2) = 3000960\n"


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
    assert found == [{"L": ".TRUE.", "Z": "(1.5, 0)"}, {"D": "-25", "T": "'000'", "N": "7"}]


def test_text_is_packed(site):
    source = "CHARACTER A(4)*3, ALL*12\nEQUIVALENCE (ALL, A)\nALL = 'ABCDEFGHIJKL'\nA(3) = 'X'"
    found = readings(site.post("storage", source=source))
    assert found.pop("ALL") == "'ABCDEFX  JKL'"
    assert found == {"A(1)": "'ABC'", "A(2)": "'DEF'", "A(3)": "'X'", "A(4)": "'JKL'"}


def test_an_array_with_a_lower_bound_is_assigned(site):
    laid = site.post("storage", source="INTEGER K(0:1)\nK(0) = 5\nK(1) = 7")
    assert readings(laid) == {"K(0)": "5", "K(1)": "7"}


def test_what_is_skipped_is_said(site):
    laid = site.post("storage", source="INTEGER K(2)\nK(3) = 1\nFROB K\nK(1) = 9E9\nK(2) = J+1\n")
    assert sorted(note.split(":")[0][-1] for note in laid["notes"]) == ["2", "3", "4", "5"]
    assert site.post("storage", source="REAL R(4000,2000)")["window"] is None
    assert site.post("storage", source="")["areas"] == []


@pytest.mark.parametrize(
    ("statement", "note"),
    [
        ("X = 0,1", "has an error"),
        ("DATA X /1.5/", "starting values are not stored"),
        ("REAL :: Y = 1.5", "starting values are not stored"),
        ("IF (.TRUE.) X = 1", "only NAME = constant"),
        ("READ *, X", "only NAME = constant"),
        ("Y = 1", "Y is not shown"),
        ("X = 1E-99", "numbers start at"),
    ],
)
def test_a_value_that_is_not_stored_is_not_shown_as_zero_in_silence(site, statement, note):
    (said,) = site.post("storage", source=f"REAL X\n{statement}\nSTOP\nEND")["notes"]
    assert "line 2" in said
    assert note in said


def test_a_whole_array_is_not_assigned(site):
    laid = site.post("storage", source="INTEGER K(2)\nK = 1")
    assert laid["notes"] == ["FORTRAN, line 2: K is an array; set one element at a time"]
    assert readings(laid) == {"K(1)": "0", "K(2)": "0"}
