"""Several sources as one: seams, resolutions and voids."""

import itertools
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sigma1.grid.frames import SOUTH
from sigma1.grid.sampling import sample_sheets
from sigma1.sources.model import open_sources
from tests.sigma1.sources.terrain import degrees, heights, plane, summits, write_surface
from tests.support import sha256, write_hgt, write_raster

S1, S3 = 1 / 3600, 1 / 1200
ACROSS = np.linspace(-3 * S3, 3 * S3, 181)

# Two tiles that meet at 50° N: the first post, the rows and the steps of each.
SEAMS = {
    "overlapping": [(50 + 20 * S3, 20, 21, S3, S3), (50, 20, 21, S3, S3)],
    "abutting": [(50 + 20 * S3, 20, 20, S3, S3), (50, 20, 21, S3, S3)],
    "wider columns": [(50 + 20 * S3, 20, 20, S3, 1.5 * S3), (50, 20, 21, S3, S3)],
    "1″ and 3″ pixels": [(50 + 59.5 * S1, 20, 60, S1, S1), (50 - S3 / 2, 20, 21, S3, S3)],
    "shifted": [(50 + 20 * S3, 20 + S3 / 3, 20, S3, S3), (50, 20, 21, S3, S3)],
}


def write_seam(folder, seam, surface=plane):
    return [
        write_surface(folder / f"{n}.tif", surface, north, west, rows, 60, dy, dx)
        for n, (north, west, rows, dy, dx) in enumerate(SEAMS[seam])
    ]


def level(height):
    return lambda *_: float(height)


@pytest.mark.parametrize("seam", SEAMS)
def test_a_ramp_over_a_seam_has_no_gap_and_no_step(tmp_path, seam):
    lat, lon = np.meshgrid(50 + ACROSS, 20.008 + ACROSS)
    assert_allclose(heights(write_seam(tmp_path, seam), lat, lon), plane(lat, lon), atol=1e-6)


def test_a_ramp_over_four_hgt_tiles(tmp_path):
    row, column = np.ogrid[:1201, :1201]
    for south, west in itertools.product((49, 50), (19, 20)):
        posts = 1200 * (south - 48) - row + 2 * (1200 * (west - 19) + column)
        write_hgt(tmp_path / f"N{south}E0{west}.hgt", posts)
    lat, lon = np.meshgrid(50 + ACROSS, 20 + ACROSS)
    assert_allclose(heights(tmp_path, lat, lon), 1200 * (lat - 49) + 2400 * (lon - 19), atol=1e-6)


def test_steps_rounded_in_a_header_still_join(tmp_path):
    write_surface(tmp_path / "a.tif", plane, 50, 20, 30, 30, S3)
    write_surface(tmp_path / "b.tif", plane, 50, 20.025, 30, 30, 0.000833333)
    with open_sources([tmp_path]) as source:
        assert len(source.layers) == 1


def test_a_join_does_not_depend_on_the_other_points_asked_for(tmp_path):
    write_surface(tmp_path / "a.tif", plane, 50, 20, 5, 5, 0.01)
    write_surface(tmp_path / "b.tif", plane, 50, 20.049, 250, 50, 0.0001)
    assert heights(tmp_path, 49.99, 20.041) == pytest.approx(plane(49.99, 20.041))


def test_a_real_gap_stays_unknown(tmp_path):
    write_surface(tmp_path / "a.tif", plane, 50 + 21 * S3, 20, 20, 40, S3, 1.5 * S3)
    write_surface(tmp_path / "b.tif", plane, 50, 20, 20, 60, S3)
    assert np.isnan(heights(tmp_path, 50 + np.linspace(0.01, 1.99, 23) * S3, 20.01)).all()


def test_a_void_at_a_join_is_never_averaged(tmp_path):
    def holed(lat, lon):
        return np.where(np.hypot(lat - 50, lon - 20.01) < 1e-9, -9999.0, 100.0)

    tiles = write_seam(tmp_path, "wider columns", holed)
    assert_array_equal(heights(tiles, 50 + S3 / 2, [20.01, 20.02]), [np.nan, 100])


