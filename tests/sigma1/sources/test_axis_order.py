"""Coordinates in Polish grids, where the file does not say which is the easting."""

import numpy as np
import pytest
from pyproj import Transformer

from emulator import OdraError
from sigma1.sources.axis_order import x_is_easting
from sigma1.sources.points import read_points
from sigma1.sources.sites import read_sites
from sigma1.sources.tables.layout import ColumnChoice
from tests.sigma1.sources.terrain import heights

KRAKOW, PRZEMYSL, RYSY, CIESZYN = (50.06, 19.94), (49.78, 22.77), (49.18, 20.09), (49.75, 18.63)


def metres(crs, lat, lon):
    return Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)


def square(path, crs, place, line, headings="", half=1000):
    """Terrain round a place, at 500 m there and rising to the east."""
    east, north = np.round(metres(crs, *place))
    steps = (-half, 0, half)
    points = [{"e": east + a, "n": north + b, "z": 500 + a / half} for a in steps for b in steps]
    path.write_text(headings + "".join(line.format(**point) + "\n" for point in points))
    return path


@pytest.mark.parametrize("line", ["{e} {n} {z}", "{n} {e} {z}"])
@pytest.mark.parametrize("headings", ["", "x y z\n", "Y X H\n"])
@pytest.mark.parametrize(
    ("crs", "place"), [(2180, PRZEMYSL), (2180, RYSY), (2178, KRAKOW), (3120, KRAKOW)]
)
def test_the_only_order_that_lies_in_poland_is_taken(tmp_path, crs, place, headings, line):
    path = square(tmp_path / "a.xyz", crs, place, line, headings)
    assert heights(path, *place, f"EPSG:{crs}") == pytest.approx(500, abs=0.01)
    found = read_points(path, f"EPSG:{crs}")
    assert (found.lat[4], found.lon[4]) == pytest.approx(place, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "axes"), [("{e} {n} {z}", "east-north"), ("{n} {e} {z}", "north-east")]
)
@pytest.mark.parametrize("headings", ["", "x y z\n", "y x z\n"])
def test_terrain_in_poland_either_way_needs_the_option(tmp_path, headings, line, axes):
    path = square(tmp_path / "a.xyz", 2180, KRAKOW, line, headings)
    with pytest.raises(OdraError, match=f"--axes {axes} if [a-z ]*near 50.0600 N, 19.9400 E"):
        heights(path, *KRAKOW, "EPSG:2180")
    assert heights(path, *KRAKOW, "EPSG:2180", axes=axes) == pytest.approx(500, abs=0.01)


def test_terrain_that_runs_over_the_border_is_not_moved(tmp_path):
    """Cieszyn's square is half in Czechia. Swapped, it would lie near Słubice."""
    path = square(tmp_path / "a.xyz", 2180, CIESZYN, "{e} {n} {z}", half=15_000)
    with pytest.raises(OdraError, match="in Poland either way"):
        heights(path, *CIESZYN, "EPSG:2180")


def test_a_whole_voivodeship_needs_no_option():
    """Swapped, most of Małopolska would lie round Gorzów, but the Tatras beyond the frame."""
    x, y = metres(2180, *np.array([RYSY, KRAKOW, (50.45, 20.1), (49.66, 21.16)]).T)
    assert (x_is_easting("EPSG:2180", x, y), x_is_easting("EPSG:2180", y, x)) == (True, False)


def test_headings_go_before_the_option(tmp_path):
    path = square(tmp_path / "a.xyz", 2180, KRAKOW, "{n} {e} {z}", "northing easting z\n")
    assert heights(path, *KRAKOW, "EPSG:2180", axes="east-north") == pytest.approx(500, abs=0.01)


@pytest.mark.parametrize("command", [("build",), ("contours", "build", "--interval", 1)])
def test_the_commands_have_the_option(sigma1, tmp_path, command):
    path = square(tmp_path / "a.xyz", 2180, KRAKOW, "{n} {e} {z}")
    line = (*command, tmp_path / "a.img", path, "--crs", "EPSG:2180")
    sigma1(*line).refused("a.xyz", "--axes north-east")
    sigma1(*line, "--axes", "north-east").ok()
    assert sigma1("height", tmp_path / "a.img", *KRAKOW, "--json").json["height"] == pytest.approx(
        500, abs=1
    )


def test_a_table_in_poland_either_way_needs_its_columns_named(tmp_path):
    path = square(tmp_path / "a.csv", 2180, KRAKOW, "{n},{e}", "x,y\n", half=1)
    with pytest.raises(OdraError, match=r"line 2: .* 50\.0600 N.* if it is the northing; .*--lat"):
        read_points(path, "EPSG:2180")
    with pytest.raises(OdraError, match=r"head the columns `easting` and `northing`$"):
        read_sites(path, "EPSG:2180")
    found = read_points(path, "EPSG:2180", choice=ColumnChoice(lat="x", lon="y"))
    assert (found.lat[0], found.lon[0]) == pytest.approx(KRAKOW, abs=1e-4)


def test_a_summit_just_abroad_is_not_moved_into_poland(tmp_path):
    """Pradziad is in Czechia. Swapped, it would lie near Bolesławiec."""
    (tmp_path / "a.csv").write_text("name,x,y\nPradziad,373481,247692\n")
    with pytest.raises(OdraError, match="if it is the northing"):
        read_points(tmp_path / "a.csv", "EPSG:2180")


def test_one_place_abroad_does_not_spoil_a_table_whose_headings_are_plain(tmp_path):
    rows = "name,easting,northing\nKraków,567262,244061\nDresden,131524,366858\n"
    (tmp_path / "a.csv").write_text(rows, "utf-8")
    found = read_points(tmp_path / "a.csv", "EPSG:2180")
    assert found.lon == pytest.approx([19.94, 13.74], abs=0.01)
