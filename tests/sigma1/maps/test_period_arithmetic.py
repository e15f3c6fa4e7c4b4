"""Heights in 48-bit REALs, against the same steps in exact fractions."""

import math
import shutil
from fractions import Fraction

import numpy as np
import pytest

from emulator import Executive, Real
from sigma1 import build_map, open_map
from sigma1.errors import MapError
from sigma1.grid.frames import SOUTH
from sigma1.maps.period import generation_number
from sigma1.programs.sheets import SheetCoder
from tests.support import SHEET_22, write_nodes

METHODS = ["idw", "bilinear", "idw2", "nearest-blend"]
WEST = 19 + 50 / 60


def real(value):
    """Rounded to a 37-bit fraction, half up."""
    if not (value := Fraction(value)):
        return value
    unit = Fraction(2) ** (math.frexp(value)[1] - 37)
    return math.floor(value / unit + Fraction(1, 2)) * unit


def angle(degrees):
    return real(math.radians(degrees))


def by_hand(method, nodes, lat, lon):
    lon_step, lat_step = angle(1 / 288), angle(1 / 444)
    column, east = divmod(real(real(angle(lon) - angle(WEST)) / lon_step), 1)
    row, north = divmod(real(real(angle(lat) - angle(49)) / lat_step), 1)
    corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
    heights = [int(nodes[row + y, column + x]) for x, y in corners]
    if method == "bilinear":
        low, high = (real(a + real((b - a) * east)) for a, b in (heights[:2], heights[2:]))
        return real(low + real(real(high - low) * north))
    aspect = real(real(real(math.cos(angle(lat))) * lon_step) / lat_step)
    sides = [(real(real(east - x) * aspect), real(north - y)) for x, y in corners]
    distances = [real(math.sqrt(real(real(a * a) + real(b * b)))) for a, b in sides]
    above = below = 0
    for height, d in zip(heights, distances, strict=True):
        weight = real(1 / (d if method == "idw" else real(d * d)))
        above, below = real(above + real(height * weight)), real(below + weight)
    if method == "nearest-blend":
        return real(heights[distances.index(min(distances))] + real(above / below)) / 2
    return real(above / below)


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """Sheet 22 alone, with one void and no peaks."""
    folder = tmp_path_factory.mktemp("period")
    nodes = np.random.default_rng(3).integers(0, 2600, (112, 73)).astype(float)
    nodes[100, 10] = np.nan
    build_map(folder / "a.img", write_nodes(folder / "a.tif", nodes), bounds=SHEET_22)
    return folder / "a.img", nodes


@pytest.mark.parametrize("method", METHODS)
def test_every_bit_of_each_formula(sheet, method):
    image, nodes = sheet
    lat, lon = np.random.default_rng(4).uniform((49, WEST), (49.2, WEST + 0.25), (60, 2)).T
    with open_map(image) as host:
        found = host.with_arithmetic("odra").heights(lat, lon, method)
        assert (found != host.heights(lat, lon, method)).all()
    assert found.tolist() == [by_hand(method, nodes, *p) for p in zip(lat, lon, strict=True)]


@pytest.mark.parametrize("method", METHODS)
def test_nodes_edges_and_voids_answer_as_on_the_host(sheet, method):
    image, nodes = sheet
    north, east = np.mgrid[:112, :73]
    with open_map(image) as host:
        odra = host.with_arithmetic("odra")
        np.testing.assert_array_equal(
            odra.heights(49 + north / 444, WEST + east / 288, method), nodes
        )
        unknown = [49 + 100.5 / 444, 49.3, 60, np.nan], [WEST + 10.5 / 288, 20, 20, 20]
        assert np.isnan(odra.heights(*unknown, method)).all()


@pytest.mark.parametrize("method", METHODS)
def test_with_peaks_the_two_agree_to_a_millimetre(demo_image, method):
    with open_map(demo_image) as host:
        peaks = host.summits()
        lat, lon = (np.append(a, a + 1.234e-4)[::7] for a in (peaks.lat, peaks.lon))
        found = host.with_arithmetic("odra").heights(lat, lon, method)
        np.testing.assert_allclose(found, host.heights(lat, lon, method), atol=1e-3, rtol=0)


def test_the_generation_number_on_the_seams_is_decided_by_rounding():
    corners = [SOUTH.sheet_bounds(g)[:2] for g in SOUTH.generations]
    expected = [
        35 * math.floor(real(real(angle(lat) - angle(49)) / angle(0.25)))
        + math.floor(real(real(angle(lon) - angle(14 + 35 / 60)) / angle(0.25)))
        + 1
        for lat, lon in corners
    ]
    assert expected != list(SOUTH.generations)
    assert generation_number(SOUTH, *Real(np.radians(corners).T)).tolist() == expected
    middles = Real(np.radians(np.add(corners, 0.125)).T)
    assert generation_number(SOUTH, *middles).tolist() == list(SOUTH.generations)


def test_the_headers_own_words_are_used(sheet, tmp_path):
    moved = shutil.copy(sheet[0], tmp_path / "moved.img")
    with Executive(moved, write=True) as executive, executive.job("MOVE") as job:
        coder = SheetCoder(job, SOUTH)
        stored = coder.read(22)
        stored.header["lon_min"] += 5 * 2.0**-38
        coder.write(stored, force=True)
    with open_map(sheet[0]) as a, open_map(moved) as b:
        assert a.heights(49.1, 20.001) == b.heights(49.1, 20.001)
        a_odra, b_odra = (m.with_arithmetic("odra").reading(49.1, 20.001) for m in (a, b))
        assert 0 < abs(a_odra.height - b_odra.height) < 1e-3
        assert "48-bit" in a_odra.basis
        assert len(a_odra.steps) == 5
        with pytest.raises(MapError, match="host, odra"):
            a.with_arithmetic("abacus")
