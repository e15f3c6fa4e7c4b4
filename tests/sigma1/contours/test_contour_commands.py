"""The commands, and the files on the disk."""

import json

import numpy as np
import pytest

from emulator import Disk, Executive
from emulator.errors import OdraError
from emulator.words.fields import Field
from sigma1 import open_map
from sigma1.contours.schemas import GRAPH, RECORD
from tests.sigma1.contours.support import FIGURE_3_8, SQUARE, at, cone, write_lines, write_surface
from tests.support import ROOT, be24, sha256, words_of

POINT = [*map(float, at(500, 450))]


@pytest.fixture
def hills(sigma1, image, tmp_path):
    source = write_lines(tmp_path / "hills.geojson", FIGURE_3_8)
    sigma1("contours", "build", image, source, "--step", 5, "--bounds", *SQUARE).ok()
    return image


def change_word(image, name, index, value):
    with Disk(image, write=True) as disk:
        words = words_of(disk.read_entry(disk.find(name)))
        words[index] = value
        disk.put(name, be24(words), 1, force=True)


def test_build_prints_the_bound_and_replaces_only_with_force(sigma1, odra, image, tmp_path):
    line = "contours", "build", image, write_surface(tmp_path / "a.tif", cone), "--interval", 20
    (tmp_path / "words").write_bytes(be24([1, 2]))
    odra("disk", "put", image, tmp_path / "words", "--name", "MINE").ok()
    assert "m by formula 3-12" in sigma1(*line).ok().out
    before = sha256(image)
    sigma1(*line).refused("already holds the contour map", "--force")
    assert sha256(image) == before
    assert sigma1(*line[:-1], 50, "--force", "--json").json["interval_m"] == 50
    names = [entry["name"] for entry in odra("disk", "ls", image, "--json").json]
    assert names == ["CONTOURS", "MINE", "SEARCH GRAPH"]


def test_a_printed_profile_is_not_charged_for_a_twin_that_it_lacks(hills, sigma1, tmp_path):
    ends = *POINT, *map(float, at(600, 450))
    profile = sigma1("profile", hills, *ends, "-o", tmp_path / "plot.txt", "--json").json
    assert profile["clock"]["lines_printed"] > 0
    assert profile["clock"]["transfers_only"]


def test_builds_repeat_and_a_failed_one_leaves_nothing(sigma1, tmp_path):
    source = write_surface(tmp_path / "a.tif", cone)
    for name in "ab":
        sigma1("contours", "build", tmp_path / f"{name}.img", source).ok()
    assert sha256(tmp_path / "a.img") == sha256(tmp_path / "b.img")
    sigma1("contours", "build", tmp_path / "c.img", source, "--interval", 999).refused("a.tif")
    sigma1("contours", "build", tmp_path / "c.img", source, "b.shp").refused("only one kind")
    assert not (tmp_path / "c.img").exists()


def test_height_explains_the_walk(sigma1, hills):
    out = sigma1("height", hills, *POINT, "--map", "contours", "--explain").ok().out
    assert "from 4 contours by formula 3-2" in out
    assert "inside 8? no; inside 5? no; inside 3? no; back at 9\n  the loop is 9, 8, 5, 3" in out
    found = sigma1("height", hills, *POINT, "--json").json
    heights, distances = ([n[key] for n in found["neighbours"]] for key in ("height", "distance"))
    assert distances == pytest.approx([340, 123.6, 170, 123.6], abs=3.6)
    assert found["height"] == pytest.approx(np.average(heights, weights=np.reciprocal(distances)))
    assert sigma1("height", hills, 1, 30, "--json").json["height"] is None
    sigma1("height", hills, *POINT, "--method", "bilinear").refused("only formula 3-2")


def test_only_the_records_that_a_point_needs_are_read_and_only_once(hills):
    with open_map(hills) as terrain:
        clock = terrain.executive.clock
        terrain.heights(*at(10, 10))
        corner = clock.reads
        terrain.heights(*at(12, 12))
        assert clock.reads == corner
        terrain.heights(*at(300, 350))
        assert clock.reads > corner


def test_a_record_may_be_longer_than_the_core(contoured):
    terrain = contoured(FIGURE_3_8[-2:], step=0.1)
    assert terrain.graph.nodes[1:, 5].min() > Executive().store_words
    assert terrain.heights(*at(50, 500)) == pytest.approx(115, abs=0.1)


def test_beside_a_grid_map(sigma1, built, ramp, tmp_path):
    image = built(ramp)
    sigma1("height", image, 49.1, 20, "--map", "contours").refused("sigma1 contours build")
    sigma1("contours", "build", image, tmp_path / "nodes.tif", "--interval", 100).ok()
    assert [found["map"] for found in sigma1("info", image, "--json").json["maps"]] == [
        "south",
        "contours",
    ]
    assert "every 100 m" in sigma1("info", image).ok().out
    assert sigma1("verify", image).ok().out.count("all sound") == 2
    assert sigma1("height", image, 49.2, 20.1, "--json").json["map"] == "south"
    found = sigma1("height", image, 49.2, 20.1, "--map", "contours", "--json").json
    assert found["height"] == pytest.approx(100 + 3 * 0.2 * 444 + (20.1 - 19 - 5 / 6) * 288, abs=1)


def test_the_graph_is_listed(sigma1, hills):
    assert "∅ 1 2 3 9 ∅ 4 5 9′ ∅ 6 7 8 9′ 10 11 U" in sigma1("contours", "graph", hills).ok().out
    node = sigma1("contours", "graph", hills, "--json").json["nodes"][9]
    assert (node["height"], node["yes"], node["no"]) == (130, 8, 10)
    assert sigma1("contours", "graph", hills, "--at", *POINT).status == 2


