"""Rasters that GDAL reads, against pyproj and scipy."""

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, TiffImagePlugin
from rasterio.transform import Affine
from scipy.ndimage import map_coordinates, maximum_filter

from emulator import OdraError, OdraWarning
from sigma1 import open_map
from sigma1.sources import layer
from tests.sigma1.sources.terrain import (
    SHEET,
    centres,
    degrees,
    heights,
    plane,
    summits,
    write_surface,
)
from tests.support import write_raster

ROUGH = np.random.default_rng(1).uniform(100, 900, (40, 50)).astype(np.float32)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:2180", Affine(100, 0, 570_000, 0, -100, 150_000)),
        ("EPSG:2180+9651", Affine(100, 0, 570_003.21, 0, -50, 150_000.5)),
        ("EPSG:2178", Affine(30, 0, 7_430_000, 0, -30, 5_450_000)),
        ("EPSG:3035", Affine(25, 0, 5_050_000, 0, -25, 2_950_000)),
        ("EPSG:3857", Affine(76.437, 0, 2_226_000, 0, -76.437, 6_310_000)),
        ("EPSG:32719", Affine(30, 0, 400_000, 0, -30, 6_400_000)),
        ("EPSG:4179", Affine(0.001, 0, 20, 0, -0.001, 49.2)),
        ("EPSG:4326", Affine(0.000138521989491, 0, -70.3, 0, -0.000138521989491, -6.9)),
        ("+proj=tmerc +lon_0=20 +lat_0=49 +ellps=GRS80", Affine(90, 0, 0, 0, -90, 9000)),
        pytest.param("EPSG:2180", Affine(100, 0, 570_000, 0, 100, 150_000), id="south-up"),
        pytest.param("EPSG:4326", Affine(-0.01, 0, 20.2, 0, 0.01, 49), id="upside down"),
        pytest.param("EPSG:2180", Affine(80, 60, 570_000, 60, -80, 150_000), id="rotated"),
        pytest.param("EPSG:4326", Affine(0, 0.01, 20, -0.01, 0, 49.6), id="by columns"),
    ],
)
def test_any_crs_and_any_turn(tmp_path, crs, transform):
    path = write_raster(tmp_path / "dem.tif", ROUGH, 0, 0, 1, crs=crs, transform=transform)
    row, column = np.random.default_rng(2).uniform(-3, 53, (2, 2000))
    expected = map_coordinates(ROUGH.astype(float), [row, column], order=1, cval=np.nan)
    found = heights(path, *degrees(crs, *centres(transform, row, column)))
    assert_allclose(found, expected, atol=0.15)


@pytest.mark.parametrize("side", [7, 1024])
def test_windows_of_any_size_give_the_same_heights_and_summits(tmp_path, monkeypatch, side):
    monkeypatch.setattr(layer, "_WINDOW_SIDE", side)
    monkeypatch.setattr(layer, "_PIECE_SIDE", side)
    path = write_raster(tmp_path / "dem.tif", ROUGH, 20, 50, 0.01)
    row, column = np.mgrid[:40, :50]
    assert_array_equal(heights(path, 50 - row / 100, 20 + column / 100), ROUGH)
    top = (maximum_filter(ROUGH, 3, mode="constant", cval=np.inf) == ROUGH) & (ROUGH >= 800)
    expected = zip(50 - row[top] / 100, 20 + column[top] / 100, ROUGH[top], strict=True)
    assert_allclose(summits([path], (49, 19, 51, 21), 800), sorted(expected))


@pytest.mark.parametrize(
    ("dtype", "mark", "declared"),
    [
        ("float32", 9999, True),
        ("float32", np.nan, False),
        ("float32", -3.4028235e38, False),
        ("float64", np.inf, False),
        ("int16", -32768, False),
        ("int16", -9999, False),
        ("uint16", 65535, True),
        ("uint8", 0, True),
    ],
)
def test_no_data_marks(tmp_path, dtype, mark, declared):
    posts = np.array([[100, 100], [100, mark]], dtype)
    path = write_raster(tmp_path / "dem.tif", posts, 20, 50, 0.1, nodata=mark if declared else None)
    found = heights(path, [50, 49.95, 49.95, 49.9], [20.05, 20, 20.05, 20.1], unit="m")
    assert_array_equal(found, [100, 100, np.nan, np.nan])


@pytest.mark.parametrize(
    ("scale", "offset", "unit", "metres"),
    [(0.1, 2000, "m", [3000, 1000.1]), (1, 0, "ft", [3048, np.nan])],
)
def test_scale_offset_and_unit(tmp_path, scale, offset, unit, metres):
    posts = np.array([[10_000, -9999, -1]] * 2, np.int16)
    path = write_raster(tmp_path / "dem.tif", posts, 20, 50, 0.1, nodata=-1)
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets, dataset.units = [scale], [offset], [unit]
    assert_allclose(heights(path, 50, [20, 20.1, 20.2]), [*metres, np.nan])


def test_a_mask_makes_voids(tmp_path):
    path = write_raster(tmp_path / "dem.tif", np.full((2, 2), 7, np.int16), 20, 50, 0.1)
    with rasterio.open(path, "r+") as dataset:
        dataset.write_mask(np.array([[255, 0], [255, 255]], np.uint8))
    assert_array_equal(heights(path, 50, [20, 20.1]), [7, np.nan])


