"""Reading and writing forms as CSV."""

import numpy as np
import pytest

from sigma1.errors import FormError
from sigma1.grid.forms.form_files import EXAMPLE, form_rows, read_form
from tests.support import ROOT

CLEAN = "row,65,66,67\n47,252,265/279/3.5/1,1268\n48,238,-1,\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "form.csv").write_bytes(text.encode(encoding))
    return read_form(tmp_path / "form.csv")


def test_version_1_still_reads_and_writes(sigma1):
    path = ROOT / "tests" / "formats" / "form-1.csv"
    form = read_form(path)
    assert (form.grid.metres, form.origin) == (1000, "SYNTHETIC")
    assert form.corner.degrees == pytest.approx((52, 20 + 50 / 60))
    np.testing.assert_array_equal(form.heights, [[100, 104, -1], [-3, np.nan, 1050]])
    assert form.peaks == {(28, 2): (131, 7, 2)}
    written = [",".join("" if c is None else str(c) for c in row) for row in form_rows(form)]
    assert written == path.read_text().splitlines()


@pytest.mark.parametrize("said", ["grid 1 km", "corner N50 E19"])
def test_a_title_that_is_not_understood_is_refused(said, tmp_path):
    with pytest.raises(FormError, match=f"line 1: the {said.split()[0]} cannot be read"):
        read(tmp_path, f"SIGMA-1 form 1,{said}\n{CLEAN}")


def test_a_titles_grid_needs_no_unit(tmp_path):
    assert read(tmp_path, f"SIGMA-1 form 1,grid 500\n{CLEAN}").grid.metres == 500


def test_two_forms_in_one_file_are_not_taken_for_one(tmp_path):
    title = "SIGMA-1 form 1,grid 250 m,corner 49:00N {}E\n".format
    second_page = "row,65,66,67\n49,1,2,3\n"
    assert read(tmp_path, title("19:50") + CLEAN + title("19:50") + second_page).rows[-1] == 49
    assert read(tmp_path, CLEAN + title("19:50")).grid.metres == 250
    with pytest.raises(FormError, match="line 5: this is another form's title"):
        read(tmp_path, title("19:50") + CLEAN + title("20:05") + second_page)


def test_the_example_is_the_reports_fragment_with_its_credit(shared, sigma1):
    printed = sigma1("forms", "example").ok().out
    assert "Sega and W. Waszkis" in printed
    assert printed.splitlines()[3:] == (shared / "sigma1/figure-4-2.csv").read_text().splitlines()
    assert read_form(EXAMPLE).peaks[47, 66] == (279, 3, 1)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (
            "Arkusz Łąka;22;;\r\n;;;\r\nwiersz;65;66;67\r\n47;252,00;265/279/3,5/1;1\xa0268\r\n"
            "48;238;-1;\r\n;;;\r\nsprawdził;;;\r\n",
            "cp1250",
        ),
        ("sep=;\n;;65;66;67\n;47;252;'265 / 279 / 3,5 / 1;1.268\n;48;238;−1;\n", "utf-8"),
        ("w\\k\t65\t66\t67\n48\t238\t-1\t\n47\t252\t265/279/3.5/1\t1268\n", "utf-16"),
        ('row,,65,66,67\n47,,252,265/279/3.5/1,"1,268"\nrow,,65,66,67\n48,,238,-1,\n', "utf-8"),
    ],
)
def test_forms_as_spreadsheets_save_them(tmp_path, text, encoding):
    form = read(tmp_path, text, encoding)
    assert (form.rows, form.columns) == (range(47, 49), range(65, 68))
    np.testing.assert_array_equal(form.heights, [[252, 265, 1268], [238, -1, np.nan]])
    assert form.peaks == {(47, 66): (279, 3.5, 1)}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("252", "25O", "line 2: row 47, column 65: '25O' is no height"),
        ("252", "252.5", "whole metres"),
        ("252", '"1,000"', "1 m or 1000 m"),
        ("252", "03.sty", "looks like a date"),
        ("252", "2024-03-01", "looks like a date"),
        ("252", "3/1/2024", "looks like a date"),
        ("252", "3/1", "is no peak"),
        ("3.5", "-3", "offset"),
        ("252,", "", "line 2: row 47 has 2 cells for 3 columns"),
        ("252", "2,52", "under no column number"),
        ("48,", "47,", "line 3: row 47 is on line 2 too"),
        ("48,", "4B,", "'4B' is no row number"),
        ("66", "65", "column 65 is there twice"),
        ("66", "6b", "line 1: '6b' is no column number"),
        ("row,65,66,67\n", "", "no row of column numbers"),
        ("row", "grid 1000 m\nrow", "29 rows and 37 columns"),
        ("row", "grid 300 m\nrow", "line 1: there is no 300 m grid"),
        ("row", "SIGMA-1 form 2\nrow", "later odra1305"),
        ("row", "corner 49:05N 19:50E\nrow", "its sheet's is 49:00N 19:50E"),
        ("row", "corner 49.0 19.5\nrow", "corner cannot be read"),
        ("row", "grid 500 m,corner 49:00N 20:05E\nrow", "starts at 49:00N 19:50E"),
        ("row,65,66,67\n47,252,265/279/3.5", "grid 250 m\nrow,65,66,67\n47,1,2/9/6", "0 to 5 mm"),
    ],
)
def test_slips_are_named(tmp_path, right, wrong, message):
    with pytest.raises(FormError, match=message):
        read(tmp_path, CLEAN.replace(right, wrong, 1))


def test_a_lowland_row_with_a_bad_number_is_not_taken_for_the_heading(tmp_path):
    with pytest.raises(FormError, match="line 2: 'l' is no row number"):
        read(tmp_path, ",1,2\nl,11,12\n2,13,14\n")


@pytest.mark.parametrize(("grid", "shape"), [(250, (112, 73)), (500, (57, 73)), (1000, (29, 37))])
def test_blank_forms_have_the_reports_sizes(sigma1, tmp_path, grid, shape):
    path = tmp_path / "blank.csv"
    sigma1("forms", "blank", "--grid", grid, "--at", 52.1, 21.0, "--semicolons", "-o", path).ok()
    assert path.read_text().startswith(f"SIGMA-1 form 1;grid {grid} m;corner 52:00N 20:50E\nrow;1;")
    assert read_form(path).heights.shape == shape
    sigma1("forms", "blank", "-o", path).refused("--force")
    sigma1("forms", "load", tmp_path / "a.img", path, "--map", "poland").refused("fill in")