def test_dumps_name_every_word(sigma1, hills):
    assert "nodes" in sigma1("contours", "dump", hills).ok().out
    lines = sigma1("contours", "dump", hills, 1).ok().out.splitlines()[2:]
    assert [line.split()[2] for line in lines[:2]] == ["y_min", "y_max"]
    assert all("report" in line for line in lines)
    assert len(lines) == sigma1("contours", "graph", hills, "--json").json["nodes"][1]["length"]
    sigma1("contours", "dump", hills, 12).refused("choose 1 to 11")


def test_pictures(sigma1, hills, tmp_path):
    sigma1("contours", "graph", hills, "-o", tmp_path / "g.svg", "--at", *POINT).ok()
    assert "its loop is 9, 8, 5, 3" in (tmp_path / "g.svg").read_text("utf-8")
    sigma1("contours", "graph", hills, "-o", tmp_path / "g.svg").refused("--force")
    sigma1("plot", hills, "-o", tmp_path / "m.svg").ok()
    assert "contour, every 50 m" in (tmp_path / "m.svg").read_text("utf-8")


def test_a_large_graph_is_drawn_without_labels(sigma1, contoured, image, tmp_path):
    contoured(cone, interval=1)
    sigma1("contours", "graph", image, "-o", tmp_path / "g.svg", "--at", *POINT).ok()
    drawn = (tmp_path / "g.svg").read_text("utf-8")
    assert "its loop is" in drawn
    assert "290 m" not in drawn


def test_exported_lines_lie_on_the_surface_and_build_again(sigma1, contoured, image, tmp_path):
    first = contoured(cone, interval=20, step=4)
    sigma1("export", image, "-o", tmp_path / "a.geojson").ok()
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert len(features) == first.graph.contours
    for one in features:
        lon, lat = np.transpose(one["geometry"]["coordinates"])
        x, y = first.graph.grid.position(lat, lon)
        x, y = x / first.graph.grid.across * 1000, y / first.graph.grid.up * 1000
        assert np.abs(cone(x, y) - one["properties"]["height"]).max() < 1
    sigma1("contours", "build", tmp_path / "b.img", tmp_path / "a.geojson").ok()
    with open_map(tmp_path / "b.img") as second:
        assert second.heights(*at(300, 300)) == pytest.approx(cone(300, 300), abs=1)


def test_exported_heights(sigma1, hills, tmp_path):
    import rasterio

    sigma1("export", hills, "-o", tmp_path / "a.tif").ok()
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert [h for (h,) in raster.sample([at(300, 350)[::-1], at(5, 5)[::-1]])] == [160, 110]


@pytest.mark.parametrize(
    ("name", "index", "value", "phrase"),
    [
        ("SEARCH GRAPH", 0, 2, "format version 2"),
        ("SEARCH GRAPH", 9, 0, "covers no area"),
        ("SEARCH GRAPH", 15, 9999, "do not fit the layout"),
        ("SEARCH GRAPH", 22, 7, "addresses do not follow"),
        ("SEARCH GRAPH", 24, 500, "edges do not follow"),
        ("SEARCH GRAPH", -2, 3, "does not list every contour"),
        ("CONTOURS", 0, 2, "format version 2"),
        ("CONTOURS", 2, -9, "record U at word 2"),
        ("CONTOURS", 5, 9, "out of order"),
        ("CONTOURS", -1, 50, "west to east"),
        ("CONTOURS", -1, 5000, "not what the search graph says"),
    ],
)
def test_damage_is_named_and_never_searched(sigma1, hills, name, index, value, phrase):
    change_word(hills, name, index, value)
    outcome = sigma1("verify", hills)
    assert outcome.status == 1
    assert phrase in outcome.out
    with pytest.raises(OdraError, match=phrase), open_map(hills) as terrain:
        terrain.heights(*POINT)


def test_verify_finds_a_contour_outside_its_parent(sigma1, hills):
    change_word(hills, "SEARCH GRAPH", 28, 0)
    assert "nesting: contour 1 reaches outside contour 2" in sigma1("verify", hills).out


def test_missing_records(sigma1, odra, hills):
    odra("disk", "rm", hills, "CONTOURS").ok()
    sigma1("info", hills).refused("CONTOURS, are missing")


def test_every_field_has_its_evidence():
    members = [*RECORD.subcons, *GRAPH.subcons, *GRAPH.nodes.subcon.columns]
    assert all(isinstance(member, Field) for member in members)


def test_version_1_still_opens(sigma1):
    kept = ROOT / "tests" / "formats" / "contours-1.img.gz"
    sigma1("verify", kept).ok()
    with open_map(kept) as terrain:
        assert terrain.synthetic
        assert terrain.walk(*POINT).loop == [9, 8, 5, 3]
        assert terrain.heights(*at(50, 500)) == pytest.approx(115, abs=1)


def test_a_profile_and_the_accuracy_study(sigma1, contoured, image, tmp_path):
    contoured(cone, interval=10)
    ends = [*map(float, at(100, 500)), *map(float, at(400, 500))]
    points = sigma1("profile", image, *ends, "--map", "contours", "--json").json["points"]
    assert [point["height"] for point in points[:4]] == pytest.approx([203, 228, 253, 278], abs=0.3)
    line = "accuracy", image, tmp_path / "ground.tif", "--map", "contours", "--every", 20, "--json"
    assert 0 < sigma1(*line, "--routes", 10).json["tables"][0]["rms"] < 1
