import datetime
import gzip
import os

import numpy as np
import pytest

from emulator import Disk, OdraError, OdraWarning, create_disk
from tests.support import be24, flip_bit, sha256

EDS8_DATA_BLOCKS = 203 * 10 * 8 - 1001


def put(image, *args, **options):
    with Disk(image, write=True) as disk:
        return disk.put(*args, **options)


def contents(image):
    with Disk(image) as disk:
        return {entry.key: disk.read(*entry.key).tolist() for entry in disk.entries}


def blocks(count, word=1):
    return np.full(128 * count, word)


@pytest.mark.parametrize(
    ("pack", "size"), [("eds60", 46_080_000), ("eds30", 23_040_000), ("eds8", 6_236_160)]
)
def test_image_sizes(tmp_path, pack, size):
    create_disk(tmp_path / "a.img", pack)
    assert (tmp_path / "a.img").stat().st_size == size
    assert os.listdir(tmp_path) == ["a.img"]  # noqa: PTH208


def test_words_lie_in_the_image_high_byte_first(image):
    first = put(image, "A", [0o50444462, 1]).extents[0].first
    assert image.read_bytes()[first * 384 :][:384] == be24([0o50444462, 1]).ljust(384, b"\0")


def test_generations(image):
    assert [put(image, "a", [n]).generation for n in (10, 20)] == [1, 2]
    put(image, "A", [], 0)
    with Disk(image, write=True) as disk:
        assert disk.read("A").tolist() == [20]
        with pytest.raises(OdraError, match="already exists"):
            disk.put("A", [0], 1)
        with pytest.raises(OdraError, match="3 generations"):
            disk.remove("A")
        disk.put("A", [11], 1, force=True)
        disk.remove("A", 2)
        disk.put("A", [5], 4095)
        with pytest.raises(OdraError, match="generation 4096"):
            disk.put("A", [6])
    assert contents(image) == {("A", 0): [], ("A", 1): [11], ("A", 4095): [5]}


@pytest.mark.parametrize("name", ["", " ", "1A", "A/B", "..", "THIRTEEN CHAR", "KRAKÓW", "ß"])
def test_bad_names(image, name):
    with pytest.raises(OdraError, match="cannot be a name"):
        put(image, name, [1])


def test_the_same_inputs_give_the_same_bytes(image, tmp_path):
    create_disk(tmp_path / "b.img", "eds8")
    for path in (image, tmp_path / "b.img"):
        assert put(path, "A", [1, 2, 3]).date == datetime.date(1986, 1, 1)
    assert sha256(image) == sha256(tmp_path / "b.img")
    put(image, "A", [1, 2, 3], 1, force=True)
    assert sha256(image) == sha256(tmp_path / "b.img")


def test_read_only_and_gzipped_images_read_and_stay_unchanged(image, tmp_path):
    put(image, "A", [7])
    packed = tmp_path / "disk.img.gz"
    packed.write_bytes(gzip.compress(image.read_bytes(), 1))
    for path in (image, packed):
        before = sha256(path)
        path.chmod(0o444)
        assert contents(path) == {("A", 1): [7]}
        assert sha256(path) == before
    packed.chmod(0o644)
    with pytest.raises(OdraError, match="can only be read"):
        put(packed, "B", [1])
    with Disk(image) as disk, pytest.raises(OdraError, match="read-only"):
        disk.put("B", [1])


def test_one_writer_at_a_time(image):
    with Disk(image, write=True) as disk:
        disk.put("A", [1])
        with pytest.raises(OdraError, match="another program is writing"):
            Disk(image, write=True)
        with pytest.raises(OdraError, match="another program is writing"):
            create_disk(image, force=True)
        assert contents(image) == {("A", 1): [1]}
    assert put(image, "A", [2]).generation == 2


def test_a_failed_transaction_changes_no_byte(image):
    put(image, "A", [1])
    before = sha256(image)

    def too_much(disk):
        with disk.transaction():
            disk.remove("A")
            disk.put("B", [2])
            disk.put("C", blocks(EDS8_DATA_BLOCKS))

    with Disk(image, write=True) as disk:
        with pytest.raises(OdraError, match="disk is full"):
            too_much(disk)
        assert [entry.name for entry in disk.entries] == ["A"]
    assert sha256(image) == before


def test_a_file_can_use_scattered_free_blocks(image):
    with Disk(image, write=True) as disk:
        for name in "ABC":
            disk.put(name, blocks(2))
        disk.remove("B")
        words = np.arange(128 * (EDS8_DATA_BLOCKS - 4))
        assert len(disk.put("D", words).extents) == 2
        assert disk.free_blocks == 0
    with Disk(image) as disk:
        assert np.array_equal(disk.read("D"), words)
        assert disk.read("C").tolist() == [1] * 256


def test_a_file_of_over_half_the_disk_can_be_replaced(image):
    put(image, "SMALL", [9])
    put(image, "BIG", blocks(9000, 1))
    put(image, "BIG", blocks(9000, 2), 1, force=True)
    with Disk(image) as disk:
        assert set(disk.read("BIG").tolist()) == {2}
        assert disk.read("SMALL").tolist() == [9]
    assert [path.name for path in image.parent.iterdir()] == ["disk.img"]


def test_all_4096_generations_fit_the_smallest_pack(image):
    with Disk(image, write=True) as disk, disk.transaction():
        for generation in range(4096):
            disk.put("A", [generation], generation)
    with Disk(image) as disk:
        assert disk.generations("A") == list(range(4096))
        assert disk.read("A").tolist() == [4095]


def test_a_changed_file_fails_its_checksum_and_others_still_read(image):
    first = put(image, "A", [1, 2]).extents[0].first
    put(image, "B", [3])
    flip_bit(image, first * 384 + 5)
    with Disk(image) as disk:
        with pytest.raises(OdraError, match=rf"A\(1\) fails its checksum.*{first}"):
            disk.read("A")
        assert disk.read("B").tolist() == [3]


def test_an_image_cut_after_its_last_used_block_reads_and_grows_again(image):
    os.truncate(image, put(image, "A", [1]).extents[0].end * 384)
    with pytest.warns(OdraWarning, match="after its last used block"):
        put(image, "B", [2])
    assert contents(image) == {("A", 1): [1], ("B", 1): [2]}
    assert image.stat().st_size == 6_236_160


@pytest.mark.parametrize("data", [b"", b"hello", bytes(5000)])
def test_other_files_are_not_images(tmp_path, data):
    (tmp_path / "x").write_bytes(data)
    with pytest.raises(OdraError, match="no odra1305 volume label"):
        Disk(tmp_path / "x")
