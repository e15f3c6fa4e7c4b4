"""`sigma1 recover` and `sigma1 dump`, on sheets made here from the report's description."""

import gzip
import json
import math
import random
import struct
from pathlib import Path

import numpy as np
import pytest

from emulator import Disk, OdraError
from sigma1.programs.recover import search_dump
from tests.disks import contents, craft, noise
from tests.emulator.media.test_containers import icl, tap
from tests.mutation import ROUNDS, mutated
from tests.support import be24, flip_bit, octals


def real(value, ulps=0):
    if not value:
        return [0, 0]
    fraction, exponent = math.frexp(value)
    bits = round(fraction * 2**37) + ulps
    return [bits >> 14, (bits & 0x3FFF) << 9 | exponent + 256]


def sheet(generation, south=True, nodes=None, reals=False, ulps=0, spare=0, peaks=2, base=300):
    across, width, columns = (35, 0.25, 73) if south else (21, 0.5, 145)
    up, along = divmod(generation - 1, across)
    lat, lon = 49 + up / 4, (14 + 35 / 60 if south else 13 + 50 / 60) + along * width
    angles = lon, lon + width, lat, lat + 0.25, 1 / 288, 1 / 444
    count = real if reals else lambda number: [number]
    words = [word for angle in angles for word in real(math.radians(angle), ulps)]
    words += count(nodes or 112 * columns) + count(peaks)
    for row in range(112):
        m = [base + row + column for column in range(columns)] + [spare % 3000]
        words += [3000 * a + b for a, b in zip(m[::2], m[1::2], strict=True)] if south else m[:-1]
        words.append(spare)
    for n in range(1, peaks + 1):
        words += count(n) + count(900) + real(math.radians(lon + n / 50))
        words += real(math.radians(lat + 0.1))
    return words


S22, S350, P7 = sheet(22), sheet(350, peaks=0), sheet(7, south=False)
ALL = {("SOUTH POLAND", 22): S22, ("SOUTH POLAND", 350): S350, ("POLAND", 7): P7}
WORDS = noise(77) + S22 + S350 + noise(1000) + P7
DATA = be24(WORDS)
RECORDS = [DATA[at : at + 999] for at in range(0, len(DATA), 999)]
OCTAL = [" ".join(f"{w:08o}" for w in WORDS[at : at + 8]) for at in range(0, len(WORDS), 8)]
DUMPS = {
    "be24": DATA,
    "be24 from byte 1": b"x" + DATA,
    "be24 from byte 2, gzipped": gzip.compress(b"xy" + DATA + b"z"),
    "le32 after a header": b"SIMH v4" + struct.pack(f"<{len(WORDS)}I", *WORDS),
    "le32 with the sign spread": (np.int32(WORDS) << 8 >> 8).astype("<i4").tobytes(),
    "be32": b"\xff" + struct.pack(f">{len(WORDS)}I", *WORDS),
    "chars": b"\1\2" + bytes(word >> shift & 63 for word in WORDS for shift in (18, 12, 6, 0)),
    "octal": "\r\n".join(OCTAL).encode("utf-16"),
    "a listing": "\n".join(
        ["DUMP OF UNIT 9", *(f"{n}: {t}" for n, t in enumerate(OCTAL))]
    ).encode(),
    "tap": tap(b"\xa2\x49\x32", b"", *RECORDS, b""),
    "icl": icl(*RECORDS),
    "tap after a header": b"x" + tap(*RECORDS),
    "icl after a header": b"reel 7\0" + icl(*RECORDS),
    "a tap broken after its label": tap(b"\xa2\x49\x32") + b"junk!" + tap(*RECORDS),
    "a listing with bare addresses": "\n".join(
        f"{8 * n:07o} {line}" for n, line in enumerate(OCTAL)
    ).encode(),
    "a broken tap": tap(bytes(range(1, 112)) * 9) + b"junk!" + tap(*RECORDS),
}


@pytest.fixture
def recover(sigma1, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, *options):
        Path("dump").write_bytes(data)
        return sigma1("recover", "dump", "-o", "new.img", *options)

    return run


def verdicts(outcome):
    return [(found["generation"], found["status"]) for found in json.loads(outcome.out)["sheets"]]


def remarks():
    with Disk("new.img") as disk:
        return {entry.remark for entry in disk.entries}


def test_the_sheets_made_here_start_as_the_known_one_does():
    known = "26116676 07214377 26335662 24425377 33273620 24217400 33403212 32723400 37613513"
    assert S22[:9] == octals(known)


