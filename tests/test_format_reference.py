from tests.format_reference import PAGE, page


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == page(), "run `python -m tests.format_reference`"


def test_it_places_the_reports_fields():
    assert "| 14-4269 | `heights` | 112 × 19 × REAL | report |" in page()
    assert "| +4-5 | `peaks.lat` | REAL | report |" in page()
