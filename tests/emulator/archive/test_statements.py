"""`odra decode --line`: a READ or WRITE statement, laid over records or cards."""

import json
from pathlib import Path

import pytest

from emulator import encode_text
from tests.emulator.archive.samples import FAULTS, MARK, tap_record, write_source
from tests.support import be24, octals, sha256

pytestmark = pytest.mark.usefixtures("folder")

ONE, KRAKOW = octals("20000000 00000401"), octals("53624153 57672020")


@pytest.fixture
def decode(odra):
    """Decodes by the first READ or WRITE, with COMPRESS: tape records, or the text of cards."""

    def run(statements, data, *options):
        lines = write_source(*statements)
        line = next(n for n, text in enumerate(lines, 1) if "WRITE" in text or "READ" in text)
        if isinstance(data, str):
            Path(name := "cards.txt").write_text(data, "utf-8")
        else:
            Path(name := "in.tap").write_bytes(b"".join(tap_record(be24(r)) for r in data) + MARK)
            options = (*options, "--tracks", 9)
        return odra("decode", "a.f", name, "--line", line, "--compress", *options)

    return run


def values(outcome):
    return [record["values"] for record in outcome.json["records"]]


def test_undeclared_names_and_text_in_a_real(odra):
    files = FAULTS / "write-list.f", FAULTS / "write-list.bin"
    outcome = odra("decode", *files, "--line", 4)
    assert values(outcome) == [{"NR": 7, "TYTUL": "KRAKOW", "WYS": [1.0]}] * 2
    assert "DATA gives TYTUL text" in outcome.err
    assert outcome.json["source"]["sha256"] == sha256(files[1])
    assert outcome.json["declarations"]["sha256"] == sha256(files[0])
    assert outcome.json["declarations"]["statement"] == "WRITE (3) NR, TYTUL, WYS"
    assert values(odra("decode", *files, "--variables", "NR,TYTUL,WYS"))[0]["TYTUL"] == "KRAKOW"
    assert values(odra("decode", *files, "--line", 4, "--no-text"))[0]["TYTUL"] < 0
    argument = odra("decode", *files, "--line", 8)
    assert "A ('KRAKOW')" not in argument.err  # only half of its elements are text
    assert values(argument)[0]["A"][1] == 1
    odra("decode", *files, "--line", 2).refused("line 2: has no READ or WRITE", "on 4, 8")


def test_text_is_suggested_and_shown_on_request(decode, odra):
    source, records = ["WRITE (3) T, K, X"], [[*KRAKOW, 0o50444462, *ONE]]
    assert (
        "T ('KRAKOW'), K ('HDDR'); to show them so, give --text T,K" in decode(source, records).err
    )
    outcome = decode(source, records, "--text", "t,k")
    assert (values(outcome), outcome.err) == ([{"T": "KRAKOW", "K": "HDDR", "X": 1}], "")
    Path("j").write_text(outcome.out.replace('"KRAKOW"', '"0001"'))
    odra("encode", "j", "-o", "out").ok()
    assert Path("out").read_bytes() == be24([1, 0o20202020, 0o50444462, *ONE])
    decode(source, records, "--text", "Q").refused("no Q")


@pytest.mark.parametrize(
    ("items", "words", "expected"),
    [
        ("N, (M(I), I = 1, N), X", [2, 5, 6, *ONE], {"N": 2, "M": [5, 6], "X": 1}),
        ("N, (M(I), I = 1, N)", [0], {"N": 0, "M": []}),
        (
            "M(3), M(J+1), N*2, 2.0*N",
            [1, 2, 3, *ONE],
            {"M(3)": 1, "M(J+1)": 2, "N*2": 3, "2.0*N": 1},
        ),
        ("N, (M(I), L(I), I = 1, N)", [2, 1, 2, 3, 4], {"N": 2, "M": [1, 3], "L": [2, 4]}),
        ("((K(I,J), I = 1, 2), J = 1, 3)", range(6), {"K": [[0, 2, 4], [1, 3, 5]]}),
        ("((K(I,J), J = 1, 3), I = 1, 2)", range(6), {"K": [[0, 1, 2], [3, 4, 5]]}),
        ("((K(I,J), J = 1, I), I = 1, 2)", [7, 8, 9], {"K": [7, 8, 9]}),
        ("L, (M(I), I = L(2), 1, -1)", [9, 2, 4, 5], {"L": [9, 2], "M": [4, 5]}),
        ("(L(I), (K(I,J), J = 1, L(I)), I = 1, 2)", [1, 7, 2, 8, 9], {"L": [1, 2], "K": [7, 8, 9]}),
        ("N, (I, M(I), I = 1, MIN0(N, 2)-1)", [5, 1, 8], {"N": 5, "I": [1], "M": [8]}),
        ("N, N, 4HHDDR", [1, 2, 0o50444462], {"N": 1, "N #2": 2, "'HDDR'": "HDDR"}),
    ],
)
def test_lists(items, words, expected, decode, odra):
    outcome = decode(["DIMENSION M(9), L(2), K(2,3)", f"IF (N .GT. 0) WRITE (3) {items}"], [words])
    assert (values(outcome), outcome.err) == ([expected], "")
    Path("j").write_text(outcome.out)
    odra("encode", "j", "-o", "out", "--to", "tap").ok()
    assert Path("out").read_bytes() == Path("in.tap").read_bytes()


