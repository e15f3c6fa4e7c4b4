"""`unpack` then `pack` gives the same bytes; an edit changes only what it must."""

import gzip
import json
import shutil

import pytest

from emulator import Disk
from tests.disks import BLOCK, contents, craft, noise, with_history
from tests.support import ROOT, be24, flip_bit, overwrite, sha256


@pytest.fixture
def parts(tmp_path):
    return tmp_path / "parts"


def repacked(odra, parts):
    odra("disk", "pack", parts, parts.with_name("new.img"), "--force").ok()
    return parts.with_name("new.img")


def changed_blocks(first, second):
    a, b = first.read_bytes(), second.read_bytes()
    return sorted({n // BLOCK for n in range(len(a)) if a[n] != b[n]})


def edit_manifest(parts, change):
    manifest = json.loads((parts / "manifest.json").read_text())
    change(manifest)
    (parts / "manifest.json").write_text(json.dumps(manifest))


def resize(path, size):
    path.write_bytes(path.read_bytes().ljust(size, b"x")[:size])


MISHAPS = {
    "none": lambda path: None,
    "slack": lambda path: flip_bit(path, 19 * BLOCK - 1),
    "a file": lambda path: flip_bit(path, 10 * BLOCK),
    "label": lambda path: flip_bit(path, 1),
    "live catalogue": lambda path: flip_bit(path, 2 * BLOCK),
    "both catalogues": lambda path: overwrite(path, BLOCK, b"x" * 5 * BLOCK),
    "cut in a word": lambda path: resize(path, 50 * BLOCK + 31),
    "cut in the catalogue": lambda path: resize(path, 5 * BLOCK + 7),
    "trailer": lambda path: resize(path, 64 * BLOCK + 512),
    "wild": lambda path: craft(path, ("A", [1], [(9, 9)]), ("B", [2], [(9, 1), (99, 1)])),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_any_image_comes_back(mishap, tiny, parts, odra):
    with_history(tiny)
    MISHAPS[mishap](tiny)
    odra("disk", "unpack", tiny, parts).ok()
    assert sha256(repacked(odra, parts)) == sha256(tiny)


def test_the_manifest_and_the_files(tiny, parts, odra):
    files = with_history(tiny)
    flip_bit(tiny, 19 * BLOCK - 1)
    odra("disk", "unpack", tiny, parts, "--packing", "octal").ok()
    manifest = json.loads((parts / "manifest.json").read_text())
    assert manifest["image"]["sha256"] == sha256(tiny)
    split = manifest["files"][3]
    assert split["extents"] == [{"first": 19, "blocks": 10}, {"first": 39, "blocks": 2}]
    assert [int(w, 8) for w in (parts / split["path"]).read_text().split()] == files["SPLIT", 1]
    assert [(stray["place"], stray["offset"]) for stray in manifest["stray"]] == [
        ("slack", 9 * BLOCK + 3600),
        ("free blocks", 41 * BLOCK),
        ("other catalogue", 5 * BLOCK),
    ]


def test_names_that_a_host_would_misread(tiny, parts, odra):
    names = ["A/B", "A B", "..", "../../X", "CON", "", "SAME", "SAME", "£↑"]
    craft(tiny, *((name, [n], [(9 + n, 1)]) for n, name in enumerate(names)))
    odra("disk", "unpack", tiny, parts).ok()
    written = list((parts / "files").iterdir())
    assert sorted(path.read_bytes() for path in written) == [be24([n]) for n in range(len(names))]
    assert "CON" not in [path.name.split(".")[0] for path in written]
    assert sorted(path.name for path in tiny.parent.iterdir()) == ["parts", "tiny.img"]
    assert sha256(repacked(odra, parts)) == sha256(tiny)


@pytest.mark.parametrize(
    ("length", "blocks"),
    [(1200, [30]), (1250, [30, 38]), (1400, [30, 38, 59]), (1000, [30, 36, 37, 38])],
    ids=["one word", "into its slack", "beyond its blocks", "shorter"],
)
def test_an_edit_changes_only_its_blocks_and_its_entry(length, blocks, tiny, parts, odra):
    files = with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    words = files["B", 1] = (files["B", 1] + noise(200))[:length]
    words[130] ^= 1
    (parts / "files" / "B-0001.be24").write_bytes(be24(words))
    new = repacked(odra, parts)
    assert changed_blocks(tiny, new) == [1, 2, *blocks]
    assert contents(new) == files
    with Disk(new) as disk:
        assert disk.find("B").remark == "SYNTHETIC"
    odra("disk", "check", new).ok()


def test_files_are_added_and_dropped_in_the_manifest(tiny, parts, odra):
    files = with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    (parts / "files" / "A-0001.be24").unlink()
    odra("disk", "pack", parts, parts.with_name("x")).refused("A-0001.be24' is missing")
    (parts / "files" / "new").write_bytes(be24([1, 2]))
    edit_manifest(parts, lambda manifest: manifest["files"].pop(0))
    assert "new: not in the manifest" in odra("disk", "pack", parts, parts.with_name("x")).ok().err
    row = {"name": "z", "generation": 3, "path": "files/new"}
    edit_manifest(parts, lambda manifest: manifest["files"].append(row))
    del files["A", 1]
    assert contents(repacked(odra, parts)) == files | {("Z", 3): [1, 2]}


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        (lambda m: m["files"][0].update(path="../tiny.img"), "outside the folder"),
        (lambda m: m["files"][0]["extents"][0].update(first=12), "overlaps"),
        (lambda m: m["files"][0].update(generation="one"), 'item 1 of files: "generation"'),
        (lambda m: m.update(version=3), "upgrade"),
    ],
)
def test_a_wrong_manifest_is_refused(change, phrase, tiny, parts, odra):
    with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    edit_manifest(parts, change)
    odra("disk", "pack", parts, parts.with_name("new.img")).refused("manifest.json", phrase)
    assert not parts.with_name("new.img").exists()


@pytest.mark.parametrize(
    ("change", "phrase"), [({"name": "B"}, "B(1) is listed again"), ({"checksum": 1}, "checksum")]
)
def test_an_edit_that_damages_the_image_is_refused(change, phrase, tiny, parts, odra):
    with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    edit_manifest(parts, lambda manifest: manifest["files"][0].update(change))
    odra("disk", "pack", parts, parts.with_name("new.img")).refused(phrase, '"damaged": true')
    edit_manifest(parts, lambda manifest: manifest.update(damaged=True))
    odra("disk", "pack", parts, parts.with_name("new.img")).ok()


def test_a_file_too_long_for_the_disk(tiny, parts, odra):
    with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    (parts / "files" / "B-0001.be24").write_bytes(bytes(30 * BLOCK))
    odra("disk", "pack", parts, parts.with_name("new.img")).refused("no room for B(1)")


def test_force_replaces_only_an_earlier_unpacking(tiny, parts, odra):
    with_history(tiny)
    odra("disk", "unpack", tiny, parts).ok()
    (parts / "notes.txt").write_text("mine")
    odra("disk", "rm", tiny, "A").ok()
    odra("disk", "unpack", tiny, parts).refused("--force")
    odra("disk", "unpack", tiny, parts, "--force").ok()
    assert (parts / "notes.txt").read_text() == "mine"
    assert not (parts / "files" / "A-0001.be24").exists()
    (parts / "manifest.json").write_text('{"name": "a web page"}')
    odra("disk", "unpack", tiny, parts, "--force").refused("of its own")
    (parts / "manifest.json").unlink()
    odra("disk", "unpack", tiny, parts, "--force").refused("of its own")


def test_octal_files_are_packed_with_no_guessing(tiny, parts, odra):
    with Disk(tiny, write=True) as disk:
        disk.put("SPELT", [0, 1, 1])  # the last word spells the characters of the other two
        disk.put("COUNTS", [word for row in range(4) for word in (row, *[9] * 7)])
    odra("disk", "unpack", tiny, parts, "--packing", "octal").ok()
    assert odra("disk", "pack", parts, parts.with_name("new.img")).ok().err == ""
    assert sha256(parts.with_name("new.img")) == sha256(tiny)


def test_a_whole_eds60_from_a_gzip(demo_image, parts, odra):
    parts.with_name("demo.gz").write_bytes(gzip.compress(demo_image.read_bytes(), 1))
    odra("disk", "unpack", parts.with_name("demo.gz"), parts).ok()
    assert sha256(repacked(odra, parts)) == sha256(demo_image)


def test_a_folder_in_the_first_format_still_packs(parts, odra):
    shutil.copytree(ROOT / "tests" / "formats" / "unpacked-1", parts)
    assert odra("disk", "pack", parts, parts.with_name("new.img"), "--json").json["identical"]
    assert contents(parts.with_name("new.img")) == {("KEPT", 1): [1, 2, 0o77777777]}


def test_a_file_whose_words_are_gzip_data_comes_back_as_it_was(odra, image, parts):
    packed = gzip.compress(b"abcdef" * 50)
    with Disk(image, write=True) as disk:
        disk.put("ZIPPED", packed + bytes(-len(packed) % 3))
    odra("disk", "unpack", image, parts).ok()
    assert sha256(repacked(odra, parts)) == sha256(image)
