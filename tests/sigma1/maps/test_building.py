import gzip

import numpy as np
import pytest
from scipy.ndimage import map_coordinates, maximum_filter

from emulator import Disk, OdraError, OdraWarning
from sigma1 import build_map, open_map
from tests.support import SHEET_22, sha256, write_hgt, write_nodes

TATRAS = (49, 20 + 5 / 60, 49.25, 20 + 20 / 60)  # sheet 23


def nodes_of(image, name=None):
    with open_map(image, name) as terrain:
        return terrain.raster().values


def test_halves_round_up_and_voids_stay_void(built):
    nodes = np.full((112, 73), 100.5)
    nodes[0, :3] = 7.49, np.nan, 2699.4
    stored = nodes_of(built(nodes))
    assert np.array_equal(stored[0, :4], [7, np.nan, 2699, 101], equal_nan=True)
    assert (built.report.sheets, built.report.voids) == (1, 1)


@pytest.mark.parametrize(
    ("name", "stored", "clamped"), [("south", [0, 0, 0], 2), ("poland", [-2, 0, 0], 1)]
)
def test_heights_below_sea_level(built, name, stored, clamped):
    nodes = np.full((112, 73), 5)
    nodes[0, :3] = -2, -1, 0
    with pytest.warns(OdraWarning, match=f"stored as 0: {clamped}"):
        image = built(nodes, map=name)
    assert nodes_of(image)[0, :3].tolist() == stored
    assert built.report.clamped == clamped


def test_2700_m_is_an_error_that_names_the_place(built, image):
    nodes = np.full((112, 73), 5)
    nodes[111, 48] = 2700
    before = sha256(image)
    with pytest.raises(OdraError, match=r"nodes.tif.*49.2500 N, 20.0000 E is 2700 m"):
        built(nodes)
    assert sha256(image) == before
    assert np.nanmax(nodes_of(built(nodes, map="poland"))) == 2700


def test_peaks(image, tmp_path):
    posts = np.full((1201, 1201), 100)
    # Posts between the nodes, so that no node rises: one too low, one just high enough, and two
    # in one cell. Row 1200 is 49° N, and nodes are every 25/6 columns and 100/37 rows.
    posts[1196, 102], posts[1196, 127], posts[1196, 151], posts[1196, 153] = 107, 108, 120, 130
    write_hgt(tile := tmp_path / "N49E020.hgt", posts)
    assert build_map(image, tile, bounds=TATRAS).peaks == 2
    with open_map(image) as terrain:
        lat, lon, height = terrain.summits()
    assert height.tolist() == [108, 130]
    assert lat == pytest.approx(49 + 4 / 1200, abs=1e-9)
    assert lon == pytest.approx(20 + np.array([127, 153]) / 1200, abs=1e-9)
    assert build_map(image, tile, bounds=TATRAS, peak_rise=7, force=True).peaks == 3


def test_one_image_holds_both_maps_and_other_files(built, ramp, image):
    with Disk(image, write=True) as disk:
        notes = disk.put("NOTES", [1, 2, 3])
    built(ramp)
    built(ramp + 1, map="poland")
    with pytest.raises(OdraError, match=r"already holds the south map.*--force"):
        built(ramp)
    built(ramp + 2, TATRAS, force=True)
    with Disk(image) as disk:
        assert [e.key for e in disk.entries] == [("NOTES", 1), ("POLAND", 13), ("SOUTH POLAND", 23)]
        assert disk.find("NOTES") == notes
    assert (nodes_of(image, "south")[0, 0], nodes_of(image)[0, 0]) == (174, 101)


def test_building_again_gives_the_same_image(built, ramp):
    before = sha256(built(ramp))
    assert sha256(built(ramp, force=True)) == before


def test_bounds_typed_to_four_decimals_choose_one_sheet(built, ramp):
    built(ramp, (49, 19.8333, 49.25, 20.0834))
    assert built.report.sheets == 1


def test_a_failed_build_leaves_no_image(tmp_path, ramp):
    source = write_nodes(tmp_path / "north.tif", ramp, south=53)
    with pytest.raises(OdraError, match=r"lies at 53°00'N-53°30'N, 19°50'E.*--map poland"):
        build_map(tmp_path / "a.img", source)
    source = write_nodes(tmp_path / "north.tif", ramp * np.nan)
    with pytest.raises(OdraError, match="all voids"):
        build_map(tmp_path / "a.img", source)
    assert list(tmp_path.iterdir()) == [source]


def test_a_file_that_is_no_image_is_not_overwritten(tmp_path, ramp):
    source = write_nodes(tmp_path / "a.tif", ramp)
    (tmp_path / "thesis.img").write_text("years of work")
    with pytest.raises(OdraError, match="not a disk image"):
        build_map(tmp_path / "thesis.img", source, bounds=SHEET_22)
    assert (tmp_path / "thesis.img").read_text() == "years of work"


def test_the_real_tatras_against_scipy(shared, image):
    tile = shared / "terrain" / "poland" / "N49E020.hgt.gz"
    build_map(image, tile, bounds=TATRAS)
    posts = np.frombuffer(gzip.decompress(tile.read_bytes()), ">i2").reshape(1201, 1201)[::-1] * 1.0
    rows, columns = np.arange(112) * 100 / 37, 100 + np.arange(73) * 25 / 6
    sampled = map_coordinates(posts, np.meshgrid(rows, columns, indexing="ij"), order=1)
    nodes = np.floor(sampled + 0.5 + 1e-9)
    assert np.array_equal(nodes_of(image), nodes)

    best = {}
    tops = posts == maximum_filter(np.abs(posts), 3)  # no post tops a void, which is -32768
    for r, c in np.argwhere(tops[1:300, 100:400]) + np.array([1, 100]):
        row, column = r * 37 // 100, (c - 100) * 6 // 25
        if posts[r, c] >= nodes[row : row + 2, column : column + 2].max() + 8:
            best[row, column] = max(best.get((row, column), 0), posts[r, c])
    with open_map(image) as terrain:
        assert terrain.summits().height.tolist() == [best[cell] for cell in sorted(best)]
    assert max(best.values()) == 2636
