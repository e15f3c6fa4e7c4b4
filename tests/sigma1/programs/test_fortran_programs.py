"""SIGMA-1's FORTRAN, against the hosted programs and the report."""

import numpy as np
import pytest

from emulator import Disk, Executive, Real, create_disk
from emulator.compiler.driver import Options, Source, compile_program
from sigma1 import build_map, open_map
from sigma1.grid.forms.grids import FINE, Corner
from sigma1.grid.frames import POLAND, SOUTH
from sigma1.grid.interpolation import Method
from sigma1.grid.sheet import Sheet
from sigma1.maps import twins
from sigma1.programs import charges
from sigma1.programs.compiled import FortranHeights, height_by_fortran
from sigma1.programs.decks import PROGRAMS
from sigma1.programs.forms import copy_forms, find_gross_errors
from sigma1.programs.sheets import SheetCoder
from sigma1.terrain.rasters import Summits
from tests.support import sha256, write_nodes, write_raster

NAMES = ["write", "read", "height", "profile", "check"]


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    """Sheets 22, 23 and 57, with voids and slips. Sheet 22 has more peaks than one batch."""
    chance, path = np.random.default_rng(1986), tmp_path_factory.mktemp("rough") / "rough.img"
    rows, columns = np.mgrid[:223, :145]
    nodes = (900 + 300 * np.sin(rows / 9) * np.cos(columns / 7)).astype(int)
    nodes += chance.integers(0, 9, nodes.shape) + 250 * (chance.random(nodes.shape) < 0.002)
    nodes[chance.random(nodes.shape) < 0.02] = -1
    create_disk(path, "eds8")
    with Executive(path, write=True) as executive, executive.job("MAKE") as job:
        coder = SheetCoder(job, SOUTH)
        for generation, peaks in ((22, 520), (23, 3), (57, 0)):
            x, y = np.subtract(SOUTH.origin(generation), SOUTH.origin(22))
            heights = nodes[y : y + 112, x : x + 73]
            row, column = np.divmod(chance.choice(111 * 72, peaks, replace=False), 72)
            east, north = np.array(SOUTH.origin(generation))[:, None] + (column, row)
            lat, lon = SOUTH.degrees(*np.add(chance.uniform(0.2, 0.8, (2, peaks)), (east, north)))
            tops = heights[row, column] + chance.choice([-90, 50, 50, 50, 400], peaks)
            coder.write(Sheet.new(SOUTH, generation, heights, Summits(lat, lon, tops.clip(1))))
    return path


@pytest.fixture
def deck(tmp_path, odra, sigma1):
    """Runs a shipped deck on cards, as a user would; perhaps with one of its lines deleted."""

    def run(name, image, cards, *options, without=None, fails=None):
        source, data = tmp_path / f"{name}.f", tmp_path / "cards.txt"
        sigma1("programs", name, "-o", source, "--force").ok()
        lines = source.read_text().splitlines(keepends=True)
        source.write_text("".join(line for line in lines if line.strip() != without))
        data.write_text(cards)
        result = odra("run", source, "--disk", image, "--cards", data, *options)
        return result.refused(fails).out if fails else result.ok().out

    return run


@pytest.mark.parametrize("name", NAMES)
def test_a_deck_is_fortran_1900_and_says_whose_it_is(name):
    text = PROGRAMS.source(name)
    assert compile_program([Source(name, text)], Options(report_extensions=True)).warnings == []
    assert "Our reconstruction" in text
    assert max(map(len, text.splitlines())) <= 72


@pytest.mark.parametrize("name", NAMES)
def test_a_deck_agrees_with_its_twin(name, rough, sigma1):
    results = sigma1("run", name, rough, "--json").json
    assert [result["generation"] for result in results] == [22, 23, 57]
    assert all(result["compared"] >= 100 and not result["differing"] for result in results)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("write", "3000*LINE", "2999*LINE"),
        ("read", "KPAIR/3000", "KPAIR/2999"),
        ("read", "J = 1, 112", "J = 1, 111"),
        ("height", "W = W*W", "W = W*W*W"),
        ("profile", "- BEHIND)", "+ BEHIND)"),
        ("check", "30.0 + 2.0*", "300.0 + 2.0*"),
    ],
)
def test_a_wrong_deck_fails_the_comparison(name, right, wrong, rough, sigma1, monkeypatch):
    text = PROGRAMS.source(name)
    monkeypatch.setattr(twins.PROGRAMS, "source", lambda _: text.replace(right, wrong))
    sigma1("run", name, rough, "--generation", 23).refused("differ in generations [23]")


