"""HGT tiles, archives and folders."""

import gzip
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from emulator import OdraError
from sigma1.sources.model import open_sources
from tests.sigma1.sources.terrain import SHEET, heights, plane, write_surface
from tests.support import sha256, write_hgt

STEP = 1 / 1200


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def test_bytes_are_signed_and_high_first(tmp_path):
    (tmp_path / "N49E020.hgt").write_bytes(b"\xff\xfe" * 1201 * 1201)
    assert heights(tmp_path, 49.5, 20.5) == -2


@pytest.mark.parametrize(
    ("name", "north", "west"),
    [("N49E020.hgt", 50, 20), ("s01w071.HGT", 0, -71), ("N49E020.SRTMGL3.hgt", 50, 20)],
)
def test_the_name_places_the_first_post(tmp_path, name, north, west):
    posts = np.zeros((1201, 1201))
    posts[0, 0], posts[0, -1], posts[-1, 0] = 1, 2, 3
    write_hgt(tmp_path / name, posts)
    found = heights(tmp_path, [north, north, north - 1, north + 1e-5], [west, west + 1, west, west])
    assert_array_equal(found, [1, 2, 3, np.nan])


@pytest.mark.parametrize(
    "name", ["N50E020hgt.gz", "N50E020.hgt (1).gz", "n50e020_hgt.gz", "N50E020.gz", "N50E020hgt"]
)
def test_a_tile_whose_name_a_download_changed(tmp_path, name):
    data = b"\0\xfa" * 1201 * 1201
    (tmp_path / name).write_bytes(gzip.compress(data, 1) if name.endswith(".gz") else data)
    assert heights(tmp_path / name, 50.5, 20.5) == heights(tmp_path, 50.5, 20.5) == 250


def test_a_one_second_tile(tmp_path):
    posts = np.zeros((3601, 3601), ">i2")
    posts[1800, 901] = 77
    posts.tofile(tmp_path / "N49E020.hgt")
    assert_allclose(heights(tmp_path, 49.5, 20.25 + np.array([0, 0.5, 1]) / 3600), [0, 38.5, 77])


def test_a_void_is_never_averaged(tmp_path):
    posts = np.full((1201, 1201), 100)
    posts[600, 600] = -32768
    write_hgt(tmp_path / "N49E020.hgt", posts)
    away = np.array([0, 0.5, 0.999, 1]) * STEP
    assert_array_equal(heights(tmp_path, 49.5 + away, 20.5 - away), [np.nan] * 3 + [100])


@pytest.mark.parametrize("suffix", ["hgt", "tif"])
@pytest.mark.parametrize("packing", ["gz", "zip", "gz in zip", "gz unnamed"])
def test_archives(tmp_path, suffix, packing):
    plain = tmp_path / f"N49E020.{suffix}"
    if suffix == "hgt":
        write_hgt(plain, 1200)
    else:
        write_surface(plain, lambda *_: 1200.0, 50, 20, 11, 11, 0.1)
    folder, data = tmp_path / "Łódź {1} & co", plain.read_bytes()
    folder.mkdir()
    if packing.startswith("gz"):
        data = gzip.compress(data, 1)
    name = plain.name + ".gz" * (packing in ("gz", "gz in zip"))
    if packing.endswith("zip"):
        members = {f"in/{name}": data, f"__MACOSX/._{name}": "x", "readme.txt": "Hello"}
        zipped(folder / "tiles.zip", members)
    else:
        (folder / name).write_bytes(data)
    assert heights(folder, 49.5, 20.5) == 1200
    assert len(list(folder.iterdir())) == 1


def test_other_files_are_passed_over_and_none_is_added(tmp_path, sigma1):
    folder = tmp_path / "terrain"
    (folder / "deeper").mkdir(parents=True)
    raster = write_surface(tmp_path / "dem.tif", plane, 49.3, 19.8, 41, 41, 0.01)
    (folder / "deeper" / "dem.tif.gz").write_bytes(gzip.compress(raster.read_bytes()))
    others = {
        "README": b"Made in 2020, 2021 and 2022.\n",
        "about.txt": b"Tiles\n1201 1201 2\nis each one's size.\nRows 49 50 51\nEnjoy.\n",
        "licence.txt": b'"Use it freely\n',
        "list.csv": b"name,size\ndem.tif,12\n",
        "N49E020.hgt.gz.properties": b"compressed_size=1\n",
        "dem.tif.aux.xml": b"<PAMDataset/>",
        "Thumbs.db": bytes(range(256)),
        ".DS_Store": b"\0",
        "empty": b"",
    }
    for name, data in others.items():
        (folder / name).write_bytes(data)
    before = sorted(folder.rglob("*"))
    sigma1("build", tmp_path / "a.img", folder, *SHEET).ok()
    sigma1("build", tmp_path / "b.img", raster, *SHEET).ok()
    assert sha256(tmp_path / "a.img") == sha256(tmp_path / "b.img")
    assert sorted(folder.rglob("*")) == before


def test_sidecars_that_the_shell_brings_in(tmp_path):
    write_hgt(tmp_path / "N49E020.hgt", 5)
    (tmp_path / "N49E020.hgt.aux.xml").write_text("<PAMDataset/>")
    assert heights(list(tmp_path.iterdir()), 49.5, 20.5) == 5


def test_a_file_given_twice_and_a_folder_that_holds_itself(tmp_path):
    tile = write_hgt(tmp_path / "N49E020.hgt", 5)
    try:
        (tmp_path / "again").symlink_to(tmp_path)
    except OSError:
        pytest.skip("no symbolic links here")
    with open_sources([tile, tmp_path, tile]) as source:
        assert source.footprints == [pytest.approx((49, 20, 50, 21))]


@pytest.mark.parametrize(
    ("name", "content", "phrase"),
    [
        ("N49E020.hgt", lambda data: data[:-2], "2,884,800 bytes"),
        ("N49E020.hgt", lambda data: b"", "has 0 bytes"),
        ("N49E020.hgt", lambda data: data[: 2 * 601 * 601 - 1], "722,401 bytes"),
        ("N49E020.hgt.gz", lambda data: gzip.compress(data, 1)[:-900], "cut short"),
        ("N49E020.hgt.gz", lambda data: gzip.compress(data, 1) * 2, "over 2,884,802 bytes"),
        ("N49E020.zip", lambda data: b"PK\3\4" + data[:99], "cut short"),
        ("tatry.hgt", lambda data: data, "rename it like N49E020.hgt"),
        ("N99E020.hgt", lambda data: data, "nowhere on Earth"),
        ("dem.tif", lambda data: b"<html>Not found</html>", "GDAL cannot read it"),
        ("dem.xyz", lambda data: b"", "is empty"),
    ],
)
def test_a_bad_file_in_a_folder_is_named(tmp_path, name, content, phrase):
    (tmp_path / name).write_bytes(content(bytes(2 * 1201 * 1201)))
    with pytest.raises(OdraError, match=phrase) as caught:
        heights(tmp_path, 49.5, 20.5)
    assert name in str(caught.value)


def test_nothing_to_read(tmp_path, sigma1):
    (tmp_path / "notes.txt").write_text("Hello")
    image = tmp_path / "a.img"
    sigma1("build", image, tmp_path).refused("no elevation file")
    sigma1("build", image, tmp_path / "notes.txt").refused("notes.txt", "elevation raster")
    sigma1("build", image, tmp_path / "gone").refused("gone", "check the path")
    assert not image.exists()
