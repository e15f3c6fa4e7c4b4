"""Sites near a summit, true heights, the sea, absurd masts and `--time`, through the commands."""

import re

import numpy as np
import pytest

from sigma1 import build_map, open_map
from tests.support import write_raster

pytestmark = pytest.mark.filterwarnings("ignore:.*has depths in the Baltic")

TOP, BESIDE_THE_TOP, BEYOND = (50.1, 20.1), (50.1, 20.0998), (50.1, 20.14)
OVER_THE_BAY = 54.56, 18.825, 54.56, 19.375
OVER_ZULAWY = 54.2, 18.825, 54.2, 19.375


def built(folder, posts, west, north, step, name):
    source = write_raster(folder / "source.tif", np.float32(posts), west, north, step)
    build_map(folder / "map.img", source, map=name)
    return folder / "map.img"


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    """A cone from 200 m up to 1,000 m, with slopes of 1 in 2."""
    north, east = np.ogrid[-60:61, -60:61]
    cone = np.maximum(1000 - np.hypot(92.7 * north, 59.6 * east) / 2, 200)
    return built(tmp_path_factory.mktemp("hill"), cone, 20.05, 50.15, 1 / 1200, "south")


@pytest.fixture(scope="module")
def depths(tmp_path_factory):
    """A trough at −60 m between rims at 2 m, which runs from the Bay of Gdańsk into Żuławy."""
    posts = np.full((115, 150), -60)
    posts[:, :12] = posts[:, -12:] = 2
    return built(tmp_path_factory.mktemp("depths"), posts, 18.802, 54.598, 0.004, "poland")


@pytest.mark.parametrize(
    "line",
    [
        ["viewshed", *BESIDE_THE_TOP, "--radius", 3],
        ["coverage", *BESIDE_THE_TOP, "--radius", 3, "--erp", 1, "--frequency", 435],
        ["link", *BESIDE_THE_TOP, *BEYOND, "--frequency", 5800],
        ["link", *BEYOND, *BESIDE_THE_TOP, "--frequency", 5800],
    ],
    ids=lambda line: line[0],
)
def test_the_snap_that_the_warning_names_reaches_the_top(sigma1, hill, line):
    line = line[0], hill, *line[1:], "--mast", 2, "--target", 2
    warning = sigma1(*line).ok().err
    assert "14 m east" in warning
    snapped = sigma1(*line, *re.search(r"--snap \d+", warning)[0].split()).ok()
    assert "--snap" not in snapped.err
    assert "ground 1,000.0 m" in snapped.out
    assert "14 m east from 50.1000 N, 20.0998 E, to 50.100000 20.100000" in snapped.out


def test_a_second_snap_is_measured_from_where_the_user_asked(sigma1, hill):
    """The top is 143 m east, so a snap of 100 m stops 43 m short of it."""
    line = "viewshed", hill, 50.1, 20.098, "--mast", 2, "--radius", 1, "--snap", 100
    assert "use --snap 150" in sigma1(*line).ok().err


def test_a_snapped_site_has_the_view_from_the_top(sigma1, hill):
    def view(*site):
        return sigma1("viewshed", hill, *site, "--mast", 2, "--radius", 3, "--json").json

    snapped = view(*BESIDE_THE_TOP, "--snap", 200)
    assert (snapped["lat"], snapped["lon"]) == pytest.approx(TOP)
    assert snapped["snapped_from"] == {"lat": 50.1, "lon": 20.0998, "distance_m": 14.3}
    assert snapped["visible_km2"] == view(*TOP)["visible_km2"]
    assert snapped["visible_km2"] > 1.5 * view(*BESIDE_THE_TOP)["visible_km2"]


def test_a_snap_goes_no_further_than_asked_and_not_across_level_ground(sigma1, hill):
    line = "link", hill, 50.1, 20.09, *BEYOND, "--frequency", 100, "--snap", 100, "--json"
    start, end = (sigma1(*line).json[key] for key in ("start", "end"))
    assert 99 < start["snapped_from"]["distance_m"] <= 100
    assert start["height"] == pytest.approx(1000 - (715 - 100) / 2, abs=10)
    assert (end["lat"], end["lon"], end["snapped_from"]["distance_m"]) == (*BEYOND, 0)


