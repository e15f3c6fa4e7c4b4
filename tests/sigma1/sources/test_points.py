"""`sigma1 height --points`, and tables of points."""

import csv
import io
import json
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from emulator import OdraError
from sigma1 import build_map
from sigma1.sources import points
from sigma1.sources.points import read_points
from tests.sigma1.sources.terrain import degrees
from tests.support import SHEET_22, write_nodes

pytestmark = pytest.mark.filterwarnings("default::emulator.errors.OdraWarning")


@pytest.fixture(scope="module")
def ramp(tmp_path_factory):
    """Sheet 22, at 100 m on 49° N and rising 444 m a degree northwards."""
    folder = tmp_path_factory.mktemp("ramp")
    nodes = np.broadcast_to(100 + np.arange(112)[:, None], (112, 73))
    build_map(folder / "a.img", write_nodes(folder / "a.tif", nodes), bounds=SHEET_22)
    return folder / "a.img"


@pytest.fixture
def table(tmp_path):
    def save(content, encoding="utf-8"):
        (tmp_path / "points.csv").write_bytes(content.encode(encoding))
        return tmp_path / "points.csv"

    return save


@pytest.fixture
def ask(sigma1, ramp, table):
    return lambda content, *options: sigma1(
        "height", ramp, "--points", table(content), "--method", "bilinear", *options
    )


