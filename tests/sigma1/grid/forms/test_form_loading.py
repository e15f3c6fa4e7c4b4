"""Forms into a map and out again."""

import shutil

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from emulator import Disk, Executive, Real
from sigma1 import open_map
from sigma1.grid.forms.form_files import EXAMPLE
from sigma1.grid.frames import SOUTH
from sigma1.programs.sheets import SheetCoder
from tests.support import sha256

pytestmark = pytest.mark.filterwarnings("default::emulator.errors.OdraWarning")

WEST = 19 + 50 / 60
FRAGMENT = ("--rows", "45-57", "--columns", "60-73")


@pytest.fixture
def form(tmp_path):
    def write(cells, grid=250, corner="49:00N 19:50E", top=1, left=1, title=""):
        lines = [f"grid {grid} m,corner {corner},{title}"]
        lines.append(",".join(map(str, ["row", *range(left, left + len(cells[0]))])))
        lines += [",".join(map(str, [row, *each])) for row, each in enumerate(cells, top)]
        path = tmp_path / f"form{len(list(tmp_path.glob('form*')))}.csv"
        path.write_text("\n".join(lines))
        return path

    return write


@pytest.fixture
def demo(demo_image, tmp_path):
    return shutil.copy(demo_image, tmp_path / "demo.img")


def at_nodes(image, east, north, name=None):
    """Heights at so many steps from 49°N 19°50′E."""
    with open_map(image, name) as terrain:
        return terrain.heights(49 + np.asarray(north) / 444, WEST + np.asarray(east) / 288)


def remarks(image):
    with Disk(image) as disk:
        return {entry.generation: entry.remark for entry in disk.entries}


@pytest.mark.parametrize("name", ["south", "poland"])
@pytest.mark.parametrize("grid", [250, 500])
def test_the_reports_fragment_survives_the_disk(sigma1, image, name, grid):
    where = ("--grid", grid, "--at", 50.1, 20.1, "--map", name)
    sigma1("forms", "load", image, EXAMPLE, *where).ok()
    back = sigma1("forms", "export", image, *where, *FRAGMENT).ok().out
    assert back.splitlines()[1:] == EXAMPLE.read_text().splitlines()[3:]
    sigma1("verify", image).ok()


def test_rows_count_from_the_north_and_peaks_lie_north_east(sigma1, image):
    sigma1("forms", "load", image, EXAMPLE, "--grid", 250, "--sheet", 22).ok()
    assert at_nodes(image, [59, 72], [112 - 45, 112 - 57]).tolist() == [250, 225]
    assert at_nodes(image, 65 + 3 / 5, 112 - 47 + 1 / 5) == 279
    assert np.isnan(at_nodes(image, 58, 60))


@pytest.mark.parametrize("name", ["south", "poland"])
@pytest.mark.parametrize(("grid", "step", "shape"), [(500, 2, (57, 73)), (1000, 4, (29, 37))])
def test_coarse_forms_are_densified_by_formula_5_2(sigma1, image, form, name, grid, step, shape):
    heights = np.random.default_rng(5).integers(0, 2000, shape)
    path = form(heights, grid)
    loaded = sigma1("forms", "load", image, path, "--map", name, "--json").json
    assert [s["generation"] for s in loaded["sheets"]] == ([22, 23] if name == "south" else [13])
    axes = np.arange(0, 113, step), np.arange(0, 145, step)
    north, east = np.mgrid[:112, :145]
    exact = RegularGridInterpolator(axes, heights[::-1].astype(float))((north, east))
    np.testing.assert_array_equal(at_nodes(image, east, north), np.floor(exact + 0.5))
    back = sigma1("forms", "export", image, "--grid", grid, "--at", 49.1, 20).ok().out.splitlines()
    assert back[3:] == path.read_text().splitlines()[3:]
    assert back[2] == "1" + "," * shape[1]  # row 1 is beyond the sheet


