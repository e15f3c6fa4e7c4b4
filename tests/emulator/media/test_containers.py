"""Packings and tapes: told apart, converted with no loss, or refused."""

import gzip
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.errors import WordError
from emulator.media import compressed
from emulator.media.containers import candidates
from emulator.words import packing
from emulator.words.packing import unpack_words
from tests.disks import noise
from tests.support import be24

WORDS = [0o50444462, 1, 0o77777777, *noise(597)]
DATA = be24(WORDS)


def tap(*records):
    counts = [struct.pack("<I", len(data)) for data in records]
    pieces = zip(counts, records, strict=True)
    return b"".join(n + data + bytes(len(data) % 2) + n * bool(data) for n, data in pieces)


def icl(*records):
    return b"".join(struct.pack(">i", len(data) or -1) + data for data in records)


FORMS = {
    "be24": DATA,
    "le32": struct.pack("<600I", *WORDS),
    "be32": struct.pack(">600I", *WORDS),
    "chars": bytes(word >> shift & 63 for word in WORDS for shift in (18, 12, 6, 0)),
    "octal": "".join(f"{w:08o}" + " \n"[n % 8 == 7] for n, w in enumerate(WORDS)).encode(),
    "tap": tap(DATA[:1536], DATA[1536:], b""),
    "icl": icl(DATA[:1536], DATA[1536:], b""),
}


@pytest.fixture
def put(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(data, name="in"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_written_and_then_detected_gzipped(form, put, odra, tmp_path):
    odra("convert", put(DATA), "out.gz", "--to", form).ok()
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == FORMS[form]
    assert f"from {form} to be24" in odra("convert", "out.gz", "back", "--to", "be24").ok().out
    assert (tmp_path / "back").read_bytes() == DATA


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (bytes(1200), "be24 le32 be32 chars"),
        (be24([n % 50 for n in range(400)]), "be24 chars"),
        (be24(word for n in range(200) for word in (n, 0)), "be24 le32"),
        (struct.pack("<3I", 4, 70000, 4), "le32 tap"),
        (FORMS["le32"][:-3], "le32"),
        (FORMS["tap"][:-9], "tap"),
        (FORMS["icl"][:-9], "icl"),
        (b"00000001", "octal"),
    ],
    ids=range(8),
)
def test_candidates(data, expected):
    assert candidates(data) == expected.split()


def test_an_ambiguous_file_needs_from(put, odra):
    source = put(bytes([1, 0, 0, 0]))
    odra("convert", source, "out", "--to", "be24").refused("le32 or chars", "--from")
    odra("convert", source, "out", "--to", "be24", "--from", "chars").ok()
    assert (source.parent / "out").read_bytes() == be24([0o01000000])


def test_a_tape_of_one_word_records_is_also_le32_so_its_name_decides(put, odra):
    odra("convert", put(tap(b"ABC")), "out", "--to", "icl").refused("le32 or tap")
    odra("convert", put(tap(b"ABC"), "in.tap"), "out", "--to", "icl").ok()


@pytest.mark.parametrize(
    ("data", "options", "phrase"),
    [
        (DATA + b"x", ["--to", "le32"], "byte 1800 starts a word that is cut short"),
        (FORMS["le32"] + b"abcd", ["--from", "le32", "--to", "be24"], "byte 2403 has bits set"),
        (FORMS["octal"] + b"00000001 8\n", ["--to", "be24"], "line 76: '8'"),
        (b"Some notes on this disk,\nnot its words\n", ["--to", "be24"], "line 1: 'Some'"),
        (tap(b"ABCDEF", b"", b"DEF"), ["--to", "be24"], "would lose its tape marks"),
        (tap(b"ABC", b"DEFGHI"), ["--to", "be24"], "odra tape get"),
        (bytes.fromhex("03000080 41424300 03000080"), ["--to", "icl"], "read error"),
        (FORMS["tap"][:-9], ["--to", "icl"], "would lose"),
        (gzip.compress(DATA)[:-20], ["--to", "le32"], "gzip data is damaged"),
    ],
    ids=range(9),
)
def test_a_loss_is_refused(data, options, phrase, put, odra, tmp_path):
    odra("convert", put(data), "out", *options).refused(phrase)
    assert not (tmp_path / "out").exists()


def test_tapes_convert_with_their_marks_and_odd_lengths(put, odra, tmp_path):
    records = b"ABCD", b"", b"ABCDE", b"XYZ", b"", b""
    assert "not whole words" in odra("convert", put(tap(*records)), "t", "--to", "icl").ok().err
    assert (tmp_path / "t").read_bytes() == icl(*records)
    odra("convert", "t", "back", "--to", "tap").ok()
    assert (tmp_path / "back").read_bytes() == tap(*records)


