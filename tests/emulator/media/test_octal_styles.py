"""Octal dumps in any style give the right words or a refusal, and never other words."""

import os
import random
from pathlib import Path

import pytest

from emulator.errors import WordError
from emulator.media.octal_text import read_octal
from emulator.words.characters import decode_text
from tests.emulator.archive.samples import FAULTS
from tests.support import octals, words_of

DUMPS = int(os.environ.get("ODRA_RANDOM_DUMPS", "400"))


@pytest.fixture
def convert(odra, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, *options):
        if isinstance(source, str):
            Path("in").write_text(source)
            source = "in"
        outcome = odra("convert", source, "out", "--to", "be24", "--force", *options)
        return None if outcome.status else words_of(Path("out").read_bytes()), outcome.err

    return run


@pytest.mark.parametrize(
    ("name", "words", "phrase"),
    [
        ("address-comment", "1 2 3 4 5 6", "taken as addresses"),
        ("address-hash", "1 2 3 4 5 6 7 10", "taken as addresses"),
        ("address-two-lines", "1 2 3 4", "taken as addresses"),
        ("page-heading", "1 2 3 4 5 6", "line 1: 'DUMP OF STORE PAGE 1'"),
        ("text-column", "50444462 2 3 4 5 6", "column of characters"),
        (
            "split-word",
            "26 47514567 57566420 27 62716371 20202020 30 62716371 20202020",
            "line 2: '6271 6371'",
        ),
    ],
)
def test_dumps_that_were_once_misread(name, words, phrase, convert):
    found, said = convert(FAULTS / f"{name}.txt")
    assert found == octals(words)
    assert phrase in said


def test_a_gap_is_closed_or_filled_only_on_request(convert):
    path = FAULTS / "address-gap.txt"
    words, said = convert(path)
    assert words is None
    assert "line 3: address 000200" in said
    assert "a gap of 60 words" in said
    assert convert(path, "--gaps", "close")[0] == list(range(1, 9))
    assert convert(path, "--gaps", "zeros")[0] == [1, 2, 3, 4, *[0] * 60, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("text", "words", "phrase"),
    [
        (
            "00: 1 2\n02: 0 7\n*\n10: 3 44444444\n12:\n",
            "1 2 0 7 0 7 0 7 3 44444444",
            "line 3: the star",
        ),
        ("000100 00000001 00000002\n", None, "--first-column addresses"),
        ("5044 4462 0000 0002\n0000 0003 0000 0004\n", None, "parts of words"),
        (
            "00000001 00000005\n00000007\n00000002 00000006\n" + "00000004 00000001\n" * 2,
            "1 5 7 2 6 4 1 4 1",
            "line 2: has 1 word",
        ),
        ("00000001 # 00000002\n", "1", "is a comment"),
        ("5044 4462 0 2\n0 3 17 4\n", None, "--numbers halves"),
        ("100: 5044 4462 0 2\n102: 0 3 17 4\n", None, "--numbers halves"),
        ("00000000 00000001 00000001\n" * 3, None, "or the characters"),
        ("00000001 1234 00000002\n", None, "line 1: '1234' is shorter"),
        ("1) 1 0001\n2) 65076463 U7TS\n3) 2 0002\n4) 7505371 7HKY\n", "1 65076463 2 7505371", ""),
        (
            "50444462 50444462 HDDR HDDR\n" * 2 + "25403223 00000000 %@*# 0000\n",
            "50444462 " * 4 + "25403223 0",
            "",
        ),
        ("1 2 3\n", "1 2 3", ""),
        ("5044\n0\n", "5044 0", ""),
        ('00000001 00000002\n  "  "\n00000007 00000003\n', None, 'line 2: a " by itself'),
        ("1. 1414243 1 1ABC0001\n2. 2 41 0002000A\n", "1414243 1 2 41", "column of characters"),
        (
            "0: 50444462 HDDR\n1: 50444463 HDDR\n2: 50444462 HDDR\n",
            None,
            "line 2: the characters",
        ),
        ("0: 00000026  22 LDX\n1: 00000011  9 ADX\n", "26 11", "'22 LDX', is left out"),
        ("0: 00000001 0000O002\n2: 00000003 00000004\n", None, "line 1: '0000O002'"),
        ("0: 00000001 4: 00000005\n1: 00000002 5: 00000006\n", None, "line 1: '4:'"),
    ],
)
def test_other_styles(text, words, phrase, convert):
    found, said = convert(text)
    assert found == (words and octals(words))
    assert phrase in said


def test_half_words(convert):
    halves = "--numbers", "halves"
    assert convert("100: 5044 4462 0 2\n102: 0 3 17 4\n", *halves) == (
        octals("50444462 2 3 170004"),
        "",
    )
    words, said = convert("100: 5044 4462 0 2\n102: 0 3 17\n", *halves)
    assert words is None
    assert "line 2: '17' is not one of a pair" in said
    assert "line 2: it lacks" in convert("100 1 2 3 4\n102 5 6 7\n104 1 2 3 4\n", *halves)[1]
    assert "counts like" in convert("1 100 5044 4462\n2 101 0 2\n3 102 0 3\n", *halves)[1]
    assert convert("5044 4462\n0 2\n", "--numbers", "words") == (octals("5044 4462 0 2"), "")


ADDRESSED = "000100 00000001 00000005\n000102 00000003 00000002\n"


