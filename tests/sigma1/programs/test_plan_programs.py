"""The packer and the unpacker in PLAN."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from emulator import Disk
from sigma1.programs import packers
from tests.emulator.machines import expected_lines
from tests.support import sha256


@pytest.fixture
def sheet(sigma1, demo_image, tmp_path, monkeypatch):
    """A copy of the demo's disk, both sources beside it, and the options for its last sheet."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo_image, "d.img")
    for program in sigma1("programs", "--json").json:
        sigma1("programs", program["name"], "-o", f"{program['name']}.plan").ok()
    return ["--disk", "d.img"]


def write_cards(heights):
    rows = np.reshape(heights, (-1, 16))
    Path("in.txt").write_text("".join("".join(f"{h:5}" for h in row) + "\n" for row in rows))


def test_heights_are_packed_by_the_reports_rule_and_come_back(odra, sheet):
    heights = np.random.default_rng(1986).integers(-1, 2700, (112, 73))
    heights[0, :6] = 0, -1, 2699, 9, 10, -1
    write_cards(heights)
    packed = odra("run", "pack.plan", *sheet, "--write", "--cards", "in.txt").ok().out
    with Disk("d.img") as disk:
        stored = disk.read("SOUTH POLAND")[14 : 14 + 38 * 112].reshape(112, 38)
    m = np.pad(np.where(heights < 0, 2700, heights), ((0, 0), (0, 3)))
    assert (stored == 3000 * m[:, 0::2] + m[:, 1::2]).all()
    unpacked = odra("run", "unpack.plan", *sheet, "--punch-cards", "out.txt").ok().out
    assert Path("out.txt").read_text() == Path("in.txt").read_text()
    for name, printed in (("pack", packed), ("unpack", unpacked)):
        assert expected_lines(Path(f"{name}.plan").read_text())[0] in printed


@pytest.mark.parametrize("field", [" 2700", "   -2", "  1 2", "     ", "   1X"])
def test_after_a_bad_card_nothing_is_written(odra, sheet, field):
    write_cards(np.full(8176, 5))
    Path("in.txt").write_text(Path("in.txt").read_text()[:-6] + field)
    before = sha256("d.img")
    assert "IS NOT -1 OR" in odra("run", "pack.plan", *sheet, "--write", "--cards", "in.txt").out
    assert sha256("d.img") == before


def test_a_missing_sheet(odra, sigma1, sheet, image):
    assert "NO SUCH SHEET" in odra("run", "unpack.plan", *sheet, "--switches", 999).out
    sigma1("run", "unpack", image).refused("has no SOUTH POLAND")
    sigma1("run", "repack", "d.img").refused("pack, profile, read, unpack")


@pytest.mark.parametrize("name", ["pack", "unpack"])
def test_real_sheets_agree_with_the_hosted_program(sigma1, real_south, name):
    sheets = [f"--generation={number}" for number in (1, 22, 180, 350)]
    results = sigma1("run", name, real_south, *sheets, "--json").json
    assert [result["differing"] for result in results] == [0] * 4
    assert all(
        r["compared"] == 8176 if name == "unpack" else r["compared"] >= 4270 for r in results
    )


@pytest.mark.parametrize("name", ["pack", "unpack"])
def test_a_wrong_program_fails_the_comparison(sigma1, demo_image, monkeypatch, name):
    with Disk(demo_image) as disk:
        arguments = "run", name, demo_image, "--generation", disk.find("SOUTH POLAND").generation
    assert " 0 of " in sigma1(*arguments).ok().out
    assemble = packers.assemble
    monkeypatch.setattr(
        packers, "assemble", lambda text, name: assemble(text.replace("'3000'", "'2999'"))
    )
    sigma1(*arguments).refused("differ in generations")
