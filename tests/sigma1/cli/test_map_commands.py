import json

import numpy as np
import pytest
import rasterio
from matplotlib.image import imread

from emulator import Disk, Real
from tests.support import flip_bit, sha256, write_nodes

WEST = 19 + 50 / 60
FOUR_SHEETS = (49, WEST, 49.5, WEST + 0.5)


def test_build_then_height(sigma1, tmp_path, ramp):
    image, source = tmp_path / "new.img", write_nodes(tmp_path / "ramp.tif", ramp)
    report = sigma1("build", image, source, "--bounds", 49, "19°50'", "49,25", 20, "--json").json
    assert [report[key] for key in ("sheets", "peaks", "voids", "clamped")] == [1, 0, 0, 0]
    assert image.stat().st_size == 46_080_000
    answer = sigma1("height", image, "49°15'N", "20,0", "--method", "bilinear", "--json").json
    assert (answer["height"], answer["generation"], answer["map"]) == (100 + 333 + 48, 22, "south")
    assert "35 x 0 + 22 = 22" in sigma1("height", image, 49.1, 20, "--explain").ok().out


def test_unknown_heights_say_why(sigma1, built, ramp):
    image = built(ramp)
    assert sigma1("height", image, 50, 20, "--json").json["height"] is None
    assert "SOUTH POLAND(162) is not on the disk" in sigma1("height", image, 50, 20).ok().out
    assert "outside the south map's frame" in sigma1("height", image, -33.9, 18.4).ok().out
    sigma1("height", image, 20, 49.1).refused("look swapped")
    sigma1("height", image, 49.1, 20, "--map", "poland").refused("no poland map", "--map south")


def test_an_image_with_no_map(sigma1, image):
    sigma1("info", image).refused("holds no map", "sigma1 build")
    sigma1("verify", image).refused("holds no map")


def test_info(sigma1, built, ramp):
    (found,) = sigma1("info", built(ramp, FOUR_SHEETS), "--json").json["maps"]
    assert found["generations"] == [22, 23, 57, 58]
    assert (found["lowest_node"], found["highest_node"]) == (100, 100 + 3 * 222 + 144)
    assert (found["known_nodes"], found["words"], found["synthetic"]) == (
        223 * 145,
        4 * 4270,
        False,
    )


@pytest.mark.parametrize("name", ["out.tif", "out.asc"])
def test_gdal_finds_every_exported_node_in_its_place(sigma1, built, ramp, tmp_path, name):
    nodes = ramp.astype(float)
    nodes[3, 4] = np.nan
    sigma1("export", built(nodes, FOUR_SHEETS), "-o", tmp_path / name).ok()
    with rasterio.open(tmp_path / name) as exported:
        assert exported.crs.is_geographic
        assert exported.xy(0, 0) == pytest.approx((WEST, 49.5), abs=1e-10)
        assert exported.xy(222, 144) == pytest.approx((WEST + 0.5, 49), abs=1e-10)
        found = exported.read(1, masked=True).astype(float).filled(np.nan)
    assert np.array_equal(found[::-1], nodes, equal_nan=True)


def test_an_export_of_part_of_the_map(sigma1, built, ramp, tmp_path):
    bounds = 49.2, 20.01, 49.3, 20.1
    sigma1("export", built(ramp, FOUR_SHEETS), "-o", tmp_path / "a.tif", "--bounds", *bounds).ok()
    with rasterio.open(tmp_path / "a.tif") as exported:
        assert np.array_equal(exported.read(1)[::-1], ramp[88:135, 50:78])
        assert exported.xy(46, 0) == pytest.approx((WEST + 50 / 288, 49 + 88 / 444))


def test_peaks_export_as_geojson(sigma1, demo_image, tmp_path):
    sigma1("export", demo_image, "-o", tmp_path / "peaks.geojson").ok()
    collection = json.loads((tmp_path / "peaks.geojson").read_text())
    found = {
        f["properties"]["height"]: f["geometry"]["coordinates"] for f in collection["features"]
    }
    assert found[1603] == [15.7399, 50.736]
    assert "synthetic" in collection["description"]


