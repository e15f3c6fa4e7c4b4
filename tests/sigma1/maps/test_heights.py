import math

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from emulator import Disk, Executive, OdraError
from sigma1 import open_map
from sigma1.grid.frames import SOUTH
from sigma1.grid.sheet import Sheet
from sigma1.programs.sheets import write_map
from sigma1.terrain.rasters import Summits

METHODS = ["idw", "bilinear", "idw2", "nearest-blend"]
WEST = 19 + 50 / 60
FOUR_SHEETS = (49, WEST, 49.5, WEST + 0.5)


def at(x, y):
    """The point x columns and y rows from sheet 22's corner."""
    return 49 + np.asarray(y) / 444, WEST + np.asarray(x) / 288


def metres_between(a, b):
    (lat1, lon1), (lat2, lon2) = np.radians(a), np.radians(b)
    half_chord = math.hypot(
        math.sin((lat2 - lat1) / 2),
        math.sqrt(math.cos(lat1) * math.cos(lat2)) * math.sin((lon2 - lon1) / 2),
    )
    return 2 * 6_371_000 * math.asin(half_chord)


@pytest.fixture
def one_cell(image):
    """Cell 10, 20 has nodes of 100 to 400 m, and a peak of 500 m. Node 31, 40 is void."""
    heights = np.full((112, 73), 50)
    heights[20:22, 10:12] = [[100, 200], [300, 400]]
    heights[40, 31] = -1
    peak = Summits(*np.reshape([*at(10.5, 20.75), 500], (3, 1)))
    with Executive(image, write=True) as executive:
        executive.run(write_map, SOUTH, [Sheet.new(SOUTH, 22, heights, peak)], "", False)
    with open_map(image) as terrain:
        yield terrain


def test_the_four_formulas(one_cell):
    point = at(10.25, 20.4)
    places = [(10, 20), (11, 20), (10, 21), (11, 21), (10.5, 20.75)]
    d = np.array([metres_between(point, at(*place)) for place in places])
    h = [100, 200, 300, 400, 500]
    squares = np.average(h, weights=d**-2)
    expected = [np.average(h, weights=1 / d), 100 + 25 + 80, squares, (100 + squares) / 2]
    assert [one_cell.heights(*point, m) for m in METHODS] == pytest.approx(expected, abs=0.005)
    assert one_cell.heights(*point) == pytest.approx(expected[0], abs=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_on_a_sample_the_answer_is_that_sample(one_cell, method):
    assert one_cell.heights(*at([10, 11, 30], [20, 21, 40]), method).tolist() == [100, 400, 50]
    on_peak = one_cell.heights(*at(10.5, 20.75), method)
    assert on_peak == pytest.approx(300 if method == "bilinear" else 500)


@pytest.mark.parametrize("method", METHODS)
def test_a_void_with_any_weight_is_unknown(one_cell, method):
    assert np.isnan(one_cell.heights(*at([30.01, 31, 31.5], [40.99, 40, 40]), method)).all()
    assert one_cell.heights(*at(30, 40.5), method) == pytest.approx(50)


@pytest.mark.parametrize("method", METHODS)
def test_a_seam_is_answered_from_the_neighbour_that_exists(one_cell, method):
    edges = one_cell.heights(*at([72, 5.5, 72, 0], [7.5, 111, 111, 3.5]), method)
    assert edges == pytest.approx(50)
    assert np.isnan(one_cell.heights(*at([72.001, 5, -0.001], [7, 111.001, 3]), method)).all()


def test_any_shape_and_any_nonsense(one_cell):
    lat = np.array([[49.2], [np.nan], [np.inf], [-49.2], [1e300]])
    found = one_cell.heights(lat, [20.0, 0.0])
    assert found.shape == (5, 2)
    assert np.flatnonzero(~np.isnan(found)).tolist() == [0]
    assert one_cell.heights([], []).shape == (0,)
    with pytest.raises(OdraError, match="choose from idw"):
        one_cell.heights(49.2, 20, "cubic")


def test_a_ramp_has_no_gap_and_no_step_at_the_seams(built, ramp):
    beside = np.array([-0.5, -1e-4, 0, 1e-4, 0.5])
    x, y = np.meshgrid(72 + beside, 111 + beside)
    with open_map(built(ramp, FOUR_SHEETS)) as terrain:
        assert terrain.heights(*at(x, y), "bilinear") == pytest.approx(100 + x + 3 * y)


def test_bilinear_matches_scipy(built):
    random = np.random.default_rng(2)
    nodes = random.integers(0, 2700, (223, 145))
    y, x = random.uniform(0, 222, 40_000), random.uniform(0, 144, 40_000)
    expected = RegularGridInterpolator((np.arange(223), np.arange(145)), nodes * 1.0)((y, x))
    with open_map(built(nodes, FOUR_SHEETS)) as terrain:
        assert np.abs(terrain.heights(*at(x, y), "bilinear") - expected).max() < 0.01


def test_only_the_sheets_that_are_needed_are_read_and_only_once(demo_image):
    with open_map(demo_image) as terrain:
        for _ in range(2):
            terrain.heights(50.1, 18.0)
        assert terrain.executive.clock.reads == math.ceil(4270 / 512)


def test_a_sheet_under_the_wrong_generation_is_refused(built, ramp):
    with Disk(image := built(ramp), write=True) as disk:
        disk.put("SOUTH POLAND", disk.read("SOUTH POLAND", 22), 23)
    with open_map(image) as terrain, pytest.raises(OdraError, match=r"POLAND\(23\): word 0"):
        terrain.heights(49.1, 20.2)
