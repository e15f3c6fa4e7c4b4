"""Maps traced from surfaces whose heights are known."""

import numpy as np
import pytest

from emulator.errors import OdraError, OdraWarning
from sigma1 import open_map
from sigma1.maps.contour_build import build_contours
from tests.sigma1.contours.support import at, bounds, cone
from tests.support import SHEET_22, write_raster

X, Y = np.random.default_rng(3).uniform(0, 1000, (2, 4000))
R = np.hypot(X - 500, Y - 500)


def crater(x, y):
    return 203 - 0.25 * np.abs(np.hypot(x - 500, y - 500) - 250)


def errors(terrain, surface):
    return np.abs(terrain.heights(*at(X, Y)) - surface(X, Y))


@pytest.mark.parametrize("step", [None, 4, 10, 14])
def test_a_cone_keeps_to_the_error_bound_between_its_contours(contoured, step):
    error = errors(contoured(cone, interval=10, step=step), cone)
    between, facts = error[(R > 55) & (R < 490)], contoured.facts
    # Tracing from posts 10 m apart rounds the cone by up to 0.1 m.
    assert np.quantile(between, 0.9) <= facts["error_bound_m"] + 0.1
    # The report takes a node to be half a step off its line at most; it can be half a diagonal.
    assert between.max() <= 0.25 * facts["step_m"] * (0.5 + 0.5**0.5) + 0.1
    assert error.max() < 10


def test_a_summit_is_level_with_its_last_contour(contoured):
    assert contoured(cone, interval=20).heights(*at(500, 503)) == 300


def test_a_crater_has_its_hollow(contoured):
    terrain = contoured(crater, interval=10)
    error = errors(terrain, crater)
    assert error[(R > 40) & (R < 460) & (np.abs(R - 250) > 14)].max() < 0.5
    assert terrain.heights(*at([500, 750], 500)).tolist() == [150, 200]


@pytest.mark.parametrize("pass_height", [200, 205])
def test_a_saddle_on_a_level_or_between_two(contoured, pass_height):
    def saddle(x, y):
        return pass_height + ((x - 500) ** 2 - (y - 500) ** 2) / 2000

    terrain = contoured(saddle, interval=10)
    error = errors(terrain, saddle)
    assert error.max() < 10
    assert error[(R > 250) & (R < 450)].max() < 1
    assert terrain.heights(*at(500, 500)) == pytest.approx(pass_height, abs=0.2)


@pytest.mark.parametrize("turn", np.radians([0, 30, 45, 90, 200]))
def test_closing_lines_do_not_bend_a_plane_at_the_maps_edge(contoured, turn):
    def plane(x, y):
        return 0.2 * ((x - 500) * np.cos(turn) + (y - 500) * np.sin(turn)) + 1

    terrain = contoured(plane, interval=10)
    along = np.linspace(250, 750, 200)
    for x, y in ((along, 0), (along, 1000), (0, along), (1000, along)):
        if np.abs(plane(x, y)).max() < 60:
            assert np.abs(terrain.heights(*at(x, y)) - plane(x, y)).max() < 1.2
    assert errors(terrain, plane).max() < 10


