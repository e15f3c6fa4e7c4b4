"""The public names are kept for good, so each must be meant, and documented."""

import pytest

import emulator
import sigma1
from tests.support import ROOT


@pytest.mark.parametrize(
    "package", [emulator, sigma1, sigma1.radio, sigma1.relay], ids=lambda p: p.__name__
)
def test_every_exported_name_exists_and_is_on_the_python_page(package):
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [n for n in package.__all__ if f"`{n}" not in page or not hasattr(package, n)] == []
