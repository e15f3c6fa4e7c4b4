"""What every export carries, and what it leaves behind."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import rasterio

from sigma1 import build_map
from tests.support import write_raster

SITE, FAR_END = (52.05, 20.05), (52.06, 20.06)
NOTICES = (
    "produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved",
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur "
    "any liability for any use of the Copernicus WorldDEM-30",
)


@pytest.fixture(scope="module")
def licensed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("licensed")
    tile = folder / "Copernicus_DSM_COG_10_N52_00_E020_00_DEM.tif"
    write_raster(tile, np.full((121, 121), 100, np.float32), 20, 52.1, 1 / 1200)
    build_map(folder / "map.img", tile, map="poland")
    return folder / "map.img"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(path):
    """What a reader of that format finds in a file."""
    if path.suffix in (".tif", ".asc"):
        with rasterio.open(path) as raster:
            return raster.tags()["TIFFTAG_IMAGEDESCRIPTION"]
    text = path.read_text("utf-8")
    return str(json.loads(text)) if "json" in path.suffix else text


@pytest.mark.parametrize(
    ("line", "names"),
    [
        (["export"], "a.tif a.asc a.geojson"),
        (["profile", *SITE, *FAR_END], "a.csv a.txt"),
        (["viewshed", *SITE, "--radius", 1], "a.tif"),
        (["coverage", *SITE, "--radius", 1, "--erp", 1, "--frequency", 100], "a.tif"),
        (["height", "--points", "points.csv"], "a.csv a.json"),
    ],
)
def test_every_export_carries_the_licences_notices(sigma1, licensed, line, names):
    Path("points.csv").write_text("lat,lon\n52.05,20.05\n52.06,20.06\n")
    for name in names.split():
        sigma1(line[0], licensed, *line[1:], "-o", name).ok()
        # The line printer has capitals only, no © and 120 columns.
        text = re.sub(r"\s+", " ", text_of(Path(name))).replace("(C)", "©").casefold()
        assert [notice.casefold() in text for notice in NOTICES] == [True, True], name


def test_so_does_a_report_in_json(sigma1, licensed):
    report = sigma1("link", licensed, *SITE, *FAR_END, "--frequency", 100, "--json").json
    assert all(notice in report["provenance"] for notice in NOTICES)


@pytest.mark.parametrize(
    ("line", "name"),
    [(["export"], "a.tif"), (["export"], "a.asc"), (["viewshed", *SITE, "--radius", 2], "a.tif")],
)
@pytest.mark.parametrize("overviews", ["TIFF_USE_OVR", "USE_RRD"])
def test_a_replaced_raster_keeps_nothing_of_the_old(sigma1, licensed, line, name, overviews):
    write_raster(name, np.full((64, 64), 7, np.uint8), 20, 52, 0.01, tfw=name == "a.tif")
    with rasterio.Env(**{overviews: True}, GDAL_TIFF_INTERNAL_MASK=False):
        with rasterio.open(name, "r+") as old:
            old.build_overviews([2])
            old.write_mask(np.zeros((64, 64), bool))
        with rasterio.open(name) as old:
            old.stats()
    assert len(list(Path().iterdir())) >= 4
    sigma1(line[0], licensed, *line[1:], "-o", name, "--force").ok()
    ours = {"a.tif": ["a.tif"], "a.asc": ["a.asc", "a.asc.aux.xml", "a.prj"]}[name]
    assert sorted(file.name for file in Path().iterdir()) == ours
    with rasterio.open(name) as new:
        assert (new.overviews(1), new.read(1, masked=True).max() in (1, 100)) == ([], True)


@pytest.mark.parametrize(
    ("line", "sidecar"),
    [
        (["export", "-o", "m.tif"], "m.tfw"),
        (["export", "-o", "m.tif"], "m.tif.aux.xml"),
        (["export", "-o", "m.asc"], "m.asc.ovr"),
        (["export", "-o", "m.asc"], "m.prj"),
        (["plot", "-o", "m.png"], "m.pgw"),
        (["viewshed", *SITE, "-o", "first.tif", "--needed", "m.tif"], "m.tfw"),
    ],
)
def test_without_force_a_sidecar_stays_and_nothing_is_written(sigma1, licensed, line, sidecar):
    Path(sidecar).write_text("mine")
    sigma1(line[0], licensed, *line[1:]).refused(sidecar, "--force")
    assert {file.name: file.read_text() for file in Path().iterdir()} == {sidecar: "mine"}


def test_other_files_stay_and_a_refused_output_removes_nothing(sigma1, licensed):
    others = ["a.aux", "a.tif.txt", "a.tiff.ovr", "ab.tif.ovr"]
    for name in ("a.tif", "a.tif.OVR", *others):
        Path(name).write_text("\\relax")
    sigma1("export", licensed, "-o", "a.tif").refused("already exists")
    assert Path("a.tif.OVR").exists()
    Path("a.tif").unlink()
    sigma1("export", licensed, "-o", "a.tif", "--force").ok()
    assert sorted(file.name for file in Path().iterdir()) == sorted(["a.tif", *others])
