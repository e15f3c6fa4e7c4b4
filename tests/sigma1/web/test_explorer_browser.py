"""The page in Chromium, as a teacher uses it."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.sigma1.web.serving import at_node, serving

STEPS = [
    "point",
    "generation",
    "file",
    "pack",
    "bucket",
    "real",
    "words",
    "integers",
    "heights",
    "height",
    "link",
    "viewshed",
    "route",
]
OTHERS = [
    "workbench?",
    "workbench?bench=declarations",
    "workbench?bench=limits",
    "console?run=1",
    "disk?",
    "lessons?",
]
MARKUP = "<img>"


def key(page, name):
    return page.locator(f'main [data-key="{name}"]')


def test_each_step_leads_to_the_next_and_back(tab, sites):
    page = tab.open(sites("south"), "map?lat={lat}&lon={lon}".format(**at_node(40.2, 6.3)))
    shown = [
        "35·0 + 22 = 22",
        "SOUTH POLAND(22)",
        "block 2413",
        "1536 = 3·512 + 0",
        "R(2,41)",
        f"#{3000 * 1404 + 1405:08o}",
        "K(2) = 4219407",
        "m3 = ⌊4219407 / 3000⌋ = 1406",
        "Σ(h/d) / Σ(1/d) = 14",
    ]
    key(page, "next").focus()
    for text in shown:
        page.keyboard.press("Enter")
        expect(page.locator(".step-body")).to_contain_text(text)
    key(page, "back").click()
    expect(page.locator(".step-body")).to_contain_text(shown[-2])
    page.get_by_text("Take these heights").click()
    expect(page.get_by_label("m4")).to_have_value("1407")
    page.go_back()
    page.reload()
    expect(page.locator(".step-body")).to_contain_text(shown[-2])


def test_clicks_choose_the_ends_of_a_link(tab, demo):
    page = tab.open(demo, "map?look=50.125,19.4583,400")
    relief = page.locator(".relief")
    relief.click()
    expect(key(page, "generation")).to_contain_text("NRG 160")
    box = relief.bounding_box()
    north = {"x": box["width"] / 2, "y": box["height"] / 2 - 100}  # a quarter of a degree
    relief.click(position=north, modifiers=["Shift"])
    expect(page.locator(".figures")).to_contain_text(re.compile(r"Distance2[78]\.\d\skm"))
    expect(page.locator(".profile .ground")).to_be_visible()
    page.get_by_label("Mast at A").fill("300")
    key(page, "next").click()  # with the edit still in hand
    expect(page.locator(".shade")).to_have_attribute("href", re.compile("^data:image/png"))
    assert "mast_m=300" in page.url


def test_the_map_works_by_keyboard(tab, demo):
    page = tab.open(demo, "map?lat=50.125&lon=19.4583&look=50.125,19.4583,400")
    page.locator(".relief").focus()
    for name in [*["ArrowUp"] * 6, "Enter"]:
        page.keyboard.press(name)
    expect(key(page, "generation")).to_contain_text("NRG 195")
    for name in ["+", "ArrowLeft", "Shift+Enter"]:
        page.keyboard.press(name)
    expect(page.locator(".figures")).to_contain_text("Distance2.2")
    expect(page).to_have_url(re.compile(r"look=[\d.,]+,800"))


def test_compress_and_a_flipped_bit_break_the_decode(tab, sites):
    page = tab.open(sites("empty"), "workbench")
    decoded = page.locator(".decoded > b")
    page.get_by_label("m1").fill("901")
    expect(decoded).to_have_text(["m1901", "m21050", "m31000", "m4960"])
    page.get_by_role("switch").uncheck()
    expect(decoded).to_have_text(["m1901", "m21050", "m30", "m40"])
    expect(page.locator(".bar .spare")).to_have_count(2)
    page.go_back()
    expect(page.get_by_role("switch")).to_be_checked()
    key(tab.settled(), "bit-24").focus()
    for name in ["End", "ArrowLeft", "Space"]:
        page.keyboard.press(name)
    expect(decoded.last).to_have_text("m4962")
    expect(key(page, "bit-46")).to_be_focused()


def test_own_declarations_are_laid_out(tab, sites):
    page = tab.open(sites("empty"), "workbench?bench=declarations")
    page.locator("textarea").fill("INTEGER J(2)\nEQUIVALENCE (J(2),X)\nX = 1.0")
    expect(page.locator(".stored p")).to_have_text(["J(1) = 0", "", "J(2) = 4194304X = 1", ""])
    page.get_by_role("switch").check()
    expect(page.locator(".stored p")).to_have_text(["J(1) = 0", "J(2) = 4194304X = 1", ""])
    key(page, "bit-70").click()
    expect(page.locator(".stored p").nth(1)).to_contain_text("X = 4")
    key(page, "limits").click()
    key(page, "a-4096").click()
    expect(page.locator(".gauges")).to_contain_text("m1 up to 2047")


def test_the_disk_shows_each_fields_evidence(tab, demo):
    page = tab.open(demo, "disk")
    page.get_by_label("Find").fill("(90)")
    page.get_by_role("link", name="SOUTH POLAND(90)").click()
    rows = page.locator(".notes tbody tr")
    expect(rows.nth(2)).to_contain_text(re.compile(r"lat_min49\.5°.*report"))
    expect(rows.nth(6)).to_contain_text(re.compile(r"nodes8176.*reconstructed"))
    page.locator(".allocation svg").click(position={"x": 300, "y": 50})
    expect(page.locator(".annotated h2")).to_have_text("A free block")
    key(page, "label").click()
    expect(rows.first).to_contain_text('"ODRA1305"')
    page.locator(".allocation svg").press("ArrowRight")
    expect(page.locator(".annotated")).to_contain_text("cylinder 1, surface 0, block 0")


def test_the_language_changes_and_all_else_stays(tab, demo):
    page = tab.open(demo, "console?at=2")
    page.get_by_label("Polski").click()
    expect(page.locator(".told")).to_contain_text("Wpisuje 2 do X1.")
    page.get_by_role("link", name="Od szczytu").click()
    expect(page.locator(".map-frame .synthetic")).to_have_text("Teren syntetyczny")
    page.get_by_role("link", name="FORTRAN i PLAN").click()
    key(tab.settled(), "run").click()
    expect(page.locator(".flags")).to_contain_text(re.compile(r"≈ 0,\d{3}\ss"))


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("pl", 360)])
def test_every_view_fits_and_is_labelled_synthetic(tab, demo, language, width):
    tab.page.set_viewport_size({"width": width, "height": 720})
    for address in [*(f"map?step={step}" for step in STEPS), *OTHERS]:
        page = tab.open(demo, f"{address}&lang={language}")
        assert page.evaluate("document.documentElement.scrollWidth") == width, address
        assert not re.search("undefined|NaN|null|object", page.inner_text("body")), address
        assert page.get_by_role("alert").count() == 0, address
        assert page.locator("#masthead .synthetic").is_visible()


@pytest.mark.parametrize(
    ("name", "address", "text"),
    [
        ("empty", "map", "This disk holds no map"),
        ("empty", "disk", "The disk holds no files"),
        ("poland", "map?step=heights", "each INTEGER is one height"),
        ("poland", "map?map=south", "This disk has no map “south”"),
        ("contours", "map", "It has no sheets"),
        ("contours", "map?step=search", "inside it?"),
        ("contours", "map?step=height", "Formula 3-2"),
        ("south", "map?lat=50&lon=20&step=pack", "Generation 162 is not on this disk"),
        ("south", "map?lat=54&lon=20&step=real", "outside the map"),
        ("south", "map?lat=50&lon=20&step=viewshed&lang=pl", "Nie udało się"),
        ("south", "constructor?step=x&look=1,2&map=y", "A point on the map"),
    ],
)
def test_a_view_says_what_it_cannot_show(tab, sites, name, address, text):
    page = tab.open(sites(name), address)
    expect(page.locator("main")).to_contain_text(text)
    assert page.locator(".synthetic:visible").count() == 0


def test_names_and_typed_text_stay_text(tab, images, tmp_path):
    name = "a&lt;b&gt; 'c'.img"  # Windows allows no angle brackets in a name
    with serving(shutil.copy(images / "south.img", tmp_path / name)) as site:
        for address in (
            f"map?lat={MARKUP}",
            f"map?place={MARKUP}",
            f"map?step=link&mast_m={MARKUP}",
            f"workbench?bench=declarations&fortran=CHARACTER*8 S%0AS = '{MARKUP}'",
            f"console?plan=# {MARKUP}",
        ):
            page = tab.open(site, address)
            assert "<img" in page.inner_text("main").lower()
            assert page.locator("main img").count() == 0
        expect(page.locator("footer code")).to_have_text(name)


def test_a_block_is_shown_again_after_a_failure(tab, sites):
    page = tab.open(sites("empty"), "disk")
    page.route("**/api/block?number=1&*", lambda r: r.fulfill(status=400, json={"error": "no"}))
    key(page, "next").click()
    expect(page.get_by_role("alert")).to_contain_text("The block could not be read")
    assert page.locator(".annotated h2").count() == 0
    page.go_back()
    expect(page.locator(".notes")).to_contain_text("ODRA1305")