def test_no_data_spreads_only_as_far_as_it_has_weight(sigma1, image, form):
    sigma1("forms", "load", image, form([[10, 20, -1], [10, 20, 30]], 500, top=56)).ok()
    expected = [[10, 15, 20, 25, 30], [10, 15, 20, np.nan, np.nan]]
    np.testing.assert_array_equal(at_nodes(image, [range(5)], [[0], [1]]), expected)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_the_northern_edge_is_the_next_sheets_reading_in_any_order(sigma1, image, form, order):
    forms = form(np.full((29, 37), 100), 1000), form(np.full((29, 37), 200), 1000, "49:15N 19:50E")
    for index in order:
        sigma1("forms", "load", image, forms[index], "--force").ok()
    assert at_nodes(image, 7, [110, 111, 112]).tolist() == [100, 200, 200]
    sigma1("verify", image).ok()


def test_a_partial_form_merges_and_keeps_the_edges_and_the_remark(sigma1, demo, form):
    east, north = np.meshgrid(range(69, 75), range(108, 114))
    expected, before = at_nodes(demo, east, north), sha256(demo)
    path = form([[901, 902], ["", 904]], left=72)
    sigma1("forms", "load", demo, path).refused("SOUTH POLAND(22) and 3 more", "--force")
    assert sha256(demo) == before
    loaded = sigma1("forms", "load", demo, path, "--force", "--json").json
    assert {s["generation"]: s["replaced"] for s in loaded["sheets"]} == {
        22: 3,
        23: 2,
        57: 2,
        58: 1,
    }
    expected[3, 2:4], expected[2, 3] = (901, 902), 904
    np.testing.assert_array_equal(at_nodes(demo, east, north), expected)
    assert set(remarks(demo).values()) == {"SYNTHETIC"}
    sigma1("verify", demo).ok()


def test_a_new_sheet_takes_its_neighbours_edge_and_with_it_the_remark(sigma1, image, form):
    sigma1("forms", "load", image, form([[500]], top=9, left=73, title="origin synthetic")).ok()
    assert remarks(image) == {22: "SYNTHETIC"}
    sigma1("forms", "load", image, form([[7]], corner="49:00N 20:05E", top=50, left=50)).ok()
    sigma1("forms", "load", image, form([[7]], corner="50:00N 20:05E")).ok()
    assert remarks(image) == {22: "SYNTHETIC", 23: "SYNTHETIC", 163: ""}
    sigma1("verify", image).ok()


def test_loading_what_was_exported_changes_nothing(sigma1, demo, image, tmp_path):
    path, before = tmp_path / "23.csv", sha256(demo)
    sigma1("forms", "export", demo, "--sheet", 23, "-o", path).ok()
    assert "/" in path.read_text()
    assert sigma1("forms", "load", demo, path, "--json").json["sheets"] == []
    assert sha256(demo) == before
    sigma1("forms", "load", image, path).ok()
    assert sigma1("forms", "export", image, "--sheet", 23).out == path.read_text()
    assert remarks(image) == {23: "SYNTHETIC"}


def test_a_filled_cell_has_the_forms_peak_or_none(sigma1, image, form):
    sigma1("forms", "load", image, form([["5/50/1/1", "5/60/5/5", "5/70/0/0"]], top=9)).ok()
    again = form([[5, "", "5/71/2/2"]], top=9)
    sigma1("forms", "load", image, again).refused("0 heights and 2 peaks")
    sigma1("forms", "load", image, again, "--force").ok()
    back = sigma1("forms", "export", image, "--sheet", 22, "--rows", 9, "--columns", "1-4").out
    assert back.endswith("\n9,5,5/60/5/5,5/71/2/2,-1\n")


def test_an_original_sheet_keeps_its_own_words(sigma1, image, form):
    sigma1("forms", "load", image, form([[5]], top=9)).ok()
    with Executive(image, write=True) as executive, executive.job("AGE") as job:
        coder = SheetCoder(job, SOUTH)
        sheet = coder.read(22)
        sheet.header["nodes"], sheet.spare[:] = Real(2128), 77
        coder.write(sheet.with_summits(sheet.summits), "TAPE 7", force=True)
    sigma1("forms", "load", image, form([["6/40/1/1"]], top=10)).ok()
    with Executive(image) as executive, executive.job("LOOK") as job:
        sheet = SheetCoder(job, SOUTH).read(22)
    assert (sheet.header["nodes"], sheet.peaks["height"]) == (Real(2128), Real([40]))
    assert (sheet.spare == 77).all()
    assert remarks(image) == {22: "TAPE 7"}


