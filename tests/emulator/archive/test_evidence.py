"""Decoding and encoding give the same tape; an edit holds; an idle option is refused."""

import gzip
import json
from pathlib import Path

import pytest

from tests.emulator.archive.samples import FAULTS, MARK, seven_track, tap_record
from tests.support import ROOT, be24, sha256

pytestmark = pytest.mark.usefixtures("folder")

IJ = FAULTS / "ij.f"
WORDS = [0o50444462, 1, 100, 200]
ODD = seven_track(WORDS, 1)
TAPES = {
    **{path.name: path.read_bytes() for path in sorted(FAULTS.glob("*.tap"))},
    "odd lengths": tap_record(b"ABCDEFG", pad=b"x")
    + tap_record(b"AB")
    + b"\xfe\xff\xff\xff"
    + MARK,
    "bad parity": tap_record(ODD) * 2 + tap_record(ODD[:5] + bytes([ODD[5] ^ 0x40]) + ODD[6:14]),
    "damage and a tail": tap_record(b"ABCDEF") + b"junk!" + tap_record(b"GHIJKL") * 2 + b"\x09\0",
    "an end of medium": tap_record(b"ABCDEF") + MARK + b"\xff" * 4 + b"after",
}


@pytest.fixture
def encode(odra):
    def run(document, *options):
        Path("j.json").write_text(json.dumps(document))
        return odra("encode", "j.json", "-o", "out", "--force", *options)

    return run


@pytest.mark.parametrize("options", [[], ["--repeat"]])
@pytest.mark.parametrize("name", TAPES)
def test_a_whole_tape_comes_back(name, options, odra, encode):
    Path("in.tap.gz").write_bytes(gzip.compress(TAPES[name]))
    document = odra("decode", IJ, "in.tap.gz", *options).json
    assert document["source"]["sha256"] == sha256("in.tap.gz")
    assert "is identical to the source" in encode(document, "--to", "tap").ok().out
    assert Path("out").read_bytes() == TAPES[name]


def test_an_edit_on_a_seven_track_tape_gets_its_parity(odra, encode):
    Path("in.tap").write_bytes(tap_record(b"\x40" * 4 + ODD) + MARK)
    document = odra("decode", IJ, "in.tap", "--offset", 1).json
    document["records"][0]["values"]["J"] = 3
    assert "differs from the source" in encode(document, "--to", "tap").ok().out
    assert Path("out").read_bytes() == tap_record(seven_track([0, WORDS[0], 3, 100, 200], 1)) + MARK


def test_records_may_be_added_to_a_tape_or_taken_from_it(odra, encode):
    document = odra("decode", IJ, FAULTS / "two-files.tap").json
    document["records"][0] = {"values": {"I": 8, "J": 9}}
    encode(document, "--to", "tap").ok()
    assert Path("out").read_bytes() == tap_record(be24([8, 9])) + TAPES["two-files.tap"][14:]
    encode(document, "--to", "icl").refused("read error")
    assert "--to tap" in encode(document).ok().err
    document["records"].reverse()
    encode(document, "--to", "tap").refused("not in the order of the tape")


def test_a_corrected_octal_digit_holds_or_the_conflict_is_named(odra, encode):
    document = odra("decode", IJ, FAULTS / "no-pad.tap", "--record", 1).json
    (record,) = document["records"]
    record["words"] = "00000007 00000002"
    assert "the words of 1 record corrected" in encode(document).ok().out
    assert Path("out").read_bytes() == be24([7, 2])
    record["values"]["I"] = 7
    encode(document).ok()
    record["values"]["I"] = 5
    encode(document).refused('"words" was edited, and I does not agree')
    del record["check"]  # as in version 1
    assert 'I differs from "words"' in encode(document).ok().err
    assert Path("out").read_bytes() == be24([5, 2])


def test_json_in_the_second_format_still_encodes(odra):
    odra("encode", ROOT / "tests/formats/decoded-2.json", "-o", "out", "--to", "tap").ok()
    first, second = (seven_track(words, 1) for words in ([1, 5, 6], [2, 1, 2, 3, 4, 9]))
    assert Path("out").read_bytes() == tap_record(first) + MARK + tap_record(second, 1 << 31) + MARK


def test_text_in_the_second_format_still_starts_a_word(odra, encode):
    document = json.loads((ROOT / "tests/formats/decoded-2-text.json").read_text())
    assert "0 values changed" in encode(document).ok().out
    assert Path("out").read_bytes() == be24([0o41424320, 0o44454620, 0o47505120, 7, 0])
    document["records"][0]["values"]["A"][1] = "A"
    encode(document).ok()
    assert Path("out").read_bytes() == be24([0o41424320, 0o41202020, 0o47505120, 7, 0])


def test_json_in_the_third_format_still_encodes(odra):
    odra("encode", ROOT / "tests/formats/decoded-3.json", "-o", "out").ok()
    assert Path("out").read_bytes() == be24([0o41424344, 0o45464750, 0o51000000, 7, 0])


def test_count_is_of_records_in_all(odra):
    records = odra("decode", IJ, FAULTS / "count.tap", "--count", 4).json["records"]
    assert [(r["tape_record"], r["values"]["I"]) for r in records] == [
        (1, 1),
        (1, 3),
        (1, 5),
        (2, 7),
    ]
    assert "record 1: 4 words left over" in odra("decode", IJ, FAULTS / "count.tap").ok().err


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("decode IJ IMAGE --name X", "--record 9"),
        ("decode IJ IMAGE --name X", "--file 1"),
        ("decode IJ IMAGE --name X", "--from be24"),
        ("decode IJ TAPE", "--generation 1"),
        ("decode IJ TAPE", "--force"),
        ("decode IJ TAPE", "--set N=1"),
        ("decode IJ TAPE", "--zero-trip"),
        ("decode IJ TAPE", "--gaps close"),
        ("decode IJ TAPE --line 2", "--common A"),
        ("decode IJ TEXT", "--tracks 7"),
        ("dump TEXT", "--record 1"),
        ("dump TEXT", "--limit 1"),
        ("dump TEXT", "--line-words 1"),
        ("dump TEXT --find A", "--text"),
        ("diff TEXT TEXT", "--tracks 7"),
        ("diff TAPE TAPE", "--first-column words"),
        ("convert TEXT out --to be24", "--record-words 5"),
        ("convert TAPE out --to icl", "--record-words 5"),
        ("disk put IMAGE TEXT --name A --packing be24", "--gaps zeros"),
        ("disk dump IMAGE", "--count 1"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(command, option, odra, image):
    text, tape = FAULTS / "address-hash.txt", FAULTS / "no-pad.tap"
    files = {"IJ": IJ, "IMAGE": image, "TAPE": tape, "TEXT": text}
    outcome = odra(*(files.get(word, word) for word in f"{command} {option}".split()))
    assert outcome.status != 0
    assert option.split()[0] in outcome.err.strip().splitlines()[-1]


def test_an_edit_replaces_a_byte_that_had_the_wrong_parity(odra, encode):
    Path("in.tap").write_bytes(tap_record(ODD[:7] + bytes([ODD[7] ^ 0x40]) + ODD[8:]))
    document = odra("decode", IJ, "in.tap").json
    document["records"][0]["values"]["J"] = 2
    encode(document, "--to", "tap").ok()
    assert Path("out").read_bytes() == tap_record(seven_track([WORDS[0], 2, 100, 200], 1))
