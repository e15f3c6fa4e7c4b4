"""The console in Chromium, as a student uses it."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.sigma1.web.serving import MEAN, SORT, plan, serving


def key(page, name):
    return page.locator(f'main [data-key="{name}"]')


def address(**params):
    return f"console?{urlencode(params)}"


def variable(page, name):
    return page.locator(f'[data-variable="{name}"]').first


def colour(element):
    return element.evaluate("element => getComputedStyle(element).backgroundColor")


def test_fortran_is_stepped_beside_its_plan(tab, sites):
    page = tab.open(sites("empty"), address(fortran=MEAN))
    key(page, "cards").fill("900 1050 1000")
    for _ in range(6):  # faster than the answers come
        key(page, "next").click()
    expect(variable(page, "TOTAL")).to_contain_text("1950.0 was 900.0")
    expect(page.locator(".copy .next")).to_contain_text("10 TOTAL = TOTAL + A(I)")
    statement, orders = page.locator(".copy > div"), page.locator('[data-source="8"]').first
    assert colour(statement.nth(8)) != colour(statement.nth(7)) == colour(orders)
    key(page, "previous").click()
    expect(variable(page, "TOTAL").locator("mark")).to_have_text("900.0")
    page.locator('.gutter [data-line="4"]').click()
    key(page, "run").click()
    expect(variable(page, "AVER")).to_contain_text("983.33")
    key(page, "run").click()
    expect(page.locator(".printer pre")).to_have_text("983.3")


def test_what_is_written_on_another_channel_is_shown(tab, sites):
    page = tab.open(sites("empty"), address(fortran="      WRITE (3, '(I5)') 1986\n      END"))
    key(page, "run").click()
    expect(page.locator(".unread h2")).to_contain_text("channel 3")
    expect(page.locator(".unread pre")).to_have_text("1986")


def test_compress_changes_the_code_and_the_shared_words(tab, sites):
    page = tab.open(sites("empty"), "console")
    expect(page.locator(".shared tr")).to_have_count(2)
    page.get_by_role("switch").uncheck()
    expect(page.locator(".shared tr")).to_have_count(4)
    expect(page.locator(".sizes")).to_contain_text("variables: 16 words (was 9)")
    expect(page.locator(".listing .differs").filter(has_text="'K+2'").first).to_be_attached()
    page.get_by_role("switch").check()
    key(page, "run").click()
    expect(page.locator(".printer pre")).to_contain_text("900 1050 1000  960")


def test_plan_is_typed_in_its_columns_and_stepped(tab, sites):
    page = tab.open(sites("empty"), address(plan=""))
    source = key(page, "source")
    source.click()
    page.keyboard.type("GO")
    for field in ("LDN", "1", "5"):
        page.keyboard.press("Tab")
        page.keyboard.type(field)
    expect(source).to_have_value("GO    LDN   1  5")
    expect(page.locator(".editor-help")).to_contain_text("LDN (100): X = N + C.")
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    expect(key(page, "break")).to_be_focused()
    source.fill(plan("LDN 1 5", "TXL 1 '9'", "DEL 2HOK"))
    key(page, "step").click()  # with the edit still in hand
    expect(page.locator('[data-register="1"] .lamp.on')).to_have_count(2)
    key(page, "step").click()
    expect(page.locator('[data-flag="carry"] .on')).to_be_visible()
    key(page, "back").click()
    expect(page.locator(".told")).to_contain_text("Sets X1 to 5.")
    page.reload()
    key(tab.settled(), "slow").click()
    expect(page.locator(".console pre")).to_contain_text("DELETED:- OK")


def test_a_breakpoint_stays_with_its_statement(tab, sites):
    page = tab.open(sites("empty"), address(fortran=MEAN, cards="1 2 3", breaks="2,4,10"))
    key(page, "source").fill(f"C     A NEW LINE\n{MEAN}")
    without_read = f"C     A NEW LINE\n{MEAN}".replace("      READ *, H\n", "")
    key(page, "source").fill(without_read)
    expect(page.locator(".gutter .break")).to_have_text(["4", "10"])
    key(page, "source").fill(f"C\n{without_read}")
    key(page, "run").click()
    expect(page.locator(".copy .next.break")).to_contain_text("10 TOTAL = TOTAL + A(I)")


def test_a_name_spelt_like_an_order_is_not_taken_for_one(tab, sites):
    page = tab.open(sites("empty"), address(plan="SUM   LDX   1  SUM"))
    expect(page.locator(".copy .t-keyword")).to_have_text(["LDX"])
    expect(page.locator(".editor-help")).to_contain_text("LDX (000)")


def test_an_error_leads_to_its_place(tab, sites):
    page = tab.open(sites("empty"), address(fortran="      X = 1\n      GO TO 30\n      END"))
    expect(page.locator(".copy .fault")).to_contain_text("GO TO 30")
    key(page, "fault-0").click()
    expect(page.locator(".editor-status")).to_contain_text("Line 2, column 13: statement")
    expect(page.locator(".editor-help")).to_contain_text("GO TO 10 jumps")
    assert tab.barriers() == {}
    page.keyboard.press("Home")
    page.keyboard.type("C")
    expect(page.locator(".faults")).to_be_empty()


def test_work_is_opened_kept_saved_and_passed_on_in_a_class(tab, images, tmp_path):
    file = tmp_path / "ŚREDNIA.FOR"
    file.write_bytes(f"C     Średnia\n{MEAN}".replace("\n", "\r\n").encode("cp1250"))
    with serving(images / "empty.img", host="127.0.0.1") as room:
        page = tab.open(room, "console?program=primes")
        page.locator("input[type=file]").set_input_files(file)
        expect(key(page, "source")).to_have_value(f"C     Średnia\n{MEAN}")
        key(page, "cards").fill("1 2 3")
        key(page, "run").click()
        expect(page.locator(".printer pre")).to_have_text("2.0")
        with page.expect_download() as download:
            key(page, "save").click()
        assert download.value.suggested_filename == "program.f"
        assert download.value.path().read_text("utf-8") == f"C     Średnia\n{MEAN}"
        key(page, "link").click()
        link = page.locator(".said input").input_value()
        key(page, "previous").click()
        expect(page.locator(".said")).to_be_empty()
        key(page, "program").select_option("hello")
        key(page, "program").select_option(label="Your last FORTRAN program")
        expect(key(page, "cards")).to_have_value("1 2 3")
        page.goto("about:blank")
        page.goto(link)
        expect(page.locator(".printer pre")).to_have_text("2.0")
        assert tab.faults == []
        page.goto(room.url)
        expect(page.get_by_role("alert")).to_contain_text("the class's key")
        tab.faults = [fault for fault in tab.faults if "status of 401" not in fault]


@pytest.mark.parametrize(
    ("params", "width"),
    [({"program": "overlay.f", "lang": "pl"}, 390), ({"plan": SORT, "lang": "en"}, 1920)],
    ids=["fortran", "plan"],
)
def test_it_fits_and_has_no_barriers(tab, sites, params, width):
    tab.page.set_viewport_size({"width": width, "height": 900})
    page = tab.open(sites("empty"), address(**params, run=1))
    expect(page.locator(".store")).to_contain_text(re.compile("-40|1050"))
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert tab.barriers() == {}


def test_a_link_opens_with_its_next_line_in_sight(tab, sites):
    tab.page.set_viewport_size({"width": 1440, "height": 860})
    source = "      K = 1\n" * 30 + "      END"
    # At this size, line 18 is just below the editor's last row.
    page = tab.open(sites("empty"), address(fortran=source, breaks=18, run=1))
    expect(page.locator(".gutter .next")).to_be_in_viewport(ratio=0.9)
