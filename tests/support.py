"""Inputs for tests, made without the code under test."""

import hashlib
import os
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("ODRA_REFERENCE_DATA", ROOT.parent / "shared"))

SHEET_22 = (49.0, 19 + 50 / 60, 49.25, 20 + 5 / 60)


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def be24(words):
    return b"".join((int(word) & 0xFFFFFF).to_bytes(3, "big") for word in words)


def words_of(data):
    return [int.from_bytes(data[at : at + 3], "big") for at in range(0, len(data), 3)]


def octals(text):
    return [int(word, 8) for word in text.split()]


def overwrite(path, offset, data):
    with Path(path).open("rb+") as file:
        file.seek(offset)
        file.write(data)


def flip_bit(path, offset, bit=0):
    with Path(path).open("rb") as file:
        file.seek(offset)
        byte = file.read(1)[0]
    overwrite(path, offset, bytes([byte ^ 1 << bit]))


def write_hgt(path, posts):
    """A 3″ tile from one height, or from 1201 x 1201 of them with rows from the north."""
    Path(path).write_bytes(np.broadcast_to(posts, (1201, 1201)).astype(">i2").tobytes())
    return path


def write_raster(path, posts, west, north, dx, dy=None, crs="EPSG:4326", **options):
    """A GeoTIFF whose first post, the centre of its first pixel, is at west, north."""
    import rasterio
    from rasterio.transform import Affine

    posts, dy = np.asarray(posts), dy or dx
    profile = {
        "driver": "GTiff",
        "width": posts.shape[1],
        "height": posts.shape[0],
        "count": 1,
        "dtype": posts.dtype,
        "crs": crs,
        "transform": Affine(dx, 0, west - dx / 2, 0, -dy, north + dy / 2),
    }
    with rasterio.open(path, "w", **profile | options) as dataset:
        dataset.write(posts, 1)
    return path


def write_nodes(path, nodes, south=49.0, west=19 + 50 / 60):
    """A raster whose posts are a map's own nodes, rows from the south, NaN for a void."""
    nodes = np.asarray(nodes, np.float32)
    north = south + (len(nodes) - 1) / 444
    return write_raster(path, nodes[::-1], west, north, 1 / 288, 1 / 444, nodata=np.nan)
