"""`.prj` files: well-known text, or the older list of keywords that Arc/Info wrote."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

_OLD_FORM = re.compile(r"^\s*projection\s+\w", re.IGNORECASE | re.MULTILINE)
_Z_UNITS = re.compile(r"^\s*zunits[ \t]+(\S+)", re.IGNORECASE | re.MULTILINE)
_ONE_POST_GRID = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"


class PrjFile(NamedTuple):
    """The CRS that a file names, and the unit of height, if it names that apart."""

    crs: str | None = None
    unit: str | None = None


def read_prj(text: str) -> PrjFile:
    """What the text of a `.prj` file says."""
    if not _OLD_FORM.search(text):
        return PrjFile(text.strip() or None)
    import rasterio

    # rasterio offers GDAL's reader of this form only for a file that lies beside a grid.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.prj").write_text(text.strip() + "\n", "ascii", "replace")
        Path(folder, "a.asc").write_text(_ONE_POST_GRID, "ascii")
        with rasterio.open(Path(folder, "a.asc")) as grid:
            crs = grid.crs.to_wkt() if grid.crs else text
    unit = _Z_UNITS.search(text)
    return PrjFile(crs, unit[1] if unit else None)
