"""7-track tapes, SIMH's other records, and tapes with damaged counts."""

import random

import pytest

from emulator.media.tape import likeliest_tape
from emulator.media.tracks import NINE_TRACK, guess_recording
from tests.disks import noise
from tests.emulator.archive.samples import FAULTS, MARK, seven_track, tap_record
from tests.emulator.media.test_containers import icl
from tests.support import be24, words_of


@pytest.fixture
def get(odra, tmp_path):
    def run(data, *options):
        (tmp_path / "t").write_bytes(data)
        outcome = odra(
            "tape", "get", tmp_path / "t", "-o", tmp_path / "o", "--force", *options
        ).ok()
        return words_of((tmp_path / "o").read_bytes()), outcome.err

    return run


@pytest.mark.parametrize(
    ("name", "words", "phrase"),
    [
        (
            "seven-track",
            [w for n in (1, 2, 3) for w in (0o50444462, n, 100, 200, 300, 400)],
            "7-track",
        ),
        ("no-pad", [1, 2, 3, 4, 5, 6], ""),
        ("description-record", [1, 2], "'reel 12 read twice'"),
        ("one-bad-count", [n // 2 for n in range(2, 18)], "record 2: its two counts differ"),
    ],
)
def test_tapes_that_were_once_misread(name, words, phrase, get):
    found, said = get((FAULTS / f"{name}.tap").read_bytes())
    assert found == words
    assert phrase in said


@pytest.mark.parametrize("words", [noise(30), noise(7), list(range(1, 31)), [1, 0, 2, 0, 3, 0]])
@pytest.mark.parametrize("parity", [(None,), (1,), (0,), (1, 0x80), (0, 0x80)])
def test_seven_tracks_with_any_parity(words, parity, get):
    found, said = get(tap_record(seven_track(words, *parity)) * 2 + MARK)
    assert found == words * 2
    assert "--tracks 9" in said
    assert "record" not in said


def test_a_parity_error_is_reported(get):
    data = bytearray(seven_track(noise(30), 1))
    data[9] ^= 1
    assert "record 1: it has wrong parity in 1 byte, from word 2" in get(tap_record(data))[1]


def test_where_either_fits_the_option_settles_it(get):
    tape = tap_record(be24([0, 0, 0, 5])) + MARK
    words, said = get(tape)
    assert words == [0, 0, 0, 5]
    assert "--tracks 9 or --tracks 7" in said
    assert get(tape, "--tracks", 7) == ([0, 0, 5], "")


def test_one_wrong_bit_does_not_hide_a_tiny_seven_track_tape(get):
    data = bytearray(seven_track([1, 2, 3]))
    data[3] |= 0x80
    assert "--tracks 9 or --tracks 7" in get(tap_record(data))[1]
    assert get(tap_record(data), "--tracks", 7)[0] == [1, 2, 3]


def test_nine_track_data_is_not_taken_for_seven():
    chance = random.Random(9)
    makers = [
        lambda: [chance.getrandbits(24)],
        lambda: [chance.randrange(64)],
        lambda: [chance.randrange(5000), 0],
        lambda: [chance.randrange(-9, 9)],
        lambda: [chance.randrange(8, 16) << 19, chance.randrange(250, 270)],  # short REALs
        lambda: [0o20202020],
    ]
    for _ in range(3000):
        kinds = chance.sample(makers, chance.randint(1, 2))
        length = chance.choice([4, 8, 12, 40])
        records = [
            be24([w for _ in range(length) for w in chance.choice(kinds)()][:length])
            for _ in range(chance.randint(1, 3))
        ]
        assert guess_recording(records).recording == NINE_TRACK, records


def test_put_keeps_a_tapes_recording_and_its_description(odra, tmp_path):
    before = tap_record(b"reel 1", 14 << 28) + tap_record(seven_track(noise(9), 1)) + MARK
    (tmp_path / "t").write_bytes(before)
    (tmp_path / "w").write_bytes(be24([1, 2]))
    odra("tape", "put", tmp_path / "t", tmp_path / "w", "--packing", "be24").ok()
    assert (tmp_path / "t").read_bytes() == before + tap_record(seven_track([1, 2], 1)) + MARK


def test_private_records_marks_and_half_gaps_are_no_data(get):
    extras = tap_record(b"abc", 1 << 28) + b"\1\0\0\x70" + tap_record(be24([0x818283]))
    words, said = get(extras + b"\xff\xff\xfe\xff\xff\xff" + tap_record(be24([0x919293])))
    assert words == [0x818283, 0x919293]
    assert "not taken as data" in said


@pytest.mark.parametrize("form", ["tap", "icl"])
def test_damage_costs_only_the_records_that_it_touches(form):
    chance = random.Random(form)
    for _ in range(150):
        lengths = [chance.randint(2, 40) if form == "tap" else 20 for _ in range(9)]
        records = [chance.randbytes(3 * length) for length in lengths]
        pieces = [tap_record(data) if form == "tap" else icl(data) for data in records]
        hurt = chance.randrange(5)
        at, junk = (
            chance.choice([0, 1, len(pieces[hurt]) - 4]),
            chance.randbytes(chance.randint(1, 5)),
        )
        pieces[hurt] = pieces[hurt][:at] + junk + pieces[hurt][at + chance.choice([1, 3]) :]
        tape = likeliest_tape(b"".join(pieces))
        assert tape.build() == b"".join(pieces)
        assert [record.data for record in tape.records][-3:] == records[-3:]


def test_a_sparse_seven_track_tape_is_not_read_as_nine_in_silence(odra, tmp_path):
    path = tmp_path / "in.tap"
    path.write_bytes(tap_record(seven_track([0o20000000, 0o401, 0o30000000, 0o402, 0, 0])))
    assert "7-track" in odra("tape", "ls", path).ok().err
    path.write_bytes(tap_record(be24([5, 600, 7, 800, 900, 1000, 11, 1200])))
    assert odra("tape", "ls", path).ok().err == ""


def test_a_tape_of_small_two_word_integers_is_nine_track_with_no_doubt(get):
    runs = [[number, 0, number, 0] for number in range(1, 61)]
    tape = b"".join(tap_record(be24(run)) for run in runs)
    assert get(tape) == ([word for run in runs for word in run], "")


def test_a_doubtful_tape_that_we_cannot_have_written_is_refused(odra, tmp_path):
    data = bytearray(seven_track([1, 2]))
    data[3] |= 0x80
    (tmp_path / "in.tap").write_bytes(tap_record(data))
    odra("tape", "ls", tmp_path / "in.tap").refused("--tracks 9 or --tracks 7")
    odra("tape", "ls", tmp_path / "in.tap", "--tracks", 7).ok()