def test_a_top_below_the_antenna_earns_the_warning_only_if_it_hides_something(sigma1, hill):
    line = "viewshed", hill, *BESIDE_THE_TOP, "--radius", 3, "--mast"
    assert "--snap" in sigma1(*line, 8).ok().err  # the top is 7 m higher
    assert "--snap" not in sigma1(*line, 100).ok().err


def test_a_top_behind_a_link_does_not_shade_it(sigma1, hill):
    line = "link", hill, *BESIDE_THE_TOP, 50.1, 20.06, "--frequency", 5800, "--mast", 2
    assert "--snap" not in sigma1(*line).ok().err


def test_a_true_height_takes_the_place_of_the_maps(sigma1, hill):
    line = "link", hill, *BESIDE_THE_TOP, *BEYOND, "--frequency", 5800, "--mast", 2
    assert sigma1(*line, "--json").json["verdict"] == "blocked"
    link = sigma1(*line, "--ground", 1050, "--target-ground", 195, "--json").json
    assert (link["verdict"], link["start"]["height"], link["end"]["height"]) == ("clear", 1050, 195)
    sigma1(*line, "--target-ground", 150).refused("under the map's ground at 200.0 m")
    assert "in metres, without the mast" in sigma1(*line, "--ground", 3280).ok().err


@pytest.mark.parametrize("line", [["viewshed"], ["coverage", "--erp", 1, "--frequency", 5800]])
def test_a_true_height_lifts_a_station_as_a_mast_would(sigma1, hill, line):
    line = line[0], hill, *TOP, *line[1:], "--radius", 3, "--json"
    given, lifted = sigma1(*line, "--ground", 1030).json, sigma1(*line, "--mast", 40).json
    assert given["height"] == 1030
    assert given.get("visible_km2") == lifted.get("visible_km2")
    assert given.get("areas") == lifted.get("areas")


def test_a_link_says_where_the_height_command_differs(sigma1, hill):
    height = sigma1("height", hill, *BESIDE_THE_TOP, "--json").json["height"]
    report = sigma1("link", hill, *BESIDE_THE_TOP, *BEYOND, "--frequency", 100).ok().out
    assert re.findall(r"`sigma1 height` gives (\S+) m", report) == [f"{height:.1f}"]


def test_a_path_runs_over_the_water_but_into_low_land(sigma1, depths):
    # Halfway along 35.58 km the bulge is 18.63 m, and the antennas are at 12 m.
    at_sea = sigma1("link", depths, *OVER_THE_BAY, "--frequency", 5800, "--json").json
    assert (at_sea["verdict"], at_sea["obstacle"]["height"]) == ("blocked", 0)
    assert at_sea["obstacle"]["clearance_m"] == pytest.approx(12 - 18.63, abs=0.02)
    on_land = sigma1("link", depths, *OVER_ZULAWY, "--frequency", 5800, "--json").json
    assert on_land["verdict"] == "clear"


def test_a_polder_behind_the_shore_keeps_its_depth(sigma1, tmp_path):
    """The sea is level at 0 m. A link wholly in the polder must still know that it is no floor."""
    posts = np.zeros((100, 100))
    posts[62:] = 3  # a dune at 54.35 N
    posts[64:] = -4
    image = built(tmp_path, posts, 18.95, 54.598, 0.004, "poland")
    link = sigma1("link", image, 54.335, 19.05, 54.335, 19.1, "--frequency", 5800, "--json").json
    assert (link["start"]["height"], link["obstacle"]["height"]) == (-4, -4)


def test_a_boat_sees_to_the_horizon_of_the_water(sigma1, depths):
    line = "viewshed", depths, 54.5, 19.1, "--mast", 2, "--target", 0, "--radius", 8
    view = sigma1(*line, "--json").json
    assert view["height"] == 0
    assert view["visible_km2"] == pytest.approx(np.pi * 2 * 8494.67 * 0.002, rel=0.005)
    assert "that is the sea floor" in sigma1(*line).ok().out


