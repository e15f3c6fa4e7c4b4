"""Routes, crossings, classes and `sigma1 accuracy`."""

import numpy as np
import pytest
from pyproj import Geod, Transformer

from sigma1 import build_map, open_map
from sigma1.accuracy.classes import classify
from sigma1.accuracy.routes import RoutePlan, along_routes, crossings, draw_routes
from sigma1.sources.model import open_sources
from sigma1.sources.synthetic import SyntheticTerrain
from sigma1.terrain.positions import Bounds
from tests.support import SHEET_22, sha256, write_nodes

WEST = 19 + 50 / 60


def ramp(rise):
    return np.tile(100.0 + rise * np.arange(73), (112, 1))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A map of a plane that rises 10 m a column, and terrain 3 m above it."""
    folder = tmp_path_factory.mktemp("study")
    build_map(folder / "a.img", write_nodes(folder / "plane.tif", ramp(10)), bounds=SHEET_22)
    return folder / "a.img", write_nodes(folder / "higher.tif", ramp(10) + 3)


def test_crossings_by_hand():
    share, level = crossings(np.array([95, 125, 115, np.nan, 300, 300 - 1e-12, 300]))
    assert level.tolist() == [100, 110, 120, 120]
    assert share * 6 == pytest.approx([1 / 6, 1 / 2, 5 / 6, 1.5])


@pytest.mark.parametrize(
    ("relief", "name"), [(49, "flat"), (51, "hilly"), (149, "hilly"), (151, "mountain")]
)
def test_classes_follow_the_relief_in_two_kilometres(relief, name):
    def heights(lat, lon):
        return (lon - 20) * 111_195 * np.cos(np.radians(60)) / 2000 * relief

    assert classify(heights, np.array([60.0]), np.array([20.0])).tolist() == [name]


@pytest.mark.parametrize(("rise", "name", "interval"), [(2, "flat", 10), (10, "hilly", 20)])
def test_points_lie_on_the_contours_of_their_class(site, tmp_path, rise, name, interval):
    with (
        open_map(site[0]) as terrain,
        open_sources([write_nodes(tmp_path / "r.tif", ramp(rise))]) as source,
    ):
        found = along_routes(terrain, source, Bounds(49.02, 19.86, 49.23, 20.06), RoutePlan(20))
    assert set(found.terrain) == {name}
    assert set(np.diff(np.unique(found.height))) == {interval}
    np.testing.assert_allclose(100 + rise * (found.lon - WEST) * 288, found.height, atol=1e-4)


def test_routes_are_15_km_long_and_stay_inside(demo_image):
    area = Bounds(50, 16, 50.5, 17)
    with open_map(demo_image) as terrain:
        routes = np.array(draw_routes(terrain, SyntheticTerrain(), area, RoutePlan(50)))
    assert area.contains(routes[:, ::2], routes[:, 1::2]).all()
    bearings, _, lengths = Geod(ellps="WGS84").inv(*routes[:, [1, 0, 3, 2]].T)
    np.testing.assert_allclose(lengths, 15_000, rtol=0.005)
    assert len(set(bearings // 90)) == 4


def test_a_known_offset_is_measured(sigma1, site):
    before = sha256(site[0])
    found = sigma1("accuracy", *site, "--routes", 20, "--json").json
    assert [t["formula"] for t in found["tables"] if t["terrain"] == "all"] == [
        "5-1",
        "5-2",
        "5-3",
        "5-4",
    ]
    table = next(t for t in found["tables"] if (t["formula"], t["terrain"]) == ("5-2", "hilly"))
    assert (table["difference"]["mean"], table["rms"]) == pytest.approx((-3, 3))
    assert table["orthogonal"] == pytest.approx({"slope": 1, "intercept": -3})
    assert (table["report"]["table"], table["report"]["n"], table["rms_aim"]) == ("5.7", 1524, 10)
    assert sha256(site[0]) == before


def test_the_seed_decides_the_routes(sigma1, site):
    first, again, other = (
        sigma1("accuracy", *site, "--routes", 5, "--seed", s).ok().out for s in (1, 1, 2)
    )
    assert first == again != other.replace("SEED 2", "SEED 1")
    for phrase in ("1986 IS THE REPORT'S TABLE 5.1", "CUMULATIVE CURVE", "ORTHOGONAL", "SUMMARY"):
        assert phrase in first


def test_even_spacing_one_method_and_period_arithmetic(sigma1, site):
    options = ("--routes", 4, "--every", 1000, "--method", "idw2", "--json", "--arithmetic")
    host, odra = (sigma1("accuracy", *site, *options, a).json for a in ("host", "odra"))
    assert host["points"] == 4 * 10  # the routes are half the sheet's 18 km
    assert {table["method"] for table in host["tables"]} == {"idw2"}
    assert 0 < abs(host["tables"][0]["rms"] - odra["tables"][0]["rms"]) < 1e-4


@pytest.mark.parametrize("crs", [None, "EPSG:2180"])
def test_surveyed_points(sigma1, site, tmp_path, crs):
    lat, lon = np.array([49.1, 49.1, 49.2, 49.4]), WEST + np.array([10, 20, 30, 40]) / 288
    names = "lat;lon"
    if crs:
        lat, lon, names = *Transformer.from_crs(4326, 2180).transform(lat, lon), "northing;easting"
    rows = [f"P;{a};{b};{h}" for a, b, h in zip(lat, lon, (199, 302, 396, 1), strict=True)]
    path = tmp_path / "survey.csv"
    path.write_text("\n".join([f"name;{names};height", *rows]).replace(".", ","))
    options = ("--points", path, "--method", "bilinear", *(["--crs", crs] if crs else []))
    found = sigma1("accuracy", site[0], *options, "--json").json
    assert (found["points"], found["unknown"], found["seed"]) == (3, 1, None)
    difference = found["tables"][0]["difference"]
    assert (difference["mean"], difference["deviation"]) == pytest.approx((1, 3), abs=1e-3)
    one = sigma1("accuracy", site[0], *options, "--bounds", 49.15, 19, 49.3, 21).ok()
    assert "POINTS COMPARED: 1;" in one.out
    sigma1("accuracy", site[0], *options, "--bounds", 49.3, 19, 50, 21).refused("none of the 1")


def test_a_surveyed_point_with_no_height_is_reported(sigma1, site, tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text("lat,lon,height\n49.1,19.9,200\n49.1,19.91,\n")
    outcome = sigma1("accuracy", site[0], "--points", path, "--json")
    assert outcome.json["points"] == 1
    assert "left out 1 point with no height" in outcome.err


def test_the_demo_needs_no_source_and_says_that_it_is_synthetic(sigma1, demo_image, tmp_path):
    printed = sigma1("accuracy", demo_image, "--routes", 10, "-o", tmp_path / "a.svg").ok().out
    assert "SUMMARY OF THE DIFFERENCES, ON SYNTHETIC TERRAIN" in printed
    assert "synthetic terrain" in (tmp_path / "a.svg").read_text("utf-8")


def test_a_contour_map_in_the_andes(sigma1, tmp_path):
    north, east = np.mgrid[-30:31, -30:31]
    cone = write_nodes(tmp_path / "cone.tif", 4005 - 5 * np.hypot(north, east), -33.0, -70.0)
    study = ("accuracy", tmp_path / "a.img", cone, "--routes", 10)
    sigma1("contours", "build", tmp_path / "a.img", cone, "--interval", 20).ok()
    found = sigma1(*study, "--json").json
    table = found["tables"][0]
    assert (found["every_m"], found["points"]) == (
        100,
        sigma1(*study, "--every", 100, "--json").json["points"],
    )
    assert (table["method"], table["formula"], table["report"]) == ("idw", "3-2", None)
    assert 0 < table["rms"] < 20 / 4
    sigma1(*study, "--arithmetic", "odra").refused("is for the grid maps")


def test_studies_that_cannot_be_made(sigma1, site, tmp_path):
    image, source = site
    assert sigma1("accuracy", image).status == 2
    assert sigma1("accuracy", image, source, "--points", source).status == 2
    sigma1("accuracy", image, source, "--bounds", 19.9, 49.1, 20, 49.2).refused("swapped")
    sigma1("accuracy", image, write_nodes(tmp_path / "far.tif", ramp(1), 53)).refused("far.tif")
    sigma1("accuracy", image, write_nodes(tmp_path / "level.tif", ramp(0))).refused("--every")
    sigma1("accuracy", image, source, "-o", tmp_path / "a.txt").refused(".png")


def test_real_terrain_is_within_the_reports_aim(sigma1, shared, real_south):
    tables = sigma1("accuracy", real_south, shared / "terrain" / "poland", "--json").json["tables"]
    assert len(tables) == 16
    flat, hilly, mountain = (table["rms"] for table in tables[1:4])
    assert 1 < flat < 5
    assert flat < hilly < 10 < mountain < 20
