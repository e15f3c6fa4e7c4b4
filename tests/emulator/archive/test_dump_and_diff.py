"""`odra dump` and `odra diff`."""

from pathlib import Path

import pytest

from emulator import Disk
from tests.emulator.archive.samples import MARK, seven_track, tap_record
from tests.support import be24, octals

# 7, "  KRAKOW", 1894.5 as a REAL, and -3.
WORDS = octals("00000007 20205362 41535767 35464000 00000413 77777775")


@pytest.fixture(autouse=True)
def files(folder):
    Path("words").write_bytes(be24(WORDS))
    Path("a.tap").write_bytes(tap_record(be24(WORDS[:2])) + MARK + tap_record(be24(WORDS[2:])))


def places(outcome):
    return [(p["tape_record"], p["offset"], p["character"]) for p in outcome.json["found"]]


def test_words_in_every_reading(odra):
    (row,) = odra("dump", "words", "--offset", 3, "--count", 1, "--json").json["words"]
    assert (row["offset"], row["octal"], row["real"]) == (3, "35464000", 1894.5)
    lines = [" ".join(line.split()) for line in odra("dump", "a.tap").ok().out.splitlines()]
    assert "File 2, record 2: 4 words" in lines
    assert '1 35464000 7759872 "-F@0" 1894.5' in lines
    assert lines[-1] == '3 77777775 -3 "←←←]"'
    odra("dump", "words", "--offset", 6).refused("has 6 words")


def test_a_disk_file_and_a_run_of_one_word(odra, image):
    with Disk(image, write=True) as disk:
        disk.put("ZEROS", [0] * 100)
    assert "and the same 98 more times" in odra("dump", image, "--name", "zeros").ok().out


def test_the_whole_as_text(odra):
    assert odra("dump", "a.tap", "--text", "--count", 3).ok().out == "0007  KR\nAKOW\n"
    outcome = odra("dump", "words", "--text", "--offset", 1, "--line-words", 2, "--json")
    assert outcome.json["lines"][0] == "  KRAKOW"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--find", "krakow"], [(1, 1, 2)]),  # across two records
        (["--find", "-3"], [(2, 3, 0)]),
        (["--find", "1894.5"], [(2, 1, 0)]),
        (["--find-real", "1.89e3"], [(2, 1, 0)]),
        (["--find-integer", 7], [(1, 0, 0)]),
        (["--find-octal", "53624153"], [(1, 1, 2)]),
    ],
)
def test_find(options, expected, odra):
    assert places(odra("dump", "a.tap", "--json", *options)) == expected


def test_a_real_is_found_out_of_step_with_the_words(odra):
    Path("shifted").write_bytes(b"\1" + seven_track(WORDS) + b"\1\1\1")
    outcome = odra("dump", "shifted", "--from", "chars", "--find-real", "1894.5", "--json")
    assert places(outcome) == [(None, 3, 1)]
    assert odra("dump", "words", "--find-real", "1894").status == 1
    assert "raise --limit" in odra("dump", "words", "--find", "0", "--limit", 2).ok().err
    odra("dump", "words", "--find", "Łódź").refused("6-bit code")


def test_the_same_words_in_other_containers(odra):
    Path("text").write_text("100: " + " ".join(f"{word:08o}" for word in WORDS))
    seven = [tap_record(seven_track(part, 0)) for part in (WORDS[:2], WORDS[2:])]
    Path("b.tap").write_bytes(MARK.join(seven))
    assert "the same 6 words" in odra("diff", "words", "text").ok().out
    assert "only one has records" in odra("diff", "a.tap", "text", "--gaps", "close").ok().out
    assert "the same 6 words, records and marks" in odra("diff", "a.tap", "b.tap").ok().out


def test_differences(odra):
    Path("other").write_bytes(be24([*WORDS[:2], 5, *WORDS[3:], 1]))
    outcome = odra("diff", "a.tap", "other", "--limit", 1)
    assert outcome.status == 1
    assert "word 2: 41535767 -> 00000005\nand 1 more" in outcome.out
    Path("cut").write_bytes(be24(WORDS) + b"x")
    assert odra("diff", "words", "cut", "--from", "be24").status == 1


@pytest.mark.parametrize(
    ("flags", "between", "phrase"),
    [
        (1 << 31, MARK, "record 1: 2 words -> 2 words, the drive flagged a read error"),
        (0, b"", "after record 1: 1 tape mark -> 0"),
    ],
)
def test_tapes_with_the_same_words_may_differ(flags, between, phrase, odra):
    first, second = tap_record(be24(WORDS[:2]), flags), tap_record(be24(WORDS[2:]))
    Path("b.tap").write_bytes(first + between + second)
    outcome = odra("diff", "a.tap", "b.tap")
    assert outcome.status == 1
    assert phrase in outcome.out


@pytest.mark.parametrize("typed", ["2499", "2499,0", "2.499E3"])
def test_a_number_is_found_as_a_real_however_it_is_typed(typed, odra):
    Path("in").write_bytes(be24([7, 0o23414000, 0o414]))
    (place,) = odra("dump", "in", "--from", "be24", "--find", typed, "--json").json["found"]
    assert (place["what"], place["offset"]) == (f"REAL {typed}", 1)


def test_a_real_is_found_across_the_end_of_a_batch(odra):
    Path("in").write_bytes(bytes(3 * 65535) + be24([0o23414000, 0o414]))
    found = odra("dump", "in", "--from", "be24", "--find-real", 2499, "--json").json["found"]
    assert [place["offset"] for place in found] == [65535]


def test_damaged_bytes_of_one_length_are_compared_too(odra):
    for name, tail in [("one.tap", b"\x09\0"), ("other.tap", b"\x08\0")]:
        Path(name).write_bytes(tap_record(be24(WORDS)) + tail)
    outcome = odra("diff", "one.tap", "other.tap")
    assert outcome.status == 1
    assert "damaged bytes differ" in outcome.out
    assert "have the same words, but differ in other ways" in outcome.out