def test_plot_draws_the_relief_and_changes_nothing(sigma1, built, ramp, tmp_path):
    before = sha256(image := built(ramp * 2, FOUR_SHEETS))
    sigma1("plot", image, "-o", tmp_path / "a.png").ok()
    picture = imread(tmp_path / "a.png")
    rows, columns = picture.shape[:2]
    (high_red, high_green), (low_red, low_green) = picture[
        [rows // 5, -rows // 8], columns // 4, :2
    ]
    assert (
        high_red - high_green > 0.1 > low_red - low_green
    )  # brown in the north, green in the south
    sigma1("plot", image, "-o", tmp_path / "a.png").refused("--force")
    sigma1("plot", image, "-o", tmp_path / "a.bmp").refused(".png")
    sigma1("plot", image, "-o", tmp_path / "b.png", "--bounds", 19, 49, 20, 50).refused("swapped")
    sigma1("export", image, "-o", tmp_path / "a.xlsx").refused(".tif")
    assert sha256(image) == before


def peak(number, height, lat, lon):
    return [number, height, *Real(np.radians([lon, lat])).words.ravel()]


@pytest.mark.parametrize(
    ("changes", "peaks", "check", "phrase"),
    [
        ({4: 0o33273621}, [], "header", "lat_min"),
        ({12: 8000}, [], "header", "8000 nodes"),
        ({14 + 38 + 5: 3000 * 2750 + 100}, [], "heights", "2750 at 49.0023 N"),
        ({14 + 38 + 36: 3000 * 999}, [], "seam", "SOUTH POLAND(23): 1; the first is at 49.0023 N"),
        ({14 + 38 * 111 + 3: 3001}, [], "seam", "SOUTH POLAND(57): 2"),
        ({14 + 38 + 5: 0o77777777}, [], "encoding", "word 57"),
        ({13: 1}, [], "read", "4,270 words do not fit"),
        ({13: 1}, peak(2, 900, 49.1, 20), "peaks", "out of order"),
        ({13: 1}, peak(1, 900, 49.3, 20), "peaks", "outside the sheet"),
        ({13: 1}, peak(1, 50, 49.1, 20), "peaks", "lower than"),
        ({13: 2}, peak(1, 900, 49.1, 20) + peak(2, 901, 49.1, 20), "peaks", "shares its cell"),
        ({}, peak(1, 900, 49.1, 20), "peaks", "follow the 0 peaks"),
    ],
)
def test_each_check_of_verify_can_fail(sigma1, built, ramp, changes, peaks, check, phrase):
    image = built(ramp, FOUR_SHEETS)
    assert sigma1("verify", image, "--json").json["maps"][0]["seams"] == 4
    with Disk(image, write=True) as disk:
        words = disk.read("SOUTH POLAND", 22).tolist() + peaks
        for index, word in changes.items():
            words[index] = word
        disk.put("SOUTH POLAND", words, 22, force=True)
    outcome = sigma1("verify", image, "--json").refused()
    (problem,) = json.loads(outcome.out)["maps"][0]["problems"]
    assert (problem["generation"], problem["check"]) == (22, check)
    assert phrase in problem["message"]


def test_verify_goes_on_after_a_damaged_sheet(sigma1, built, ramp):
    with Disk(image := built(ramp, FOUR_SHEETS)) as disk:
        blocks = [disk.find("SOUTH POLAND", g).extents[0].first for g in (22, 58)]
    for block in blocks:
        flip_bit(image, block * 384 + 100)
    assert sigma1("verify", image).refused().out.count("fails its checksum") == 2


def test_the_real_southern_map(sigma1, real_south):
    assert "350 sheets" in sigma1("verify", real_south).ok().out
    assert 1580 < sigma1("height", real_south, 50.7358, 15.74, "--json").json["height"] <= 1594


@pytest.mark.parametrize("command", [["build"], ["contours", "build"]])
def test_a_tile_named_in_place_of_the_image_survives_force(sigma1, ramp, tmp_path, command):
    tiles = [write_nodes(tmp_path / name, ramp) for name in ("a.tif", "b.tif")]
    before = sha256(tiles[0])
    sigma1(*command, *tiles, "--force").refused("a.tif", "is not a disk image")
    assert sha256(tiles[0]) == before


@pytest.mark.parametrize("name", ["made.tif", "made.asc", "MADE.ASC"])
def test_synthetic_terrain_keeps_its_label_through_an_export(
    sigma1, demo_image, built, ramp, tmp_path, name
):
    made, again = tmp_path / name, tmp_path / "again.img"
    sigma1("export", demo_image, "-o", made, "--bounds", 49.1, 19.9, 49.2, 20).ok()
    with rasterio.open(made) as exported:
        assert "synthetic terrain" in exported.tags()["TIFFTAG_IMAGEDESCRIPTION"]
    sigma1("build", again, made).ok()
    assert sigma1("info", again, "--json").json["maps"][0]["synthetic"]
    study = sigma1("accuracy", built(ramp), made, "--routes", 2, "--json").json
    assert f"{name} (synthetic terrain)" in study["reference"]


def test_a_radar_is_not_synthetic_terrain(sigma1, image, ramp, tmp_path):
    with rasterio.open(tile := write_nodes(tmp_path / "radar.tif", ramp), "r+") as dataset:
        dataset.update_tags(TIFFTAG_IMAGEDESCRIPTION="From synthetic aperture radar")
    sigma1("build", image, tile).ok()
    assert not sigma1("info", image, "--json").json["maps"][0]["synthetic"]


def test_a_viewshed_among_the_tiles_is_not_taken_for_ground(sigma1, built, ramp, tmp_path):
    sigma1("viewshed", built(ramp), 49.1, 20, "--radius", 2, "-o", tmp_path / "seen.tif").ok()
    tiles = tmp_path / "nodes.tif", tmp_path / "seen.tif"
    sigma1("build", tmp_path / "new.img", *tiles).refused("seen.tif", "viewshed", "not terrain")


def test_bounds_that_miss_the_map_export_no_empty_list_of_peaks(sigma1, built, ramp, tmp_path):
    line = "export", built(ramp), "-o", tmp_path / "a.geojson", "--bounds", 19, 49, 20, 50
    sigma1(*line).refused("swapped")


def test_every_length_may_have_a_decimal_comma(sigma1, image, ramp, tmp_path):
    tile = write_nodes(tmp_path / "a.tif", ramp[:20, :20])
    sigma1("build", image, tile, "--peak-rise", "7,5").ok()
    lengths = "--interval", "12,5", "--max-error", "3,5", "--step", "40,5"
    assert "every 12.5 m" in sigma1("contours", "build", image, tile, *lengths).ok().out


def test_a_pasted_position_and_a_mistyped_option(sigma1, built, ramp):
    image = built(ramp)
    assert sigma1("height", image, "49.25,", "20.0", "--json").json["height"] == 100 + 333 + 48
    slip = sigma1("height", image, "--jsn", 49.25)
    assert (slip.status, "no option --jsn" in slip.err) == (2, True)


def test_a_point_that_the_default_map_lacks_names_the_other(sigma1, built, ramp):
    built(ramp, FOUR_SHEETS)
    image = built(ramp, map="poland")
    assert "try --map south" in sigma1("height", image, 49.4, 20).ok().err
    sigma1("viewshed", image, 49.4, 20).refused("try --map south")
    assert not sigma1("height", image, 49.1, 20).ok().err
    assert not sigma1("height", image, 49.4, 20, "--map", "poland").ok().err


def test_a_form_is_not_written_under_a_misleading_name(sigma1, built, ramp, tmp_path):
    sigma1("forms", "blank", "-o", tmp_path / "a.xlsx").refused(".csv")
    sigma1("forms", "example", "-o", tmp_path / "a.xlsx").refused(".csv")
    forgot_sheet = sigma1("forms", "export", built(ramp), "-o", tmp_path / "a.csv")
    assert (forgot_sheet.status, "--sheet" in forgot_sheet.err) == (2, True)
    assert not list(tmp_path.glob("a.*"))


def test_lines_and_terrain_are_not_mistaken_for_each_other(sigma1, image, ramp, tmp_path):
    tile, lines = write_nodes(tmp_path / "a.tif", ramp[:20, :20]), tmp_path / "a.geojson"
    sigma1("contours", "build", image, tile, "--field", "z").refused("--field is for lines")
    sigma1("contours", "build", image, tile).ok()
    assert "FORMULA 3-2" in sigma1("accuracy", image, tile, "--routes", 2, "--every", 100).ok().out
    assert sigma1("contours", "graph", image, "--json").json["synthetic"] is False
    sigma1("export", image, "-o", lines).ok()
    sigma1("build", image, lines).refused("sigma1 contours build")


def test_a_void_is_striped_so_that_it_is_not_taken_for_snow(sigma1, built, ramp, tmp_path):
    nodes = ramp.astype(float)
    nodes[20:100, 10:60] = np.nan
    sigma1("plot", built(nodes), "-o", tmp_path / "a.png", "--no-grid").ok()
    picture = imread(tmp_path / "a.png")
    row, column = picture.shape[0] // 2, picture.shape[1] // 3
    greys = picture[row, column : column + 40, :3]
    assert np.ptp(greys, axis=1).max() < 0.01
    assert np.ptp(greys) > 0.1
