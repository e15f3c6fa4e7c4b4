"""`odra word`, `odra disk dump` and `odra disk diff`."""

import json
import shutil

import pytest

from emulator import Disk
from tests.disks import BLOCK, with_history
from tests.support import flip_bit, octals, overwrite, words_of


@pytest.mark.parametrize(
    ("pair", "value", "normalised", "flagged"),
    [
        ("00000000 00000400", 0, False, False),
        ("20000000 00000777", 2.0**254, True, False),
        ("20000000 00000000", 2.0**-257, True, False),
        ("20000000 00001401", 1 + 2.0**-36, True, False),
        ("#10000000 #00000402", 1, False, False),
        ("20000000 40000401", 1, True, True),
    ],
)
def test_a_pair_as_a_real(pair, value, normalised, flagged, odra):
    (found,) = odra("word", *pair.split(), "--json").json["pairs"]
    assert (found["real"], found["normalised"], found["flagged"]) == (value, normalised, flagged)


@pytest.mark.parametrize(
    "typed", ["50444462", "#50444462", "0xA24932", "0b101000100100100100110010"]
)
def test_a_word_every_way(typed, odra):
    (found,) = odra("word", typed, "--json").json["words"]
    assert (found["integer"], found["characters"]) == (0xA24932 - (1 << 24), "HDDR")
    assert (found["octal"], found["bits"]) == ("50444462", "101000100100100100110010")


def test_a_word_as_an_order(odra):
    """Accumulator 1, function 000, no modifier, operand #55."""
    assert odra("word", "10000055", "--json").json["words"][0]["order"].split() == [
        "LDX",
        "1",
        "#55",
    ]


def test_from_values_to_words(odra):
    found = odra("word", "--integer", -1, "--real", "0,1", "--real", -3, "--text", "hddr", "--json")
    expected = "77777777 31463146 14632375 50000000 00000402 50444462"
    assert [word["octal"] for word in found.json["words"]] == expected.split()
    assert [pair["real"] for pair in found.json["pairs"]] == [pytest.approx(0.1), -3]


def test_what_no_word_holds(odra):
    odra("word", "129").refused("not a word", "--integer")
    odra("word", "--integer", 1 << 23).refused("does not fit")
    odra("word", "--real", "1e77").refused("too large")
    assert odra("word").status == 2


def test_a_dump_accounts_for_every_word_once(tiny, odra):
    with_history(tiny)
    overwrite(tiny, 8 * BLOCK + 30, b"\xa2\x49\x32")
    sections = odra("disk", "dump", tiny, "--json").json
    image, at = words_of(tiny.read_bytes()), 0
    for note in (note for section in sections for note in section["notes"]):
        if note["octal"]:
            assert octals(note["octal"]) == image[at : at + note["words"]]
        elif note["value"].endswith("zeros"):
            assert not any(image[at : at + note["words"]])
        at += note["words"]
    assert at == len(image)
    fields = {note["field"]: note for note in sections[2]["notes"]}
    assert fields["files[4].name"]["value"] == '"SPLIT"'
    assert fields["extents[5].first"]["value"] == "39"
    assert fields["files[4].name"]["evidence"] == "reconstructed"
    assert [note["field"] for note in sections[4]["notes"] if "HDDR" in note["value"]] == [None]
    assert "blocks 41-48, free: stray data" in odra("disk", "dump", tiny).out


def test_a_dump_of_a_file_or_of_blocks(tiny, odra):
    files = with_history(tiny)
    notes = odra("disk", "dump", tiny, "split", "--json").json[0]["notes"]
    assert [int(note["octal"], 8) for note in notes] == files["SPLIT", 1]
    last, free = odra("disk", "dump", tiny, "--block", 40, "--count", 2, "--json").json
    assert "(cylinder 1, surface 1, block 0): SPLIT(1) from its word 1408" in last["title"]
    assert "slack from word 92" in last["title"]
    assert int(last["notes"][0]["octal"], 8) == files["SPLIT", 1][1408]
    assert free["title"].endswith("free")
    odra("disk", "dump", tiny, "--block", 64).refused("the last is 63")
    odra("disk", "dump", tiny, "GONE").refused("no file GONE")


def test_diff_names_files_and_words(tiny, odra):
    files = with_history(tiny)
    other = shutil.copy(tiny, tiny.with_name("other.img"))
    assert "identical" in odra("disk", "diff", tiny, other).ok().out
    words = [*files["B", 1], 0o17]
    words[7] = 0o123
    with Disk(other, write=True) as disk:
        disk.put("B", words, 1, force=True, remark="SYNTHETIC")
        disk.put("C", files["C", 1], 1, force=True)
        disk.remove("A")
        disk.put("D", [1])
    report = json.loads(odra("disk", "diff", tiny, other, "--json").refused().out)
    statuses = {file["name"]: file["status"] for file in report["files"]}
    assert statuses == {"A": "removed", "B": "changed", "C": "entry", "D": "added"}
    assert report["files"][1]["words"] == [
        {"word": 7, "first": f"{files['B', 1][7]:08o}", "second": "00000123"},
        {"word": 1200, "first": None, "second": "00000017"},
    ]
    assert "and 1 more" in odra("disk", "diff", tiny, other, "--limit", 1).out


@pytest.mark.parametrize("byte", [19 * BLOCK - 1, 63 * BLOCK])
def test_diff_sees_a_bit_that_no_file_holds(byte, tiny, odra):
    with_history(tiny)
    other = shutil.copy(tiny, tiny.with_name("other.img"))
    flip_bit(other, byte)
    assert f"1 block from block {byte // BLOCK}" in odra("disk", "diff", tiny, other).refused().out


def test_a_dump_of_a_file_shows_its_remark(odra, image):
    with Disk(image, write=True) as disk:
        disk.put("HILLS", [1, 2], remark="SYNTHETIC")
    assert odra("disk", "dump", image, "HILLS").ok().out.startswith("HILLS(1) (SYNTHETIC): 2 words")
