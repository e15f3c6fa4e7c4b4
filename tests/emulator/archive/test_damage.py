"""`check` and `salvage`, and what every command makes of a damaged image."""

import gzip
import json
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator import Disk
from emulator.archive.check import check_disk, is_sound
from emulator.archive.flips import find_flip
from emulator.archive.survey import survey_bytes
from tests.disks import BLOCK, contents, craft, noise, with_history
from tests.support import be24, flip_bit, overwrite, sha256

# After `with_history` on the tiny disk, the live catalogue is at block 1 and the older at 5.
# A has blocks 9-18, B 29-38, C 49-58, and SPLIT 19-28 and 39-40.


def findings(odra, path):
    outcome = odra("disk", "check", path, "--json")
    report = json.loads(outcome.out)
    assert outcome.status == (not report["ok"])
    return [(found["severity"], found["block"], found["name"]) for found in report["findings"]]


def salvaged(odra, path):
    output = path.with_name("new.img")
    odra("disk", "salvage", path, "-o", output).ok()
    assert findings(odra, output) == []
    return contents(output)


@given(st.binary(min_size=1, max_size=3000), st.integers(0, 1 << 20))
def test_a_flipped_bit_is_located(data, place):
    byte, bit = divmod(place % (8 * len(data)), 8)
    damaged = bytearray(data)
    damaged[byte] ^= 1 << bit
    assert find_flip(bytes(damaged), zlib.crc32(data)) == (byte, bit)
    assert find_flip(data, zlib.crc32(data)) is None


def test_a_flip_in_any_byte_of_the_label_the_live_catalogue_or_a_file(tiny):
    with Disk(tiny, write=True) as disk:
        disk.put("OLD", [1])
        disk.put("A", noise(200))
    data = tiny.read_bytes()
    for byte in [*range(5 * BLOCK), *range(10 * BLOCK, 10 * BLOCK + 600)]:
        damaged = bytearray(data)
        damaged[byte] ^= 1 << byte % 8
        found = check_disk(survey_bytes(bytes(damaged), "image"))
        assert len(found) == 1
        assert not is_sound(found)
        assert found[0].block == byte // BLOCK or f"in block {byte // BLOCK}" in found[0].message


def test_check_lists_every_finding_and_salvage_sets_the_damaged_aside(tiny, odra):
    files = with_history(tiny)
    flip_bit(tiny, 40 * BLOCK + 3, 7)
    overwrite(tiny, 30 * BLOCK, bytes(6))
    flip_bit(tiny, 19 * BLOCK - 1)
    assert findings(odra, tiny) == [("note", 18, "A"), ("damage", 29, "B"), ("damage", 40, "SPLIT")]
    assert "B0 of word 1409" in odra("disk", "check", tiny).out
    odra("disk", "get", tiny, "B", "-o", tiny.with_name("b")).refused("B(1) fails its checksum")
    files["DAMAGED", 1], files["DAMAGED", 2] = files.pop(("B", 1)), files.pop(("SPLIT", 1))
    files["DAMAGED", 1][128:130] = 0, 0
    files["DAMAGED", 2][1409] ^= 1 << 23
    assert salvaged(odra, tiny) == files
    listed = odra("disk", "ls", tiny.with_name("new.img"), "--json").json
    assert [entry["remark"] for entry in listed] == ["SYNTHETIC"] * 3 + [""]


@pytest.mark.parametrize(
    ("offset", "data"),
    [(BLOCK + 17, b"\xff"), (BLOCK, bytes(BLOCK)), (2 * BLOCK + 1, b"\x02"), (4 * BLOCK, b"xyz")],
    ids=["head", "no head", "a name", "the fill"],
)
def test_an_old_catalogue_is_not_used_and_salvage_gets_the_last_change(offset, data, tiny, odra):
    files = with_history(tiny)
    if data == b"\x02":
        flip_bit(tiny, offset)
    else:
        overwrite(tiny, offset, data)
    odra("disk", "ls", tiny).refused("the copy at block 5", "the last change", "salvage")
    odra("disk", "rm", tiny, "A").refused("salvage")
    assert findings(odra, tiny) == [("damage", 1, None)]
    assert salvaged(odra, tiny) == files


@pytest.mark.parametrize(("byte", "phrase"), [(2 * BLOCK, "is repaired"), (9, "label is lost")])
def test_salvage_says_what_it_guessed(byte, phrase, tiny, odra):
    with_history(tiny)
    flip_bit(tiny, byte)
    assert phrase in odra("disk", "salvage", tiny, "-o", tiny.with_name("new.img")).ok().err


@pytest.mark.parametrize("blocks", [[0], [1, 5], [0, 5]], ids=str)
def test_salvage_needs_neither_the_label_nor_the_heads(blocks, tiny, odra):
    files = with_history(tiny)
    for block in blocks:
        overwrite(tiny, block * BLOCK, bytes(BLOCK))
    odra("disk", "ls", tiny).refused("salvage")
    assert findings(odra, tiny)[0] == ("fatal", blocks[0], None)
    assert salvaged(odra, tiny) == files