@pytest.mark.parametrize("form", DUMPS)
def test_both_maps_in_any_container(form, recover):
    assert "origin unknown" in recover(DUMPS[form]).ok().out
    assert contents("new.img") == ALL
    assert remarks() == {""}


@pytest.mark.parametrize("south", [True, False])
def test_every_header_variant(south, recover, sigma1):
    packed = 2128 if south else 8176
    variants = [{"nodes": packed}, {"reals": True}, {"ulps": 5}, {"ulps": -5}, {"spare": 0xFFFFFF}]
    variants.append({"nodes": packed, "reals": True, "ulps": 3, "spare": 12345})
    sheets = {9 * n + 1: sheet(9 * n + 1, south, **variant) for n, variant in enumerate(variants)}
    recover(b"?".join(map(be24, sheets.values()))).ok()
    assert {key[1]: words for key, words in contents("new.img").items()} == sheets
    assert sigma1("height", "new.img", 49, "14°35'" if south else "13°50'", "--json").json[
        "height"
    ] == pytest.approx(300)


def changed(words, at, *values):
    return [*words[:at], *values, *words[at + len(values) :]]


@pytest.mark.parametrize(
    ("words", "generation", "status", "phrase"),
    [
        (S22[:3000], 22, "cut", "another sheet starts after 3,000 of its 4,282"),
        (S350[:2000] + [0] * 2270, 350, "cut", "turn to zeros in row 53"),
        (changed(S22, 128, *[0] * 128), 22, "implausible", "turn to zeros in row 4"),
        (changed(S22, 500, *noise(128)), 22, "implausible", "heights outside"),
        (changed(S22, 13, 0xFFFFFF), 22, "implausible", "counts -1 peaks"),
        (changed(S22, 12, 9), 22, "implausible", "counts 9 nodes"),
        (changed(S22, 8, 0), 22, "implausible", "lon_step"),
        (changed(S22, 0, 0), 22, "implausible", "lon_min"),
        (changed(S22, 4272, 0), 22, "implausible", "peaks off the sheet"),
        (changed(S22, 4, *real(0.5), *real(0.51)), None, "implausible", "no sheet of the map"),
    ],
    ids=range(10),
)
def test_an_unsound_sheet_is_reported_and_kept_apart(words, generation, status, phrase, recover):
    outcome = recover(be24(words + P7), "--json").ok()
    assert verdicts(outcome) == [(generation, status), (7, "recovered")]
    assert phrase in outcome.out
    assert contents("new.img") == {("POLAND", 7): P7}


def test_a_shore_is_not_taken_for_an_unread_block(recover):
    words = changed(sheet(1, peaks=0, base=1), 14, *[0] * 380)
    assert verdicts(recover(be24(words), "--json")) == [(1, "recovered")]


def test_a_deleted_sheet_that_a_later_file_cuts(image, recover):
    with Disk(image, write=True) as disk:
        disk.put("SOUTH POLAND", sheet(1, peaks=0, base=0))
        disk.remove("SOUTH POLAND")
    craft(image, ("LATER", [0] * 128, [(1011, 1)]), state=9)
    assert verdicts(recover(image.read_bytes(), "--json")) == [(1, "cut")]


def test_copies_conflicts_and_keeping_the_doubtful(recover):
    other = sheet(22, base=301)
    outcome = recover(be24(S22 + S22 + other + P7[:100]), "--json", "--keep-doubtful")
    assert verdicts(outcome) == [(22, "recovered"), (22, "duplicate"), (22, "conflict"), (7, "cut")]
    expected = {("SOUTH POLAND", 22): S22, ("DOUBTFUL", 1): other, ("DOUBTFUL", 2): P7[:100]}
    assert contents("new.img") == expected


def test_known_damage_is_not_taken_for_a_sound_sheet(recover):
    flagged = struct.pack("<I", 12810 | 1 << 31)
    assert "read error" in recover(flagged + be24(S350) + flagged).refused("no sound sheet").out
    text = " ".join(f"{word:08o}" for word in [*S350, 0, 0])
    assert "no octal word" in recover((text[:999] + "8" + text[1000:]).encode()).refused().out


def test_random_data_holds_nothing(recover):
    data = random.Random(5).randbytes(4_000_000)
    recover(data[:999] + be24(S22[8:10]) + data + be24(S22[10:])).refused("no sheet of either map")
    recover(b"").refused("no sheet")
    recover(be24(S22[8:9]) * 60_000).refused("over 50,000 places")
    assert not Path("new.img").exists()