@pytest.mark.parametrize(
    "content",
    [
        "52.25,21.0,110.5\n",
        "52,25;21,00;110,5",
        "52,25\t21,00\t110,5\r\n",
        "  52.25   21.00  110.5\n\n",
        '"52,25","21,00","110,5"\n',
        "Pomiary z Łodzi;;\n;;\n52,25;21,00;110,5\n;;\n",
        "Pomiary;2024;5\nNr;Szerokość [°];Długość [°];Wysokość [m]\n1;52,25;21;110,5\n",
        "sep=;\nlon;lat;z\n21;52,25;110,5\n",
        "# lat lon height\n52.25 21 110.5\n# the end\n",
        "ele,Longitude (deg),GPS latitude\n110.5,21,52.25\n",
        "x,y,z\n21,52.25,110.5\n",
        "B;L;H\n52°15'00\"N;21°00'E;110,5\n",
        "φ;λ;h\n52 15 00;21 00 00;110,5\n",
        "7,52.25,21,110.5\n",
        "Warszawa,52.25,21,110.5\n",
        "place,first,second,third\n#1,52.25,21,110.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_ways_to_write_a_point(table, content, encoding):
    if encoding == "cp1250":
        content = content.replace("φ", "fi").replace("λ", "lambda")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*passed over as a title")
        found = read_points(table(content, encoding), surveyed=True)
    assert_array_equal(found[:3], [[52.25], [21], [110.5]])


def test_other_columns_are_kept(ask):
    outcome = ask(
        'name,lat,lon,note\nŁąka,49.125,20,"a, ""b""\nc"\n007,52,20\n=1+1,49.25,20,-3\nnone,,,\n'
    ).ok()
    assert list(csv.reader(io.StringIO(outcome.out))) == [
        ["name", "lat", "lon", "note", "height"],
        ["Łąka", "49.125", "20", 'a, "b"\nc', "155.50"],
        ["007", "52", "20", "", ""],
        ["'=1+1", "49.25", "20", "-3", "211.00"],
        ["none", "", "", "", ""],
    ]
    assert "no height for 2 of 4 points" in outcome.err


def test_a_polish_spreadsheet_gets_one_back(ask, tmp_path):
    output = tmp_path / "out.csv"
    ask("nazwa;lat;lon;Height\nŁąka;49,125;20;150\n", "-o", output).ok()
    expected = "\ufeffnazwa;lat;lon;Height;map_height\nŁąka;49,125;20;150;155,50\n"
    assert output.read_bytes() == expected.encode()
    ask("49.1,20\n", "-o", output).refused("--force")
    ask("49.1,20\n49.1,x\n", "-o", output, "--force").refused("line 2")
    ask("49.1,20\n", "-o", tmp_path / "points.csv", "--force").refused("is also an input")
    assert output.read_bytes() == expected.encode()


def test_json_over_several_batches(ask, monkeypatch, tmp_path):
    monkeypatch.setattr(points, "_BATCH", 2)
    content = "lat,lon,a,a\n49.125,20,x,y\n52,20\n49.25,20,,z\n"
    found = ask(content, "--json").json
    assert [point["height"] for point in found] == [pytest.approx(155.5), None, 211]
    assert found[2] == {
        "lat": 49.25,
        "lon": 20,
        "height": 211,
        "columns": {"lat": "49.25", "lon": "20", "a": "", "a_2": "z"},
        "synthetic": False,
    }
    ask(content, "-o", tmp_path / "a.xlsx").refused(".csv")
    ask(content, "-o", tmp_path / "a.json").ok()
    assert json.loads((tmp_path / "a.json").read_text()) == found
    assert len(ask(content).out.splitlines()) == 4
    assert ask("lat,lon\n", "--json").json == []


@pytest.mark.parametrize(
    "content",
    [
        "570000 146000\n",
        "146000 570000\n",
        "x;y\n570000,0;146000,0\n",
        "x;y\n146000,0;570000,0\n",
        "id,northing,easting\n1,146000,570000\n",
        "X (północ);Y (wschód)\n146000;570000\n",
        "12,570000,146000,900\n",
    ],
)
def test_projected_points(ask, content):
    outcome = ask(content, "--crs", "EPSG:2180", "--json")
    (found,), (lat, lon) = outcome.json, degrees(2180, 570_000, 146_000)
    assert_allclose(
        [found["lat"], found["lon"], found["height"]], [lat, lon, 100 + 444 * (lat - 49)]
    )
    assert outcome.err == ""


@pytest.mark.parametrize(
    ("content", "options", "phrases"),
    [
        ("20,49.1\n20,49.2\n", (), ["line 1", "latitude and longitude look swapped"]),
        ("lat,lon\n21,52.25\n", (), ["line 2", "look swapped"]),
        ("lat,lon\n20°E,49°N\n", (), ["line 2", "look swapped"]),
        ("east,north\n146000,570000\n", ("--crs", "2180"), ["x and y look swapped", "`easting`"]),
        ("east,north\n570000,146000\n5e10,146000\n", ("--crs", "2180"), ["line 3", "nowhere"]),
        ("49.1,20\n49.2,20\n20,49.1\n", (), ["line 3", "latitude and longitude look swapped"]),
        ("570000,146000\n", (), ["line 1", "--crs EPSG:2180"]),
        ("49.1,20\n", ("--crs", "2180"), ["line 1", "look like degrees"]),
        ("49.1,20\n491,20\n", (), ["line 2", "491"]),
        ("49.1x,20\n49.1,20\n", (), ["line 1", "'49.1x'"]),
        ("lat,lon\n49.1,20\n49.1\n", (), ["line 3", "only one coordinate"]),
        ("Hello\n", (), ["holds no points"]),
        ("", (), ["holds no points"]),
    ],
)
def test_bad_tables_print_nothing(ask, content, options, phrases):
    assert ask(content, *options).refused("points.csv", *phrases).out == ""


def test_surveyed_points_need_heights(table):
    with pytest.raises(OdraError, match="no column of heights"):
        read_points(table("lat,lon,id\n52,21,1\n"), surveyed=True)


def test_odra_arithmetic_differs_only_in_the_last_bits(ask, sigma1, ramp):
    host, odra = (
        ask("49.1234,20.01\n", "--json", "--arithmetic", name).json[0]["height"]
        for name in ("host", "odra")
    )
    assert 0 < abs(host - odra) < 1e-3
    assert "48-bit" in sigma1("height", ramp, 49.1234, 20.01, "--arithmetic", "odra").ok().out


@pytest.mark.parametrize(
    "arguments",
    [(), (49,), (49, 20, "--points", "a"), ("--points", "a", "--explain"), (49, 20, "-o", "a")],
)
def test_wrong_usage(sigma1, ramp, arguments):
    assert sigma1("height", ramp, *arguments).status == 2