LIST = ["DIMENSION M(9), L(9)", "WRITE (3) N, (M(I), L(I), I = 1, N)"]


def test_records_that_are_too_short_or_too_long_are_reported(decode):
    outcome = decode(LIST, [[1, 5, 6], [3, 5], [1, 7, 8, 9], [8_000_000, 1]])
    assert [record["M"] for record in values(outcome)] == [[5], [7]]
    assert "record 2: the record is too short: it has 2 words" in outcome.err
    assert "(2 in all: also 4)" in outcome.err
    assert "record 3: the record is too long: the list leaves 1 word over" in outcome.err
    assert outcome.json["records"][1]["extra_words"] == 1
    decode(LIST, [[3, 5]]).refused("too short", "no record fits")


def test_records_of_several_shapes_as_csv_and_edited(decode, odra):
    records = [[1, 5, 6], [2, 1, 2, 3, 4], [1, 7, 8]]
    assert decode(LIST, records, "--format", "csv").ok().out.splitlines() == [
        "tape_record,offset,N,M(1),M(2),L(1),L(2)",
        *["1,0,1,5,,6,", "2,0,2,1,3,2,4", "3,0,1,7,,8,"],
    ]
    decode(LIST, records, "-o", "x.npz").refused("differ in shape")
    document = decode(LIST, records).json
    document["records"][1]["values"]["L"][1] = 9
    Path("j").write_text(json.dumps(document))
    assert "1 value changed" in odra("encode", "j", "-o", "out").ok().out
    assert Path("out").read_bytes() == be24([1, 5, 6, 2, 1, 2, 3, 9, 1, 7, 8])
    document["records"][1]["values"]["N"] = 1
    Path("j").write_text(json.dumps(document))
    odra("encode", "j", "-o", "out2").refused("N gives the record its shape")


def test_control_words_are_skipped_and_kept(decode, odra):
    words = [0o777, 1, 5, 6, 0o666, 2, 1, 2, 3, 4]
    blocked = decode(LIST, [words], "--control-words", 1, "--repeat")
    Path("words").write_bytes(be24(words))
    options = "--line", 2, "--compress", "--control-words", 1, "--from", "be24"
    plain = odra("decode", "a.f", "words", *options)
    assert values(plain) == values(blocked)
    assert [record["M"] for record in values(plain)] == [[5], [1, 3]]
    Path("j").write_text(plain.out)
    assert "is identical to the source" in odra("encode", "j", "-o", "out").ok().out
    assert Path("out").read_bytes() == be24(words)


def test_a_count_that_the_record_lacks(decode):
    source = ["SUBROUTINE S(M, N)", "DIMENSION M(N)", "WRITE (3) K, M"]
    outcome = decode(source, [[1, 2, 3], [4, 5]])
    assert [record["M"] for record in values(outcome)] == [[2, 3], [5]]
    assert "worked out from each record's length" in outcome.err
    decode(source, [[1, 2, 3, 4]], "--repeat").refused("--set N=VALUE")
    given = decode(source, [[1, 2, 3, 4]], "--repeat", "--set", "n=1")
    assert values(given) == [{"K": 1, "M": [2]}, {"K": 3, "M": [4]}]
    decode(source, [[1, 2]], "--set", "K=1").refused("no count depends on K")


def test_an_implied_do_of_fortran_1900_runs_once(decode):
    assert values(decode(["MASTER A", *LIST], [[0, 5, 6]]))[0]["M"] == [5]
    assert values(decode(["MASTER A", *LIST], [[0]], "--zero-trip"))[0]["M"] == []


CARDS = ["DIMENSION H(9)", "READ (1, 10) N, T, (H(I), I = 1, N)", (10, "FORMAT (I2, A8, (2F5.1))")]


