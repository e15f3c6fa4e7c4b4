import gzip

import pytest

from emulator import Disk, decode_text
from sigma1 import open_map
from sigma1.sources.synthetic import SUMMITS
from tests.support import ROOT, sha256, words_of

IMAGES = ROOT / "disk_images"
HASHES = dict(line.split()[::-1] for line in (IMAGES / "SHA256SUMS").read_text().splitlines())


def test_the_demo_follows_its_recipe(sigma1, tmp_path):
    told = sigma1("demo", tmp_path / "new folder").ok().out
    assert sha256(tmp_path / "new folder" / "demo.img") == HASHES["demo.img"]
    assert (tmp_path / "new folder" / "map.png").read_bytes().startswith(b"\x89PNG")
    for phrase in ("SYNTHETIC", "1603 m", "2701050 = #12233372", "3000960 = #13345200", "Try next"):
        assert phrase in told
    sigma1("demo", tmp_path / "new folder").refused("--force")


def test_its_summits_are_in_their_places_and_the_rest_is_labelled(demo_image):
    with open_map(demo_image) as terrain:
        assert terrain.synthetic
        for summit in SUMMITS:
            assert terrain.heights(summit.lat, summit.lon) == summit.height


def test_an_image_of_format_version_1_opens_whole(sigma1):
    image = IMAGES / "format-1.img.gz"
    assert sha256(image) == HASHES[image.name]
    assert sigma1("verify", image, "--json").json["ok"]
    with Disk(image) as disk:
        assert disk.label.version == 1
        assert [str(e) for e in disk.entries] == ["POLAND(13)", "README(1)", "SOUTH POLAND(23)"]
        assert decode_text(disk.read("README")).startswith("SYNTHETIC TERRAIN")
        first = disk.find("SOUTH POLAND").extents[0].first * 384
    corner = words_of(gzip.decompress(image.read_bytes())[first + 42 :][:3])[0] // 3000
    for name in ("south", "poland"):
        with open_map(image, name) as terrain:
            assert terrain.heights(49.1641, 20.134) == 2655
            assert terrain.heights(49, 20 + 5 / 60) == pytest.approx(corner)