@pytest.mark.parametrize(
    ("text", "words", "phrase"),
    [
        ("00000007 00000002\n" * 3 + "00000007 00000002 00000005\n", "7 2 " * 4 + "5", "line 4"),
        ("00000007\n" * 200 + "00000007 00000002\n" * 200, "7 " * 200 + "7 2 " * 200, "line 201"),
        (ADDRESSED + "*\n", None, "line 3: no address follows the star"),
        (
            "100 7 2\n102 3 47514567\n200 5 1\n340 7 7\n",
            None,
            "addresses with gaps",
        ),
        (
            "1 00000100 00000007\n2 00000101 00000002\n3 00000102 00000005\n",
            None,
            "the column after the line numbers",
        ),
        ("000100: 5044 4462 0000 0002\n", None, "parts of words"),
        ("000076 OOOOOOO1 OOOOOOO2\n" + ADDRESSED, None, "line 1: 'OOOOOOO1'"),
        ("12/03/85\n" + ADDRESSED + "  - 2 -\n", "1 5 3 2", "left out (likewise line 4)"),
        (
            "   0 1 2 3\n100" + " 00000007" * 4 + "\n104" + " 00000002" * 4 + "\n",
            "7 7 7 7 2 2 2 2",
            "line 1: '0 1 2 3' is taken for a heading",
        ),
        ("0 1 2 3\n15 7 2 47514567\n", "0 1 2 3 15 7 2 47514567", ""),
        ("40000007 40000002\n" * 2 + "40000004 4000", None, "line 3: the text seems cut"),
    ],
    ids=range(11),
)
def test_what_a_scan_adds_or_loses(text, words, phrase, convert):
    found, said = convert(text)
    assert found == (words and octals(words))
    assert phrase in said


def random_dump(chance):
    """Words, their dump, and whether nothing in it leaves room for doubt."""
    makers = [
        lambda: chance.getrandbits(24),
        lambda: chance.randrange(2000),
        lambda: chance.choice([0, 0, 0o20202020, 0o50444462, chance.getrandbits(24)]),
    ]
    make, across = chance.choice(makers), chance.choice([1, 2, 4, 5, 8])
    words = [make() for _ in range(chance.randint(3 * across, 30 * across))]
    form = chance.choice(["{:08o}"] * 4 + ["#{:08o}", "*{:08o}", "{:o}", "{:8o}"])
    start, column = (
        chance.choice([0, 45, 512]),
        chance.choice([None, "word", "word", "line", "byte"]),
    )
    digits = chance.choice(["06o", "5o", "05d", "4d", "08o", "04X"][: 5 if column == "line" else 6])
    mark, gap = chance.choice(["", "", ":", ")", " |"]), chance.choice([" ", "  ", "\t", ", "])
    trailer, page = (
        chance.choice([None, None, "text", "spaced", "bars", "comment"]),
        chance.choice([0, 7]),
    )
    lines = []
    for row, at in enumerate(range(0, len(words), across)):
        if page and row % page == 0:
            lines += [f"\fSTORE DUMP  12/03/85  PAGE {row // page + 1}", "-" * 30, ""]
        own = words[at : at + across]
        number = {None: 0, "word": start + at, "line": row + 1, "byte": 3 * at}[column]
        label = f"{number:{digits}}{mark} " if column else ""
        after = {
            None: "",
            "text": f"  {decode_text(own)}",
            "spaced": "  " + " ".join(decode_text([word]) for word in own),
            "bars": f"  |{decode_text(own)}|",
            "comment": f" [ROW {row}",
        }[trailer]
        lines.append(label + gap.join(form.format(word) for word in own) + after)
    is_plain = "08" in form and not (column and digits == "08o" and mark in ("", " |"))
    return words, lines, is_plain


def read(lines):
    try:
        dump = read_octal("\n".join(lines).encode(), "dump")
    except WordError as error:
        return None, [str(error)]
    return dump.words.tolist(), dump.notes


def test_random_styles():
    chance, right, plain = random.Random(1305), 0, 0
    for _ in range(DUMPS):
        words, lines, is_plain = random_dump(chance)
        found, _ = read(lines)
        assert found in (words, None), "\n".join(lines[:12])
        plain, right = plain + is_plain, right + (is_plain and found == words)
    assert right >= 0.98 * plain > 0


def test_a_lost_line_or_a_broken_word_is_mended_or_refused():
    chance = random.Random(1900)
    for _ in range(DUMPS // 4):
        words = [chance.getrandbits(24) for _ in range(48)]
        label = chance.choice(["{:06o} ", "{:4d}: ", "#{:05o} "])
        rows = [" ".join(f"{w:08o}" for w in words[at : at + 4]) for at in range(0, 48, 4)]
        lines = [label.format(4 * n) + row for n, row in enumerate(rows)]
        at, cut = chance.randrange(1, 11), -chance.choice([1, 3, 4, 7, 12])
        line = lines[at]
        damaged = chance.choice([[], [f"{line[:cut]} {line[cut:]}"], [line[:cut] + line[cut:][1:]]])
        found, notes = read([*lines[:at], *damaged, *lines[at + 1 :]])
        places = f"dump, line {at + 1}:", f"dump, line {at + 2}:"  # the next address may show it
        assert found == words or (found is None and notes[0].startswith(places)), damaged
