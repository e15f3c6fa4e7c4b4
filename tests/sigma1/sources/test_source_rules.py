"""Which files of a folder become heights, in what unit, and what the options override."""

import gzip
import warnings

import numpy as np
import pytest
import rasterio
from pyproj import CRS

from emulator import OdraError, OdraWarning
from sigma1 import build_map, open_map
from tests.sigma1.sources.terrain import degrees, heights
from tests.support import write_hgt, write_raster

pytestmark = pytest.mark.filterwarnings("default::emulator.errors.OdraWarning")

HERE = (50.05, 20.05)
GRID = "ncols 2\nnrows 2\nxllcenter 20\nyllcenter 50\ncellsize 0.1\n{0} {0}\n{0} {0}\n"
POINTS = "lon,lat,{1}\n20,50,{0}\n20.1,50,{0}\n20,50.1,{0}\n20.1,50.1,{0}\n"
OLD_PRJ = "Projection GEOGRAPHIC\nDatum WGS84\nSpheroid WGS84\nUnits DD\nZunits {}\nParameters\n"


def flat(path, value, dtype="float32", step=0.002, unit=None, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    side = round(0.1 / step) + 1
    write_raster(path, np.full((side, side), value, dtype), 20, 50.1, step, **options)
    if unit:
        with rasterio.open(path, "r+") as dataset:
            dataset.units = [unit]
    return path


@pytest.fixture
def build(sigma1, tmp_path):
    def run(*arguments):
        outcome = sigma1("build", tmp_path / "a.img", *arguments, "--map", "poland", "--force")
        if outcome.status == 0:
            with open_map(tmp_path / "a.img") as terrain:
                outcome.height = float(terrain.heights(*HERE))
                outcome.provenance = terrain.provenance
        return outcome

    return run


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("hillshade.tif", {"dtype": "uint8"}),
        ("OUTPUT.tif", {"dtype": "uint8"}),
        ("OUTPUT.tif", {"dtype": "uint8", "crs": None}),
        ("dem_slope.tif", {}),
        ("nmtCieniowanie.tif", {}),
        ("aspect/N50E020.tif", {}),
        ("AUXFILES/Copernicus_DSM_COG_30_N50_00_E020_00_HEM.tif", {}),
        ("steep.tif", {"unit": "degree"}),
        ("view.tif", {"dtype": "uint8", "count": 3, "photometric": "RGB"}),
    ],
)
def test_a_projects_other_rasters_are_passed_over_and_named(build, tmp_path, name, options):
    dem = flat(tmp_path / "slopes of 2020" / "dem.tif", 100)
    other = flat(dem.parent / name, 181, step=0.001, **options)
    outcome = build(dem.parent, "--json")
    assert outcome.height == 100
    assert f"passed over {other}" in outcome.err
    assert outcome.json["used"] == [{"file": str(dem), "unit": "metres"}]
    assert [item["file"] for item in outcome.json["passed_over"]] == [str(other)]
    assert outcome.json["attribution"] is None


def test_rasters_with_the_same_posts_must_have_the_same_heights(build, tmp_path):
    """A lowland's slopes are so near its heights that nothing else would tell them apart."""
    dem = flat(tmp_path / "gis" / "dem.tif", 2)
    flat(dem.parent / "copy.tif", 2.4)
    assert build(dem.parent).height == 2
    flat(dem.parent / "OUTPUT.tif", 9)
    build(dem.parent).refused("OUTPUT.tif and ", "9 m and 2 m", "leave one out")


def test_a_doubtful_file_is_used_only_when_given_alone_with_a_unit(build, tmp_path):
    shade = flat(tmp_path / "gis" / "hillshade.tif", 181)
    build(shade.parent).refused("no elevation file", "hillshade.tif", "name the file itself")
    build(shade).refused("its name suggests a hillshade", "--unit m")
    assert build(shade, "--unit", "m").height == 181
    for options in ((), ("--unit", "m")):
        both = build(shade, flat(tmp_path / "dem.tif", 100), *options)
        assert both.height == 100
        assert "Passed over" in both.out