@pytest.mark.filterwarnings("ignore:.*like slopes")
def test_rough_ground_is_never_more_than_an_interval_out(contoured):
    posts = np.random.default_rng(8).integers(0, 8, (101, 101)) * 5
    terrain = contoured(
        lambda x, y: posts[y // 10, x // 10], interval=10, bounds=bounds(0, 0, 400, 400)
    )
    x, y = np.meshgrid(np.arange(41), np.arange(41))
    assert np.abs(terrain.heights(*at(10 * x, 10 * y)) - posts[:41, :41]).max() < 10.001


def test_the_sea_and_a_plateau_keep_their_levels(contoured):
    terrain = contoured(lambda x, y: np.clip(cone(x, y) - 200, 0, 60), interval=20)
    assert terrain.heights(*at([10, 500], [10, 500])).tolist() == [0, 60]


def test_contours_that_touch_after_snapping(contoured):
    with pytest.warns(OdraWarning, match="some may touch"):
        terrain = contoured(cone, interval=2, step=25)
    assert contoured.facts["error_bound_m"] is None
    assert errors(terrain, cone).max() < 0.25 * 25 * 1.5


@pytest.mark.parametrize("step", [None, 14])
def test_voids_and_the_outside_are_unknown(contoured, step):
    def holed(x, y):
        void = (np.abs(x - 300) <= 50) & (np.abs(y - 400) <= 100) | (x + y > 1800)
        return np.where(void | (x == 700) & (y == 200), np.nan, cone(x, y))

    terrain = contoured(holed, interval=10, step=step)
    error = errors(terrain, cone)
    depth = np.minimum(60 - np.abs(X - 300), 110 - np.abs(Y - 400))
    assert np.isnan(error[(depth > 0) | (X + Y > 1800)]).all()
    clear = (depth < -40) & (X + Y < 1700) & (np.hypot(X - 700, Y - 200) > 70)
    assert error[clear].max() < 10
    assert error[clear & (R > 55) & (R < 450)].max() < 0.31 * contoured.facts["step_m"] + 0.2
    assert np.isnan(terrain.heights(*at([709.9, -1, 500, np.nan], [209.9, 5, 1001, 5]))).all()
    assert "no data" in terrain.reading(*at(300, 400)).basis
    assert "outside" in terrain.reading(*at(-5, 400)).basis


def test_the_step_and_interval_are_picked_by_the_reports_rules(contoured):
    contoured(lambda x, y: np.clip(8 * x, 0, 80), max_error=2)
    assert contoured.facts["interval_m"] == 8
    assert contoured.facts["closest_m"] == pytest.approx(1, rel=1e-3)
    assert 0.49 < contoured.facts["step_m"] <= 0.5001
    assert contoured.facts["error_bound_m"] == pytest.approx(2, rel=1e-2)


@pytest.mark.parametrize(("slope", "interval"), [(0.05, 5), (0.2, 10), (0.5, 20)])
def test_the_default_interval_suits_the_relief(contoured, slope, interval):
    assert contoured(lambda x, y: slope * x).interval == interval


def test_a_small_disk_gets_a_step_that_fits(contoured):
    with pytest.warns(OdraWarning, match="it needs a --step under 0.25"):
        contoured(lambda x, y: 10 * np.abs(x - 500), interval=5)
    assert 500_000 < contoured.facts["words"] < 2_000_000


@pytest.mark.parametrize(
    ("surface", "options", "phrase"),
    [
        (lambda x, y: 0 * x + 100, {}, "not flat"),
        (lambda x, y: x * np.nan, {}, "has no heights"),
        (cone, {"interval": 1000}, "smaller --interval"),
        (cone, {"interval": 0.01}, "larger --interval"),
        (cone, {"interval": 0}, "--interval 0 makes no sense"),
        (cone, {"step": float("nan")}, "--step nan"),
        (cone, {"step": 0.001}, "longer --step"),
        (cone, {"interval": 20, "max_error": 2}, "at most 8 m"),
        (cone, {"bounds": (30, 0, 30.01, 0.01)}, "look swapped"),
    ],
)
def test_refusals(contoured, surface, options, phrase):
    with pytest.raises(OdraError, match=phrase):
        contoured(surface, **options)


def test_a_projected_source(image, tmp_path):
    from pyproj import Transformer

    x, y = np.meshgrid(np.arange(101) * 10, np.arange(100, -1, -1) * 10)
    source = write_raster(tmp_path / "a.tif", cone(x, y), 800_000, 301_000, 10, crs="EPSG:2180")
    build_contours(image, source, interval=10)
    lon, lat = Transformer.from_crs(2180, 4326, always_xy=True).transform(800_000 + X, 300_000 + Y)
    with open_map(image) as terrain:
        error = np.abs(terrain.heights(lat, lon) - cone(X, Y))
        assert np.isnan(terrain.heights(*terrain.bounds[:2]))
    assert error[(R > 55) & (R < 450)].max() < 0.5


def test_a_real_mountain_sheet(shared, tmp_path):
    import rasterio

    tiles = [shared / "terrain" / "poland" / f"N49E0{lon}.hgt.gz" for lon in (19, 20)]
    report = build_contours(tmp_path / "a.img", tiles, interval=20, bounds=SHEET_22)
    assert report.facts["error_bound_m"] <= 5
    with (
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),
        rasterio.open(f"/vsigzip/{tiles[0]}") as tile,
    ):
        posts = tile.read(1)[900::3, 1000:1200:3]
    lat, lon = 50 - np.arange(900, 1201, 3) / 1200, 19 + np.arange(1000, 1200, 3) / 1200
    with open_map(tmp_path / "a.img") as terrain:
        error = terrain.heights(lat[:, np.newaxis], lon) - posts
    assert np.sqrt(np.mean(error**2)) < 10
    assert np.abs(error).max() <= 20
