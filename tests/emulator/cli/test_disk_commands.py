import pytest

from tests.support import be24, sha256


@pytest.fixture
def words(tmp_path):
    (tmp_path / "words.bin").write_bytes(be24([0o50444462, 1, 0o77777777]))
    return tmp_path / "words.bin"


def test_a_files_life(odra, tmp_path, words):
    image, copy = tmp_path / "żółć 1.img", tmp_path / "copy"
    odra("disk", "create", image, "--geometry", "eds30", "--name", "test").ok()
    odra("disk", "put", image, words, "--name", "my file").ok()
    odra("disk", "put", image, words, "--name", "MY FILE", "--date", "1979-05-06").ok()
    listed = odra("disk", "ls", image, "--json").json
    assert [(f["name"], f["generation"], f["words"], f["date"]) for f in listed] == [
        ("MY FILE", 1, 3, "1986-01-01"),
        ("MY FILE", 2, 3, "1979-05-06"),
    ]
    info = odra("disk", "info", image, "--json").json
    assert (info["name"], info["characters"], info["used_blocks"]) == ("TEST", 30_720_000, 2)

    odra("disk", "get", image, "MY FILE", "-o", copy).ok()
    assert copy.read_bytes() == words.read_bytes()
    odra("disk", "get", image, "MY FILE", "-o", copy, "--packing", "octal", "--force").ok()
    assert copy.read_text().split() == ["50444462", "00000001", "77777777"]

    odra("disk", "rm", image, "MY FILE").refused("--generation")
    odra("disk", "rm", image, "MY FILE", "--generation", 1).ok()
    odra("disk", "rm", image, "MY FILE").ok()
    assert odra("disk", "ls", image, "--json").json == []


def test_refusals_lose_nothing(odra, image, words, tmp_path):
    odra("disk", "put", image, words, "--name", "A").ok()
    before = sha256(image)
    (tmp_path / "cut").write_bytes(b"WXYZ")
    odra("disk", "create", image).refused("disk.img", "--force")
    odra("disk", "put", image, tmp_path / "cut", "--name", "B").refused("cut", "byte 3")
    odra("disk", "put", image, words, "--name", "A", "--generation", 1).refused("--force")
    odra("disk", "get", image, "A", "-o", image, "--force").refused("also an input")
    odra("disk", "get", image, "A", "--generation", 7, "-o", tmp_path / "x").refused("generation 7")
    odra("disk", "get", image, "A", "-o", tmp_path / "no" / "x").refused("does not exist")
    odra("disk", "ls", tmp_path / "absent.img").refused("absent.img", "check the path")
    odra("disk", "ls", tmp_path).refused(str(tmp_path))
    assert sha256(image) == before


def test_wrong_usage_is_status_2(odra, image):
    assert odra("disk", "create", image, "--geometry", "eds99").status == 2
    assert odra("disk", "get", image).status == 2
