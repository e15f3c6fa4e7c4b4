"""The page in Chromium: typed numbers, the map's named places and routes, and the lessons."""

import re

import pytest
from playwright.sync_api import expect

from sigma1.web.lessons import read_lesson
from tests.sigma1.web.serving import at_node


def key(page, name):
    return page.locator(f'main [data-key="{name}"]')


def enter(box, text):
    box.fill(text)
    box.press("Enter")


def pin_tops(page):
    """Found and measured in one step, because each redrawing of the map replaces its pins."""
    return page.evaluate(
        "[...document.querySelectorAll('.pin')].map((pin) => pin.getBoundingClientRect().top)"
    )


def check(exercise, *typed):
    """Answer an exercise, and return where its outcome is shown."""
    for box, text in zip(exercise.get_by_role("textbox").all(), typed, strict=True):
        box.fill(text)
    exercise.get_by_role("button").click()
    return exercise.get_by_role("status")


@pytest.mark.parametrize(
    ("language", "typed", "meant"),
    [
        ("pl", ["12,5", "12.75", "1 250,5", "1,250"], ["12.5", "12.75", "1250.5", "1.25"]),
        ("en", ["12,5", "12.75", "1,250", "0,250"], ["12.5", "12.75", "1250", "0.25"]),
    ],
)
def test_a_mast_is_read_as_it_was_meant(tab, sites, language, typed, meant):
    page = tab.open(sites("south"), f"map?step=link&lang={language}")
    box = page.locator("[name=mast_m]")
    for text, metres in zip(typed, meant, strict=True):
        with page.expect_request(re.compile(rf"api/link.*&mast_m={re.escape(metres)}&")):
            enter(box, text)
    enter(box, "12,5,0")
    expect(page.get_by_role("alert")).to_contain_text("12,5,0")
    expect(page.locator(".figures")).to_have_count(0)


def test_a_whole_number_is_never_made_of_a_fraction(tab, sites):
    page = tab.open(sites("south"), "workbench?lang=pl")
    enter(page.get_by_label("m1"), "12,5")
    expect(page.get_by_role("alert")).to_contain_text("m1: „12,5” to niepoprawna wartość")
    enter(page.get_by_label("m1"), "1 250")
    expect(page.locator(".decoded > b")).to_have_text(["m11250", "m21050", "m31000", "m4960"])
    page = tab.open(sites("south"), "disk?lang=pl")
    enter(page.locator("[name=block]"), "12,5")
    expect(page.get_by_role("alert")).to_contain_text("Podaj liczbę całkowitą")
    enter(page.locator("[name=block]"), "2 413")
    expect(page.locator(".annotated h2")).to_have_text("SOUTH POLAND(22)")


def test_the_last_bit_of_a_real_shows(tab, sites):
    page = tab.open(sites("empty"), "workbench?bench=declarations&fortran=REAL X%0AX = 0.1")
    nearest = round(0.1 * 2**40)  # the 37 bits of the fraction
    expect(page.locator(".stored p").first).to_have_text(f"X = {nearest / 2**40}")
    key(page, "bit-38").click()
    expect(page.locator(".stored p").first).to_have_text(f"X = {(nearest ^ 1) / 2**40}")


def test_the_map_opens_on_a_named_place_and_obeys_a_clicker(tab, demo):
    page = tab.open(demo, "map")
    expect(page.locator(".figures")).to_contain_text("Point A: Babia Góra")
    page = tab.open(demo, "map?place=sniezka")
    expect(key(page, "place")).to_have_value("Śnieżka")
    key(page, "place").focus()
    for name in "PageUp", "PageDown", "PageDown", "PageUp":
        page.keyboard.press(name)
    expect(page.locator(".step-body")).to_contain_text("35·6 + 5 = 215")
    key(page, "numbers").click()
    key(page, "all").click()
    expect(page.locator(".label.sheet, .label.chosen")).to_have_count(350)
    tab.open(demo, "map?place=Sniezak")
    expect(page.get_by_role("alert")).to_contain_text("did you mean Śnieżka")


