"""Which low ground is sea."""

import numpy as np
import pytest

from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Raster
from sigma1.terrain.sea import is_sea, near_coast


def round_place(lat, lon, height):
    return Raster(
        np.full((3, 3), height), Bounds(lat - 0.005, lon - 0.005, lat + 0.005, lon + 0.005)
    )


@pytest.mark.parametrize(
    ("lat", "lon", "sea"),
    [
        pytest.param(54.9, 16.0, True, id="the open Baltic"),
        pytest.param(54.68, 18.55, True, id="the Bay of Puck"),
        pytest.param(54.448, 18.577, True, id="the end of Sopot's pier"),
        pytest.param(54.35, 19.5, True, id="the Vistula Lagoon"),
        pytest.param(53.78, 14.35, True, id="the Szczecin Lagoon"),
        pytest.param(54.13, 19.37, False, id="Raczki Elblaskie in Zulawy"),
        pytest.param(54.25, 18.85, False, id="Cedry Wielkie in Zulawy"),
        pytest.param(51.24, 19.25, False, id="the Belchatow pit"),
        pytest.param(55.13, 14.9, False, id="Bornholm"),
    ],
)
def test_low_ground_is_sea_only_off_the_coast(lat, lon, sea):
    for height in (0.0, -20.0):
        assert (is_sea(round_place(lat, lon, height)) == sea).all()
    for height in (1.0, np.nan):
        assert not is_sea(round_place(lat, lon, height)).any()


@pytest.mark.parametrize(
    ("lat", "lon", "near"),
    [(54.09, 18.78, True), (53.49, 18.75, False), (54.16, 20.09, True), (50.06, 19.94, False)],
    ids=["Tczew", "Grudziadz", "east of Elblag", "Krakow"],
)
def test_the_coastal_belt(lat, lon, near):
    assert (near_coast(round_place(lat, lon, 10.0), 50) == near).all()


def test_a_puddle_behind_the_beach_is_land():
    heights = np.zeros((20, 20))
    heights[:10] = 2
    heights[4, 4:6] = 0
    sea = is_sea(Raster(heights, Bounds(54.34, 19.0, 54.359, 19.03)))
    assert sea[10:].all()
    assert not sea[:10].any()
