"""A cell holds one peak. Wherever it is offered two, the higher counts, in either order."""

import numpy as np
import pytest

from emulator import Executive
from sigma1 import open_map
from sigma1.grid.forms.densify import thinned
from sigma1.grid.forms.grids import FINE, Corner
from sigma1.grid.frames import SOUTH
from sigma1.grid.sampling import sample_sheets
from sigma1.grid.sheet import Sheet
from sigma1.programs.sheets import write_map
from sigma1.radio import plan_link
from sigma1.sources.source import TerrainSource
from sigma1.terrain.rasters import Summits
from sigma1.web.trail import follow

PLAIN = np.full((112, 73), 100)


def at(x, y):
    """The point x columns and y rows from sheet 22's corner."""
    return 49 + y / 444, 19 + 50 / 60 + x / 288


HIGHER, LOWER = at(10.25, 20.25), at(10.75, 20.75)


@pytest.fixture(params=[1, -1], ids=["higher first", "lower first"])
def peaks(request):
    return Summits(*np.array([(*HIGHER, 500), (*LOWER, 300)])[:: request.param].T)


@pytest.fixture
def terrain(image, peaks):
    with Executive(image, write=True) as executive:
        executive.run(write_map, SOUTH, [Sheet.new(SOUTH, 22, PLAIN, peaks)], "", False)
    with open_map(image) as opened:
        yield opened


@pytest.mark.parametrize("arithmetic", ["host", "odra"])
def test_in_a_height(terrain, arithmetic):
    assert terrain.with_arithmetic(arithmetic).heights(*HIGHER) == pytest.approx(500, abs=0.01)


def test_on_a_radio_path(terrain):
    link = plan_link(terrain, HIGHER, at(30, 40), frequency_mhz=100)
    assert link.profile.height[0] == pytest.approx(500, abs=0.01)


def test_in_the_explorer(terrain):
    peak = follow(terrain, LOWER, "idw", None)["cell"]["samples"][-1]
    assert (peak["name"], peak["height"]) == ("peak", 500)


def test_on_a_form(peaks):
    form = thinned(PLAIN.astype(float), peaks, SOUTH, FINE, Corner.at(FINE, *HIGHER))
    assert [peak.height for peak in form.peaks.values()] == [500]


def test_in_a_build(peaks):
    class TwoPeaks(TerrainSource):
        def heights(self, lat, lon):
            return np.full(lat.shape, 100.0)

        def summit_batches(self, area, above):
            yield peaks

    (sampled,) = sample_sheets(TwoPeaks(), SOUTH, [22], 8)
    assert sampled.sheet.summits.height.tolist() == [500]
