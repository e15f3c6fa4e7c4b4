"""The records of FORTRAN's disk files, from one run to another."""

import gzip
import json
import shutil
import zlib
from pathlib import Path

import pytest

from emulator import Disk, Executive, encode_text
from tests.disks import BLOCK, contents
from tests.support import ROOT, be24, flip_bit, sha256

FORMATS = ROOT / "tests" / "formats"
WORDS = [1, 400, 401, 2, 800, 402, 3, 1200, 403]
WRITE = "DO 1 K = 1, 3", "1 WRITE (3) K, K*400, K+400"
FIRST_WORDS = "1 READ (3, END=2) K", "PRINT *, K", "GO TO 1", "2 STOP"
WHOLE_RECORDS = "1 READ (3, END=2) I, J, K", "PRINT *, I, J, K", "GO TO 1", "2 STOP"
TABLE = 1002 * BLOCK


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(channel, *statements):
    lines = ["PROGRAM (P)", channel, "COMPRESS INTEGER", "END", "MASTER P", *statements, "END"]
    Path("p.f").write_text(
        "".join(f"{s[0]:6}{s[2:]}\n" if s[0].isdigit() else f"      {s}\n" for s in lines)
    )
    return "p.f"


def numbers(outcome):
    return [int(number) for number in outcome.ok().out.split()]


def read(odra, image, statements=FIRST_WORDS):
    return odra("run", program("INPUT 3 = ED0(OBS)", *statements), "--disk", image)


def change(odra, image, *statements):
    odra("run", program("USE 3 = ED0(OBS)", *statements), "--disk", image, "--write").ok()


@pytest.fixture
def written(odra, image):
    change(odra, image, *WRITE)
    return image


def test_a_later_run_finds_each_record(odra, written):
    assert contents(written) == {("OBS", 1): WORDS}
    assert numbers(read(odra, written)) == [1, 2, 3]
    back = "READ (3)", "READ (3)", "READ (3)", "BACKSPACE 3", "BACKSPACE 3", *FIRST_WORDS
    assert numbers(read(odra, written, back)) == [2, 3]
    read(odra, written, ["READ (3) I, J, K, L"]).refused("the record has 3 words")
    assert odra("disk", "check", written, "--json").json["findings"] == []


def test_the_table_is_as_the_manual_has_it(written):
    table = be24([*encode_text("RECORDS "), 1, 1, 3, 3])
    table += zlib.crc32(table).to_bytes(6, "big")
    assert written.read_bytes()[TABLE : TABLE + BLOCK] == table.ljust(BLOCK, b"\0")


def test_records_of_many_lengths_need_several_blocks(odra, image):
    change(odra, image, "DO 1 K = 1, 200", "1 WRITE (3) (K, I = 0, MOD(K, 2))")
    assert numbers(read(odra, image)) == list(range(1, 201))


def test_a_write_ends_the_file_and_its_table(odra, written):
    change(odra, written, "READ (3) K", "WRITE (3) 7, 8", "WRITE (3) 9")
    assert numbers(read(odra, written)) == [1, 7, 9]


def test_a_change_in_place_keeps_the_records(odra, written):
    change(odra, written, "CALL USEFILE(1, 'OBS', -1, N)", "K = 4", "CALL PUTPART(1, K, N, N)")
    with Executive(written, write=True) as executive:
        executive.run(lambda job: job.open("OBS", write=True).write_words([5], 0))
    assert numbers(read(odra, written)) == [5, 9, 3]


def test_the_table_goes_with_its_file(odra, written):
    with Disk(written, write=True) as disk:
        disk.put("OBS", WORDS, 1, force=True)
    assert numbers(read(odra, written)) == WORDS
    change(odra, written, *WRITE)
    odra("disk", "rm", written, "OBS").ok()
    assert odra("disk", "info", written, "--json").json["used_blocks"] == 0


def test_bounds_that_were_only_assumed_are_not_stored(odra, image):
    with Disk(image, write=True) as disk:
        disk.put("OBS", WORDS[:6])
    change(odra, image, "READ (3) (K, I = 1, 6)", "WRITE (3) 3, 1200, 403")
    assert numbers(read(odra, image, WHOLE_RECORDS)) == WORDS


def test_unpack_pack_and_salvage_keep_the_records(odra, written):
    odra("disk", "salvage", written, "-o", "saved.img").ok()
    assert numbers(read(odra, "saved.img")) == [1, 2, 3]
    odra("disk", "unpack", written, "parts").ok()
    odra("disk", "pack", "parts", "same.img").ok()
    assert sha256("same.img") == sha256(written)
    file, manifest = Path("parts/files/OBS-0001.be24"), Path("parts/manifest.json")
    file.write_bytes(be24([7, *WORDS[1:]]))
    odra("disk", "pack", "parts", "edited.img").ok()
    assert numbers(read(odra, "edited.img")) == [7, 2, 3]
    file.write_bytes(be24(WORDS + [4] * 200))
    odra("disk", "pack", "parts", "longer.img").refused('209 words, and its "records" have 9')
    described = json.loads(manifest.read_text())
    described["files"][0]["records"].append({"records": 1, "words": 200})
    manifest.write_text(json.dumps(described))
    odra("disk", "pack", "parts", "longer.img").ok()
    assert numbers(read(odra, "longer.img")) == [1, 2, 3, 4]


@pytest.mark.parametrize("byte", [0, 9, 14, 20, 383])
def test_a_damaged_table_is_found_and_loses_no_words(byte, odra, written):
    flip_bit(written, TABLE + byte)
    read(odra, written).refused("OBS(1) has a damaged record table", "salvage")
    assert "damage: block 1002" in odra("disk", "check", written).out
    odra("disk", "salvage", written, "-o", "saved.img").ok()
    assert contents("saved.img") == {("DAMAGED", 1): WORDS}
    odra("disk", "unpack", written, "parts").ok()
    odra("disk", "pack", "parts", "same.img").ok()
    assert sha256("same.img") == sha256(written)


def test_what_the_first_releases_fortran_wrote_still_reads(odra):
    assert numbers(read(odra, FORMATS / "fortran-1.img.gz", WHOLE_RECORDS)) == WORDS
    reader = program("INPUT 3 = MT0", *WHOLE_RECORDS)
    assert numbers(odra("run", reader, "--tape", FORMATS / "fortran-1.tap")) == WORDS


def test_each_stored_form_of_the_records_still_opens(odra, image):
    stored = FORMATS / "record-table-1.img.gz"
    assert numbers(read(odra, stored)) == [1, 2, 3]
    shutil.copytree(FORMATS / "unpacked-2", "parts")
    odra("disk", "pack", "parts", "packed.img").ok()
    assert Path("packed.img").read_bytes() == gzip.decompress(stored.read_bytes())
    options = "--disk", image, "--tape", "t.tap", "--write"
    odra("monitor", "--restore", FORMATS / "snapshot-3.json", "-crun", *options).ok()
    assert numbers(read(odra, image)) == [1, 2, 3]