def test_sources_that_disagree_widely_are_refused(build, sigma1, tmp_path):
    dem = flat(tmp_path / "a.tif", 100)
    assert build(dem, flat(tmp_path / "b.tif", 130, step=0.001)).ok().err == ""
    feet = flat(tmp_path / "b.tif", 328, step=0.001)
    build(dem, feet).refused("a.tif and ", "b.tif disagree", "100 m and 328 m", "--allow-diff")
    assert build(dem, feet, "--allow-differences").height == pytest.approx(328)
    study = ("accuracy", tmp_path / "a.img", dem, feet, "--routes", 1, "--every", 500)
    sigma1(*study).refused("--allow-differences")
    sigma1(*study, "--allow-differences").ok()


@pytest.mark.parametrize(("wrong_rows", "refused"), [(5, False), (20, True)])
def test_a_disagreement_must_cover_a_quarter_of_the_overlap(build, tmp_path, wrong_rows, refused):
    posts = np.full((51, 51), 100, np.float32)
    posts[:wrong_rows] = 328
    other = write_raster(tmp_path / "b.tif", posts, 20, 50.1, 0.002)
    assert ("disagree" in build(flat(tmp_path / "a.tif", 100), other).err) == refused


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("metre", 1000),
        ("m n.p.m.", 1000),
        ("Foot_US", 304.8006),
        ("US survey foot", 304.8006),
        ("ftUS", 304.8006),
        ("feet above sea level", 304.8),
        ("dm", 100),
        ("Centimeters", 10),
    ],
)
def test_a_bands_unit(tmp_path, unit, metres):
    assert heights(flat(tmp_path / "a.tif", 1000, unit=unit), *HERE) == pytest.approx(metres, 1e-6)


@pytest.mark.parametrize(
    "files",
    [
        {"a.asc": GRID, "a.prj": CRS("EPSG:4326+8228").to_wkt("WKT1_GDAL")},
        {"a.asc": GRID, "a.prj": OLD_PRJ.format("FEET")},
        {
            "a.asc": GRID,
            "a.prj": OLD_PRJ.format("NO"),
            "a.asc.aux.xml": "<PAMDataset><UnitType>ft</UnitType></PAMDataset>",
        },
        {"a.xyz": POINTS.replace("{1}", "height [ft]"), "a.prj": OLD_PRJ.format("NO")},
        {"a.xyz": POINTS.replace("{1}", "elev_ft"), "a.prj": CRS(4326).to_wkt()},
    ],
)
def test_feet_in_text(tmp_path, files):
    for name, content in files.items():
        (tmp_path / name).write_text(content.replace("{0}", "1000"))
    assert heights(tmp_path, *HERE) == pytest.approx(304.8)


def test_depths_are_below_the_sea(tmp_path):
    (tmp_path / "a.asc").write_text(GRID.format(30))
    assert heights(tmp_path, *HERE, "EPSG:4326+5715") == -30


def test_an_unknown_or_contradictory_unit_needs_the_option(build, tmp_path):
    odd = flat(tmp_path / "a.tif", 1000, unit="sążnie")
    build(odd).refused("a.tif", "'sążnie'", "--unit")
    build(odd, "--unit", "cubits").refused("'cubits'")
    assert build(odd, "--unit", "dm").height == 100
    (tmp_path / "b.xyz").write_text(POINTS.format(1000, "z [m]"))
    (tmp_path / "b.prj").write_text(OLD_PRJ.format("FEET"))
    build(tmp_path / "b.xyz").refused("both in metres and in feet")


