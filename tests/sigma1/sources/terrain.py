"""Terrain whose true heights are known by a formula, and ways to ask a source for them."""

import numpy as np

from sigma1.sources.model import open_sources
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Summits
from tests.support import write_raster

SHEET = ("--bounds", 49.1, 19.9, 49.2, 20.0)
"""Sheet 22 of the southern map: 49°00′-49°15′, 19°50′-20°05′."""


def plane(lat, lon):
    return 1000 + 700 * (np.asarray(lat) - 49) + 300 * (np.asarray(lon) - 20)


def write_surface(path, surface, north, west, rows, columns, dy, dx=None, **options):
    """A GeoTIFF of `surface(lat, lon)`, whose first post is at north, west."""
    dx = dx or dy
    lat, lon = north - dy * np.arange(rows)[:, None], west + dx * np.arange(columns)
    posts = np.broadcast_to(surface(lat, lon), (rows, columns))
    return write_raster(path, posts, west, north, dx, dy, **options)


def heights(sources, lat, lon, crs=None, **options):
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    paths = sources if isinstance(sources, list) else [sources]
    with open_sources(paths, crs, **options) as source:
        return source.heights(lat, lon)


def summits(sources, area, above):
    with open_sources(sources) as source:
        found = Summits.joined(source.summit_batches(Bounds(*area), above))
    return sorted((round(a, 6), round(b, 6), h) for a, b, h in zip(*found, strict=True))


def degrees(crs, x, y):
    from pyproj import Transformer

    return Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)[::-1]


def centres(transform, row, column):
    """The x and y of pixels' centres."""
    return np.reshape(transform[:6], (2, 3)) @ [column + 0.5, row + 0.5, np.ones(len(row))]