def test_our_own_image_gives_scattered_and_deleted_sheets_and_its_remarks(image, recover, odra):
    with Disk(image, write=True) as disk:
        disk.put("GAP", [1] * 1280)
        disk.put("SOUTH POLAND", S350, 350, remark="SYNTHETIC")
        disk.put("FILL", [1] * (disk.free_blocks - 30) * 128)
        disk.remove("GAP")
        assert len(disk.put("ANY NAME", [*S22, 5], remark="SYNTHETIC").extents) == 2
    odra("convert", image, "simh", "--to", "simh").ok()
    recover(Path("simh").read_bytes()).ok()
    expected = {("SOUTH POLAND", 22): [*S22, 5], ("SOUTH POLAND", 350): S350}
    assert (contents("new.img"), remarks()) == (expected, {"SYNTHETIC"})
    odra("disk", "rm", image, "SOUTH POLAND").ok()
    flip_bit(image, 1001 * 384 + 101)
    assert "fails the catalogue's checksum" in recover(image.read_bytes(), "--force").ok().out
    assert (contents("new.img"), remarks()) == ({("SOUTH POLAND", 350): S350}, {""})


@pytest.mark.filterwarnings("ignore::emulator.errors.OdraWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_mutated_dumps(tmp_path):
    chance, statuses = random.Random(6), set()
    forms = [be24(S22), be24(sheet(3, reals=True)), DUMPS["tap"], DUMPS["icl"], DUMPS["octal"]]
    for _ in range(3 * ROUNDS):
        (tmp_path / "dump").write_bytes(mutated(chance.choice(forms), chance))
        try:
            statuses |= {find.status for find in search_dump(tmp_path / "dump")}
        except OdraError:
            continue
    assert statuses >= {"recovered", "cut", "implausible"}


def test_a_sheet_dump_names_every_word(image, sigma1):
    words = [*changed(S22, 14, 0o12233372, 0o13345200, 2700 * 3000), 0o50444462]
    with Disk(image, write=True) as disk:
        disk.put("SOUTH POLAND", words, 22)
        disk.put("SOUTH POLAND", sheet(3, reals=True)[:19], 3)
    notes = sigma1("dump", image, 22, "--json").json[0]["notes"]
    assert [word for note in notes for word in octals(note["octal"])] == words
    found = {note["field"]: (note["value"], note["evidence"]) for note in notes}
    assert found["heights[1,1]"] == ("900 1050 1000 960", "report")
    assert found["heights[1,2]"][0] == "none 0 306 307"
    assert found["nodes"] == ("8176", "reconstructed")
    assert found["lat_max"][0].startswith("49.25°")
    assert found["peaks[2].height"][0] == "900"
    assert "HDDR" in found[None][0]
    cut = sigma1("dump", image, 3, "--json").json[0]["notes"]
    assert [note["field"] for note in cut[6:]] == ["nodes", "peak_count", "heights[1,1]", None]
    sigma1("dump", image, 4).refused("no generation 4")


@pytest.mark.parametrize("build", [tap, icl])
def test_a_bad_count_costs_only_the_sheet_that_it_lies_in(build, recover):
    data = bytearray(build(*RECORDS))
    data[len(build(*RECORDS[: 3 * (77 + len(S22)) // 999 + 1]))] ^= 0x40  # just after S350's header
    # A `tap` record's second count shows where it ends, so its words are there but suspect.
    damaged = "implausible" if build is tap else "cut"
    found = verdicts(recover(data, "--json"))
    assert found == [(22, "recovered"), (350, damaged), (7, "recovered")]
    data = bytearray(build(*RECORDS))
    data[1] ^= 0x40  # the record with S22's header
    found = verdicts(recover(data, "--json", "--force"))
    assert found == [(22, damaged), (350, "recovered"), (7, "recovered")]


def test_a_cut_gzip_is_searched_as_far_as_it_goes(recover):
    outcome = recover(gzip.compress(DATA, 0)[:-20_000], "--json")
    assert verdicts(outcome) == [(22, "recovered"), (350, "recovered"), (7, "cut")]
    assert "gzip data is cut short" in outcome.err
    assert contents("new.img")["SOUTH POLAND", 22] == S22


def test_nothing_from_a_gzip_that_fails_its_checksum_passes_as_sound(recover):
    data = bytearray(gzip.compress(DATA, 0))
    data[data.index(be24(S22[100:104])) + 2] ^= 1  # a height, by one metre
    outcome = recover(data, "--json").refused("gzip data is damaged", "--keep-doubtful")
    assert {status for _, status in verdicts(outcome)} == {"implausible"}
