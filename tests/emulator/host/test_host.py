import gzip

import pytest

from emulator import OdraError
from emulator.host.files import atomic_output, read_bytes, write_bytes
from emulator.host.text import decode, read_text


def test_an_output_is_replaced_only_with_force(tmp_path):
    write_bytes(tmp_path / "a", b"old")
    with pytest.raises(OdraError, match="--force"):
        write_bytes(tmp_path / "a", b"new")
    assert (tmp_path / "a").read_bytes() == b"old"
    write_bytes(tmp_path / "a", b"new", force=True)
    assert (tmp_path / "a").read_bytes() == b"new"


def test_an_interrupted_output_leaves_the_old_file_and_no_other(tmp_path):
    def interrupted():
        with atomic_output(tmp_path / "a", force=True) as scratch:
            scratch.write_bytes(b"ha")
            raise KeyboardInterrupt

    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path):
    with pytest.raises(OdraError, match="already exists"), atomic_output(tmp_path / "a"):
        (tmp_path / "a").write_bytes(b"theirs")
    assert (tmp_path / "a").read_bytes() == b"theirs"


def test_reads_are_bounded_and_cut_gzip_is_named(tmp_path):
    packed = gzip.compress(bytes(10_000))
    (tmp_path / "a").write_bytes(packed)
    with pytest.raises(OdraError, match="more than 9,999 bytes"):
        read_bytes(tmp_path / "a", 9_999, gunzip=True)
    (tmp_path / "a").write_bytes(packed[:-9])
    with pytest.raises(OdraError, match="cut short"):
        read_bytes(tmp_path / "a", 10**6, gunzip=True)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_text_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a").write_bytes("Śnieżka;1603\r\nRysy;2499\r".encode(encoding))
    assert read_text(tmp_path / "a", 1000) == "Śnieżka;1603\nRysy;2499\n"


def test_a_stray_byte_does_not_spoil_the_accents_of_a_utf_8_file():
    assert decode("Łódź, Kraków ".encode() + b"50\xb0", "x") == "Łódź, Kraków 50°"
    assert decode("Łódź, Kraków, ÓŁ".encode("cp1250"), "x") == "Łódź, Kraków, ÓŁ"
