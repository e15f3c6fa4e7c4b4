"""Made-up terrain for the demo, with a few real summits at their true places and heights.

It uses only integer hashing, + − × ÷ and square roots, which round alike on every host, so the
demo's image has one SHA-256 everywhere.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.sources.source import TerrainSource
from sigma1.terrain.positions import POLAND_AREA, Bounds
from sigma1.terrain.provenance import Origin
from sigma1.terrain.rasters import Floats, Summits


class NamedSummit(NamedTuple):
    """A real summit, and the radius in km of the made-up mountain under it."""

    name: str
    lat: float
    lon: float
    height: int
    radius: float


SUMMITS = (
    NamedSummit("Gerlach", 49.1641, 20.1340, 2655, 2.0),
    NamedSummit("Rysy", 49.1795, 20.0881, 2499, 1.5),
    NamedSummit("Babia Góra", 49.5731, 19.5294, 1725, 5.0),
    NamedSummit("Śnieżka", 50.7360, 15.7399, 1603, 4.0),
    NamedSummit("Tarnica", 49.0747, 22.7267, 1346, 3.0),
    NamedSummit("Łysica", 50.8908, 20.8975, 612, 3.0),
)

# Ranges, loosely where Poland has them: metres of relief, half-width in km, and the crest.
_RANGES = (
    (1000, 17, ((50.88, 15.25), (50.74, 15.72), (50.58, 16.25))),
    (850, 20, ((50.45, 16.35), (50.20, 16.85), (50.05, 17.30))),
    (900, 30, ((49.35, 18.10), (49.58, 19.30), (49.52, 20.30), (49.35, 21.50), (49.02, 22.90))),
    (2000, 11, ((49.20, 19.68), (49.19, 20.00), (49.18, 20.22))),
    (330, 15, ((50.97, 20.45), (50.80, 21.30))),
    (260, 22, ((50.85, 19.20), (50.20, 19.80))),
    (190, 24, ((50.90, 22.20), (50.30, 23.40))),
    (330, 45, ((49.20, 14.40), (49.50, 15.90))),
)
_KM_PER_LAT, _KM_PER_LON = 111.2, 71.0
_TABLE = 256


class SyntheticTerrain(TerrainSource):
    """Ridged noise over smooth ranges. Nothing in it is real but `SUMMITS`."""

    name = "synthetic terrain"
    origin = Origin.SYNTHETIC

    def __init__(self) -> None:
        self.footprints = [POLAND_AREA]
        self._slopes = _hashed(2 * _TABLE * _TABLE).reshape(2, -1)

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        x, y = lon * _KM_PER_LON, lat * _KM_PER_LAT
        bent_x, bent_y = x + 9 * self._noise(x / 23, y / 23), y + 9 * self._noise(y / 23, x / 23)
        relief = np.zeros(x.shape)
        for metres, width, crest in _RANGES:
            nearness = _bell(_squared_distance(bent_x, bent_y, crest) / (width * width))
            relief = np.maximum(relief, metres * nearness)
        plain = 60 + 200 * _bell((lat - 49) * (lat - 49) / 5)
        ridges = self._ridges((x + bent_x) / 2, (y + bent_y) / 2)
        ground = plain + relief * (0.2 + 0.8 * ridges) + 70 * ridges
        gullies = np.abs(self._noise(x / 1.7, y / 1.7))
        for summit in SUMMITS:
            squared = _squared_distance(x, y, ((summit.lat, summit.lon),))
            share = _bell(squared / (summit.radius * summit.radius))
            cone = (
                summit.height * (1 - (0.2 + 0.4 * gullies) * np.sqrt(squared) / summit.radius) - 12
            )
            ground += share * np.maximum(cone - ground, 0)
            ground = np.minimum(ground, summit.height - 12 + 40 * squared)
        return np.asarray(np.minimum(ground, SUMMITS[0].height - 12))

    def summit_batches(self, area: Bounds, above: float | NDArray[Any]) -> Iterator[Summits]:
        lat, lon, height = np.array([(s.lat, s.lon, s.height) for s in SUMMITS]).T
        yield Summits(lat, lon, height).where(area.contains(lat, lon))

    def _ridges(self, x: Floats, y: Floats) -> Floats:
        """About 0 to 1: sharp crests, with the finer detail on the higher ground."""
        total, weight, size = np.zeros(x.shape), np.ones(x.shape), 0.62
        x, y = x / 19, y / 19
        for _ in range(6):
            ridge = 1 - np.minimum(2.2 * np.abs(self._noise(x, y)), 1)
            ridge *= ridge * weight
            total += size * ridge
            weight, size = np.minimum(0.45 + ridge, 1), size * 0.5
            x, y = 1.6 * x + 1.2 * y, 1.6 * y - 1.2 * x  # twice as fine, and turned
        return total

    def _noise(self, x: Floats, y: Floats) -> Floats:
        """Gradient noise, with features about 1 apart."""
        left, bottom = np.floor(x), np.floor(y)
        u, v, column, row = x - left, y - bottom, left.astype(np.int64), bottom.astype(np.int64)
        total = np.zeros(x.shape)
        ease_u, ease_v = u * u * (3 - 2 * u), v * v * (3 - 2 * v)
        for j, share_v in enumerate((1 - ease_v, ease_v)):
            for i, share_u in enumerate((1 - ease_u, ease_u)):
                at = ((row + j) & (_TABLE - 1)) * _TABLE + ((column + i) & (_TABLE - 1))
                rise = self._slopes[0].take(at) * (u - i) + self._slopes[1].take(at) * (v - j)
                total += share_u * share_v * rise
        return total


def _hashed(count: int) -> Floats:
    """Evenly spread numbers from -1 to 1, the same in every version of numpy."""
    bits = np.arange(1305, 1305 + count, dtype=np.uint64)
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return (bits >> np.uint64(40)).astype(np.float64) / (1 << 23) - 1


def _bell(squared: Floats) -> Floats:
    return 1 / (1 + squared + squared * squared)


def _squared_distance(x: Floats, y: Floats, line: tuple[tuple[float, float], ...]) -> Floats:
    """Square kilometres from points to a line of latitudes and longitudes, or to one place."""
    places = [(lon * _KM_PER_LON, lat * _KM_PER_LAT) for lat, lon in line]
    nearest = np.square(x - places[0][0]) + np.square(y - places[0][1])
    for (x0, y0), (x1, y1) in pairwise(places):
        dx, dy = x1 - x0, y1 - y0
        along = np.clip(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0, 1)
        squared = np.square(x - x0 - along * dx) + np.square(y - y0 - along * dy)
        nearest = np.minimum(nearest, squared)
    return np.asarray(nearest)
