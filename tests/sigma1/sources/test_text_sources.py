"""ASCII grids and XYZ points."""

import gzip
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS

from emulator import OdraError, OdraWarning
from sigma1.sources import text_file
from sigma1.sources.model import open_sources
from sigma1.sources.spacing import find_spacing
from tests.sigma1.sources.terrain import SHEET, degrees, heights, plane
from tests.support import sha256

GRID = """\
ncols 4
nrows 3
xllcorner 569950
yllcorner 149950
cellsize 100
NODATA_value -9999
-1 0 1 -9999
10.5 11.5 12.5 13.5
20.25 21.25 22.25 23.25
"""
POSTS = np.array([[-1, 0, 1, np.nan], [10.5, 11.5, 12.5, 13.5], [20.25, 21.25, 22.25, 23.25]])
X, Y = np.meshgrid(570_000 + 100 * np.arange(4), 150_200 - 100 * np.arange(3))
POINTS = [(x, y, z) for x, y, z in zip(X.flat, Y.flat, POSTS.flat, strict=True) if not np.isnan(z)]


def xyz(pattern="{x}.0 {y}.0 {z}", points=POINTS):
    return "".join(
        pattern.format(n=n, x=x, y=y, z=z) + "\n" for n, (x, y, z) in enumerate(points, 1)
    )


def posts_of(path, crs="EPSG:2180"):
    """The file's posts, checked to lie where X and Y say."""
    with open_sources([path], crs) as source:
        (layer,) = source.layers
        row, column = (np.asarray(part) for part in layer.lattice.posts(*degrees(2180, X, Y)))
        assert_allclose([row, column], np.rint([row, column]), atol=1e-4, rtol=0)
        row, column = np.rint([row, column]).astype(int)
        return layer.window(range(row.min(), row.max() + 1), range(column.min(), column.max() + 1))


