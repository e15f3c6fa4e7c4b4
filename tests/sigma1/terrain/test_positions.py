import pytest

from emulator import OdraError
from sigma1.terrain.positions import Bounds, format_angle, parse_angle

DMS = 49 + 13 / 60 + 55 / 3600


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("49.2319", 49.2319),
        (" 49,2319 ", 49.2319),
        ("49.2319°n", 49.2319),
        ("49°13'55\"N", DMS),
        ("49° 13′ 55″ N", DMS),
        ("N 49°13’55''", DMS),
        ("49 13 55", DMS),
        ("49:13:55", DMS),
        ("49°13,5'", 49.225),
        ("0°30'S", -0.5),
        ("−3.5", -3.5),
    ],
)
def test_latitudes_as_people_write_them(text, degrees):
    assert parse_angle(text, "latitude") == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize("text", ["", "north", "91", "nan", "49°60'", "49.5°13'", "-49N", "4,9,1"])
def test_what_is_no_latitude(text):
    with pytest.raises(OdraError, match="is no latitude"):
        parse_angle(text, "latitude")


def test_a_hemisphere_shows_a_swap():
    with pytest.raises(OdraError, match="look swapped"):
        parse_angle("19°58'E", "latitude")


def test_angles_print_to_the_second():
    assert format_angle(14 + 35 / 60, "longitude") == "14°35'E"
    assert format_angle(-DMS, "latitude") == "49°13'55\"S"


def test_bounds_must_hold_an_area():
    with pytest.raises(OdraError, match="south west north east"):
        Bounds.checked([50, 19, 49, 20])