def test_two_clicks_draw_a_relay_route(tab, sites):
    ends = "lat={}&lon={}&to_lat={}&to_lon={}".format(
        *at_node(10, 10).values(), *at_node(20, 10).values()
    )
    limits = "max_hop_km=8&frequency_mhz=6000&max_mast_m=60"
    page = tab.open(sites("south"), f"map?step=route&{ends}&{limits}&look=49.125,19.9583,1500")
    relief = page.locator(".relief")
    box = relief.bounding_box()
    x, y = box["width"] * 0.6, box["height"] / 2
    relief.click(position={"x": x, "y": y + 135})
    expect(page.locator(".step-body")).to_have_text("A is chosen. Now click the map for B.")
    expect(page.locator("polyline.path")).to_have_count(0)
    # 0.18 of a degree is 20 km, so on this even slope it takes three hops of up to 8 km.
    relief.click(position={"x": x, "y": y - 135})
    expect(page.locator(".pin.relay")).to_have_count(2)
    assert len(page.locator("polyline.path").get_attribute("points").split()) == 4
    assert tab.barriers() == {}
    page.locator(".route-sites a").nth(1).click()
    expect(page.locator(".verdict")).to_contain_text("Clear.")


def test_no_absurd_mast_is_offered(tab, demo):
    page = tab.open(demo, "map?step=link&place=Kraków&to=Zakopane")
    expect(page.locator(".verdict")).to_contain_text("No sensible masts would clear it")


def test_both_ends_of_a_link_are_in_sight(tab, demo):
    tab.page.set_viewport_size({"width": 390, "height": 800})
    page = tab.open(demo, "map?step=link&place=Kraków&to=Zakopane")
    relief = page.locator(".relief").bounding_box()
    tops = [top - relief["y"] for top in pin_tops(page)]
    assert [0 <= top < relief["height"] for top in tops] == [True, True]


def test_the_radio_lesson_can_be_answered_from_the_page(tab, demo, sites):
    page = tab.open(demo, "lessons")
    page.get_by_role("link", name="Lesson 4").click()
    # √(λ·d1·d2/d), with λ = 2 m, and the hill 58.37 km along a path of 61.70 km
    expect(page.locator(".key .worst")).to_contain_text("radius is 79.3")
    expect(page.locator(".lesson .notice")).to_have_count(0)
    tab.open(sites("empty"), "lessons?lesson=4")
    expect(page.locator(".lesson .notice")).to_contain_text("This image is not the demo")


def test_the_plan_lesson_shows_the_keys_with_the_accumulators(tab, sites):
    page = tab.open(sites("empty"), "console?lesson=6")
    for watched in key(page, "step"), page.locator('[data-register="7"]'):
        expect(watched).to_be_in_viewport(ratio=1)


def test_a_slow_check_is_dropped_at_the_next(tab, sites):
    page = tab.open(sites("empty"), "console?lesson=5&fortran=      PRINT *, 1%0A      END")
    exercise = page.locator(".exercise").last
    page.route("**/api/console", lambda _: None)  # no answer comes
    check(exercise)
    with page.expect_event("requestfailed"):
        check(exercise)


def test_a_route_that_breaks_offers_its_remedy(tab, demo):
    address = "map?step=route&place=Kraków&to=Zakopane&min_mast_m=5&max_mast_m=5&lang=pl"
    page = tab.open(demo, address)
    expect(page.locator(".verdict")).to_contain_text("Brak trasy.")
    expect(page.locator("polyline.gap")).to_have_count(1)
    page.locator(".remedies a").first.click()
    expect(page.locator(".pin.relay").first).to_be_visible()


def test_numbers_and_choices_are_checked(tab, sites):
    wrong, right = "Jeszcze nie.", "Dobrze."
    page = tab.open(sites("empty"), "lessons?lang=pl")
    page.locator(".lesson-list a").first.click()
    expect(page.locator(".stored p").first).to_have_text("X = 10")
    largest, word, capitals = page.locator(".exercise").all()
    expect(check(largest, "8 388 607", "8388608")).to_contain_text(wrong)
    expect(check(largest, "8 388 607", "-8388608")).to_have_text(right)
    expect(check(word, "#00000405")).to_have_text(right)
    for choice, outcome in (0, wrong), (1, right):
        capitals.get_by_role("radio").nth(choice).check()
        expect(check(capitals)).to_contain_text(outcome)
    page.locator('#masthead [data-key="disk"]').click()
    tab.settled()
    expect(word.get_by_role("status")).to_have_text(right)
    assert tab.barriers() == {}
    horizon = tab.open(sites("empty"), "lessons?lesson=4&lang=pl").locator(".exercise").last
    expect(check(horizon, "11", "13")).to_contain_text(wrong)
    expect(check(horizon, "11,29", "13")).to_have_text(right)
    largest = tab.open(sites("empty"), "lessons?lesson=1&lang=en").locator(".exercise").first
    expect(check(largest, "8,388,607", "−8388608")).to_have_text("Right.")
    key(page, "close-lesson").click()
    expect(page.locator(".lesson")).to_be_hidden()


