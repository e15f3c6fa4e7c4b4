"""Sources that are used, but with a warning: they may not be what the user takes them for."""

import warnings

import numpy as np
import pytest
import rasterio
from scipy.ndimage import gaussian_filter

from emulator import OdraWarning
from sigma1 import build_map
from sigma1.sources.model import open_sources
from tests.support import write_raster

STEP, METRES = 1 / 1200, 80


def lowland():
    """Hills of many sizes, at heights that a hillshade's values have too."""
    noise = np.random.default_rng(1305).normal(size=(3, 120, 120))
    sizes = zip(noise, (1, 4, 16), strict=True)
    return 180 + sum(3 * size**2 * gaussian_filter(part, size) for part, size in sizes)


def products():
    south, east = np.gradient(lowland(), METRES)
    slope, downhill = np.arctan(np.hypot(south, east)), np.arctan2(-east, south)
    light = (np.cos(slope) + np.sin(slope) * np.cos(downhill - np.radians(315))) * np.sqrt(0.5)
    return {
        "heights": lowland(),
        "degrees": np.degrees(slope),
        "per cent": 100 * np.tan(slope),
        "aspects": np.degrees(downhill) % 360,
        "shade to 255": np.round(255 * light),
        "shade to 1": light,
    }


def opened(path):
    """A source's origin, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", OdraWarning)
        with open_sources([path]) as source:
            return source.origin, "\n".join(
                str(w.message) for w in said if w.category is OdraWarning
            )


@pytest.mark.parametrize(
    ("product", "likeness"),
    [
        ("heights", None),
        ("degrees", "like slopes"),
        ("per cent", "like slopes"),
        ("aspects", "like aspects"),
        ("shade to 255", "like a hillshade's"),
        ("shade to 1", "like a hillshade's"),
    ],
)
def test_a_lone_product_is_known_by_its_values(tmp_path, product, likeness):
    path = write_raster(tmp_path / "OUTPUT.tif", np.float32(products()[product]), 20, 52, STEP)
    _, said = opened(path)
    assert likeness in said if likeness else said == ""


def test_a_small_piece_of_a_noisy_plain_is_not_taken_for_a_hillshade(tmp_path):
    plain = np.random.default_rng(1305).normal(180, 2, (60, 60))
    assert opened(write_raster(tmp_path / "a.tif", np.float32(plain), 20, 52, STEP))[1] == ""


def test_a_lone_product_is_known_by_its_description_or_its_arcgis_name(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.ones((3, 3)), 20, 52, STEP)
    with rasterio.open(path, "r+") as dataset:
        dataset.set_band_description(1, "Slope")
    assert "its description, 'Slope', suggests a map of slopes" in opened(path)[1]
    assert "name suggests a hillshade" in opened(path.rename(tmp_path / "HillSha_nmt1.tif"))[1]


def test_the_choice_of_a_band_is_reported(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.ones((3, 3)), 20, 52, STEP, count=2)
    assert "has 2 bands, and the first is taken" in opened(path)[1]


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


def test_a_margin_of_zeros_far_from_the_sea_is_reported(tmp_path):
    """gdalwarp leaves one round a raster that has no no-data value."""
    posts = np.full((120, 120), 900.0)
    posts[:, :60] = 0
    path = write_raster(tmp_path / "a.tif", posts, 19.9, 49.2, STEP)
    with pytest.warns(OdraWarning, match="at exactly 0 m; .* give --nodata 0"):
        build_map(tmp_path / "a.img", path)
    build_map(tmp_path / "b.img", path, nodata=0)


def test_depths_in_the_baltic_are_reported_and_a_level_sea_is_not(tmp_path):
    posts = np.zeros((200, 200))
    posts[-10:] = -2  # a polder
    level = write_raster(tmp_path / "a.tif", posts, 18.9, 54.5, STEP)
    build_map(tmp_path / "a.img", level, map="poland")
    deep = write_raster(tmp_path / "b.tif", posts - 20 * (posts == 0), 18.9, 54.5, STEP)
    with pytest.warns(OdraWarning, match="take for sea any land below 0 m within 2 km"):
        build_map(tmp_path / "b.img", deep, map="poland")
