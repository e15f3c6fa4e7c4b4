"""The routes behind the map and the disk, against the image's own bytes and hand calculations."""

import base64
import gzip
import io
import shutil

import pytest
from matplotlib.image import imread

from emulator import Disk
from tests.sigma1.web.serving import VOID, at_node, serving
from tests.support import flip_bit, words_of

METHODS = ["idw", "bilinear", "idw2", "nearest-blend"]
LINK = {"frequency_mhz": 150, "mast_m": 10, "target_m": 10}


def pixels(picture, kind):
    return imread(io.BytesIO(base64.b64decode(picture["url"].split(",")[1])), format=kind)


def test_a_point_is_followed_to_the_bytes_of_the_image(sites, images):
    found = sites("south").get("point", map="south", **at_node(40.2, 6.3))
    assert [found["sheet"][name] for name in ("lw", "lk", "generation")] == [0, 22, 22]
    assert found["file"]["word"] == 14 + 2 * (40 * 19 + 1) == 1536
    assert (found["bucket"]["number"], found["bucket"]["offset"]) == (4, 0)
    assert [place["height"] for place in found["heights"]] == [1404, 1405, 1406, 1407]
    assert [place["followed"] for place in found["heights"]] == [False, False, True, False]
    assert found["integers"] == [3000 * 1404 + 1405, 3000 * 1406 + 1407]
    cylinder, surface, block = found["pack"]["address"].values()
    offset = ((cylinder * 20 + surface) * 15 + block) * 384
    stored = words_of((images / "south.img").read_bytes()[offset : offset + 6])
    assert stored == found["integers"]
    assert [word["bits"] for word in found["words"]] == [f"{word:024b}" for word in stored]


def test_the_whole_country_map_has_two_heights_in_a_real(sites):
    found = sites("poland").get("point", map="poland", **at_node(40, 6.9), node="ne")
    assert found["sheet"]["generation"] == 13
    assert (found["multiplier"], found["integers"]) == (None, [1416, 1417])
    assert [place["followed"] for place in found["heights"]] == [False, True]


def test_the_last_real_of_a_row_on_the_edge_of_the_last_sheet(sites):
    found = sites("south").get("point", map="south", **at_node(111, 72))
    assert (found["sheet"]["generation"], found["sheet"]["on_edge"]) == (22, True)
    assert [place["height"] for place in found["heights"]] == [2182, None, None, None]
    assert [place["spare"] for place in found["heights"]] == [False, True, True, True]


@pytest.mark.parametrize("method", METHODS)
def test_the_weights_give_the_height(demo, method):
    found = demo.get("point", map="south", lat="49°34'21\"N", lon="19,5303", method=method)
    samples = found["cell"]["samples"]
    assert (samples[4]["name"], samples[4]["height"]) == ("peak", 1725)
    assert sum(sample["share"] for sample in samples) == pytest.approx(1)
    assert sum(s["share"] * s["height"] for s in samples) == pytest.approx(found["height"])


def test_the_middle_of_a_cell_is_175_m_from_each_node(sites):
    found = sites("south").get("point", map="south", **at_node(10.5, 10.5))
    half_diagonal = (250.4**2 + 253.2**2) ** 0.5 / 2
    for sample in found["cell"]["samples"]:
        assert sample["distance_m"] == pytest.approx(half_diagonal, abs=0.2)
    assert found["height"] == pytest.approx(1115.5)


def test_what_the_map_lacks_is_unknown(sites):
    site = sites("south")
    void = site.get("point", map="south", **at_node(VOID[0] + 0.1, VOID[1] + 0.1))
    assert (void["height"], void["heights"][2]["code"]) == (None, 2700)
    absent = site.get("point", map="south", lat=50.1, lon=20)
    assert (absent["height"], absent["sheet"]["generation"], "file" in absent) == (None, 162, False)
    outside = site.get("point", map="south", lat=54, lon=20)
    assert outside == {"lat": 54, "lon": 20, "height": None, "place": None}
    link = site.get("link", map="south", **at_node(111, 5), to_lat=49.3, to_lon=19.85, **LINK)
    assert (link["verdict"], link["total_loss_db"]) == ("unknown", None)


def test_the_relief_has_north_at_the_top(sites):
    view = sites("south").get("map", map="south")
    picture = pixels(view["relief"], "jpeg")
    assert picture.shape == (112, 73, 3)
    assert picture[0, :, 2].mean() > picture[-1, :, 2].mean() + 30  # brown, paling towards snow
    assert sites("south").get("point", map="south", **view["start"])["height"] > 1000


