"""Maps made from users' lines."""

import gzip
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapefile
import shapely
from pyproj import CRS, Transformer

from emulator.errors import OdraError, OdraWarning
from sigma1 import open_map
from sigma1.maps.contour_build import build_contours
from sigma1.terrain.provenance import Origin, licence_notices
from tests.sigma1.contours.support import (
    SQUARE,
    at,
    bounds,
    box,
    circle,
    feature,
    write_features,
)

HILL = [(100, circle(500, 500, 400)), (110, circle(500, 500, 200))]
SLOPE = [(x / 10, [(x, 0), (x, 500), (x, 1000)]) for x in range(100, 1000, 100)]


def height(terrain, x, y):
    return pytest.approx(terrain.heights(*at(x, y)).tolist(), abs=0.1, nan_ok=True)


def test_formula_3_5_between_two_contours(contoured):
    assert height(contoured(HILL), [100, 150, 200, 300, 500], 500) == [100, 102.5, 105, 110, 110]
    assert contoured.facts["closest_m"] == pytest.approx(200, abs=1)


def test_within_half_a_step_a_point_is_on_the_contour(contoured):
    terrain = contoured(
        [(100, box(100, 100, 900, 900)), (200, box(300, 300, 700, 700))], step=50.01
    )
    assert terrain.heights(*at([124, 76], 500)).tolist() == [100, 100]
    assert terrain.reading(*at(124, 500)).basis == "on contour 2"
    assert height(terrain, 130, 500) == 115


def test_lines_that_leave_the_map(contoured):
    x = np.linspace(100, 900, 33)
    for y in (0, 500, 1000):
        assert height(contoured(SLOPE), x, y) == (x / 10).tolist()


def test_the_outermost_lines_may_run_along_the_maps_edge(contoured):
    terrain = contoured(SLOPE, bounds=None)
    assert height(terrain, [100, 125, 875, 900, 901], 10) == [10, 12.5, 87.5, 90, np.nan]


def test_bounds_cut_the_lines(contoured):
    terrain = contoured(HILL, bounds=bounds(450, 50, 1000, 950))
    assert height(terrain, [800, 440, 500, 500], [500, 500, 200, 800]) == [105, np.nan, 105, 105]


def test_pieces_are_joined_and_repeats_dropped(contoured):
    ring = HILL[0][1]
    pieces = [(100, ring[:31]), (100, ring[60:]), (100, ring[30:61][::-1]), (100, ring[:31])]
    assert height(contoured([*pieces, HILL[1], HILL[1]]), 200, 500) == 105
    assert contoured.facts["contours"] == 2


@pytest.mark.filterwarnings("ignore:.*some may touch")
def test_a_contour_smaller_than_a_cell_is_a_spot_height(contoured):
    terrain = contoured([*HILL, (120, circle(500, 500, 1))], step=10.01)
    assert height(terrain, [500, 600], 500) == [120, 115]
    assert [len(part) for part in next(terrain.lines()).parts] == [1]
    terrain = contoured([*HILL, (120, circle(500, 500, 2)), (130, circle(500, 500, 1))], step=10.01)
    assert height(terrain, 500, 500) == 125


def test_lines_may_touch_as_at_a_cliff(contoured):
    with pytest.warns(OdraWarning, match="some may touch"):
        terrain = contoured(
            [(100, box(100, 100, 900, 900)), (110, box(100, 300, 500, 700))], step=1.0001
        )
    assert height(terrain, [300, 700, 100], 500) == [110, 105, 105]


def test_a_line_may_touch_itself_as_at_a_saddle(contoured):
    eight = [(500, 500), (300, 600), (300, 400), (500, 500), (700, 400), (700, 600), (500, 500)]
    assert height(contoured([HILL[0], (110, eight)]), [350, 650, 200], 500) == [110, 110, 105]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ((120, box(600, 490, 800, 510)), r"110 m and 120 m lines cross at 0.004\d N, 30.0063 E"),
        ((110, [(0, 500), (1000, 500)]), "lines cross at 0.0045 N"),
        (
            (120, [(450, 450), (550, 550), (550, 450), (450, 550), (450, 450)]),
            "120 m line crosses itself at 0.0045 N, 30.0045 E",
        ),
        ((90, [(0, 50), (60, 50)]), "90 m line ends in mid-map, at 0.0004 N, 30.0005 E"),
        ((120, circle(500, 500, 100)[:-3]), "120 m line ends in mid-map"),
        ((90, circle(500, 500, 450)[:-3]), "90 m line ends in mid-map"),
    ],
)
def test_faults_are_placed(contoured, line, message):
    with pytest.raises(OdraError, match=message):
        contoured([*HILL, line])


