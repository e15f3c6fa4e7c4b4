"""Sources that may not be what the user takes them for."""

import warnings

import numpy as np
import pytest
import rasterio

from emulator import OdraError, OdraWarning
from sigma1 import build_map, open_map
from sigma1.sources.model import open_sources
from tests.sigma1.sources.terrain import heights
from tests.support import write_raster

STEP = 1 / 1200


def opened(path):
    """A source's origin, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", OdraWarning)
        with open_sources([path]) as source:
            return source.origin, "\n".join(
                str(w.message) for w in said if w.category is OdraWarning
            )


def test_rough_lowland_is_not_taken_for_slopes(tmp_path):
    posts = np.random.default_rng(1305).integers(0, 14, (80, 80)).astype(np.float32)
    assert opened(write_raster(tmp_path / "lowland.tif", posts, 18.9, 54.3, STEP))[1] == ""


@pytest.mark.parametrize(
    ("name", "label", "options", "reason"),
    [
        ("HillSha_nmt1.tif", "", {}, "its name suggests a hillshade"),
        ("a.tif", "Slope", {}, "its description, 'Slope', suggests a map of slopes"),
        ("a.tif", "", {"dtype": "uint8"}, "only 8 bits"),
        ("a.tif", "", {"count": 2}, "it has 2 bands"),
    ],
)
def test_a_raster_in_doubt_needs_a_unit_of_height(tmp_path, name, label, options, reason):
    path = write_raster(tmp_path / name, np.full((3, 3), 7), 20, 52, STEP, **options)
    with rasterio.open(path, "r+") as dataset:
        dataset.set_band_description(1, label)
    with pytest.raises(OdraError, match=f"{reason}.*--unit m"):
        heights(path, 52, 20)
    assert heights(path, 52, 20, unit="m") == 7


def test_a_band_that_says_it_is_of_heights_is_in_no_doubt(tmp_path):
    bands = write_raster(tmp_path / "a.tif", np.full((3, 3), 7.0), 20, 52, STEP, count=2)
    narrow = write_raster(tmp_path / "b.tif", np.full((3, 3), 7, np.uint8), 20, 52, STEP)
    with rasterio.open(bands, "r+") as first, rasterio.open(narrow, "r+") as second:
        first.set_band_description(1, "elevation")
        second.units = ["m"]
    assert heights(bands, 52, 20) == heights(narrow, 52, 20) == 7


@pytest.mark.parametrize("dtype", ["float32", "int16"])
def test_a_renamed_copernicus_tile_is_pointed_out_and_not_credited(tmp_path, dtype):
    path = write_raster(tmp_path / "a.tif", np.ones((1200, 800), dtype), 20, 52, 1 / 800, STEP)
    with rasterio.open(path, "r+") as dataset:
        dataset.update_tags(AREA_OR_POINT="Point")
    origin, said = opened(path)
    assert origin == "RECREATED"
    assert ("put GLO-90 in its name" in said) == (dtype == "float32")
    assert opened(path.rename(tmp_path / "a GLO-90.tif")) == ("COPERNICUS", "")


@pytest.mark.parametrize(("north", "could_be_one"), [(50, True), (51, False)])
def test_a_square_tile_is_like_copernicus_only_south_of_50_degrees(tmp_path, north, could_be_one):
    """An SRTM tile that was converted to floats is square at any latitude."""
    path = write_raster(tmp_path / "a.tif", np.ones((1201, 1201), "float32"), 20, north, STEP)
    with rasterio.open(path, "r+") as dataset:
        dataset.update_tags(AREA_OR_POINT="Point")
    assert ("Copernicus" in opened(path)[1]) == could_be_one


def test_a_mosaic_or_a_description_that_names_copernicus_is_credited(tmp_path):
    tile = write_raster(
        tmp_path / "Copernicus_DSM_COG_10_N51_00_E020_00_DEM.tif", np.ones((3, 3)), 20, 52, STEP
    )
    (mosaic := tmp_path / "mosaic.vrt").write_text(
        '<VRTDataset rasterXSize="3" rasterYSize="3"><SRS>EPSG:4326</SRS>'
        '<GeoTransform>20, 0.1, 0, 52, 0, -0.1</GeoTransform><VRTRasterBand dataType="Float32">'
        f"<SimpleSource><SourceFilename>{tile}</SourceFilename></SimpleSource>"
        "</VRTRasterBand></VRTDataset>"
    )
    assert opened(mosaic) == ("COPERNICUS30", "")
    with rasterio.open(tile, "r+") as dataset:
        dataset.update_tags(TIFFTAG_IMAGEDESCRIPTION="Cut from Copernicus DEM GLO-30")
    assert opened(tile.rename(tmp_path / "a.tif")) == ("COPERNICUS30", "")


def test_a_margin_of_zeros_far_from_the_sea_is_refused(tmp_path):
    """gdalwarp leaves one round a raster that has no no-data value."""
    posts = np.full((120, 120), 900.0)
    posts[:, :60] = 0
    path = write_raster(tmp_path / "a.tif", posts, 19.9, 49.2, STEP)
    with pytest.raises(OdraError, match=r"at exactly 0 m; give --nodata 0 .* or --nodata -9999"):
        build_map(tmp_path / "a.img", path)
    assert not (tmp_path / "a.img").exists()
    for nodata, margin in ((0, np.nan), (-9999, 0)):
        build_map(tmp_path / "a.img", path, nodata=nodata, force=True)
        with open_map(tmp_path / "a.img") as terrain:
            np.testing.assert_array_equal(terrain.heights(49.15, [19.92, 19.98]), [margin, 900])


def test_depths_in_the_baltic_are_reported_and_a_level_sea_is_not(tmp_path):
    posts = np.zeros((200, 200))
    posts[-10:] = -2  # a polder
    level = write_raster(tmp_path / "a.tif", posts, 18.9, 54.5, STEP)
    build_map(tmp_path / "a.img", level, map="poland")
    deep = write_raster(tmp_path / "b.tif", posts - 20 * (posts == 0), 18.9, 54.5, STEP)
    with pytest.warns(OdraWarning, match="take for sea any land below 0 m within 2 km"):
        build_map(tmp_path / "b.img", deep, map="poland")


def test_a_contour_map_refuses_a_margin_of_zeros_too(sigma1, tmp_path):
    posts = np.tile(np.linspace(800.0, 900.0, 120), (120, 1))
    posts[:, :60] = 0
    line = "contours", "build", tmp_path / "a.img"
    path = write_raster(tmp_path / "a.tif", posts, 19.9, 49.2, STEP)
    sigma1(*line, path).refused("at exactly 0 m", "--nodata 0")
    sigma1(*line, path, "--nodata", 0).ok()


def test_a_unit_vouches_only_for_a_file_that_is_named(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    write_raster(folder / "a.tif", np.full((40, 40), 1000.0), 19.9, 49.2, STEP)
    write_raster(folder / "b.tif", np.full((40, 40), 180, np.uint8), 20.9, 49.2, STEP)
    with pytest.raises(OdraError, match=r"b\.tif: .*8 bits"):
        build_map(tmp_path / "a.img", folder, unit="ft")
    with pytest.warns(OdraWarning, match=r"passed over .*b\.tif: .* off the map"):
        build_map(tmp_path / "a.img", folder, unit="ft", bounds=(49, 19.8, 49.3, 20))