def test_cards(decode, odra):
    outcome = decode(
        CARDS, " 1GIEWONT 18945\n 3Śnieżka   1.5   25\n -3.0\n X\n 1RYSY      1.0  9.9\n"
    )
    assert values(outcome) == [
        {"N": 1, "T": "GIEWONT", "H": [1894.5]},
        {"N": 3, "T": "SNIEZKA", "H": [1.5, 2.5, -3]},
        {"N": 1, "T": "RYSY", "H": [1]},
    ]
    assert [record["line"] for record in outcome.json["records"]] == [1, 2, 5]
    for phrase in (
        "line 2: the 6-bit code",
        "line 4: columns 1-2",
        "line 5: the record is too long",
    ):
        assert phrase in outcome.err
    Path("j").write_text(outcome.out)
    odra("encode", "j", "-o", "out").refused("under a FORMAT")
    assert "line 1: the record is too short" in decode(CARDS, " 1GIEWONT\n").ok().err
    decode(CARDS, " 3GIEWONT   1.0  2.0\n").refused("the data ends before the list")
    decode(CARDS, " 1GIEWONT 18945\n", "--record", 1).refused("do not apply")


def test_an_edit_under_a_format_is_refused_and_the_remedy_works(decode, odra):
    cards = [encode_text(card.ljust(80)).tolist() for card in (" 1RYSY    24990", " 1TATRY   10")]
    decoded = decode(CARDS, cards).ok().out
    last_record = decoded[decoded.index(',\n    {"tape_record": 2') : decoded.index("\n  ],")]
    for old, new, phrase in [
        ("[2499.0]", "[2503.0]", "item 1 of records: H(1) was edited"),
        ('24990"', '25030"', '"text" was edited'),
        (last_record, "", "removed"),
    ]:
        Path("j").write_text(decoded.replace(old, new))
        odra("encode", "j", "-o", "out", "--to", "tap").refused(phrase, "CHARACTER*80 CARD")
        assert not Path("out").exists()
    Path("j").write_text(decoded)
    odra("encode", "j", "-o", "out").refused("--to tap")
    assert "identical" in odra("encode", "j", "-o", "out", "--to", "tap").ok().out

    write_source("CHARACTER*80 CARD", name="card.f")
    as_cards = odra("decode", "card.f", "in.tap", "--repeat").ok().out
    Path("j").write_text(as_cards.replace("24990", "25030"))
    odra("encode", "j", "-o", "new.tap", "--to", "tap").ok()
    assert values(odra("decode", "a.f", "new.tap", "--line", 2))[0]["H"] == [2503.0]


def test_text_that_may_be_a_dump_or_cards_is_refused_until_that_is_settled(decode):
    source, text = ["READ (1, 10) N", (10, "FORMAT (I3, 77X)")], "100 20040220 20202020\n"
    decode(source, text).refused("--from octal", "--cards")
    assert values(decode(source, text, "--cards")) == [{"N": 100}]
    dump = "--from", "octal", "--first-column", "addresses"
    decode(source, text, *dump).refused("no whole number of cards", "--count")
    assert values(decode(source, text, *dump, "--count", 1)) == [{"N": 42}]
    decode(source, [[1]], "--cards").refused("leave out --cards")


def test_what_a_write_printed_must_fit_its_format(decode):
    source = ["WRITE (2, 10) N, X", (10, "FORMAT (3H N=, I3, ' X', F6.2)")]
    outcome = decode(source, " N= 12 X  1.50\n TITLE\nN= 12 X  1.50\n N=12  X  1.50\n")
    assert values(outcome) == [{"N": 12, "X": 1.5}]
    assert "line 2: the record has columns 1-3: ' TI'" in outcome.err
    assert "3 in all" in outcome.err


def test_list_directed_cards(decode):
    assert values(decode(["READ *, N, X"], "1, 2.5\n3\n4\n")) == [
        {"N": 1, "X": 2.5},
        {"N": 3, "X": 4},
    ]


@pytest.mark.parametrize(
    ("statements", "phrase"),
    [
        (["WRITE (3, 10) N"], "no FORMAT 10"),
        (["WRITE (3, 10) N", (10, "FORMAT (F5.1)")], "cannot transfer"),
        (["WRITE (3, F) N"], "known only in a run"),
        (["WRITE (3) N,, X"], "line 1"),
        (["DIMENSION A(2)", "WRITE (3) (A(I), I = 1, 0)"], "no items"),
        (["REAL A(", "WRITE (3) N"], "line 1"),
    ],
)
def test_a_statement_that_cannot_be_used(statements, phrase, decode):
    decode(statements, [[0o20202001]]).refused(phrase)


