"""A map that is only an array, with the grid maps' spacing, so that tests can shape the ground."""

import numpy as np
from pyproj import Geod
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import gaussian_filter

from emulator import Executive
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Raster, Summits

GEOD = Geod(ellps="WGS84")


def node(row, column):
    """The position of a node, or of a place between nodes."""
    return 50 + row / 444, 20 + column / 288


def metres(start, end):
    return GEOD.inv(*np.broadcast_arrays(start[1], start[0], end[1], end[0]))[2]


def away(start, azimuth, km):
    lon, lat, _ = GEOD.fwd(start[1], start[0], azimuth, 1000 * km)
    return lat, lon


def hills(size, seed=1):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(size, size)), 2.5)
    return np.rint(500 + 600 * noise)


class MadeUp(HeightMap):
    """`peaks` are rows of: row, column, height."""

    methods = ("bilinear",)

    def __init__(self, nodes, peaks=()):
        super().__init__(Executive(), "test", "TEST", ["SYNTHETIC"])
        self.nodes = np.asarray(nodes, np.float32)
        row, column, height = np.reshape(peaks, (-1, 3)).T.astype(float)
        self.peaks = Summits(*node(row, column), height)

    @property
    def bounds(self):
        return Bounds(*node(0, 0), *node(*np.subtract(self.nodes.shape, 1)))

    def heights(self, lat, lon, method="idw"):
        axes = node(*map(np.arange, self.nodes.shape))
        return RegularGridInterpolator(axes, self.nodes.astype(float), bounds_error=False)(
            (lat, lon)
        )

    def reading(self, lat, lon, method="idw"):
        raise AssertionError("radio planning has no use for this")

    def raster(self, bounds=None):
        return Raster(self.nodes, self.bounds)

    def summits(self, bounds=None):
        return self.peaks
