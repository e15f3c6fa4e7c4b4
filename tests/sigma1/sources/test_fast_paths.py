"""The quick ways through a build, each against a plain one."""

import threading
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer
from scipy.ndimage import map_coordinates, maximum_filter

from sigma1 import build_map, open_map
from sigma1.grid import sampling
from sigma1.sources import workers
from sigma1.sources.decimals import plain_decimals
from sigma1.sources.smooth_map import SmoothMap
from sigma1.sources.tile_cache import TileCache
from tests.support import sha256, write_raster

TO_2180 = Transformer.from_crs(4326, 2180, always_xy=True)


def test_plain_decimals_are_pythons():
    random = Random(1305)

    def digits(least, most):
        return "".join(random.choices("0123456789", k=random.randint(least, most)))

    forms = (
        lambda: digits(1, 15),
        lambda: f"{digits(1, 8)}.{digits(0, 7)}",
        lambda: f".{digits(1, 9)}",
    )
    words = [random.choice(["", "-"]) + random.choice(forms)() for _ in range(5000)]
    text = "".join(word + random.choice([" ", "\n", " \t "]) for word in words)
    assert plain_decimals(text).tolist() == [float(word) for word in words]
    assert plain_decimals("600.12298583984375")[0] == pytest.approx(600.12298583984375, rel=1e-15)
    assert plain_decimals(" \n").tolist() == []


@pytest.mark.parametrize(
    "word", ["-", ".", "1.2.3", "1-2", "--1", "1e3", "l2", "nan", "½", "9" * 41]
)
def test_anything_else_is_left_to_the_slow_reader(word):
    assert plain_decimals(f"1 {word} 2") is None


def test_lines_must_be_full():
    assert plain_decimals("1 2\n3 4\n", per_line=2).tolist() == [1, 2, 3, 4]
    for text in ("1 2 3\n4", "1\n2 3 4", "1 2 3 4", "1 2\n3"):
        assert plain_decimals(text, per_line=2) is None


def test_a_smooth_map_follows_a_projection_to_a_micrometre():
    lat, lon = np.linspace(54, 55, 50), np.linspace(23, 24, 40)
    smooth = SmoothMap.fitted(lambda a, b: TO_2180.transform(b, a), lat, lon, 1e-6)
    exact = np.array(TO_2180.transform(*np.meshgrid(lon, lat)))
    assert_allclose(smooth.on_grid(), exact, atol=1e-6, rtol=0)
    assert_allclose(smooth.at([3, 49], [7, 0]), exact[:, [3, 49], [7, 0]], atol=1e-6, rtol=0)
    assert SmoothMap.fitted(lambda a, b: (a > 54.4, b), lat, lon, 1e-6) is None


def rough_raster(path, step, side):
    """Steep waves with spikes and voids, in EPSG:2180, far enough east to lie at a slant."""
    random = np.random.default_rng(step)
    y, x = np.mgrid[:side, :side] * step
    posts = 900 + 150 * np.sin(x / 700) * np.cos(y / 500) + 3 * random.random(x.shape)
    posts += 60 * random.random(x.shape) * (random.random(x.shape) < step / 3000)
    posts[random.random(x.shape) < 1e-3] = np.nan
    posts = posts.astype(np.float32)
    return write_raster(path, posts, 750_000, 200_000, step, crs=2180), posts


@pytest.mark.parametrize(("step", "side"), [(10, 700), (100, 200)])
def test_nodes_and_peaks_against_scipy(tmp_path, monkeypatch, step, side):
    monkeypatch.setattr(sampling, "_POSTS_IN_PATCH", side * side * 2)
    path, posts = rough_raster(tmp_path / "a.tif", step, side)
    build_map(tmp_path / "a.img", path)
    with open_map(tmp_path / "a.img") as terrain:
        raster, peaks = terrain.raster(), terrain.summits()
    south, west, _, _ = raster.bounds
    row, column = np.indices(raster.values.shape)
    x, y = TO_2180.transform(west + column / 288, south + row / 444)
    places = [(200_000 - y) / step, (x - 750_000) / step]
    nodes = np.floor(map_coordinates(posts.astype(float), places, order=1, cval=np.nan) + 0.5)
    assert_array_equal(raster.values, nodes)

    walled = np.nan_to_num(posts, nan=np.inf)
    r, c = np.nonzero(maximum_filter(walled, 3, mode="constant", cval=np.inf) == posts)
    lon, lat = TO_2180.transform(750_000 + c * step, 200_000 - r * step, direction="INVERSE")
    best = {}
    for height, a, b in sorted(zip(posts[r, c].tolist(), lat, lon, strict=True)):
        i, j = int((a - south) * 444), int((b - west) * 288)
        if np.floor(height + 0.5) >= nodes[i : i + 2, j : j + 2].max() + 8:
            best[i, j] = (a, b, np.floor(height + 0.5))
    assert len(best) > 100
    assert_allclose(sorted(zip(*peaks, strict=True)), sorted(best.values()), atol=1e-7, rtol=0)


def test_the_bytes_do_not_depend_on_the_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "_POSTS_IN_PATCH", 20_000)
    path, _ = rough_raster(tmp_path / "a.tif", 100, 300)
    for count in (1, 5):
        monkeypatch.setattr(workers, "cores", lambda count=count: count)
        build_map(tmp_path / f"{count}.img", path)
    assert sha256(tmp_path / "1.img") == sha256(tmp_path / "5.img")


def test_a_failure_stops_the_threads():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        list(workers.map_in_order(lambda n: 1 / (n - 3), range(1000)))
    assert threading.active_count() == before


def test_an_item_in_use_is_not_closed_to_make_room(tmp_path):
    cache = TileCache()
    with cache.using("file", (tmp_path / "a").open("w").__enter__) as file:
        for other in range(100):
            with cache.using(other, object):
                assert not file.closed
    cache.close()
    assert file.closed
