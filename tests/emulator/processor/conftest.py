import pytest

from emulator.processor import changeover, processor


@pytest.fixture(params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    """Runs a test with the loop as Python, and again with it as machine code."""
    monkeypatch.setattr(changeover, "LOAD_AFTER_SECONDS", float("inf"))
    monkeypatch.setattr(changeover, "COMPILE_AFTER_SECONDS", float("inf"))
    monkeypatch.setattr(processor._changeover, "is_compiled", request.param == "compiled")