def test_a_whole_map_goes_through_a_folder(sigma1, image, form, tmp_path):
    halves = [form(np.full((112, 73), 9), corner=f"49:00N {lon}E") for lon in ("19:50", "20:05")]
    sigma1("forms", "load", image, *halves, "--map", "poland").ok()
    sigma1("forms", "export", image, "--sheet", 13).refused("two 250 m forms", "--at")
    sigma1("forms", "export", image, "-o", folder := tmp_path / "all").ok()
    names = sorted(path.name for path in folder.iterdir())
    assert names == ["4900N-1950E-250m.csv", "4900N-2005E-250m.csv"]
    (folder / "readme.txt").write_text("not a form")
    for workbook in ("4900N-1950E-250m.xlsx", "third.xlsx"):
        (folder / workbook).touch()
    loading = ("forms", "load", image, folder, "--map", "south")
    sigma1(*loading).refused("third.xlsx", "save it as CSV")
    (folder / "third.xlsx").unlink()
    sigma1(*loading).ok()
    assert at_nodes(image, [0, 144], [0, 111], "south").tolist() == [9, 9]


@pytest.mark.parametrize(("grid", "left", "top"), [(250, 71, 9), (1000, 20, 9)])
def test_forms_that_contradict_each_other_need_force(sigma1, image, form, grid, left, top):
    one, other = (form([[5, 5], [5, height]], grid, left=left, top=top) for height in (6, 7))
    place = f"row {top + 1}, column {left + 1}"
    sigma1("forms", "load", image, one, other).refused(place, "gives this node 6 m", "--force")
    sigma1("forms", "load", image, one, other, "--force").ok()
    step = grid // 250
    assert at_nodes(image, left * step, 112 - top * step - (step == 1)) == 7


def test_what_cannot_be_stored_as_given_is_told(sigma1, image, form):
    beyond = form([[5, "5/9/1/1"]], left=72, top=9)
    sigma1("forms", "load", image, beyond).refused("row 9, column 73", "next sheet's form")
    low = form([[-2, 5], [6, 6]], left=72, top=9)
    assert "stored as 0: 1" in sigma1("forms", "load", image, low).ok().err
    sigma1("forms", "load", image, low, "--map", "poland").ok()
    assert [at_nodes(image, 71, 103, name) for name in ("south", "poland")] == [0, -2]
    wide = form(np.full((29, 37), 1), 1000, "49:00N 14:20E")
    assert "western half" in sigma1("forms", "load", image, wide, "--map", "south").ok().err
    sunken = form([[50, 50], ["50/15/1/1", 50]], top=30)
    assert "lower than all" in sigma1("forms", "load", image, sunken).ok().err


def test_refusals_leave_no_image(sigma1, form, tmp_path, image):
    def load(*arguments):
        return sigma1("forms", "load", tmp_path / "new.img", *arguments)

    load(EXAMPLE).refused("--grid 250 or 500")
    load(EXAMPLE, "--grid", 250).refused("--sheet N or --at")
    load(EXAMPLE, "--grid", 250, "--sheet", 351).refused("1 to 350")
    load(EXAMPLE, "--grid", 250, "--at", 20, 50).refused("swapped")
    load(EXAMPLE, "--grid", 250, "--at", 53, 20).refused("--map poland")
    load(form([[1]]), "--sheet", 23).refused("its title gives the corner 49:00N 19:50E")
    load(form([[1]]), "--grid", 500).refused("its title gives the 250 m grid")
    load(form([[1]]), form([[1, 2700]], top=3)).refused("row 3, column 2: 2700 is above 2699")
    assert not (tmp_path / "new.img").exists()
    sigma1("forms", "export", image, "--sheet", 1).refused("holds no grid map")
    sigma1("forms", "load", image, form([[1]], top=5)).ok()
    sigma1("forms", "export", image, "--sheet", 1).refused("has no sheet at")
    sigma1("forms", "export", image, "--sheet", 22, "--rows", "1-113").refused("1 to 112")
    sigma1("forms", "export", image, "--sheet", 22, "-o", image, "--force").refused("an input")