def test_a_short_simh_image_reads_on_as_zeros(put, odra, tmp_path):
    odra("convert", put(FORMS["le32"]), "out", "--from", "simh", "--to", "be24").ok()
    assert (tmp_path / "out").read_bytes() == DATA.ljust(203 * 10 * 8 * 384, b"\0")
    put(bytes(203 * 10 * 8 * 384 + 3))
    odra("convert", "in", "x", "--from", "be24", "--to", "simh").refused("2,078,720 words")


def test_our_image_in_simh_form_is_known_by_its_label(image, put, odra, tmp_path):
    odra("convert", image, "simh", "--to", "simh").ok()
    odra("disk", "ls", "simh").refused("le32 packing", "odra convert")
    odra("convert", "simh", "back", "--to", "be24").ok()
    assert (tmp_path / "back").read_bytes() == image.read_bytes()


def test_words_that_start_as_gzip_does(put, odra):
    assert "601 words" in odra("convert", put(b"\x1f\x8b\x08" + DATA), "o", "--to", "le32").ok().out


def test_a_decompression_bomb_is_refused(put, odra):
    member = gzip.compress(bytes(1 << 22))
    assert compressed.MAX_DUMP_BYTES < 1000 << 22
    odra("convert", put(member * 1000), "out", "--to", "le32").refused("the limit")
    odra("disk", "check", "in").refused("the limit")
    odra("layout", "in").refused("the limit")


@pytest.mark.parametrize(
    "text",
    [
        "50444462 1\r\n77777777\r\n\x1a",
        "\ufeff#50444462, #00000001;\t#77777777",
        '# a title\n"50444462","1"  [ a remark\n\n77777777\xa0\n',
        "50444462\r1 [ one\r77777777\r",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_octal_as_people_save_it(text, encoding, put, odra, tmp_path):
    odra("convert", put(text.encode(encoding)), "out", "--to", "be24").ok()
    assert (tmp_path / "out").read_bytes() == DATA[:9]


def test_a_dump_whose_characters_are_arrows_is_still_text(put, odra, tmp_path):
    odra("convert", put("77777777  ←←←←\n".encode()), "out", "--to", "be24").ok()
    assert (tmp_path / "out").read_bytes() == b"\xff\xff\xff"


@given(st.lists(st.text("0178#", min_size=1, max_size=9)))
def test_octal_agrees_with_int_across_chunks(items):
    data = " ".join(items).encode() + b","
    digits = [item.removeprefix("#") for item in items]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "_CHUNK", 7)
        if all(0 < len(item) <= 8 and set(item) <= set("017") for item in digits):
            assert unpack_words(data, "octal").tolist() == [int(item, 8) for item in digits]
        elif b"# " not in data:
            with pytest.raises(WordError, match="line 1"):
                unpack_words(data, "octal")


@pytest.mark.parametrize(("name", "build"), [("t.tap", tap), ("t.icl", icl)])
def test_tape_put_ls_and_get(name, build, put, odra, tmp_path):
    odra("tape", "put", name, put(DATA[:15]), "--record-words", 3).ok()
    odra("tape", "put", name, put(b"1 2"), "--packing", "octal").ok()
    assert (tmp_path / name).read_bytes() == build(DATA[:9], DATA[9:15], b"", be24([1, 2]), b"")
    odra("tape", "put", name, put(b"")).refused("no words")
    items = odra("tape", "ls", name, "--json").json["items"]
    assert [(item["file"], item.get("words")) for item in items] == [
        *[(1, 3), (1, 2), (1, None)],
        *[(2, 2), (2, None)],
    ]
    assert "HDDR0001" in odra("tape", "ls", name).out
    for choice, data in (([], DATA[:15] + be24([1, 2])), (["--file", 1], DATA[:15])):
        odra("tape", "get", name, "-o", "out", "--force", *choice).ok()
        assert (tmp_path / "out").read_bytes() == data
    odra("tape", "get", name, "-o", "x", "--file", 2, "--record", 1).refused("no record 1 in file")


def test_put_goes_before_a_tapes_closing_marks(put, odra):
    tape = put(tap(b"ABC", b"", b"") + b"\xff" * 4, "t")
    odra("tape", "put", tape, put(b"DEF")).ok()
    assert tape.read_bytes() == tap(b"ABC", b"", b"DEF", b"", b"") + b"\xff" * 4


@pytest.mark.parametrize("data", [b"my thesis", tap(b"ABC") + b"xx"])
def test_put_leaves_alone_what_is_no_sound_tape(data, put, odra):
    odra("tape", "put", put(data, "t"), put(b"DEF")).refused("t: ")
    assert put(b"").with_name("t").read_bytes() == data


def test_get_keeps_the_true_length_of_a_ragged_record(put, odra, tmp_path):
    tape = put(tap(b"ABCDE"))
    assert "5 bytes are not whole words" in odra("tape", "get", tape, "-o", "out").ok().err
    assert (tmp_path / "out").read_bytes() == b"ABCDE"
    odra("tape", "get", tape, "-o", "x", "--packing", "octal").refused("part of a word")
