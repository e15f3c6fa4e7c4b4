import pytest

from tests.disks import tiny_disk


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """An empty disk of 64 blocks."""
    return tiny_disk(tmp_path / "tiny.img", monkeypatch)