@pytest.mark.filterwarnings("ignore::emulator.errors.OdraWarning")
@pytest.mark.parametrize("name", ["south", "poland"])
def test_fortran_builds_the_same_bytes(name, tmp_path, sigma1):
    posts = np.random.default_rng(3).uniform(-20, 2600, (420, 400)).astype(np.float32)
    posts[50:60, 70:90] = np.nan
    source = write_raster(tmp_path / "dem.tif", posts, 19.9, 49.4, 1 / 1200, nodata=np.nan)
    hosted = build_map(tmp_path / "hosted.img", source, map=name)
    compiled = sigma1(
        "build", tmp_path / "f.img", source, "--map", name, "--fortran", "--json"
    ).json
    assert sha256(tmp_path / "f.img") == sha256(tmp_path / "hosted.img")
    assert hosted.peaks > 1000 * hosted.sheets
    assert hosted.clock.orders == pytest.approx(compiled["clock"]["orders"], rel=0.03)


def test_fortran_builds_the_real_southern_map(shared, real_south, tmp_path, sigma1):
    sigma1("build", tmp_path / "f.img", shared / "terrain" / "poland", "--fortran").ok()
    assert sha256(tmp_path / "f.img") == sha256(real_south)


def test_the_writer_packs_the_reports_example(image, deck):
    heights = [900, 1050, 1000, 960] + [-1] * 8172
    cards = "1 22 0\n" + "\n".join(map(str, heights))
    deck("write", image, cards, "--write")
    with Disk(image) as disk:
        assert disk.generations("SOUTH POLAND") == [22]
        words = disk.read("SOUTH POLAND", 22).tolist()
    assert words[:2] == [0o26116676, 0o07214377]
    assert words[12:17] == [8176, 0, 0o12233372, 0o13345200, 3000 * 2700 + 2700]


SHEET_22 = "1 22 0\n" + "500\n" * 8176


@pytest.mark.parametrize(
    ("cards", "reason"),
    [
        pytest.param("1 23 0\n" + "2700\n" * 8176, "cannot be packed", id="too high"),
        pytest.param("1 23 0\n" + "-2\n" * 8176, "cannot be packed", id="too low"),
        pytest.param("1 23 1\n" + "9\n" * 8176 + "99 20.2 49.1", "off its sheet", id="degrees"),
        ("1 351 0\n", "no such generation"),
        ("3 23 0\n", "no such map"),
        ("1 23 2001\n", "room for 2000 peaks"),
        ("1 23\n", "too few numbers"),
        ("1 23 0.5\n", "is not whole"),
    ],
)
def test_the_writer_gives_up_at_a_bad_sheet_and_writes_none(cards, reason, image, deck):
    before = sha256(image)
    deck("write", image, SHEET_22 + cards, "--write", fails=reason)
    assert sha256(image) == before


@pytest.mark.parametrize(
    ("name", "cards", "reason"),
    [
        ("height", "49,15 20,3\n", "write 50,5 as 50.5"),
        ("height", "49.1\n49.2 20.0\n", "too many numbers or too few"),
        ("height", "49.2 20.0 Kasprowy 2\n49.1\n", "last card has too few"),
        ("height", "49.2 20.0 - Kasprowy\n49.1\n", "last card has too few"),
        ("height", "49.2 20.0 -5\n", "too many numbers"),
        ("height", "49.2 20 .5\n", "too many numbers"),
        ("profile", "49.1 20 49.2 20\n49.1 20 49.2 20 100\n", "too many numbers or too few"),
        ("profile", "49.1 20 49.2 20 0\n", "give a longer step"),
        ("profile", "49.1 20 49.1 20 100\n", "the same point"),
        ("read", "1 24\n", "not on the disk"),
        ("check", "24\n", "not on the disk"),
        ("read", "1 22.7\n", "is not whole"),
        ("check", "22.7\n", "is not whole"),
        ("check", "1E9\n", "is too large"),
    ],
)
def test_a_deck_that_gives_up_has_status_1(name, cards, reason, rough, deck):
    deck(name, rough, cards, fails=reason)


def test_a_deck_gives_up_even_with_the_checks_off(rough, deck):
    deck("read", rough, "1 24\n", "--checks", 0, fails="not on the disk")


@pytest.mark.parametrize("name", ["height", "profile"])
def test_a_disk_without_the_map_is_an_error_and_not_unknown_terrain(name, image, deck):
    assert "SOUTH POLAND" in deck(name, image, "", fails="lacks this map")