def test_an_image_cut_after_its_last_used_block_reads_with_a_note(tiny, odra):
    with_history(tiny)
    tiny.write_bytes(tiny.read_bytes()[: 59 * BLOCK])
    assert findings(odra, tiny) == [("note", 59, None)]
    assert "after its last used block" in odra("disk", "ls", tiny).ok().err


@pytest.mark.parametrize(
    ("size", "expected", "phrase"),
    [
        (50 * BLOCK + 30, [("damage", 50, "C")], "before the end of C(1)"),
        (50 * BLOCK + 31, [("damage", 50, None), ("damage", 50, "C")], "inside a word"),
        (64 * BLOCK + 1, [("damage", 64, None)], "1 spare byte after"),
        (64 * BLOCK + 512, [("damage", 64, None)], "512 spare bytes"),
    ],
)
def test_a_wrong_length_is_named_and_intact_files_read(size, expected, phrase, tiny, odra):
    files = with_history(tiny)
    tiny.write_bytes(tiny.read_bytes().ljust(size, b"x")[:size])
    assert findings(odra, tiny) == expected
    assert phrase in odra("disk", "get", tiny, "A", "-o", tiny.with_name("a")).ok().err
    assert tiny.with_name("a").read_bytes() == be24(files["A", 1])
    if size < 64 * BLOCK:
        files["DAMAGED", 1] = files.pop(("C", 1))[:138]
    assert salvaged(odra, tiny) == files


@pytest.mark.parametrize(
    ("extents", "block", "phrase"),
    [
        ([(70, 2)], 70, "points outside"),
        ([(20, 1), (9, 1)], 9, "overlaps"),
        ([(20, 1), (20, 1)], 20, "loops back"),
        ([(20, 1)], 20, "too few"),
    ],
)
def test_an_entry_that_points_astray(extents, block, phrase, tiny, odra):
    craft(tiny, ("GOOD", [5], [(9, 1)]), ("WILD", noise(200), extents))
    odra("disk", "ls", tiny).refused(f"block {block}: WILD(1)", phrase)
    assert findings(odra, tiny) == [("fatal", block, "WILD")]
    assert salvaged(odra, tiny)["GOOD", 1] == [5]


def test_salvage_keeps_both_of_two_entries_with_one_name(tiny, odra):
    craft(tiny, ("A/B", [1], [(9, 1)]), ("A/B", [2], [(10, 1)]))
    assert salvaged(odra, tiny) == {("A/B", 1): [1], ("DUPLICATE", 1): [2]}


def test_thousands_of_entries_over_one_place_are_dealt_with_promptly(image, odra):
    from emulator.media import catalogue
    from emulator.media.geometry import GEOMETRIES

    extents = (catalogue.Extent(1001, 15000),)
    entries = [catalogue.Entry("A", n, 1_920_000, 1, 1, "", 0, extents) for n in range(2000)]
    overwrite(image, BLOCK, b"".join(catalogue.build_copy(GEOMETRIES["eds8"], 2, entries)))
    assert len(findings(odra, image)) == 2000
    assert "1,999 lost" in odra("disk", "salvage", image, "-o", image.with_name("new")).ok().out


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_no_reading_command_changes_an_image(pack, tiny, odra, sigma1, tmp_path, monkeypatch):
    with_history(tiny)
    flip_bit(tiny, 6 * BLOCK)
    tiny.write_bytes(pack(tiny.read_bytes()))
    tiny.chmod(0o444)
    before = sha256(tiny)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.f").write_text("      INTEGER K\n")
    lines = ["ls I", "info I", "check I", "dump I", "get I A -o a", "diff I I", "unpack I u"]
    lines = [f"disk {line}" for line in [*lines, "salvage I -o s"]]
    for line in [*lines, "convert I c --to le32", "decode d.f I --name A"]:
        odra(*(tiny if word == "I" else word for word in line.split())).ok()
    sigma1("recover", tiny, "-o", "r").refused("no sheet")
    odra("disk", "salvage", tiny, "-o", tiny, "--force").refused("also an input")
    assert sha256(tiny) == before


def test_salvage_names_the_copy_as_recover_does(odra, image, tmp_path):
    with Disk(image, write=True) as disk:
        disk.put("A", [1, 2])
    (row,) = odra("disk", "salvage", image, "-o", tmp_path / "new.img", "--json").json["files"]
    assert row["saved_as"] == {"name": "A", "generation": 1}


def test_salvage_reads_a_cut_gzip_as_far_as_it_goes(odra, image, tmp_path):
    with Disk(image, write=True) as disk:
        disk.put("A", [1, 2])
        last = disk.put("B", noise(9000)).extents[0].first
    cut = tmp_path / "cut.img.gz"
    cut.write_bytes(gzip.compress(image.read_bytes(), 0)[: (last + 30) * BLOCK])
    assert "cut short" in odra("disk", "salvage", cut, "-o", tmp_path / "new.img").ok().err
    saved = contents(tmp_path / "new.img")
    assert saved.keys() == {("A", 1), ("DAMAGED", 1)}
    assert saved["A", 1] == [1, 2]
