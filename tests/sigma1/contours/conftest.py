import pytest

from sigma1 import open_map
from sigma1.maps.contour_build import build_contours
from tests.sigma1.contours.support import SQUARE, write_lines, write_surface


@pytest.fixture
def contoured(image, tmp_path):
    """Builds a map from (height, line) pairs or from a surface, and opens it."""
    opened = []

    def build(ground, **options):
        if callable(ground):
            source = write_surface(tmp_path / "ground.tif", ground)
        else:
            source = write_lines(tmp_path / "lines.geojson", ground)
            options.setdefault("bounds", SQUARE)
        for terrain in opened:
            terrain.close()
        build.facts = build_contours(image, source, force=True, **options).facts
        opened.append(open_map(image))
        return opened[-1]

    yield build
    for terrain in opened:
        terrain.close()