def saved(folder, content, name="terrain.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


HEAD, BODY = GRID[: GRID.index("-1 0")], GRID[GRID.index("-1 0") :]
SAME_TERRAIN = {
    "grid": GRID,
    "grid by centres": GRID.replace("corner", "center")
    .replace("569950", "570000")
    .replace("149950", "150000"),
    "grid in capitals": GRID.upper().replace(" ", "   \t"),
    "grid with dx and dy": GRID.replace("cellsize 100", "dx 100\ndy 100"),
    "grid with no mark": GRID.replace("NODATA_value -9999\n", ""),
    "grid with mark 9999": GRID.replace("-9999", "9999"),
    "grid with mark nan": GRID.replace("-9999", "nan"),
    "grid with a word for mark": GRID.replace("-9999", "null"),
    "grid with a huge mark": GRID.replace("-9999", "-1.7976931348623157e+308"),
    "grid wrapped": HEAD + BODY.replace("\n", " ").replace(" 1", "\n1"),
    "grid with decimal commas": GRID.replace(".", ","),
    "grid from Excel": GRID.replace("1 -9999", "1 ").replace(" ", ";").replace(".", ","),
    "grid as CSV": GRID.replace(" ", ",").replace("\n", ",,\n"),
    "points": xyz(),
    "points by columns": xyz(points=sorted(POINTS)),
    "points shuffled": xyz(points=np.random.default_rng(4).permutation(np.array(POINTS, object))),
    "points twice": xyz() + "\ufeff" + xyz(),
    "points with commas": xyz("{x},{y},{z}"),
    "points with commas and spaces": xyz("{x}, {y}, {z}"),
    "points aligned": xyz("{x:12.2f}{y:12.2f}{z:9.2f}  "),
    "points with tabs": xyz("{x}\t{y}\t{z}"),
    "points from Excel": "Rzędne;;\n;;\nX;Y;Z\n" + xyz("{x}.0;{y}.0;{z}").replace(".", ","),
    "points quoted": xyz('"{x}","{y}","{z}"'),
    "points grouped": xyz("{x:_};{y:_};{z}").replace("_", "\xa0"),
    "points with headings": "h,northing,easting\n" + xyz("{z},{y},{x}"),
    "points with comments": "# NMT 100 m, 2020\n" + xyz().replace("\n", "\n\n# more\n", 1),
    "points under a long title": "NMT 100 m z roku 2020\n" + "GUGiK\n" * 40 + xyz(),
    "points numbered": xyz("{n} {x} {y} {z}"),
    "points named": xyz("P{n} {x} {y} {z}"),
    "points northing first": xyz("{y} {x} {z}"),
    "points with a surveyor's x": "X;Y;H\n" + xyz("{y};{x};{z}"),
    "points with units": "x,y,z\n[m],[m],[m]\n" + xyz("{x},{y},{z}"),
    "points with a class": xyz("{x} {y} {z} 2"),
    "points with a mark": xyz() + "570300 150200 -9999\n",
    "points with a blank": xyz("{x};{y};{z}") + "570300;150200;\n",
}


@pytest.mark.parametrize("kind", SAME_TERRAIN)
def test_ways_to_write_one_terrain(tmp_path, kind):
    assert_array_equal(posts_of(saved(tmp_path, SAME_TERRAIN[kind])), POSTS)


@pytest.mark.parametrize("kind", ["grid", "points from Excel"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, kind, encoding, end):
    content = (SAME_TERRAIN[kind].replace("\n", end) + "\x1a").encode(encoding)
    assert_array_equal(posts_of(saved(tmp_path, content)), POSTS)


@pytest.mark.parametrize(("kind", "name"), [("grid", "a.xyz"), ("points", "a.asc"), ("grid", "a")])
def test_content_decides_and_not_the_name(tmp_path, kind, name):
    saved(tmp_path, SAME_TERRAIN[kind], name)
    assert_array_equal(posts_of(tmp_path), POSTS)


@pytest.mark.parametrize("content", [GRID, xyz()])
def test_a_prj_names_the_crs_in_a_folder_or_an_archive(tmp_path, content):
    prj = saved(tmp_path, CRS(2180).to_wkt("WKT1_ESRI"), "a.prj")
    packed = saved(tmp_path, gzip.compress(content.encode()), "a.asc.gz")
    assert_array_equal(posts_of(packed, crs=None), POSTS)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr("in/b.txt", content)
        archive.write(prj, "in/b.PRJ")
    assert_array_equal(posts_of(tmp_path / "b.zip", crs=None), POSTS)


def test_corners_centres_and_points_give_one_image(tmp_path, sigma1):
    values = np.random.default_rng(5).integers(5000, 9000, (30, 30)) / 10
    body = "\n".join(" ".join(map(str, row)) for row in values[::-1])
    head = "ncols 30\nnrows 30\ncellsize 0.000833333333\n"
    points = [(19.9 + c / 1200, 49.1 + r / 1200, z) for (r, c), z in np.ndenumerate(values)]
    files = [
        f"{head}xllcenter 19.9\nyllcenter 49.1\n{body}",
        f"{head}xllcorner 19.899583333333\nyllcorner 49.099583333333\n{body}",
        xyz("{x:.6f} {y:.6f} {z}", points),
    ]
    for n, content in enumerate(files):
        source = saved(tmp_path, content)
        sigma1("build", tmp_path / f"{n}.img", source, "--crs", "EPSG:4326", *SHEET).ok()
    assert len({sha256(image) for image in tmp_path.glob("*.img")}) == 1


def test_an_export_builds_the_same_nodes(tmp_path, sigma1, demo_image):
    sigma1("export", demo_image, "-o", tmp_path / "a.asc", *SHEET).ok()
    sigma1("build", tmp_path / "a.img", tmp_path / "a.asc", "--map", "poland").ok()
    node = 49 + 60 / 444, 19 + 270 / 288
    before, after = (
        sigma1("height", i, *node, "--json").json for i in (demo_image, tmp_path / "a.img")
    )
    assert after["height"] == before["height"] > 0


@pytest.mark.parametrize("kind", ["grid", "points"])
def test_a_file_of_many_chunks_and_blocks(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(text_file, "_CHUNK", 20_000)
    values = np.random.default_rng(6).integers(0, 999, (140, 270))
    row, column = np.indices(values.shape)
    lat, lon = 50 - row / 1000, 20 + column / 1000
    content = xyz("{x:.3f} {y:.3f} {z}", zip(lon.flat, lat.flat, values.flat, strict=True))
    if kind == "grid":
        content = "ncols 270\nnrows 140\nxllcenter 20\nyllcenter 49.861\ncellsize 0.001\n"
        content += "".join(" ".join(map(str, line)) + "\n" for line in values)
    assert_array_equal(heights(saved(tmp_path, content), lat, lon, "EPSG:4326"), values)
    last = content.count("\n") + 1
    with pytest.raises(OdraError, match=f"line {last}: .*12O"):
        heights(saved(tmp_path, content + "20 50 12O\n"), 50, 20, "EPSG:4326")


def test_neighbouring_files_of_points_join(tmp_path):
    for n in range(2):
        places = [(20 + (7 * n + c) / 3600, 49 + r / 3600) for r in range(9) for c in range(7)]
        points = [(x, y, plane(y, x)) for x, y in places]
        saved(tmp_path, xyz("{x:.6f} {y:.6f} {z:.3f}", points), f"{n}.xyz")
    lon = 20 + np.linspace(0, 13, 40) / 3600
    assert_allclose(heights(tmp_path, 49.001, lon, "EPSG:4326"), plane(49.001, lon), atol=1e-3)


@given(
    st.sampled_from([(1, 2), (0.5, 2), (100, 1), (499.737, 2), (1 / 1200, 6), (1 / 3600, 5)]),
    st.integers(0, 10**5),
    st.lists(st.integers(8, 60), max_size=4),
    st.booleans(),
)
def test_spacing_survives_rounding_gaps_and_jitter(written, start, gaps, jitter):
    step, decimals = written
    lines = np.cumsum([0, *np.concatenate([[1] * 30 + [gap] for gap in [*gaps, 1]])])
    values = np.round((start + 0.3 + lines) * step, decimals)
    if jitter and step > 10:
        values, lines = (
            np.repeat(values, 3) + np.tile([-0.01, 0, 0.01], len(lines)),
            lines.repeat(3),
        )
    spacing = find_spacing(values)
    assert_array_equal(spacing.line_of(values), lines)
    assert spacing.step == pytest.approx(step, rel=2e-3)


SCATTERED = np.random.default_rng(7).uniform(0, 300, (20_000, 3)) + np.array([570e3, 150e3, 0])


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (GRID[:-13], "has 10 heights, where its header gives 3 rows of 4; it looks cut short"),
        (HEAD, "has 0 heights"),
        (GRID + "1 2\n", "has 14 heights.*check ncols and nrows"),
        (GRID.replace("12.5", "l2.5"), "line 8: 'l2.5' is not a height"),
        (GRID.replace("cellsize 100\n", ""), "no number for cellsize"),
        (GRID.replace("cellsize 100", "cellsize 0"), "cellsize cannot be 0"),
        (GRID.replace("ncols 4", "ncols 4.5"), "ncols cannot be 4.5"),
        (GRID.replace("569950", "146000").replace("149950", "578000"), "x and y look swapped"),
        (xyz()[:-12], "line 11: '570300.0 150' is not x, y and a height"),
        (xyz().replace("570000.0", "57OOOO.0", 1), "line 1: '57OOOO.0"),
        (xyz().replace("11.5", "eleven"), "line 5"),
        ("easting northing z\n" + xyz("{y} {x} {z}"), "x and y look swapped"),
        (GRID.replace("1 -9999", "1"), "line 7: has 3 heights, where ncols is 4"),
        (xyz(points=POINTS[:3]), "evenly spaced"),
        (xyz("{x:.2f} {y:.2f} {z:.2f}", SCATTERED[:50]), "evenly spaced"),
        (xyz("{x:.2f} {y:.2f} {z:.2f}", SCATTERED), "evenly spaced"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_is_refused_with_its_place(tmp_path, content, phrase):
    with pytest.raises(OdraError, match=rf"terrain\.txt.*{phrase}"):
        posts_of(saved(tmp_path, content))


@pytest.mark.parametrize("row", ["Total 6270000 1651100 135", "P12 n/a n/a 5", "- m m m"])
def test_rows_that_give_no_point_are_left_out(tmp_path, row):
    with pytest.warns(OdraWarning, match=f"line 12: '{row}' is left out"):
        assert_array_equal(posts_of(saved(tmp_path, xyz("P{n} {x} {y} {z}") + row)), POSTS)


def test_a_row_of_units_gives_the_heights_unit(tmp_path):
    found = posts_of(saved(tmp_path, "x y z\nm m ft\n" + xyz()))
    assert_allclose(found, POSTS * 0.3048, rtol=1e-6)


def test_scattered_points_in_a_folder_are_passed_over_with_a_warning(tmp_path):
    saved(tmp_path, GRID)
    saved(tmp_path, xyz("{x:.2f},{y:.2f},{z:.2f}", SCATTERED[:50]), "survey.csv")
    with pytest.warns(OdraWarning, match=r"passed over .*survey\.csv"):
        assert_array_equal(posts_of(tmp_path), POSTS)


@pytest.mark.parametrize(
    ("x", "y", "remedy"),
    [
        (570_000, 150_000, "try --crs EPSG:2180"),
        (7_430_000, 5_450_000, "try --crs EPSG:2178"),
        (20, 49, "try --crs EPSG:4326"),
        (430_000, 5_450_000, "give it with --crs"),
    ],
)
def test_a_missing_crs_gets_a_suggestion_that_fits(tmp_path, sigma1, x, y, remedy):
    points = xyz(points=[(x + dx, y + dy, 5) for dx in (0, 1) for dy in (0, 1)])
    grid = f"ncols 2\nnrows 2\nxllcenter {x}\nyllcenter {y}\ncellsize 1\n5 5\n5 5\n"
    for content in (points, grid):
        sigma1("build", tmp_path / "a.img", saved(tmp_path, content)).refused("terrain.txt", remedy)