@pytest.mark.parametrize("area", [None, SQUARE])
def test_one_short_line_among_many_is_not_taken_for_the_edge(contoured, area):
    with pytest.raises(OdraError, match="55 m line ends in mid-map"):
        contoured([*SLOPE, (55, [(550, 0), (550, 960)])], bounds=area)


def test_a_fault_outside_the_bounds_does_not_matter(contoured):
    terrain = contoured([*HILL, (120, [(450, 500), (480, 500)])], bounds=bounds(600, 0, 1000, 1000))
    assert height(terrain, 800, 500) == 105


@pytest.mark.parametrize("area", [None, SQUARE, bounds(300, 400, 1200, 1200)])
def test_lines_cut_to_a_round_district(contoured, area):
    district = shapely.Polygon(circle(500, 500, 450))
    cut = [(h, shapely.get_coordinates(shapely.LineString(line) & district)) for h, line in SLOPE]
    terrain = contoured(cut, bounds=area)
    assert height(terrain, [350, 525, 850, 880], [800, 930, 500, 900]) == [35, 52.5, 85, np.nan]


def test_the_interval_is_the_lines_own(contoured):
    with pytest.warns(OdraWarning, match="10 m apart, not 20 m"):
        assert contoured(HILL, interval=20).interval == 10
    with pytest.raises(OdraError, match="give the --interval"):
        contoured(HILL[:1])


def middle_height(image, source, **options):
    build_contours(image, source, force=True, **options)
    with open_map(image) as terrain:
        return height(terrain, 200, 500)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_geojson_as_people_save_it(image, tmp_path, encoding):
    features = [feature(f"{h},0", line, "WYSOKOŚĆ") for h, line in HILL]
    features[1]["geometry"] = {
        "type": "MultiPolygon",
        "coordinates": [[features[1]["geometry"]["coordinates"]]],
    }
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    (tmp_path / "a.JSON").write_text(text, encoding)
    assert middle_height(image, tmp_path / "a.JSON") == 105


def test_heights_from_a_named_field_or_from_z(image, tmp_path):
    features = [feature(h, line, "npm") for h, line in HILL]
    source = write_features(tmp_path / "a.geojson", features)
    assert middle_height(image, source, field="NPM") == 105
    with pytest.raises(OdraError, match=r"feature 1: .* --field \(it has npm\)"):
        middle_height(image, source)
    for one in features:
        for point in one["geometry"]["coordinates"]:
            point.append(one["properties"]["npm"])
    assert middle_height(image, write_features(source, features)) == 105


def write_shapefile(path, lines, crs):
    project = Transformer.from_crs(4326, crs).transform
    with shapefile.Writer(path) as writer:
        writer.field("ELEV", "N", 8, 2)
        for level, line in lines:
            writer.line([np.column_stack(project(*at(*np.transpose(line)))).tolist()])
            writer.record(level)
    return path


def test_a_projected_shapefile_bare_with_its_prj_and_zipped(image, tmp_path):
    source = write_shapefile(tmp_path / "a.shp", HILL, 32636)
    with pytest.raises(OdraError, match="does not name its CRS"):
        middle_height(image, source)
    assert middle_height(image, source, crs="EPSG:32636") == 105
    (tmp_path / "a.prj").write_text(CRS(32636).to_wkt("WKT1_ESRI"))
    assert middle_height(image, source) == 105
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"lines/{part.name.upper()}")
    assert middle_height(image, tmp_path / "b.zip") == 105


def test_a_few_lines_cut_to_a_projected_sheet_that_is_askew_in_degrees(image, tmp_path):
    lines = [[[800_000 + x, 300_000], [800_000 + x, 301_000]] for x in (0, 1000)]
    features = [feature(level, [(0, 0)]) for level in (100, 110)]
    for one, line in zip(features, lines, strict=True):
        one["geometry"]["coordinates"] = line
    source = write_features(tmp_path / "a.geojson", features)
    with pytest.raises(OdraError, match="try --crs EPSG:2180"):
        build_contours(image, source)
    build_contours(image, source, crs="EPSG:2180")
    lon, lat = Transformer.from_crs(2180, 4326, always_xy=True).transform(800_250, 300_500)
    with open_map(image) as terrain:
        assert terrain.heights(lat, lon) == pytest.approx(102.5, abs=0.05)


