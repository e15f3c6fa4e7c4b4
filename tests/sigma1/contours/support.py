"""Small maps at the equator, where a metre is the same angle both ways."""

import json
import math

import numpy as np

from tests.support import write_raster

DEGREE = math.radians(6_371_000)
SOUTH, WEST = 0.0, 30.0


def at(x, y):
    """The latitude and longitude of points so many metres east and north."""
    return SOUTH + np.asarray(y) / DEGREE, WEST + np.asarray(x) / DEGREE


def bounds(x0, y0, x1, y1):
    return [*map(float, at(x0, y0)), *map(float, at(x1, y1))]


SQUARE = bounds(0, 0, 1000, 1000)


def circle(x, y, radius, points=90):
    turn = np.linspace(0, 2 * np.pi, points, endpoint=False)
    ring = np.column_stack([x + radius * np.cos(turn), y + radius * np.sin(turn)])
    return np.vstack([ring, ring[:1]])


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


def feature(height, line, field="elevation"):
    coordinates = np.column_stack(at(*np.transpose(line))[::-1]).tolist()
    geometry = {"type": "LineString", "coordinates": coordinates}
    return {"type": "Feature", "properties": {field: height}, "geometry": geometry}


def write_features(path, features, **members):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return path


def write_lines(path, lines):
    return write_features(path, [feature(*line) for line in lines])


def write_surface(path, surface, spacing=10):
    """A kilometre square of `surface(x, y)`."""
    x, y = np.meshgrid(np.arange(0, 1001, spacing), np.arange(1000, -1, -spacing))
    posts = np.asarray(surface(x, y), np.float32)
    return write_raster(path, posts, WEST, 1000 / DEGREE, spacing / DEGREE, nodata=np.nan)


def cone(x, y):
    return 303 - 0.25 * np.hypot(x - 500, y - 500)


FIGURE_3_8 = [
    (160, circle(300, 350, 30)),
    (150, circle(300, 350, 65)),
    (140, circle(300, 350, 100)),
    (150, circle(500, 700, 40)),
    (140, circle(500, 700, 80)),
    (160, circle(700, 350, 30)),
    (150, circle(700, 350, 65)),
    (140, circle(700, 350, 100)),
    (130, circle(500, 500, 390)),
    (120, circle(500, 500, 430)),
    (110, circle(500, 500, 470)),
]
"""Contours that nest as the report's do. Our copy lacks the figure, so their shapes are ours."""