def test_a_count_or_a_loop_option_that_would_do_nothing_is_refused(decode):
    counted = ["DIMENSION M(9)", "WRITE (3) N, (M(I), I = 1, N)"]
    decode(counted, [[1, 500]], "--set", "N=5").refused("already give N", "leave out that --set")
    fixed = ["PARAMETER (N = 1)", "DIMENSION M(9)", "WRITE (3) (M(I), I = 1, N)"]
    decode(fixed, [[500]], "--set", "N=5").refused("already give N")
    decode(["WRITE (3) N"], [[500]], "--zero-trip").refused("no implied DO", "--zero-trip")


def test_two_items_with_one_heading_each_get_a_column(decode):
    outcome = decode(["DIMENSION M(2)", "READ (3) M(1), M"], [[7, 8, 9]], "--format", "csv")
    assert outcome.out.split() == ["tape_record,offset,M(1),M(1),M(2)", "1,0,7,8,9"]


def test_records_after_a_bad_card_are_doubted_if_a_record_has_several_cards(decode):
    several = ["READ (1, 10) N, K", (10, "FORMAT (I4/I4)")]
    outcome = decode(several, "   X\n   2\n   3\n   4\n   5\n")
    assert values(outcome) == [{"N": 2, "K": 3}, {"N": 4, "K": 5}]
    assert "line 2: a record is taken to start here" in outcome.err
    assert "the record that starts at line 1 is not" in decode(several, "   1\n   X\n").err
    one = ["READ (1, 10) N", (10, "FORMAT (I4)")]
    assert "out of step" not in decode(one, "   X\n   2\n").ok().err


@pytest.mark.parametrize("options", [[], ["--repeat"], ["--count", 2], ["--repeat", "--count", 4]])
def test_a_tape_of_cards_comes_back(options, decode, odra):
    card = [0o20202007, *[0o20202020] * 19]  # 7, in columns 1-4
    source = ["READ (1, 10) N, K", (10, "FORMAT (I4/I4)")]
    Path("j").write_text(decode(source, [card * 2] * 4, *options).ok().out)
    odra("encode", "j", "-o", "again.tap", "--to", "tap").ok()
    assert Path("again.tap").read_bytes() == Path("in.tap").read_bytes()


def test_a_count_in_an_array_with_a_lower_bound(decode):
    source = ["DIMENSION K(0:1), M(9)", "WRITE (3) K, (M(I), I = 1, K(1))"]
    assert values(decode(source, [[1, 2, 500, 600]])) == [{"K": [1, 2], "M": [500, 600]}]


@pytest.mark.parametrize(
    ("format", "card", "phrase"),
    [
        ("*", "3 1.5 9", "too long for the list, which leaves column 7: '9'"),
        ("*", "4,2,5", "leaves column 5: '5'"),
        ("*", "3*4", "more values of 4"),
        ("*", "4, 2.5,", None),
        ("*", "4 2.5 / A REMARK", None),
        ("10", "   42,25", "too long for the FORMAT, which leaves columns 7-8: '25'"),
    ],
)
def test_values_that_a_read_leaves_over_are_reported(format, card, phrase, decode):
    said = decode([f"READ (1, {format}) N, X", (10, "FORMAT (I4, F4.0)")], card + "\n").ok().err
    assert phrase in said if phrase else not said


@pytest.mark.parametrize(
    "start",
    [
        ["COMPRES INTEGER AND LOGICAL"],
        ["C0MPRESS 1NTEGER"],
        ["SUBROUTINE B", "C0MPRESS INTEGER AND LOGICAL", "END"],
    ],
)
def test_a_misspelt_compress_outside_the_unit_is_refused(start, decode):
    decode([*start, "MASTER A", "WRITE (3) N", "END"], [[1]]).refused("no statement that we know")


@pytest.mark.parametrize(
    "line", ["COMPRESS INTEGR", "COMPRESS INTEGER AND LOGICAL - SEE THE LEFT PAGE"]
)
def test_a_compress_that_cannot_be_read_is_refused(line, decode):
    decode([line, "MASTER A", "WRITE (3) N", "END"], [[1]]).refused("line 1")


def test_cards_that_are_padded_with_nuls_are_still_cards(decode):
    outcome = decode(["READ *, N"], "1\0\0\0\n2\0\0\0\n\0\0\0\0\n")
    assert (values(outcome), outcome.err) == ([{"N": 1}, {"N": 2}], "")