@pytest.mark.parametrize(
    ("driver", "name"),
    [("EHdr", "a.bil"), ("HFA", "a.img"), ("GSAG", "a.grd"), ("SAGA", "a.sdat"), ("ENVI", "a.dat")],
)
def test_other_formats_in_a_folder(tmp_path, driver, name):
    write_raster(tmp_path / name, ROUGH[:5, :4], 20, 50, 0.125, driver=driver)
    assert heights(tmp_path, 49.75, 20.375, "EPSG:4326") == pytest.approx(ROUGH[2, 3])


def test_a_vrt_beside_its_tiles(tmp_path):
    from rasterio.shutil import copy

    copy(write_raster(tmp_path / "a.tif", ROUGH, 20, 50, 0.01), tmp_path / "a.vrt", driver="VRT")
    for source in (tmp_path, tmp_path / "a.vrt"):
        assert heights(source, 49.98, 20.03) == ROUGH[2, 3]


def test_crs_option_spares_a_file_that_it_cannot_fit(tmp_path):
    named = write_raster(tmp_path / "a.tif", ROUGH, 20, 50, 0.01)
    with pytest.warns(OdraWarning, match="read in its own CRS, EPSG:4326"):
        assert heights(named, 50, 20, "EPSG:2180") == ROUGH[0, 0]
    bare = write_raster(tmp_path / "b.tif", ROUGH, 570_000, 150_000, 100, crs=None)
    with pytest.raises(OdraError, match=r"b\.tif: does not name its CRS.*EPSG:2180"):
        heights(bare, 50, 20)
    found = heights(bare, *degrees(2180, 570_100, 149_900), "epsg:2180")
    assert found == pytest.approx(ROUGH[1, 1], abs=0.01)
    with pytest.raises(OdraError, match="'PUWG' is not a CRS"):
        heights(named, 50, 20, "PUWG")


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_pictures_and_unplaced_rasters(tmp_path):
    grey = np.zeros((4, 4), np.uint8)
    picture = write_raster(tmp_path / "a.tif", grey, 20, 50, 0.1, count=3, photometric="RGB")
    with pytest.raises(OdraError, match="is a picture"):
        heights(picture, 50, 20)
    unplaced = write_raster(tmp_path / "b.tif", grey, 0, 0, 1, crs=None, transform=None)
    with pytest.raises(OdraError, match="does not say where it lies"):
        heights(unplaced, 50, 20)


@pytest.mark.parametrize("compress", ["none", "deflate"])
def test_a_cut_raster_leaves_no_image(tmp_path, sigma1, compress):
    path = write_surface(
        tmp_path / "dem.tif", plane, 49.3, 19.8, 200, 200, 0.002, compress=compress
    )
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    sigma1("build", tmp_path / "a.img", path).refused("dem.tif", "fetch the file again")
    assert list(tmp_path.iterdir()) == [path]


def test_a_projected_plane_reaches_the_nodes(tmp_path, sigma1):
    x, y = np.meshgrid(555_000 + 500 * np.arange(60), 160_000 - 500 * np.arange(80))
    path = write_raster(
        tmp_path / "a.tif", plane(*degrees(2180, x, y)), 555e3, 160e3, 500, crs=2180
    )
    assert sigma1("build", tmp_path / "a.img", path, *SHEET, "--json").json["voids"] == 0
    lat, lon = np.meshgrid(49 + np.arange(112) / 444, 19 + 5 / 6 + np.arange(73) / 288)
    with open_map(tmp_path / "a.img") as terrain:
        assert_allclose(terrain.heights(lat, lon), plane(lat, lon), atol=0.51)


@pytest.mark.parametrize(
    ("crs", "west", "north", "step", "phrases"),
    [
        (4326, 37.8, 7.0, 0.01, ["7°00'N", "37°48'E", "check the source's CRS"]),
        (4326, 18, 54, 0.01, ["54°00'N", "use --map poland"]),
        (4326, 49.5, 20.5, 0.01, ["latitude and longitude look swapped"]),
        (2180, 146_000, 578_000, 100, ["x and y look swapped"]),
        (2180, 244_000, 567_000, 100, ["x and y look swapped", "or else use --map poland"]),
        (4326, 570_000, 150_000, 100, ["nowhere on Earth", "check the CRS"]),
    ],
)
def test_a_source_that_misses_the_frame(tmp_path, sigma1, crs, west, north, step, phrases):
    path = write_raster(tmp_path / "dem.tif", ROUGH, west, north, step, crs=f"EPSG:{crs}")
    sigma1("build", tmp_path / "a.img", path).refused("dem.tif", *phrases)
    assert not (tmp_path / "a.img").exists()


def test_synthetic_terrain_stays_labelled_through_an_export(tmp_path, sigma1, demo_image):
    sigma1("export", demo_image, "-o", tmp_path / "a.tif", *SHEET).ok()
    sigma1("build", tmp_path / "a.img", tmp_path / "a.tif", "--map", "poland").ok()
    assert sigma1("height", tmp_path / "a.img", 49.15, 19.95, "--json").json["synthetic"]


@pytest.mark.parametrize(("raster_type", "shift"), [(1, 0.005), (2, 0)], ids=["area", "point"])
def test_a_tie_point_is_a_pixels_corner_or_its_post(tmp_path, raster_type, shift):
    """GeoTIFF's two kinds of raster, written without GDAL. Copernicus tiles are of the second."""
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[33550], tags[33922] = (0.01, 0.01, 0.0), (0.0, 0.0, 0.0, 20.0, 50.0, 0.0)
    tags[34735] = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, raster_type, 2048, 0, 1, 4326)
    Image.fromarray(ROUGH).save(path := tmp_path / "dem.tif", tiffinfo=tags)
    row, column = np.mgrid[:40, :50]
    assert_array_equal(heights(path, 50 - shift - row / 100, 20 + shift + column / 100), ROUGH)