@pytest.mark.parametrize("generation", [21, 23, 57])
def test_a_sheet_under_another_generation_gives_no_heights(generation, rough, image, deck):
    with Executive(rough) as executive:
        words = executive.run(lambda job: job.open("SOUTH POLAND", 22).read_words())

    def misfile(job):
        with job.create("SOUTH POLAND", generation) as file:
            file.write_words(words)

    with Executive(image, write=True) as executive:
        executive.run(misfile)
    south, west, _, _ = SOUTH.sheet_bounds(generation)
    assert not deck("height", image, f"{south + 0.1} {west + 0.1}\n", fails="another sheet")


def _store_with_real_counts(rough, image, extra_height=0.0):
    """Copy sheet 22, with its two counts and each peak's number and height as REALs."""
    with Disk(rough) as disk:
        words = disk.read("SOUTH POLAND", 22)
    heights_end = 14 + 112 * 38
    peaks = words[heights_end:].reshape(-1, 6)
    numbers = Real(peaks[:, :2] + (0, extra_height)).words.reshape(-1, 4)
    parts = words[:12], Real(words[12:14]).words, words[14:heights_end]
    copy = np.concatenate([*parts, np.hstack([numbers, peaks[:, 2:]])], axis=None)
    with (
        Executive(image, write=True) as executive,
        executive.job("COPY") as job,
        job.create("SOUTH POLAND", 22) as file,
    ):
        file.write_words(copy)


def test_the_reader_takes_counts_that_are_reals(rough, image, deck):
    _store_with_real_counts(rough, image)
    assert deck("read", image, "1 22\n") == deck("read", rough, "1 22\n")


def test_the_reader_does_not_cut_a_fraction_off_a_peak(rough, image, deck):
    _store_with_real_counts(rough, image, extra_height=0.5)
    deck("read", image, "1 22\n", fails="is not whole")


def test_a_comparison_names_the_sheet_at_which_a_deck_gave_up(rough, sigma1, monkeypatch):
    text = PROGRAMS.source("write").replace("NPEAKS .GT. 2000", "NPEAKS .GT. 100")
    monkeypatch.setattr(twins.PROGRAMS, "source", lambda _: text)
    sigma1("run", "write", rough).refused("rough.img: SOUTH POLAND(22): write.f stopped")


def test_options_that_do_not_apply_are_refused(demo_image, sigma1, tmp_path):
    assert sigma1("programs", "-o", tmp_path / "x.f").status == 2
    assert sigma1("programs", "height", "-o", tmp_path / "x.f", "--json").status == 2
    assert sigma1("accuracy", demo_image, "--crs", "EPSG:2180").status == 2
    sigma1("run", "heigth", demo_image, "--map", "poland").refused("no program named 'heigth'")


def test_what_the_reader_prints_the_writer_writes(rough, image, deck):
    deck("write", image, deck("read", rough, "1 22\n"), "--write")
    with Disk(rough) as old, Disk(image) as new:
        assert new.read("SOUTH POLAND", 22).tolist() == old.read("SOUTH POLAND", 22).tolist()


def test_heights_agree_and_unknown_stays_unknown(rough, deck):
    """Points anywhere, on grid lines, on nodes, on peaks, on seams and off the map."""
    chance, (x0, y0) = np.random.default_rng(5), SOUTH.origin(22)
    x, y = chance.uniform(-5, 150, 900), chance.uniform(-5, 230, 900)
    x[:400], y[200:600] = x[:400].round(), y[200:600].round()
    x[:40], y[200:240], y[560:600] = 72, 111, 0
    lat, lon = SOUTH.degrees(x0 + x, y0 + y)
    with open_map(rough) as terrain:
        peaks = terrain.summits()
        lat, lon = np.append(lat, peaks.lat[:20]), np.append(lon, peaks.lon[:20])
        hosted = terrain.heights(lat, lon)
        by_formula = {method: terrain.heights(lat, lon, method)[::7] for method in Method}
    cards = "".join(f"{a:.12f} {b:.12f}\n" for a, b in zip(lat, lon, strict=True))
    last_words = [line.split()[-1] for line in deck("height", rough, cards).splitlines()]
    printed = [np.nan if word == "UNKNOWN" else float(word) for word in last_words]
    assert printed == pytest.approx(hosted.tolist(), abs=0.01, nan_ok=True)
    assert 200 < np.isnan(hosted).sum() < 500
    with Executive(rough) as executive, executive.job("HEIGHTS") as job:
        compiled = FortranHeights(job)
        for method, expected in by_formula.items():
            found = [compiled.height(a, b, method) for a, b in zip(lat[::7], lon[::7], strict=True)]
            assert found == pytest.approx(expected.tolist(), abs=0.01, nan_ok=True), method


