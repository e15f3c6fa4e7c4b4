"""Writing a raster as a GeoTIFF in EPSG:4326, with each node at the centre of a pixel.

We write it with tifffile, because importing GDAL takes as long as finding a large viewshed.
"""

from collections.abc import Mapping
from html import escape

import numpy as np

from emulator.host.files import PathLike
from sigma1.output.sidecars import raster_output
from sigma1.terrain.provenance import DESCRIPTION_TAG
from sigma1.terrain.rasters import Raster

GIS_NO_DATA = -32768

_DESCRIPTION, _PIXEL_SCALE, _TIE_POINT, _GEO_KEYS = 270, 33550, 33922, 34735
_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
# The directory's version and count; then keys, each with 0, 1 and its value (OGC 19-008r4).
_WGS84_KEYS = (
    *(1, 1, 0, 3),
    *(1024, 0, 1, 2),  # the model is geographic
    *(1025, 0, 1, 1),  # a pixel is an area
    *(2048, 0, 1, 4326),
)


def write_geotiff(
    raster: Raster,
    path: PathLike,
    dtype: str,
    no_data: float,
    unit: str,
    tags: Mapping[str, str],
    force: bool = False,
) -> None:
    """Write one band, with `no_data` in place of NaN. `tags` have GDAL's names."""
    import tifffile

    edge, values = raster.pixel_bounds, raster.values[::-1]
    items = [(f'name="{name}"', text) for name, text in tags.items() if name != DESCRIPTION_TAG]
    items.append(('name="UNITTYPE" sample="0" role="unittype"', unit))
    metadata = "".join(f"<Item {key}>{escape(text, False)}</Item>" for key, text in items)
    fields = [
        (_DESCRIPTION, "s", 0, tags.get(DESCRIPTION_TAG, "").encode(), True),
        (_PIXEL_SCALE, "d", 3, (raster.lon_step, raster.lat_step, 0), True),
        (_TIE_POINT, "d", 6, (0, 0, 0, edge.west, edge.north, 0), True),
        (_GEO_KEYS, "H", len(_WGS84_KEYS), _WGS84_KEYS, True),
        (_GDAL_METADATA, "s", 0, f"<GDALMetadata>{metadata}</GDALMetadata>".encode(), True),
        (_GDAL_NO_DATA, "s", 0, f"{no_data:g}", True),
    ]
    with raster_output(path, force) as scratch:
        tifffile.imwrite(
            scratch,
            np.where(np.isnan(values), no_data, values).astype(dtype),
            photometric="minisblack",
            tile=(256, 256),
            compression="zlib",
            compressionargs={"level": 2},  # a third of the default's time
            predictor=dtype == "int16",  # heights change little from one node to the next
            software=False,
            metadata=None,
            extratags=fields,
        )
