"""Towns and summits, by name."""

import gzip
from functools import cache

import numpy as np
import pytest

from sigma1.terrain.gazetteer import landmark_named, landmarks, position_name


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("LODZ", "Łódź"),
        ("Krako\u0301w", "Kraków"),
        ("bielsko biala", "Bielsko-Biała"),
        ("Warsaw", "Warszawa"),
        (" sniezka ", "Śnieżka"),
    ],
)
def test_a_name_may_be_typed_in_any_way(typed, name):
    assert landmark_named(typed).name == name


def test_no_name_means_two_places():
    for place in landmarks():
        assert landmark_named(place.name) is place
        assert not place.other_name or landmark_named(place.other_name) is place


def test_a_position_is_named_only_at_the_place():
    assert position_name(49.1795, 20.0881) == "Rysy, 49.1795 N, 20.0881 E"
    assert position_name(49.19, 20.0881) == "49.1900 N, 20.0881 E"


def test_every_summit_is_a_top_of_the_real_terrain(shared):
    @cache
    def tile(lat, lon):
        packed = (shared / f"terrain/poland/N{lat}E{lon:03}.hgt.gz").read_bytes()
        return np.frombuffer(gzip.decompress(packed), ">i2").reshape(1201, 1201)[::-1]

    for summit in (place for place in landmarks() if place.is_summit):
        row, column = summit.lat % 1 * 1200, summit.lon % 1 * 1200
        north, east = np.ogrid[:1201, :1201]
        near = np.s_[max(int(row) - 9, 0) : int(row) + 9, max(int(column) - 9, 0) : int(column) + 9]
        narrowing = np.cos(np.radians(summit.lat))
        metres = 92.7 * np.hypot(north[near[0]] - row, (east[:, near[1]] - column) * narrowing)
        heights = np.where(metres < 400, tile(int(summit.lat), int(summit.lon))[near], 0)
        assert metres[heights == heights.max()].min() <= 210, summit
        assert -50 <= heights.max() - summit.height <= 6, summit


def test_commands_take_names(sigma1, demo_image):
    assert "2499.0 m at 49.1795 N, 20.0881 E" in sigma1("height", demo_image, "rysy").ok().out
    path = sigma1("profile", demo_image, "Babia", "Gora", 49.6, 19.6).ok().out
    assert "49.5731" in path
    sigma1("height", demo_image, "Babia", "Gura").refused("did you mean Babia Góra?")
    sigma1("profile", demo_image, "Nowy", "Targ", "Zakopne").refused("did you mean Zakopane?")
    sigma1("height", demo_image, "Atlantis").refused("give its position")