@pytest.mark.parametrize(
    "said", ["synthetic terrain", licence_notices([Origin.COPERNICUS_30])], ids=["made", "DLR"]
)
def test_an_exports_origin_is_inherited(image, tmp_path, said):
    features = [feature(*line) for line in HILL]
    build_contours(image, write_features(tmp_path / "a.geojson", features, description=said))
    with open_map(image) as terrain:
        assert said in terrain.provenance


def test_a_damaged_shapefile(image, tmp_path):
    source = write_shapefile(tmp_path / "a.shp", HILL, 32636)
    whole = source.read_bytes()
    for length in (0, 50, 100, 130, len(whole) - 20):
        source.write_bytes(whole[:length])
        with pytest.raises(OdraError, match="damaged or cut short"):
            middle_height(image, source, crs="EPSG:32636")
    (tmp_path / "a.dbf").unlink()
    with pytest.raises(OdraError, match=r"its \.dbf"):
        middle_height(image, source)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type":\n', "line 2: is not valid JSON"),
        ("[1]", "is not GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "holds no lines"),
        ('{"type": "Feature", "geometry": {"type": "LineString"}}', "geometry is malformed"),
        (json.dumps(feature(None, HILL[0][1])), "feature 1: its elevation, None, is no height"),
    ],
)
def test_bad_geojson(image, tmp_path, text, message):
    (tmp_path / "a.geojson").write_text(text)
    with pytest.raises(OdraError, match=message):
        build_contours(image, tmp_path / "a.geojson")


@pytest.mark.parametrize(("name", "interval"), [("contour.geojson", 10), ("contours_15m.shp", 15)])
def test_real_lines_against_the_dem_beside_them(shared, image, name, interval):
    import rasterio

    samples = shared / "terrain" / "samples"
    build_contours(image, samples / name, interval=interval)
    with rasterio.open(samples / "bodity_reprojected.tif") as dem:
        posts = dem.read(1, masked=True).astype(float).filled(np.nan)[::3, ::3]
        rows, columns = np.indices(posts.shape) * 3 + 0.5
        lon, lat = dem.bounds.left + columns * dem.res[0], dem.bounds.top - rows * dem.res[1]
    with open_map(image) as terrain:
        found = terrain.heights(lat, lon)
    error = (found - posts)[~np.isnan(posts)]
    assert np.isnan(error).mean() < 0.03
    assert np.sqrt(np.nanmean(error**2)) < interval / 4
    assert np.nanmax(np.abs(error)) <= interval
    assert (~np.isnan(found[np.isnan(posts)])).mean() < 0.01


def test_lines_that_stop_at_a_warped_rasters_ragged_edge(contoured):
    """Each is traced in 10 m pixels, and some stop a pixel or two short of the others."""
    lines = [
        (x / 10, [(x, y) for y in range(short, 1001, 10)])
        for x, short in zip(range(100, 1000, 100), [0] * 7 + [10, 20], strict=True)
    ]
    assert height(contoured(lines), [250, 850], 5) == [25, 85]
    lines[4] = (50, lines[4][1][10:])
    with pytest.raises(OdraError, match="the 50 m line ends in mid-map"):
        contoured(lines)


@pytest.mark.parametrize(
    ("field", "written", "options"),
    [("ELEV_FT", "{}", {}), ("elev", "{} ft", {}), ("elev", "{}", {"unit": "ft"})],
)
def test_lines_in_feet(image, tmp_path, field, written, options):
    features = [feature(written.format(10 * level), line, field) for level, line in HILL]
    build_contours(image, write_features(tmp_path / "a.geojson", features), **options)
    with open_map(image) as terrain:
        assert height(terrain, 200, 500) == 1050 * 0.3048


def test_a_geopackage(image, tmp_path):
    """The file was written by GDAL. The last contour round its middle hill is at 1100 m."""
    path = tmp_path / "lines #1.gpkg"
    path.write_bytes(gzip.decompress(Path(__file__).with_name("lines.gpkg.gz").read_bytes()))
    assert build_contours(image, path).facts["contours"] == 18
    with open_map(image) as terrain:
        assert terrain.heights(49.575, 19.535) == 1100
    assert sorted(tmp_path.iterdir()) == [image, path]
    with pytest.raises(OdraError, match=r"--layer \(it has contour\)"):
        build_contours(image, path, layer="roads", force=True)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(OdraError, match="is damaged"):
        build_contours(image, path, force=True)
