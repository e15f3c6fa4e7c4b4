"""Dumps that are nearly something else, and octal text as it is printed: never misread silently."""

import gzip
from pathlib import Path

import pytest

from emulator import Real
from tests.disks import contents
from tests.emulator.media.test_containers import DATA, FORMS, WORDS, icl, tap
from tests.support import be24

RECORDS = [DATA[at : at + 99] for at in range(0, 1782, 99)]


@pytest.fixture
def convert(odra, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, *options):
        Path("in").write_bytes(data)
        return odra("convert", "in", "out", "--to", "be24", "--force", *options)

    return run


def with_bit(data, at):
    return data[:at] + bytes([data[at] ^ 0x40]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("data", "phrase"),
    [
        (with_bit(FORMS["le32"], 403), "le32 or be32"),
        (with_bit(FORMS["be32"], 400), "le32 or be32"),
        (b"xy" + FORMS["le32"][:-2], "le32 or be32"),
        (with_bit(FORMS["chars"], 401), "chars"),
        (b"xyz" + tap(*RECORDS), "tap tape, with records from byte 3"),
        (with_bit(icl(*RECORDS), 1), "icl tape, with records from byte 103"),
        (b"\x1b[1m" + FORMS["octal"][:-1], "octal text"),
        (b"wxy\xf0" + tap(*(DATA[:n] for n in (9, 12, 15))), "tap tape whose start is damaged"),
        (FORMS["tap"][:900], "first record is cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_container_does_not_pass_for_three_byte_words(data, phrase, convert):
    convert(data).refused(phrase, "--from be24")
    convert(data, "--from", "be24").ok()
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize("words", [[30] * 999, list(range(999)), [0, 0, 60, *[0] * 20] * 99])
def test_words_that_repeat_are_no_tape(words, convert):
    assert "from be24" in convert(be24([0xFFFFFF] * 2 + words)).ok().out


def listing(address, first=0):
    rows = (" ".join(f"{word:08o}" for word in WORDS[at : at + 8]) for at in range(0, 600, 8))
    return [f"{address.format(first + 8 * n)} {row}\n".encode() for n, row in enumerate(rows)]


@pytest.mark.parametrize("address", ["{:06o}:", "#{:08o}:", "{:4d}:", "{:07o}", "{:5d} "])
@pytest.mark.parametrize("first", [0, 45])
def test_addresses_are_not_words(address, first, convert):
    outcome = convert(b"".join(listing(address, first))).ok()
    assert Path("out").read_bytes() == DATA
    assert ("taken as addresses" in outcome.err) == (not address.endswith(":"))


def test_a_lost_line_shows_in_the_addresses(convert):
    lines = listing("{:06o}:")
    convert(b"".join(lines[:9] + lines[10:])).refused("line 10", "address 000120")


def test_a_first_column_of_full_words_that_counts_is_refused(convert):
    text = b"".join(listing("{:08o}"))
    convert(text).refused("--first-column words or --first-column addresses")
    assert not convert(text, "--first-column", "words").ok().err
    assert len(Path("out").read_bytes()) == 3 * 675
    assert not convert(text, "--first-column", "addresses").ok().err
    assert Path("out").read_bytes() == DATA


def test_text_cut_inside_a_word(convert):
    convert(FORMS["octal"][:-4]).refused("line 75", "--numbers words")
    convert(FORMS["octal"][:-4], "--numbers", "words").ok()
    assert not convert(FORMS["octal"][:-1]).ok().err


@pytest.mark.parametrize("marks", [0, 2])
def test_closing_marks_are_not_dropped_in_silence(marks, convert):
    assert "one mark" in convert(tap(DATA[:1536], DATA[1536:], *[b""] * marks)).ok().err


def test_put_refuses_a_file_that_is_unlike_the_default_packing(odra, image, tmp_path):
    source = tmp_path / "words"
    for data, remedy in [
        (FORMS["le32"], "--packing le32"),
        (FORMS["tap"], "odra tape get"),
        (with_bit(FORMS["le32"], 403), "--packing be24"),
    ]:
        source.write_bytes(data)
        odra("disk", "put", image, source, "--name", "A").refused(remedy)
        odra("tape", "put", tmp_path / "reel", source).refused(remedy)
    assert not (tmp_path / "reel").exists()
    assert not odra("disk", "put", image, source, "--name", "B", "--packing", "be24").ok().err
    assert [be24(words) for words in contents(image).values()] == [data]
    source.write_bytes(gzip.compress(DATA))
    assert not odra("disk", "put", image, source, "--name", "C").ok().err


def test_put_reads_octal_text_as_its_words(odra, image, tmp_path):
    source, words = tmp_path / "w.txt", be24([0o50444462, 1, 0o77777777])
    source.write_text("50444462 00000001 77777777\n")
    assert not odra("disk", "put", image, source, "--name", "A").ok().err
    assert [be24(stored) for stored in contents(image).values()] == [words]
    assert not odra("tape", "put", tmp_path / "reel", source).ok().err
    assert (tmp_path / "reel").read_bytes() == tap(words, b"")


def test_records_of_four_words_are_not_taken_for_four_byte_words(odra, image, convert):
    """An INTEGER and a REAL leave every fourth byte zero, as be32 does."""
    data = be24([word for k in range(1, 201) for word in (k, 0, *Real(7 * k).words.tolist())])
    convert(data).refused("be24 or be32")
    odra("disk", "put", image, "in", "--name", "A").ok()
    assert [be24(words) for words in contents(image).values()] == [data]


@pytest.mark.parametrize("end", ["", "\n\n", " \n  \n"])
def test_our_own_form_may_end_as_an_editor_leaves_it(end, convert):
    words = [word for line in (1, 2, 3) for word in [line, *[5] * 7]]
    text = "\n".join(" ".join(f"{w:08o}" for w in words[at : at + 8]) for at in (0, 8, 16))
    assert not convert((text + end).encode()).ok().err
    assert Path("out").read_bytes() == be24(words)