def test_no_absurd_mast_is_suggested(sigma1, hill):
    line = "link", hill, 50.1, 20.06, *BEYOND, "--frequency", 5800
    assert "no sensible mast would do" in sigma1(*line).ok().out
    assert set(sigma1(*line, "--json").json["sensible_masts"].values()) == {None}
    near_the_top = sigma1("link", hill, *BESIDE_THE_TOP, *BEYOND, "--frequency", 5800).ok().out
    assert re.search(r"60%  \d\d\.\d m at the first site, or \d\d\.\d m at both\n", near_the_top)


def test_a_links_total_is_the_median_and_time_adds_keys(sigma1, depths):
    line = "link", depths, *OVER_THE_BAY, "--frequency", 5800, "--mast", 1, "--target", 1, "--json"
    plain, median, rare = sigma1(*line), sigma1(*line, "--time", 50), sigma1(*line, "--time", 1)
    assert (plain.err, plain.json["loss_model"]) == ("", "p1812")
    assert plain.json.items() <= rare.json.items()
    assert rare.json["time_percent"] == 1
    # Over the sea, a duct brings the loss near to that of free space.
    assert rare.json["basic_loss_db"] < plain.json["free_space_loss_db"] + 5
    direct = plain.json["free_space_loss_db"] + plain.json["diffraction_loss_db"]
    assert 170 < median.json["basic_loss_db"] == plain.json["total_loss_db"] < direct - 3


def test_a_link_at_60_ghz_has_a_verdict_but_no_total(sigma1, hill):
    line = "link", hill, *TOP, *BEYOND, "--frequency", 60_000
    link = sigma1(*line, "--json").json
    assert (link["verdict"], link["total_loss_db"], link["loss_model"]) == ("clear", None, "none")
    assert "unknown: above 15000 MHz" in sigma1(*line).ok().out
    sigma1("coverage", hill, *TOP, "--erp", 1, *line[-2:]).refused("30 to 6000 MHz", "viewshed")


def test_coverage_is_the_median_unless_time_says_otherwise(sigma1, depths):
    line = "coverage", depths, *OVER_THE_BAY[:2], "--frequency", 5800, "--erp", 10, "--json"
    line += "--mast", 1, "--target", 1
    plain, rare = sigma1(*line), sigma1(*line, "--time", 1)
    assert plain.json == sigma1(*line, "--time", 50).json
    assert rare.json["areas"][-1]["area_km2"] > plain.json["areas"][-1]["area_km2"] + 100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--frequency 10000 --time 50", "give 30 to 6000 MHz"),
        ("--frequency 100 --time 50 --target 0", "give 1 to 3000 m"),
        ("--frequency 100 --time 99", "give 1 to 50 per cent"),
        ("--frequency 100 --snap -5", "cannot be -5 m"),
    ],
)
def test_refusals(sigma1, hill, options, message):
    sigma1("link", hill, *TOP, *BEYOND, *options.split()).refused(message)
    sigma1("coverage", hill, *TOP, "--erp", 1, *options.split()).refused(message)


def test_ground_just_below_sea_level_is_not_printed_as_minus_zero(sigma1, tmp_path):
    posts = np.zeros((20, 40))
    posts[:, 20:] = -3
    image = built(tmp_path, posts, 19.05, 54.22, 0.004, "poland")
    line = np.linspace(19.1, 19.15, 2000)
    with open_map(image) as terrain:
        heights = terrain.heights(54.2, line, method="bilinear")
    lon = line[(heights < 0) & (heights > -0.04)][0]
    height = sigma1("height", image, 54.2, lon, "--method", "bilinear").ok().out
    assert height.startswith("0.0 m at")
    link = sigma1("link", image, 54.2, lon, 54.2, 19.07, "--frequency", 150).ok().out
    assert link.count("ground 0.0 m") == 2
