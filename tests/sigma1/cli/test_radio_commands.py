"""`sigma1 profile`, `link`, `viewshed` and `coverage`, on disk images."""

import csv
from pathlib import Path

import numpy as np
import pytest
import rasterio

from emulator import Disk
from emulator.words.characters import CHARACTERS
from sigma1 import build_map
from tests.support import sha256, write_hgt

PEAK = 49.5 + 10 / 1200, 20.4 + 1 / 1200
ACROSS_THE_PEAK = 49.48, PEAK[1], 49.53, PEAK[1]
OVER_THE_GAP = 49.9, 20.5, 49.9, 20.95
TATRAS = 49.5731, 19.5294, 49.1795, 20.0881


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Level ground at 200 m, with one post at 260 m between the nodes, and one sheet missing."""
    folder, posts = tmp_path_factory.mktemp("plain"), np.full((1201, 1201), 200)
    posts[590, 481] = 260
    build_map(folder / "plain.img", write_hgt(folder / "N49E020.hgt", posts))
    with Disk(folder / "plain.img", write=True) as disk:
        disk.remove("SOUTH POLAND", 3 * 35 + 25)  # 49°45'-50°N, 20°35'-20°50'E
    return folder / "plain.img"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sample(path, *places):
    with rasterio.open(path) as raster:
        found = raster.sample([place[::-1] for place in places], masked=True)
        return [value.tolist()[0] for value in found]


def test_a_ramp_has_no_step_at_a_seam(sigma1):
    build_map("ramp.img", write_hgt("N49E020.hgt", np.arange(1201) * 2))
    path = 49.2, 20.3, 49.3, 20.4  # over the corner of four sheets
    points = sigma1("profile", "ramp.img", *path, "--step", 20, "--method", "bilinear", "--json")
    lon, height = np.transpose([(p["lon"], p["height"]) for p in points.json["points"]])
    assert height == pytest.approx((lon - 20) * 2400, abs=0.51)
    link = sigma1("link", "ramp.img", *path, "--frequency", 1e4, "--k", 1e6, "--json").json
    assert link["obstacle"]["clearance_m"] == pytest.approx(10, abs=1)


def test_a_profile_over_a_missing_sheet_is_unknown_in_every_form(sigma1, plain):
    line = "profile", plain, *OVER_THE_GAP, "--step", "2000"
    expected = [200] * 3 + [None] * 9 + [200] * 6
    outcome = sigma1(*line, "--json", "-o", "p.csv", "-o", "p.txt", "-o", "p.svg")
    assert [point["height"] for point in outcome.json["points"]] == expected
    assert "unknown on 18.00 km" in outcome.err
    rows = list(csv.DictReader(Path("p.csv").read_text().splitlines()))
    assert [float(row["height"]) if row["height"] else None for row in rows] == expected
    assert sigma1(*line).ok().out.count("unknown") == 9
    assert Path("p.txt").read_text().count("UNKNOWN") == 9
    assert "unknown ground" in Path("p.svg").read_text()


def test_the_line_printers_plot(sigma1, demo_image):
    paper = sigma1("profile", demo_image, *TATRAS, "--step", 3000, "--printer").ok().out
    assert set(paper) <= {*CHARACTERS, "\n"}
    assert max(map(len, paper.splitlines())) <= 120
    _, note, _, scale, rule, *lines, _ = paper.splitlines()
    assert "SYNTHETIC" in note
    base, second = map(int, scale.split()[2:4])
    assert len(lines) == 21
    for line in lines:
        plotted = base + (line.index("*") - rule.index("+")) * (second - base) / 10
        assert plotted == pytest.approx(float(line.split()[1]), abs=(second - base) / 19)


def test_a_stored_peak_blocks_a_link_and_a_view(sigma1, plain):
    before = sha256(plain)
    line = "link", plain, *ACROSS_THE_PEAK, "--frequency", "433,5"
    link = sigma1(*line, "--json").json
    assert (link["verdict"], link["line_of_sight"], link["k"]) == ("blocked", False, 4 / 3)
    assert [link["obstacle"][key] for key in ("lat", "lon", "height")] == pytest.approx(
        [*PEAK, 260]
    )
    both = link["lowest_masts"]["both_m"]
    assert sigma1(*line, "--mast", both, "--target", both, "--json").json["verdict"] == "clear"
    assert "k = 4/3" in sigma1(*line).ok().out

    site = ACROSS_THE_PEAK[:2]
    sigma1("viewshed", plain, *site, "--radius", 8, "-o", "v.tif", "--needed", "n.tif").ok()
    places = ACROSS_THE_PEAK[2:], (49.53, 20.42), (49.55, 20.5)
    assert sample("v.tif", *places) == [0, 1, None]
    behind, beside, too_far = sample("n.tif", *places)
    assert (behind > 30, beside, too_far) == (True, 0, None)
    assert sha256(plain) == before


def test_a_missing_sheet_is_unknown_to_a_link_a_view_and_a_signal(sigma1, plain):
    line = "link", plain, *OVER_THE_GAP, "--frequency", 100, "--mast", 200
    link = sigma1(*line, "--json").json
    assert (link["verdict"], link["line_of_sight"], link["total_loss_db"]) == (
        "unknown",
        None,
        None,
    )
    assert link["unknown_km"] == pytest.approx(17.96, abs=0.3)
    assert "no heights for" in sigma1(*line, "-o", "l.png").ok().out

    site, places = (plain, 49.9, 20.5, "--mast", 200), [(49.9, lon) for lon in (20.55, 20.7, 20.9)]
    assert sigma1("viewshed", *site, "-o", "v.tif", "--json").json["unknown_km2"] > 500
    assert sample("v.tif", *places) == [1, None, None]
    signal = "--erp", 1000, "--frequency", 3000, "--radius", 30
    assert sigma1("coverage", *site, *signal, "-o", "c.tif", "--json").json["unknown_km2"] > 400
    # Free space over 3.55 km to the nearest node.
    assert sample("c.tif", *places) == [pytest.approx(95.9, abs=0.2), None, None]


@pytest.mark.parametrize(("k", "horizon_km"), [("1", 11.29), ("4/3", 13.03)])
def test_the_horizon(sigma1, plain, k, horizon_km):
    line = "viewshed", plain, "49°15'N", "20,6", "--mast", 10, "--target", 0, "--k", k
    area = sigma1(*line, "--radius", 20, "--json").json["visible_km2"]
    assert (area / np.pi) ** 0.5 == pytest.approx(horizon_km, abs=0.02)
    assert f"k = {k}\n" in sigma1(*line, "--radius", 1).ok().out


def test_a_link_off_the_map_is_unknown(sigma1, plain):
    for command in (["link", "--frequency", 100], ["profile", "--step", 5000]):
        outcome = sigma1(*command, plain, 40, -3.5, 41, -3, "-o", "chart.png", "--force").ok()
        assert "unknown" in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("line", "files"),
    [
        (["profile", *TATRAS], "-o a.svg -o a.csv"),
        (["link", *TATRAS, "--frequency", 150], "-o a.svg"),
        (
            ["viewshed", *TATRAS[:2], "--radius", 5],
            "-o a.svg -o a.tif --needed b.svg --needed b.tif",
        ),
        (
            ["coverage", *TATRAS[:2], "--radius", 5, "--erp", 5, "--frequency", 90],
            "-o a.svg -o a.tif",
        ),
    ],
)
def test_synthetic_terrain_is_labelled_everywhere(sigma1, demo_image, line, files):
    line = line[0], demo_image, *line[1:]
    assert sigma1(*line, "--json").json["synthetic"]
    assert "synthetic terrain" in sigma1(*line, *files.split()).ok().out
    for name in files.split()[1::2]:
        assert b"synthetic terrain" in Path(name).read_bytes()
        assert (b"our addition" in Path(name).read_bytes()) == (line[0] in ("link", "coverage"))
    sigma1(*line, *files.split()).refused("already exists")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("viewshed 20.4 49.5", "look swapped"),
        ("viewshed 49.9 20.7", "is unknown; choose a site"),
        ("viewshed 49.5 20.4 --radius 50000", "give 0.01 to 500 km"),
        ("viewshed 49.5 20.4 --mast -3", "cannot be -3 m"),
        ("viewshed 49.5 20.4 --k 0", "k cannot be 0"),
        ("viewshed 49.5 20.4 -o a.tif -o b.csv", "end it with .tif, .png, .svg or .pdf"),
        ("viewshed 49.5 20.4 -o a.tif --needed a.tif --force", "named twice"),
        ("coverage 49.5 20.4 --frequency 100 --erp 0", "the ERP cannot be 0 W"),
        ("link 49.5 20.4 49.6 20.4 --frequency 2.4", "give 10 to 100000 MHz"),
        ("link 49.5 20.4 20.4 49.6 --frequency 90", "look swapped"),
        ("profile 49.5 20.4 49.5 20.4", "give two places"),
        ("profile 49.5 20.4 49.6 20.4 --step 0", "the step cannot be 0 m"),
    ],
)
def test_refusals(sigma1, plain, line, message):
    command, *rest = line.split()
    sigma1(command, plain, *rest).refused(message)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("number", ["ten", "nan", "4/0", "10m"])
def test_what_is_no_number_is_wrong_usage(sigma1, plain, number):
    outcome = sigma1("viewshed", plain, 49.5, 20.4, "--mast", number)
    assert (outcome.status, "is no number" in outcome.err) == (2, True)


def test_a_comma_that_may_mark_thousands_is_refused(sigma1, plain):
    path = plain, "49,500", "20,400", "49,600", "20,400"
    outcome = sigma1("link", *path, "--frequency", "10,368")
    assert (outcome.status, "'10,368' is ambiguous" in outcome.err) == (2, True)
    assert "write 10368 or 10.368" in outcome.err
    sigma1("route", *path, "--frequency", 435, "--avoid", "Rysy 1,500 km").refused("ambiguous")
    link = sigma1("link", *path, "--frequency", "1296,200", "--k", "0,667", "--json").json
    assert (link["start"]["lat"], link["frequency_mhz"], link["k"]) == (49.5, 1296.2, 0.667)


def test_the_contour_map_serves_too(sigma1):
    ridge = 520 - 4 * np.abs(np.arange(1201) - 600).clip(max=60)  # along 20.5°E
    area = "--bounds", 49.48, 20.45, 49.52, 20.55
    sigma1(
        "contours", "build", "c.img", write_hgt("N49E020.hgt", ridge), "--interval", 50, *area
    ).ok()
    site = "c.img", 49.5, 20.47, "--map", "contours"
    link = sigma1("link", *site, 49.5, 20.53, "--frequency", 100, "--json").json
    assert (link["verdict"], link["obstacle"]["lon"]) == ("blocked", pytest.approx(20.5, abs=0.005))
    sigma1("viewshed", *site, "--radius", 5, "-o", "v.tif").ok()
    assert sample("v.tif", (49.5, 20.48), (49.5, 20.53)) == [1, 0]


def test_an_unknown_polarisation_is_wrong_usage(sigma1, image):
    line = "49.5 20.4 49.6 20.4 --frequency 90 --polarisation x"
    outcome = sigma1("link", image, *line.split())
    assert (outcome.status, "horizontal" in outcome.err) == (2, True)
