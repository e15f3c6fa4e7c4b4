"""Both tape formats, against bytes that SIMH wrote."""

import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.errors import OdraWarning
from emulator.media.tape import (
    Mark,
    Record,
    TapeError,
    build_tape,
    likeliest_tape,
    parse_tape,
    read_tape,
    write_tape,
)
from emulator.media.tracks import Tracks

ITEMS = (Record.of([0o50444462, 1, 0o77777777]), Mark.TAPE_MARK)
BYTES = {
    "tap": bytes.fromhex("09000000 a24932 000001 ffffff 00 09000000 00000000"),
    "icl": bytes.fromhex("00000009 a24932 000001 ffffff ffffffff"),
}
records = st.builds(Record, st.binary(min_size=1, max_size=20))


@pytest.mark.parametrize("format", BYTES)
def test_known_bytes_are_written_and_recognised(format, tmp_path):
    write_tape(tmp_path / "t", ITEMS, format)
    assert (tmp_path / "t").read_bytes() == BYTES[format]
    (tmp_path / "t").write_bytes(gzip.compress(BYTES[format]))
    tape = read_tape(tmp_path / "t")
    assert (tape.format, tape.items) == (format, ITEMS)


def test_a_one_word_record_reads_with_no_mark_after_it():
    data = bytes.fromhex("03000000 414243 00 03000000")
    assert build_tape([Record.of([0x414243])], "tap") == data
    tape = likeliest_tape(data)
    assert ([record.words.tolist() for record in tape.items], tape.faults) == ([[0x414243]], [])


@pytest.mark.parametrize(
    ("text", "length", "fault"),
    [
        ("04000000 41424344 04000000", 4, "4 bytes are not whole words"),
        ("05000000 4142434445 00 05000000", 5, "5 bytes are not whole words"),
        ("03000080 414243 00 03000080", 3, "read error"),
    ],
)
def test_a_faulty_record_keeps_its_data_and_length(text, length, fault, tmp_path):
    (tmp_path / "t").write_bytes(bytes.fromhex(text))
    with pytest.warns(OdraWarning, match=f"record 1: .*{fault}"):
        tape = read_tape(tmp_path / "t", tracks=Tracks.NINE)
    assert tape.records[0].data == b"ABCDE"[:length]
    assert tape.build() == bytes.fromhex(text)


@pytest.mark.parametrize("format", BYTES)
def test_a_cut_tape_gives_its_whole_records(format):
    tape = likeliest_tape(BYTES[format] + BYTES[format][:8])
    assert tape.items == ITEMS
    assert f"byte {len(BYTES[format])}: a record of 9 bytes is cut short" in tape.damage


def test_text_is_no_tape(tmp_path):
    (tmp_path / "t").write_text("not a tape")
    with pytest.raises(TapeError, match="not a tape image"):
        read_tape(tmp_path / "t")


@pytest.mark.parametrize("item", [Record(b"ABC", error=True), Mark.ERASE_GAP, Record(b"")])
def test_what_a_format_cannot_hold_is_refused(item):
    with pytest.raises(TapeError):
        build_tape([item], "icl")


@given(st.lists(records | st.just(Mark.TAPE_MARK)), records, st.sampled_from(["tap", "icl"]))
def test_items_come_back_and_the_format_is_detected(items, last, format):
    tape = likeliest_tape(build_tape([*items, last], format))
    assert (tape.format, tape.items) == (format, (*items, last))


@given(st.binary(max_size=8), st.integers(0, 40), st.sampled_from(["tap", "icl"]))
def test_any_bytes_come_back(noise, at, format):
    data = BYTES[format] * 2
    data = data[:at] + noise + data[at:]
    assert parse_tape(data, format).build() == data