def test_a_link_beyond_the_horizon_has_the_commands_median(demo, demo_image, sigma1):
    ends = {"lat": 50.06, "lon": 19.94, "to_lat": 51.1, "to_lon": 17.03}
    link = demo.get("link", map="south", **ends, frequency_mhz=435, mast_m=10, target_m=10)
    report = sigma1("link", demo_image, *ends.values(), "--frequency", 435, "--time", 50, "--json")
    assert link["total_loss_db"] == pytest.approx(report.json["basic_loss_db"], abs=0.01)
    assert link["total_loss_db"] < link["free_space_loss_db"] + link["diffraction_loss_db"] - 50


def test_a_link_and_a_viewshed_over_a_plane(sites):
    site, far = sites("south"), at_node(44.4, 10)
    ends = {**at_node(0, 10), "to_lat": far["lat"], "to_lon": far["lon"]}
    link = site.get("link", map="south", **ends, frequency_mhz=10_000, mast_m=30, target_m=30)
    assert (link["verdict"], link["distance_km"]) == ("clear", pytest.approx(11.12, abs=0.01))
    assert link["free_space_loss_db"] == pytest.approx(32.45 + 80 + 20.92, abs=0.05)
    assert link["total_loss_db"] == pytest.approx(link["free_space_loss_db"] + 0.16, abs=0.01)
    assert link["profile"]["sight_line_m"][-1] == pytest.approx(1454 + 30, abs=0.01)
    seen = site.get("viewshed", map="south", **at_node(25, 36), radius_km=5, mast_m=20, target_m=2)
    assert (seen["visible_km2"], seen["hidden_km2"]) == (pytest.approx(78.5, abs=1), 0)
    assert not seen["shaded"]
    assert pixels(seen["picture"], "png")[0, 0, 3] == 0


def test_the_contour_map_gives_its_search(sites):
    found = sites("contours").get("point", map="contours", **at_node(20, 28))
    assert [near["height"] for near in found["neighbours"]] == [400, 450]
    assert [visit["height"] for visit in found["walk"] if visit["inside"]][-1] == 400
    assert found["height"] == pytest.approx(425, abs=5)
    assert len(sites("contours").get("map", map="contours")["lines"]) >= 4


@pytest.mark.parametrize("name", ["south", "poland", "contours"])
@pytest.mark.parametrize("lang", ["en", "pl"])
def test_every_word_of_a_file_is_annotated_once(sites, name, lang):
    for file in sites(name).get("image")["volume"]["files"]:
        first, last = file["extents"][0]["first"], (file["words"] - 1) // 128
        for index in {0, last}:
            notes = sites(name).get("block", number=first + index, lang=lang)["notes"]
            words = [at for n in notes for at in range(n["word"], n["word"] + n["words"])]
            assert [at for at in words if at // 128 == index] == [
                *range(128 * index, 128 * index + 128)
            ]
            for note in notes:
                claimed = note["word"] < file["words"]
                assert bool(note["evidence"]) == bool(note["meaning"]) == claimed, note


def test_the_label_the_catalogue_and_a_free_block(sites):
    site = sites("south")
    volume = site.get("image")["volume"]
    assert volume["free_blocks"] == 120_000 - 2401 - 36
    label = site.get("block", number=0)["notes"][0]
    assert (label["value"], label["evidence"]) == ('"ODRA1305"', "reconstructed")
    row = site.get("block", number=volume["catalogue_block"] + 1, lang="pl")["notes"][0]
    assert (row["value"], row["meaning"]) == ('"SOUTH POLAND"', "nazwa zbioru")
    free = site.get("block", number=119_999, lang="pl")
    assert (free["kind"], free["notes"][0]["value"]) == ("free", "zera")
    assert free["address"] == {"cylinder": 399, "surface": 19, "block": 14}


def test_a_gzipped_image_with_a_file_of_no_known_layout(image, tmp_path):
    with Disk(image, write=True) as disk:
        block = disk.put("NOTES", [0o41424344, 7]).extents[0].first
    (packed := tmp_path / "disk.img.gz").write_bytes(gzip.compress(image.read_bytes(), 1))
    with serving(packed) as site:
        assert site.get("image")["maps"] == []
        note = site.get("block", number=block)["notes"][0]
    assert (note["octal"], note["field"], note["value"][-6:]) == ("41424344", None, '"ABCD"')


def test_a_damaged_sheet_is_named_and_its_words_are_still_shown(images, tmp_path):
    flip_bit(damaged := shutil.copy(images / "south.img", tmp_path), 2401 * 384 + 100)
    with serving(damaged) as site:
        assert "fails its checksum" in site.get("map", map="south")["problem"]
        found = site.get("block", number=2401)
    assert "fails its checksum" in found["problem"]
    assert sum(note["words"] for note in found["notes"]) == 128
