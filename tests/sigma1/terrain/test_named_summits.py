"""A summit that is given by name stands on the map's own top."""

import numpy as np
import pytest

from sigma1 import build_map, open_map
from sigma1.errors import PositionError
from sigma1.maps.contour_build import build_contours
from sigma1.radio import find_viewshed, highest_ground, path_profile, plan_link
from sigma1.relay.barred import barred_area
from sigma1.relay.plan_file import read_plan
from sigma1.terrain.gazetteer import landmarks
from tests.sigma1.cli.test_relay_commands import PLAN
from tests.sigma1.web.serving import serving
from tests.support import write_raster

PUBLISHED, TOP, VALLEY = (49.1795, 20.0881), (49.18, 20 + 107 / 1200), (49.19, 20.07)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A cone of 2,505 m, 95 m from Rysy's published position; and one of 2,600 m, 670 m south."""
    south, east = np.ogrid[-24:25, -32:33]
    rysy = 2505 - np.hypot(92.7 * south, 60.6 * east) / 2
    neighbour = 2600 - np.hypot(92.7 * (south - 8), 60.6 * east) / 2
    path, posts = tmp_path_factory.mktemp("rysy") / "cones.tif", np.maximum(rysy, neighbour)
    return write_raster(path, np.float32(posts), TOP[1] - 32 / 1200, TOP[0] + 0.02, 1 / 1200)


@pytest.fixture(scope="module", params=["south", "poland"])
def cones(request, source):
    build_map(image := source.with_name(f"{request.param}.img"), source, map=request.param)
    return image


def test_in_the_commands(sigma1, cones):
    def answer(command, *more):
        return sigma1(command, cones, "Rysy", *more, "--json").json

    signal = "--frequency", 435
    found = [
        answer("height"),
        answer("profile", *VALLEY)["points"][0],
        answer("link", *VALLEY, *signal)["start"],
        answer("viewshed", "--radius", 1),
        answer("coverage", "--radius", 1, "--erp", 1, *signal),
        answer("route", *VALLEY, *signal)["sites"][0],
    ]
    for site in found:
        assert (site["lat"], site["lon"]) == pytest.approx(TOP, abs=1e-6)
        assert site["height"] == pytest.approx(2505, abs=0.05)
    assert sigma1("height", cones, *PUBLISHED, "--json").json["height"] < 2480


def test_in_python_and_in_a_plan(cones, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN.replace('"49.2992, 19.9496"', '"rysy"'), "utf-8")
    with open_map(cones) as terrain:
        assert terrain.heights(*terrain.locate("Rysy")) == 2505
        assert path_profile(terrain, VALLEY, "Rysy").height[-1] == 2505
        assert highest_ground(terrain, "Rysy", 100).distance_m == 0
        link = plan_link(terrain, "Rysy", VALLEY, frequency_mhz=435)
        assert link.profile.path.start == pytest.approx(TOP, abs=1e-7)
        site = read_plan(tmp_path / "plan.toml", terrain).sites[0]
        assert site.position == pytest.approx(TOP, abs=1e-6)
        centre = barred_area("Rysy 1 km", terrain).geometry.centroid
        assert (centre.y, centre.x) == pytest.approx(TOP, abs=1e-6)
        assert terrain.locate("Gerlach") == (49.1641, 20.1340)  # on unknown ground
        assert terrain.locate("Wieżyca") == (54.2233, 18.1233)  # off the map
        with pytest.raises(PositionError, match="look swapped"):
            plan_link(terrain, TOP[::-1], VALLEY, frequency_mhz=435)


def test_in_the_explorer(cones):
    with serving(cones) as site:
        view = site.get("map", map=cones.stem)
        (symbol,) = (place for place in view["places"] if place["name"] == "Rysy")
        for place in site.get("place", name="Rysy", map=cones.stem), symbol, view["start"]:
            assert (place["lat"], place["lon"]) == pytest.approx(TOP, abs=1e-7)


def test_on_a_contour_map_it_is_inside_the_highest_contour(source):
    build_contours(image := source.with_name("contours.img"), [source], interval=20)
    with open_map(image) as terrain:
        assert terrain.heights(*terrain.locate("Rysy")) == 2500
        station = find_viewshed(terrain, "Rysy", radius_km=2).station
    assert station.site == pytest.approx(TOP, abs=2e-4)
    assert station.ground_m == pytest.approx(2500, abs=0.01)


def test_on_synthetic_terrain_no_summit_moves(demo_image):
    with open_map(demo_image) as terrain:
        for place in landmarks():
            assert terrain.locate(place.name) == (place.lat, place.lon)


def test_the_real_tatras(shared, tmp_path):
    """The heights are those of the tile's highest posts."""
    tile = shared / "terrain/poland/N49E020.hgt.gz"
    build_map(tmp_path / "tatras.img", tile, bounds=(49.1, 20.1, 49.2, 20.2))
    with open_map(tmp_path / "tatras.img") as terrain:
        heights = [terrain.heights(*terrain.locate(name)) for name in ("Rysy", "Gerlach")]
    assert heights == [2500, 2636]
