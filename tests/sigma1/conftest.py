import numpy as np
import pytest

from sigma1 import build_map
from tests.support import SHEET_22, write_nodes


@pytest.fixture
def built(image, tmp_path):
    """Builds a map into `image` from its nodes, which start at sheet 22's south-west corner."""

    def build(nodes, bounds=SHEET_22, west=SHEET_22[1], **options):
        source = write_nodes(tmp_path / "nodes.tif", nodes, west=west)
        build.report = build_map(image, source, bounds=bounds, **options)
        return image

    return build


@pytest.fixture
def ramp():
    """Nodes for sheets 22, 23, 57 and 58: 100 m, and 1 m more a column, and 3 m more a row."""
    return 100 + np.add.outer(3 * np.arange(223), np.arange(145))
