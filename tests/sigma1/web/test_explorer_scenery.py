"""Finding one's way on the explorer's map."""

import base64
import io
from itertools import combinations

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

CORNER = {"south": 49.0, "west": 19.9, "north": 49.05, "east": 20.0}


def test_a_close_up_has_the_pixels_asked_for_and_true_contours(sites):
    found = sites("south").get("close-up", map="south", **CORNER, width=400, height=300)
    jpeg = base64.b64decode(found["relief"]["url"].partition(",")[2])
    assert imread(io.BytesIO(jpeg), "jpeg").shape[:2] == (300, 400)
    assert len(found["lines"]) > 3
    for line in found["lines"][2:-2]:
        lon, lat = line[len(line) // 2]
        height = 1000 + 10 * 444 * (lat - 49) + 288 * (lon - 19 - 50 / 60)
        levels = height / found["interval_m"]
        assert levels == pytest.approx(round(levels), abs=0.1)


@pytest.mark.parametrize("wrong", [{"width": 100_000}, {"north": 48}, {"south": "nan"}])
def test_a_close_up_that_makes_no_sense_is_refused(sites, wrong):
    asked = {"map": "south", **CORNER, "width": 400, "height": 300, **wrong}
    assert sites("south").ask("api/close-up", params=asked).status_code == 400


def test_the_map_has_names_that_do_not_overlap_and_a_true_scale_bar(tab, demo):
    page = tab.open(demo, "map?look=49.4,19.9,556")  # 5 pixels to a kilometre
    expect(page.locator(".map-legend .peaks")).to_contain_text("of 3 shown")
    labels = page.locator(".relief .label")
    assert {"Zakopane", "Babia Góra", "Rysy"} <= set(labels.all_text_contents())
    boxes = labels.evaluate_all(
        "all => all.map((e) => e.getBBox()).map((b) => [b.x, b.y + 3, b.width, b.height - 6])"
    )
    for (x, y, width, height), (u, v, across, up) in combinations(boxes, 2):
        assert x + width <= u or u + across <= x or y + height <= v or v + up <= y
    expect(page.locator(".relief path.border")).to_have_attribute("visibility", "hidden")
    bar = page.locator(".scale-bar")
    km = int(bar.text_content().split()[0])
    assert bar.bounding_box()["width"] == pytest.approx(5 * km, abs=1)
    page.get_by_label("Place").select_option(label="Kraków")
    expect(page.get_by_label("Latitude")).to_have_value("50.061")