@pytest.mark.parametrize("kind", ["tif", "asc", "xyz", "hgt", "hgt.gz"])
def test_nodata_makes_voids_in_every_format(build, tmp_path, kind):
    path, crs = tmp_path / f"N50E020.{kind}", ("--crs", "4326")
    if kind == "tif":
        flat(path, 32767, "int16")
    elif kind in ("asc", "xyz"):
        path.write_text((GRID if kind == "asc" else POINTS).format(32767, "z"))
    else:
        data = write_hgt(path, 32767).read_bytes()
        path.write_bytes(gzip.compress(data, 1) if kind == "hgt.gz" else data)
    build(path, *crs).refused("32767 m", "--nodata")
    coarse = flat(tmp_path / "coarse.tif", 100, step=0.1)
    assert (
        build(path, coarse, *crs, "--nodata", 32767, "--bounds", 50, 20, 50.1, 20.1).height == 100
    )


def test_nodata_replaces_the_files_own_and_says_so(build, tmp_path):
    outcome = build(flat(tmp_path / "a.tif", 0, nodata=0), "--nodata", "-1")
    assert outcome.height == 0
    assert "its own no-data value, 0, is read as a height" in outcome.err


@pytest.mark.parametrize("own", ['LOCAL_CS["Poland CS92",UNIT["metre",1]]', 4326, 32634])
def test_crs_overrides_a_files_own(tmp_path, own):
    posts = np.array([[1, 2], [3, 4]], np.int16)
    path = write_raster(tmp_path / "a.tif", posts, 570_000, 150_000, 100, crs=own)
    with warnings.catch_warnings(record=True) as said:
        found = heights(path, *degrees(2180, 570_050, 149_950), "EPSG:2180")
    assert found == pytest.approx(2.5, abs=1e-3)
    ours = [str(warning.message) for warning in said if issubclass(warning.category, OdraWarning)]
    assert ["as --crs says" in message for message in ours] == [True] * isinstance(own, int)


@pytest.mark.parametrize("first", [True, False])
def test_a_spreadsheets_error_in_a_grid_is_named(tmp_path, first):
    rows = POINTS.format(5, "z").splitlines()[1:]
    rows.insert(0 if first else 2, "#DIV/0!,50.2,7")
    (tmp_path / "a.xyz").write_text("\n".join([*rows, "20,50.2,5"]))
    with pytest.warns(OdraWarning, match=f"line {1 if first else 3}: '#DIV/0!,50.2,7' is left out"):
        assert heights(tmp_path, *HERE, "EPSG:4326") == 5


@pytest.mark.parametrize(
    ("names", "products"),
    [
        (["Copernicus_DSM_COG_10_N50_00_E020_00_DEM.tif"], ["30"]),
        (["Copernicus_DSM_30_N50_00_E020_00_DEM.tif"], ["90"]),
        (["output_COP30.tif", "Copernicus_DSM_COG_30_N50_00_E020_00_DEM.tif"], ["30", "90"]),
        (["scope30.tif"], []),
    ],
)
def test_both_notices_for_the_right_product(build, sigma1, tmp_path, names, products):
    made = build(*(flat(tmp_path / name, 100) for name in names))
    sigma1("export", tmp_path / "a.img", "-o", tmp_path / "out.tif").ok()
    form = sigma1("forms", "export", tmp_path / "a.img", "--at", *HERE).ok().out
    for text in (made.out, made.provenance, form, build(tmp_path / "out.tif").provenance):
        for product in ("30", "90"):
            name, wanted = f"Copernicus WorldDEM-{product}", product in products
            assert (f"produced using {name} © DLR" in text) == wanted
            assert (f"any liability for any use of the {name}" in text) == wanted


def test_the_options_from_python(tmp_path):
    with pytest.raises(OdraError, match="all voids"):
        build_map(tmp_path / "a.img", flat(tmp_path / "a.tif", 7), nodata=7)
    report = build_map(tmp_path / "a.img", tmp_path / "a.tif", unit="ft", nodata=[1, 2])
    assert report.used[0]["unit"] == "feet"