def test_a_students_program_is_checked_on_other_cards(tab, sites):
    page = tab.open(sites("empty"), "lessons")
    page.get_by_role("link", name="Lesson 5").click()
    editor = tab.settled().locator(".stage textarea").first
    expect(editor).to_have_value(re.compile("THE MEAN OF SOME HEIGHTS"))
    exercise = page.locator(".exercise").last
    model = read_lesson(5, "en")["exercises"][-1]["solution"]["fortran"]
    for source, outcome in [
        ("      PRINT *, 900, 1050\n      END", "prints something else"),
        ("      X = (1\n      END", "an error in line 1"),
        ("    1 GO TO 1\n      END", "Is it an endless loop?"),
        (model.replace("WRITE (2, 110)", "PRINT *,"), "Right."),
    ]:
        editor.fill(source)
        expect(check(exercise)).to_contain_text(outcome)
    key(page, "run").click()
    expect(page.locator(".printer pre")).to_contain_text("1050")
    expect(exercise.get_by_role("status")).to_have_text("Right.")
    editor.fill("      END")
    expect(exercise.get_by_role("status")).to_contain_text("has changed since this check")


def test_each_lesson_opens_its_example(tab, demo):
    for number in 2, 3, 4, 6, 7, 8:
        page = tab.open(demo, f"lessons?lang={'pl' if number % 2 else 'en'}")
        page.locator(".lesson-list a").nth(number - 1).click()
        expect(page.locator("#lesson-title")).to_contain_text(f" {number}: ")
        tab.settled()
        assert page.locator(".lessons-view").count() == 0
        assert page.get_by_role("alert").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 1280
    expect(page.locator(".figures")).to_contain_text("Hops3")


def test_the_height_program_goes_wrong_without_compress(tab, sites):
    page = tab.open(sites("empty"), "lessons?lesson=7")
    page.get_by_role("link", name="SIGMA-1's height program").click()
    key(tab.settled(), "run").click()
    expect(page.locator(".printer pre")).to_contain_text("5-1: 2499.00")
    page.get_by_role("switch").click()
    key(tab.settled(), "run").click()
    expect(page.locator(".printer pre")).to_contain_text(re.compile(r"5-1: +0\.00"))


@pytest.mark.parametrize(
    ("address", "doubt"),
    [
        # This is 85 m from the summit of Babia Góra, and a mast of 1 m does not reach its height.
        ("step=viewshed&lat=49.5726&lon=19.5303&mast_m=1&radius_km=2", "ground close to A shades"),
        # Both ends are in Slovakia, and too far apart for one hop.
        (
            "step=route&lat=49.1&lon=19.2&to_lat=49.1&to_lon=19.3&max_hop_km=5&max_mast_m=99",
            r"a new relay is outside Poland.*: R1[, R\d]*$",
        ),
    ],
    ids=["viewshed", "route"],
)
def test_the_page_has_the_same_doubts_as_the_commands(tab, demo, address, doubt):
    page = tab.open(demo, f"map?{address}")
    expect(page.locator(".step-body .notice").last).to_contain_text(re.compile(doubt))


def test_the_synthetic_label_does_not_hide_a_pin(tab, demo):
    tab.page.set_viewport_size({"width": 390, "height": 800})
    page = tab.open(demo, "map?step=link&place=Kraków&to=Zakopane")
    label = page.locator(".map-frame .synthetic").bounding_box()
    assert [top >= label["y"] + label["height"] for top in pin_tops(page)] == [True, True]
