"""The base map, judged by the pixels and the text that matplotlib draws."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from sigma1.cartography.base_map import BaseMap
from sigma1.cartography.ground import ground_of
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin, licence_notices, provenance_of
from sigma1.terrain.rasters import Raster, Summits
from sigma1.terrain.shading import BELOW_SEA_LEVEL, SEA

TATRAS = Bounds(49.0, 19.5, 49.6, 20.5)
GDANSK_BAY = Bounds(54.0, 18.5, 54.7, 19.7)


def small_map(area, origin=Origin.RECREATED):
    provenance = provenance_of([origin])
    return BaseMap(area, "Title", provenance, provenance, origin is Origin.SYNTHETIC, inches=5)


def pixels(figure):
    """Rows from the bottom, as matplotlib counts them."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[::-1, :, :3]


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def sheets(area, degrees):
    corners = [
        (lat, lon)
        for lat in np.arange(area.south, area.north, degrees)
        for lon in np.arange(area.west, area.east, degrees)
    ]
    return {
        9000 + number: Bounds(lat, lon, lat + degrees, lon + degrees)
        for number, (lat, lon) in enumerate(corners)
    }


def test_a_site_hides_only_the_town_that_it_is_named_after():
    base = small_map(Bounds(51.0, 20.6, 51.8, 21.8))
    base.draw_points([51.1], [20.8], ["Radomsko, 10 m"])
    assert "Radom" in words(base.finish()).split()
    base = small_map(Bounds(51.0, 20.6, 51.8, 21.8))
    base.draw_points([51.4], [21.15], ["Radom, 10 m"])
    assert "Radom" not in words(base.finish()).split()


def test_no_label_meets_a_line_a_symbol_or_another_label():
    base, random = small_map(TATRAS), np.random.default_rng(17)
    base.draw_sheets(sheets(TATRAS, 0.25))
    for lat in np.linspace(49, 49.6, 60):  # too close together for any label to lie between
        base.draw_line([lat, lat + 0.02], [19.5, 20.5], color="black")
    base.draw_points([49.3, 49.302], [20.2, 20.21], ["First", "Second"])
    base.draw_peaks(Summits(*random.uniform((49, 19.5, 900), (49.6, 20.5, 2000), (300, 3)).T))
    figure = base.finish()
    labels = list(base.axes.texts)
    assert {"Zakopane", "Rysy 2499", "First", "Second", "9000"} <= {t.get_text() for t in labels}
    boxes = [label.get_window_extent().padded(-2) for label in labels]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    for label in labels:
        label.set_visible(False)
    picture = pixels(figure)
    for label, box in zip(labels, boxes, strict=True):
        left, bottom, right, top = np.rint(box.extents).astype(int)
        assert picture[bottom:top, left:right].min() == 255, label


def test_the_scale_bar_is_as_long_as_it_says():
    base = small_map(TATRAS)
    bar = next(axes for axes in base.finish().axes if len(axes.patches) in (4, 5))
    km, unit = bar.texts[1].get_text().split()
    assert unit == "km"
    assert bar.bbox.width / base.axes.bbox.height * 0.6 * 111.2 == pytest.approx(float(km), 0.005)


@pytest.mark.parametrize("sea_floor", [0, -40])
def test_land_below_sea_level_is_not_sea(sea_floor):
    heights = np.full((141, 241), float(sea_floor))
    heights[:66] = -2  # south of 54.33 N
    base = small_map(GDANSK_BAY)
    base.draw_relief(Raster(heights, GDANSK_BAY))
    figure = base.finish()
    picture = pixels(figure) / 255

    def colour_at(lat, lon):
        x, y = base.axes.transData.transform((lon, lat)).astype(int)
        return picture[y, x]

    assert colour_at(54.55, 19.2) == pytest.approx(to_rgb(SEA), abs=0.01)
    assert colour_at(54.12, 18.95) == pytest.approx(to_rgb(BELOW_SEA_LEVEL), abs=0.08)
    assert "land below sea level" in words(figure)


def test_a_close_up_interpolates_the_heights_and_keeps_a_void_in_its_place():
    rows, columns = np.mgrid[:11, :11]
    nodes = 100.0 + 10 * rows + columns
    nodes[2, 7] = np.nan
    area = Bounds(50, 20, 50.1, 20.1)
    heights = ground_of(Raster(nodes, area), area, 200, 200).heights.values
    row, column = (np.mgrid[120:160, 40:80] + 0.5) / 20
    assert heights[120:160, 40:80] == pytest.approx(100 + 10 * row + column, abs=0.01)
    assert np.argwhere(np.isnan(heights)).mean(axis=0) == pytest.approx((39.5, 139.5), abs=0.1)


def test_a_close_up_has_contours_and_names_the_nearest_town():
    area = Bounds(52.30, 20.99, 52.34, 21.04)
    base = small_map(area)
    base.draw_relief(Raster(np.tile(np.linspace(80.0, 140, 15), (19, 1)), area))
    text = words(base.finish())
    assert "contour, every 5 m" in text
    assert "Warszawa is 10 km south of the map's centre" in text


def test_peaks_that_are_not_marked_are_counted():
    crowd = Summits(np.full(3, 49.55), np.array([19.8, 19.8001, 19.9]), np.array([700.0, 800, 750]))
    base = small_map(TATRAS)
    base.draw_peaks(crowd)
    text = words(base.finish())
    assert "room for 2 of 3" in text
    assert "800" in text.split()
    base = small_map(Bounds(49, 14, 55, 24))
    base.draw_peaks(crowd.where([0] * 1000))
    assert "The 1,000 stored peaks are too many to mark" in words(base.finish())


def test_the_border_is_drawn_only_at_a_scale_that_hides_its_error():
    assert "Poland's border" not in words(small_map(TATRAS).finish())
    assert "Poland's border" in words(small_map(Bounds(49, 14, 55, 24)).finish())


def test_a_peak_on_the_maps_edge_is_counted():
    lon = np.full(2, TATRAS.east + 4e-11)  # as a REAL of radians gives it back
    base = small_map(TATRAS)
    base.draw_peaks(Summits(np.array([49.05, 49.2]), lon, np.array([700.0, 800])))
    assert "stored peak: 2 here" in words(base.finish())


@pytest.mark.parametrize(("always", "shown"), [(False, False), (True, True)])
def test_small_sheets_are_numbered_only_when_asked(always, shown):
    base = small_map(area := Bounds(40, 0, 41, 1))
    base.draw_sheets(sheets(area, 0.125), always)
    text = words(base.finish())
    assert ("9063" in text, "--grid shows them" in text) == (shown, not shown)
    assert "Natural Earth" not in text  # none of it is on a map of Spain


def test_the_notices_are_whole_and_on_the_page():
    figure = small_map(Bounds(50, 20, 50.5, 20.1), Origin.COPERNICUS_BOTH).finish()
    printed = words(figure).replace("- ", "-")
    assert printed.count(licence_notices([Origin.COPERNICUS_BOTH])) == 1
    for text in figure.texts:
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_real_names_on_synthetic_terrain_say_so_and_claim_no_height():
    text = words(small_map(TATRAS, Origin.SYNTHETIC).finish())
    assert "synthetic terrain, not the real relief" in text
    assert "the relief under them is synthetic" in text
    assert "Rysy" in text
    assert "2499" not in text
