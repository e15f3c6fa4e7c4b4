"""`odra decode` and `encode`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from emulator import Disk
from emulator.media.tape import Mark, Record, write_tape
from tests.disks import noise
from tests.support import ROOT, be24, octals, words_of

SOURCE = "      COMMON /B/ N, X(2), L, Z, D, T\n      LOGICAL L\n      COMPLEX Z\n"
SOURCE += "      DOUBLE PRECISION D\n      CHARACTER*8 T\n"
WORDS = octals(
    "77777775 12345670  10000000 00000402  20000000 40000401  00000002 00000000 "
    "24000000 00000404 40000000 00000377  20000000 00000401 00000000 00001000  15014120 20202020"
)
OVERLAY = (
    "      COMPRESS INTEGER AND LOGICAL\n      DIMENSION K(2,3), R(3)\n      EQUIVALENCE (R,K)\n"
)


@pytest.fixture
def decode(odra, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, words, *options):
        Path("d.f").write_text(source)
        if words is None:
            return odra("decode", "d.f", "in", *options)
        Path("in").write_bytes(be24(words))
        return odra("decode", "d.f", "in", "--from", "be24", *options)

    return run


@pytest.fixture
def encode(odra):
    def run(document, *options):
        Path("j.json").write_text(json.dumps(document))
        outcome = odra("encode", "j.json", "-o", "out", "--force", *options)
        return words_of(Path("out").read_bytes()) if outcome.status == 0 else outcome.err

    return run


def test_every_type_and_back_to_the_same_words(decode, encode):
    document = decode(SOURCE, WORDS).json
    (record,) = document["records"]
    assert record["values"] == {
        "N": -3,
        "X": [1, 1],
        "L": True,
        "Z": [10, -0.5],
        "D": "1.000000000000000000000106",  # 1 + 2**-73
        "T": "=1A",
    }
    assert (record["unnormalised"], record["flagged"]) == (["X(1)"], ["X(2)"])
    assert encode(document) == WORDS


def test_an_edit_changes_only_its_own_words(decode, encode):
    document = decode(SOURCE, WORDS).json
    document["records"][0]["values"].update(N=5, X=[1, 0.1], T="hddr")
    expected = [5, *WORDS[1:4], 0o31463146, 0o14632375, *WORDS[6:16], 0o50444462, 0o20202020]
    assert encode(document) == expected


def test_a_huge_dimension_in_the_json_is_refused(decode, encode):
    document = decode(SOURCE, WORDS).json
    document["variables"]["X"]["dimensions"] = [8_000_000]
    assert "16,000,002 octal words" in encode(document)
    del document["records"][0]["words"]
    assert "over 4,194,304" in encode(document)


def test_values_alone_give_back_regular_words(decode, encode):
    document = decode(SOURCE, WORDS).json
    del document["records"][0]["words"]
    assert encode(document) == [WORDS[0], 0, *octals("20000000 00000401") * 2, 1, *WORDS[7:]]


@pytest.mark.parametrize("source", [SOURCE, OVERLAY])
def test_random_words_come_back(source, decode, encode):
    words = noise(18 * 50)
    assert encode(decode(source, words, "--repeat").json) == words


def test_arrays_are_column_major_and_either_overlay_may_be_edited(decode, encode):
    document = decode(OVERLAY, [1, 2, 3, 4, 5, 6]).json
    values = document["records"][0]["values"]
    assert values["K"] == [[1, 3, 5], [2, 4, 6]]
    values["K"][0][1], values["R"][2] = -1, 10
    assert encode(document) == [1, 2, 0o77777777, 4, 0o24000000, 0o404]
    values["R"][1] = 1
    assert "shares words with another edited value" in encode(document)


@pytest.mark.parametrize(
    ("edit", "phrase"),
    [
        ({"N": 1 << 23}, "N: 8388608 does not fit"),
        ({"N": 1.5}, "not whole"),
        ({"X": [1]}, "shape of X(2)"),
        ({"X": [1, None]}, "X(2) is REAL"),
        ({"X": [1, 1e80]}, "too large"),
        ({"X": [1, 1e-90]}, "X(2): 1e-90 is too small"),
        ({"Z": [0, -1e-90]}, "Z: -1e-90 is too small"),
        ({"D": "1E-90"}, "D: 1E-90 is too small"),
        ({"M": 1}, "not among the variables"),
    ],
)
def test_a_wrong_edit_is_named(edit, phrase, decode, encode):
    document = decode(SOURCE, WORDS).json
    document["records"][0]["values"].update(edit)
    assert "j.json, item 1 of records" in (message := encode(document))
    assert phrase in message


def test_csv_keeps_text_as_text_and_warns_of_flags(decode):
    assert "overflow flag: 1" in decode(SOURCE, WORDS, "-o", "t.csv").ok().err
    (row,) = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert (row["N"], row["X(2)"], row["Z imaginary"], row["T"]) == ("-3", "1.0", "-0.5", "'=1A")


def test_npz(decode):
    decode(OVERLAY, range(14), "--offset", 1, "--count", 2, "-o", "t.npz").ok()
    with np.load("t.npz") as arrays:
        assert arrays["K"].tolist() == [[[1, 3, 5], [2, 4, 6]], [[7, 9, 11], [8, 10, 12]]]
        assert arrays["offset"].tolist() == [1, 7]
        assert arrays["words"].ravel().tolist() == list(range(1, 13))
    decode(SOURCE, WORDS, "-o", "u.npz").ok()
    with np.load("u.npz") as arrays:
        assert [arrays[name][0] for name in "ZDT"] == [10 - 0.5j, 1, "=1A"]


def test_choosing_and_repeating(decode):
    source = "      COMMON /A/ I, J // K\n"
    decode(source, [1]).refused("--common A or //")
    decode(source, [1], "--variables", "I,Q").refused("Q")
    decode(source, [1, 2, 3], "--common", "a").refused("need 4 words", "COMPRESS")
    decode(source, [1, 2, 3], "--common", "//", "--count", 2).refused("holds 1 record")
    outcome = decode(source, [1, 2, 3, 4, 5], "--variables", "k, i", "--compress", "--repeat")
    assert [r["values"] for r in outcome.json["records"]] == [{"K": 1, "I": 2}, {"K": 3, "I": 4}]
    assert "1 word left over" in outcome.err


def test_units_that_disagree_about_the_words_must_be_chosen_between(decode):
    source = "      COMMON /B/ I\n      END\n      SUBROUTINE S\n      COMMON /B/ {}\n"
    assert decode(source.format("J"), [7, 0]).json["records"][0]["values"] == {"I": 7}
    decode(source.format("X"), [7, 0]).refused("MAIN and S declare /B/ differently", "--unit")
    assert decode(source.format("X"), [0, 0], "--unit", "S").json["records"][0]["values"] == {
        "X": 0
    }
    decode(source.format("I(2)"), [7, 0], "--variables", "I").refused("differently", "--unit")


def test_a_disk_file(decode, image):
    with Disk(image, write=True) as disk:
        disk.put("DANE", WORDS)
        disk.put("DANE", [0] * 18)
    image.rename("in")
    decode(SOURCE, None).refused("is a disk image", "--name")
    assert (
        decode(SOURCE, None, "--name", "dane", "--generation", 1).json["records"][0]["values"]["N"]
        == -3
    )


def test_tape_records(decode, encode):
    data = [Record.of(range(1, 13)), Record.of(range(21, 27)), Mark.TAPE_MARK]
    write_tape("in", [Record.of([0o50444462]), Mark.TAPE_MARK, *data])
    outcome = decode(OVERLAY, None)
    assert [(r["tape_record"], r["offset"]) for r in outcome.json["records"]] == [(2, 0), (3, 0)]
    assert "too short to decode: 1" in outcome.err
    document = decode(OVERLAY, None, "--file", 2, "--repeat").json
    assert [record["values"]["K"][0][0] for record in document["records"]] == [1, 7, 21]
    encode(document, "--to", "tap")
    assert Path("out").read_bytes() == Path("in").read_bytes()[16:]


def test_json_in_the_first_format_still_encodes(odra, tmp_path):
    odra("encode", ROOT / "tests" / "formats" / "decoded-1.json", "-o", tmp_path / "out").ok()
    assert words_of((tmp_path / "out").read_bytes()) == WORDS
