"""The two checks of report §4.2."""

import json

import numpy as np
import pytest

from sigma1.grid.forms.checks import screen
from sigma1.grid.forms.form_files import EXAMPLE
from sigma1.grid.forms.grids import FINE
from tests.benchmarks.slips import measure


def keyed(tmp_path, *slips):
    text = EXAMPLE.read_text()
    for right, wrong in slips:
        assert right in text
        text = text.replace(right, wrong, 1)
    (tmp_path / "keyed.csv").write_text(text)
    return tmp_path / "keyed.csv"


def test_keyings_that_differ_only_in_spelling_agree(sigma1, tmp_path):
    other = tmp_path / "excel.csv"
    other.write_text(EXAMPLE.read_text().replace(",", ";").replace("250;", "250,0;"), "utf-16")
    assert (
        "CELLS COMPARED 182, DIFFERENCES 0" in sigma1("forms", "compare", EXAMPLE, other).ok().out
    )


def test_every_differing_cell_is_listed(sigma1, tmp_path):
    other = keyed(tmp_path, ("46,253", "46,235"), ("279/3/1", "279/1/3"), ("245,225", "245,"))
    outcome = sigma1("forms", "compare", EXAMPLE, other, "--json")
    assert outcome.status == 1
    assert [tuple(d.values()) for d in json.loads(outcome.out)["differences"]] == [
        (46, 60, "253", "235"),
        (47, 66, "265/279/3/1", "265/279/1/3"),
        (57, 73, "225", None),
    ]
    assert "I 57 I 73 I 225 I BLANK I" in " ".join(
        sigma1("forms", "compare", EXAMPLE, other).out.split()
    )


def test_forms_of_two_sheets_are_not_compared(sigma1, tmp_path):
    for lat in (50, 51):
        sigma1("forms", "blank", "--at", lat, 20, "-o", tmp_path / f"{lat}.csv").ok()
    sigma1("forms", "compare", tmp_path / "50.csv", tmp_path / "51.csv").refused("51:00N 19:50E")


def test_the_reports_fragment_is_clean(sigma1):
    assert "NODES CHECKED 182, PLACES TO READ AGAIN 0" in sigma1("forms", "check", EXAMPLE).ok().out


def test_slips_are_listed_and_their_neighbours_are_not(sigma1, tmp_path):
    slips = [("45,250", "45,350"), ("237,244,248", "237,424,24"), ("247/281", "247/821")]
    slips += [("233/241", "233/24"), ("form 1", "form 1,grid 250 m,corner 49:00N 19:50E")]
    outcome = sigma1("forms", "check", keyed(tmp_path, *slips), "--json")
    assert outcome.status == 1
    found = json.loads(outcome.out)["forms"][0]["suspects"]
    assert [(s["row"], s["column"], s["kind"], s["height"]) for s in found] == [
        (45, 60, "node", 350),
        (49, 65, "node", 424),
        (49, 66, "node", 24),
        (50, 71, "peak", 821),
        (54, 67, "peak", 24),
    ]
    assert [s["expected"] for s in found[:3]] == pytest.approx([250, 244, 248], abs=10)
    assert (found[0]["lat"], found[0]["lon"]) == pytest.approx((49 + 67 / 444, 19.83333 + 59 / 288))


def test_a_steep_slope_with_voids_is_no_error_but_a_slip_on_it_is():
    heights = np.add.outer(np.arange(20) * 40.0, np.arange(20) * 25.0)
    heights[5:8, 5:8] = np.nan
    assert not screen(heights, 250).suspect.any()
    heights[8, 6] += 100
    assert np.argwhere(screen(heights, 250).suspect).tolist() == [[8, 6]]


@pytest.mark.parametrize("heights", [[[5.0]], [[np.nan, np.nan]], [[5.0, np.nan, 900.0]]])
def test_nodes_with_no_neighbours_pass(heights):
    assert not screen(np.array(heights), 250).suspect.any()


def test_the_aim_is_met_on_real_sheets(real_south):
    tallies = measure(real_south, FINE, range(2, 351, 12))
    for terrain in ("flat", "hilly", "mountain"):
        tally = tallies[terrain]
        assert tally["large", "found"] >= 0.95 * tally["large"] > 50
        assert tally["false"] < 0.005 * tally["nodes"]
