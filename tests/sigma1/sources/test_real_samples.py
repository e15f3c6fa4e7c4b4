"""Real files as users bring them, against GDAL's and numpy's own reading."""

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import map_coordinates

from tests.sigma1.sources.terrain import centres, degrees, heights


@pytest.fixture
def samples(shared):
    return shared / "terrain" / "samples"


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("DEM.tif", "{}"),
        ("Lublin_DEM.tif", "{}"),
        ("bodity_reprojected.tif", "{}"),
        ("N49E020.zip", "/vsizip/{}/N49E020.hgt"),
        ("nasa/N49E020.hgt.gz", "/vsigzip/{}"),
    ],
)
def test_rasters(samples, name, path):
    with (
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),
        rasterio.open(path.format(samples / name)) as dataset,
    ):
        posts = dataset.read(1, masked=True).astype(float).filled(np.nan)
        row, column = np.random.default_rng(8).uniform(0, np.array(posts.shape) - 1, (20_000, 2)).T
        lat, lon = degrees(dataset.crs, *centres(dataset.transform, row, column))
    expected = map_coordinates(posts, [row, column], order=1)
    assert_allclose(heights(samples / name, lat, lon), expected, atol=0.01)


def test_ragged_points(samples):
    path = samples / "malopolskie.head.txt"
    known = {(x, y): z for x, y, z in np.loadtxt(path, encoding="utf-8-sig")}
    cells = [(x, y) for x in range(577_400, 579_400, 100) for y in range(146_200, 147_000, 100)]
    expected = [
        np.mean([known.get((x + dx, y + dy), np.nan) for dx in (0, 100) for dy in (0, 100)])
        for x, y in cells
    ]
    found = heights(path, *degrees(2180, *(np.array(cells).T + 50)), "EPSG:2180")
    assert_allclose(found, expected, atol=0.01)
    assert_allclose(
        heights(path, *degrees(2180, *np.array(list(known)).T), "EPSG:2180"),
        list(known.values()),
        atol=0.01,
    )


def test_a_second_tile_fills_real_voids(samples):
    lat, lon = np.meshgrid(49.1 + np.arange(200) / 1200, 20 + np.arange(300) / 1200)
    holed, whole = samples / "nasa", samples / "N49E020.zip"
    void = np.isnan(heights(holed, lat, lon))
    assert void.sum() > 1000
    assert_array_equal(heights([holed, whole], lat, lon)[void], heights(whole, lat, lon)[void])


def test_the_whole_folder_builds(samples, sigma1, tmp_path):
    image = tmp_path / "a.img"
    sigma1("build", image, samples).refused("malopolskie.head.txt", "EPSG:2180")
    sigma1("build", image, samples, "--crs", "EPSG:2180").ok()
    sigma1("verify", image).ok()
    assert 150 < sigma1("height", image, 51.25, 22.57, "--json").json["height"] < 220
