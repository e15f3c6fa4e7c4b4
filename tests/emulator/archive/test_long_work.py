"""`odra decode` and `encode` show their progress, apart from their results."""

from pathlib import Path

import pytest

from emulator.host import progress


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    Path("a.f").write_text("      COMMON A\n")
    Path("a.txt").write_text("20000000 00000401\n" * 3)


def test_progress(odra):
    for name in ("a.csv", "a.json"):
        assert "records: 0 of 3" in odra("decode", "a.f", "a.txt", "--repeat", "-o", name).ok().err
    assert "variables: 0 of 1" in odra("encode", "a.json", "-o", "a.bin").ok().err


def test_two_formats_at_once_are_wrong_usage(odra):
    assert odra("decode", "a.f", "a.txt", "--json", "--format", "csv").status == 2
