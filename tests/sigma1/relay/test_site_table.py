"""Lists of sites as radio amateurs keep them."""

import re
import warnings
import zipfile

import openpyxl
import pytest

from emulator import OdraError
from sigma1.relay.offers import named_ends, own_place
from sigma1.relay.site_table import read_site_table
from sigma1.relay.sites import RelaySite
from sigma1.terrain.positions import POLAND_AREA


@pytest.fixture
def read(tmp_path):
    """The sites in some text or in a file, and the warnings that came with them."""

    def run(content):
        if isinstance(content, str):
            (tmp_path / "sites").write_text(content, "utf-8")
            content = tmp_path / "sites"
        with warnings.catch_warnings(record=True, action="always") as said:
            sites = read_site_table(content, None, POLAND_AREA)
        return sites, "\n".join(str(warning.message) for warning in said)

    return run


@pytest.mark.parametrize(
    ("headings", "cells", "metres", "phrase"),
    [
        ("Wysokość masztu", "12,5", 12.5, ""),
        ("Wys. anteny [m n.p.t.]", "12", 12, ""),
        ("Maszt [ft]", "100", 30.48, ""),
        ("mast_m", "0", 0, ""),
        ("Tower height (ft AGL)", "100", 30.48, ""),
        ("mast", "12 m", 12, ""),
        ("mast", "100ft", 30.48, ""),
        ("Wys. ant.", "12", 12, ""),
        ("antenna_m", "12", 12, ""),
        ("Antena", "2m", None, "not read from `Antena`"),
        ("Antenna [cm]", "60", None, "not read from `Antenna [cm]`"),
        ("antenna gain", "24", None, "not read from `antenna gain`"),
        ("Antenna [dBi]", "24", None, "not read from `Antenna [dBi]`"),
        ("Antena [m n.p.m.]", "460", None, "not read from `Antena [m n.p.m.]`"),
        ("Antena;Wys. anteny", "X-300;15", 15, "from `Wys. anteny`, and not `Antena`"),
        ("antenna;mast", "3;20", 20, "from `mast`, and not `antenna`"),
    ],
)
def test_the_column_of_masts(read, headings, cells, metres, phrase):
    (site,), said = read(f"name;lat;lon;{headings}\nA;50;19;{cells}\n")
    assert site.tower_m == pytest.approx(metres)
    assert phrase in said if phrase else not said


def test_two_columns_of_masts_are_refused_until_one_is_headed_mast(read):
    table = "name,lat,lon,Tower height,{}\nA,50,19,60,12\n"
    with pytest.raises(OdraError, match="both `Tower height` and `Mast height`"):
        read(table.format("Mast height"))
    assert read(table.format("mast"))[0][0].tower_m == 12


def test_a_mast_may_be_missing_but_not_mistyped(read):
    table = "name,lat,lon,mast\nA,50,19,12\nB,51,19,{}\n"
    assert [site.tower_m for site in read(table.format("-"))[0]] == [12, None]
    for cell in ("1O", "460 m n.p.m.", "-5"):
        with pytest.raises(OdraError, match=r"line 3: .*height above"):
            read(table.format(cell))


def test_a_table_with_no_sites_is_reported(read):
    sites, said = read("name,lat,lon\n")
    assert not sites
    assert said.endswith("has headings, but no sites")


def test_a_name_means_the_users_own_site_first():
    own = RelaySite(49.54, 20.12, "TURBACZ", 40)
    assert own_place("Rysy", [own]) == "Rysy"
    assert named_ends([own_place("Turbacz", [own]), (50.0, 19.0)], [own])[0] == own


POINT = "<Placemark><name>A</name><Point><coordinates>19,50</coordinates></Point></Placemark>"
PATH = (
    "<Placemark><name>Ruler</name>"
    "<LineString><coordinates>19,50 20,51</coordinates></LineString></Placemark>"
)


def test_paths_and_polygons_from_google_earth_are_not_sites(read):
    sites, said = read(
        f"<kml><Folder>{PATH}{POINT}<Placemark><Polygon/></Placemark></Folder></kml>"
    )
    assert sites == [RelaySite(50, 19, "A")]
    assert "placemark 1 ('Ruler'): is passed over" in said
    assert said.endswith("(2 placemarks in all)")
    with pytest.raises(OdraError, match="'Ruler' has several positions"):
        read(f"<kml>{PATH}</kml>")


def test_a_track_beside_waypoints_gives_no_sites(read):
    waypoint = '<{0} lat="50" lon="19"><name>{1}</name></{0}>'.format
    route = f'<rte>{waypoint("rtept", "A")}<rtept lat="50" lon="20"/>{waypoint("rtept", "B")}</rte>'
    track = '<trk><trkseg><trkpt lat="51" lon="20"/></trkseg></trk>'
    sites, said = read(f'<gpx version="1.0">{waypoint("wpt", "A")}{route}{track}</gpx>')
    assert [site.name for site in sites] == ["A", "B"]
    assert "3 points in all" in said
    assert read(f'<gpx version="1.0">{track}</gpx>') == ([RelaySite(51, 20, "1")], "")


def test_a_mast_is_read_from_the_gpx_extension_that_gdal_writes(read):
    gpx = (
        '<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:ogr="http://osgeo.org/gdal">'
        '<wpt lat="50" lon="19"><name>A</name><extensions><ogr:name>B</ogr:name>'
        "<ogr:lat>51</ogr:lat><ogr:mast>40.5</ogr:mast></extensions></wpt></gpx>"
    )
    assert read(gpx) == ([RelaySite(50, 19, "A", 40.5)], "")


@pytest.mark.parametrize(("saved", "is_doubted"), [(b"0", True), (b"25", False)])
def test_formulas_that_were_all_saved_as_zero_are_refused(read, tmp_path, saved, is_doubted):
    """XlsxWriter computes nothing, and saves 0 as every formula's value."""
    book = openpyxl.Workbook()
    for row in (["name", "lat", "lon", "mast"], ["A", 50, 19, "=5-5"], ["B", 51, 19, "=20+5"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            xml = old.read(name)
            for value in (b"0", saved):
                xml = re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % value, xml, count=1)
            new.writestr(name, xml)
    if is_doubted:
        with pytest.raises(OdraError, match="D2, D3 were saved without their values"):
            read(tmp_path / "b")
    else:
        assert [site.tower_m for site in read(tmp_path / "b")[0]] == [0, 25]


def test_a_sheet_is_read_as_it_is_shown(read, tmp_path):
    book = openpyxl.Workbook()
    notes, sheet = book.active, book.create_sheet("Sites")
    notes.append(["=1+1"])
    sheet.append(["My", "sites"])
    sheet.append([])
    sheet.append(["name", "lat", "lon", "mast"])
    for row in (["A", 50, 19, 10], ["B", 51, 19], ["C", 52, 19, 15]):
        sheet.append(row)
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("D4:D5")
    sheet.row_dimensions[2].hidden = sheet.row_dimensions[6].hidden = True
    book.save(tmp_path / "a.xlsx")
    sites, said = read(tmp_path / "a.xlsx")
    assert [site.tower_m for site in sites] == [10, 10]
    assert "what is hidden is left out: row 6" in said