@pytest.mark.parametrize(
    ("seam", "lat"),
    [
        ("overlapping", 50),
        ("abutting", 50 + S3),
        ("wider columns", 50),
        ("wider columns", 50 + S3),
        ("1″ and 3″ pixels", 50 + S1 / 2),
        ("1″ and 3″ pixels", 50 - S3 / 2),
    ],
)
def test_a_summit_on_a_seam_is_found_once(tmp_path, seam, lat):
    def cone(y, x):
        return 900 - 1e4 * np.hypot(y - lat, x - 20.01)

    found = summits(write_seam(tmp_path, seam, cone), (49.9, 19.9, 50.1, 20.1), 0)
    assert_allclose(found, [(lat, 20.01, 900)], atol=1e-6)


def test_the_finer_source_wins_and_others_fill_its_voids(tmp_path):
    fine = np.full((100, 100), 300, np.float32)
    fine[40:60, 40:60] = np.nan
    files = [
        write_raster(tmp_path / "z.tif", fine, 570_000, 150_000, 20, crs="EPSG:2180"),
        write_surface(tmp_path / "m.tif", level(500), 49.25, 19.9, 200, 200, S3),
        write_surface(tmp_path / "a.tif", level(700), 50, 19, 21, 21, 0.1),
    ]
    lat, lon = degrees(2180, [570_100, 571_000, 569_900, 540_000], [149_900, 149_000] * 2)
    for order in itertools.permutations(files):
        assert_allclose(
            heights(list(order), lat, lon, allow_differences=True), [300, 500, 500, 700]
        )


def test_the_finer_source_wins_far_from_poland(tmp_path):
    fine = np.full((9, 9), 300, np.float32)
    write_raster(tmp_path / "a.tif", fine, 500_000, 1_000_000, 30, crs="EPSG:32649")
    write_surface(tmp_path / "b.tif", level(500), 9.1, 110.9, 200, 200, S3)
    found = heights(tmp_path, *degrees(32649, 500_100, 999_900), allow_differences=True)
    assert found == pytest.approx(300)


def test_a_coarse_summit_counts_only_where_nothing_finer_is_known(tmp_path):
    coarse = np.zeros((9, 9), np.float32)
    coarse[2, 2] = coarse[6, 6] = 50
    write_raster(tmp_path / "a.tif", coarse, 20, 50, 0.01)
    write_surface(tmp_path / "b.tif", level(0), 50, 20, 41, 41, 0.001)
    assert summits([tmp_path], (49, 19, 51, 21), 1) == [(49.94, 20.06, 50)]


def test_neither_the_order_nor_the_names_of_sources_change_a_byte(tmp_path, sigma1):
    """The tiles disagree on 20°05′, which is also the edge between two sheets."""
    random, digests = np.random.default_rng(3), set()
    tiles = [(19 + 5 / 6, S3), (20 + 1 / 12, S3), (20.02, S3 / 2), (20.04 + S3 / 4, S3 / 2)]
    posts = [random.integers(500, 600, (301, 301)).astype(np.int16) for _ in tiles]
    for run, names in enumerate(("abcd", "dcba")):
        files = [
            write_raster(tmp_path / f"{run}{name}.tif", values, west, 49.25, step)
            for name, values, (west, step) in zip(names, posts, tiles, strict=True)
        ]
        sigma1("build", tmp_path / f"{run}.img", *sorted(files)).ok()
        digests.add(sha256(tmp_path / f"{run}.img"))
    assert len(digests) == 1
    sigma1("verify", tmp_path / "0.img").ok()


def test_more_files_than_may_be_open_at_once(tmp_path):
    for n in range(70):
        write_surface(tmp_path / f"{n}.tif", plane, 49.2, 20 + n * 0.002, 2, 2, 0.001)
    lon = np.linspace(20, 20.139, 500)
    assert_allclose(heights(tmp_path, 49.1995, lon), plane(49.1995, lon))


def test_memory_does_not_grow_with_a_fine_source(tmp_path, monkeypatch):
    """A plateau is the worst case: every post of it is a local maximum."""
    # Each thread holds a window, so with several the peak would depend on how they overlap in time.
    monkeypatch.setattr("sigma1.sources.workers.cores", lambda: 1)
    peaks = []
    for side in (2100, 4200):
        posts = np.full((side, side), 20, np.int16)
        posts[:99, :99] = 0
        path = write_raster(tmp_path / f"{side}.tif", posts, 19.85, 49.24, 0.2 / side)
        tracemalloc.start()
        with open_sources([path]) as source:
            assert all(sample_sheets(source, SOUTH, [22], 8))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