@pytest.mark.parametrize("tops", [(700, 900), (900, 700)])
def test_of_two_peaks_in_a_cell_the_fortran_takes_the_higher(tops, image):
    x, y = SOUTH.origin(22)
    lat, lon = SOUTH.degrees(np.add(x, [5.25, 5.75]), np.add(y, [5.25, 5.75]))
    sheet = Sheet.new(SOUTH, 22, np.full((112, 73), 500), Summits(lat, lon, np.array(tops)))
    with Executive(image, write=True) as executive:
        executive.run(lambda job: SheetCoder(job, SOUTH).write(sheet))
        higher = np.argmax(tops)
        assert executive.run(height_by_fortran, lat[higher], lon[higher]) == 900


def test_without_compress_the_reader_goes_wrong(image, tmp_path, deck):
    """Each INTEGER then takes a whole REAL, so every second pair of heights is passed over."""
    nodes = np.tile(np.arange(100, 173), (112, 1))
    build_map(image, write_nodes(tmp_path / "n.tif", nodes), bounds=SOUTH.sheet_bounds(22))
    assert deck("read", image, "1 22\n").split()[3:9] == ["100", "101", "102", "103", "104", "105"]
    wrong = deck("read", image, "1 22\n", without="COMPRESS INTEGER AND LOGICAL").split()
    assert wrong[3:9] == ["100", "101", "104", "105", "108", "109"]
    assert set(wrong[3 + 56 * 73 :]) == {"0"}  # and the northern half was never read into K


def test_hosted_programs_are_charged_what_their_twins_take(real_south, sigma1):
    def twin(name, generation):
        return sigma1("run", name, real_south, "--generation", generation, "--json").json[0][
            "orders"
        ]

    chance = np.random.default_rng(2)
    points = chance.uniform((49.0, 19.0), (50.5, 21.0), (150, 2))
    for method in Method:
        with open_map(real_south) as terrain, Executive(real_south) as executive:
            terrain.heights(*points.T, method)
            with executive.job("HEIGHTS") as job:
                compiled = FortranHeights(job)
                for point in points:
                    compiled.height(*point, method)
            assert terrain.executive.clock.orders == pytest.approx(executive.clock.orders, rel=0.1)
    # The whole decks also print, which takes a few orders for each line.
    assert charges.unpacking(SOUTH) == pytest.approx(twin("read", 200), rel=0.05)
    with open_map(real_south) as terrain:
        (form,) = terrain.executive.run(copy_forms, SOUTH, FINE, *Corner.all_of(FINE, SOUTH, 200))
        sheet = terrain.executive.run(lambda job: SheetCoder(job, SOUTH).read(200))
        before = terrain.executive.clock.orders
        terrain.executive.run(find_gross_errors, [form])
        checking = terrain.executive.clock.orders - before
        assert checking == pytest.approx(twin("check", 200), rel=0.25)
        before = terrain.executive.clock.orders
        twins.TWINS["profile"].compare(twins._Deck("profile"), terrain, sheet)
        plotting = terrain.executive.clock.orders - before
        assert plotting == pytest.approx(twin("profile", 200), rel=0.2)


def test_more_heights_take_longer_and_work_with_no_twin_says_so(demo_image, sigma1):
    with open_map(demo_image) as terrain:
        terrain.heights(50.0, 20.0)
        before = terrain.executive.clock.seconds
        terrain.heights(np.full(100_000, 50.0), 20.0)
        assert terrain.executive.clock.seconds - before > 600
    assert not sigma1("height", demo_image, 50, 20, "--json").json["clock"]["transfers_only"]
    link = sigma1("link", demo_image, 50, 20, 50.05, 20.05, "--frequency", 435, "--json")
    assert link.json["clock"]["transfers_only"]


def test_only_the_reader_and_the_writer_take_the_whole_country(built, ramp, sigma1):
    image = built(ramp, bounds=POLAND.sheet_bounds(13), map="poland")
    for name in ("read", "write"):
        assert " 0 of " in sigma1("run", name, image, "--map", "poland").ok().out
    assert sigma1("run", "height", image, "--map", "poland").status == 2
