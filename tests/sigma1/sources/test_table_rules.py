"""Tables as registers and people write them, in every format. No row is lost in silence."""

import datetime
import gzip
import json
import warnings
import zipfile

import openpyxl
import pytest
from numpy.testing import assert_allclose

from emulator import OdraError, OdraWarning
from sigma1.sources.points import read_points
from sigma1.sources.sites import read_sites
from sigma1.sources.tables.layout import ColumnChoice
from tests.sigma1.sources.terrain import degrees

A, B, NOWHERE = (50.25, 19.5), (51 + 1 / 3, 17.75), (float("nan"),) * 2
GPX = """<?xml version="1.0" encoding="{encoding}"?>
<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="50.25" lon="19.5"><ele>341</ele><name>Łąka</name></wpt>
<trk><name>T</name><trkseg><trkpt lat="51.333333333333" lon="17.75"/></trkseg></trk></gpx>"""
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name>Łąka</name><LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>
<ExtendedData><Data name="mast"><value>12</value></Data></ExtendedData>
<Point><altitudeMode>absolute</altitudeMode><coordinates> 19.5, 50.25,341 </coordinates></Point>
</Placemark></Folder>
<Placemark><LineString><coordinates>17.75,51.333333333333,0</coordinates></LineString></Placemark>
</Document></kml>"""
LAUGHS = '<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;&a;">]>'


@pytest.fixture
def read(tmp_path):
    """The points in some content or in a file, and the warnings that came with them."""

    def run(content, crs=None, surveyed=False, **choice):
        if isinstance(content, str | bytes):
            path = tmp_path / "points.dat"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            content = path
        with warnings.catch_warnings(record=True, action="always") as said:
            found = read_points(content, crs, surveyed=surveyed, choice=ColumnChoice(**choice))
        return found, "\n".join(str(warning.message) for warning in said)

    return run


def check(found, *positions):
    assert_allclose([*zip(found.lat, found.lon, strict=True)], positions, atol=1e-9, rtol=0)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rezipped(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = change(members["xl/worksheets/sheet1.xml"])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,ns,lon,ew\nA,50.25,N,19.5,E\nB,51.333333333333,N,17.75,E\n",
        "A,50.25,N,19.5,E\nB,51.333333333333,N,17.75,E\n",
        "N 50.25 E 19.5\nN 51.333333333333 E 17.75\n",
        "lat,lon,wind,side\n50.25,19.5,N,E\n51.333333333333,17.75,S,E\n",
        "name;lat_deg;lat_min;lon_deg;lon_min\nA;50;15;19;30\nB;51;20;17;45\n",
        "lat_deg;lat_min;lon_deg;lon_min\n5.0E+01;15;19;30\n5.1E+01;20;17;45\n",
        "latD;lonD;latM;lonM;latS;lonS\n50;19;15;30;0;0\n51;17;19;45;60;\n",
        "szer.;min;sek;N/S;dł.;min;sek;E/W\n50;15;0;N;19;30;0;E\n51;20;0;N;17;45;0;E\n",
        "Szerokość;;Długość;\nst.;min;st.;min\n50;15;19;30\n51;20;17;45\n",
        "Dł geogr stacji;Szer geogr stacji\n19E30'00\";50N15'00\"\n17E45'00\";51N20'00\"\n",
        "lon,lat\n19E30,50N15\n17E4500,51N2000\n",
        'name,coordinates\nA,"50.25, 19.5"\nB,51°20′N 17°45′E\n',
        "A;50,25 19,5\nB;51N20 17E45\n",
        'id,"lat, lon"\nA,"50.25, 19.5"\nB,51 20 00 17 45 00\n',
        "A;50.25, 19.5\nB;51,333333333333, 17,75\n",
        "WKT;id\nPOINT (19.5 50.25);1\nPOINT Z (17.75 51.333333333333 9);2\n",
        "długość [km];szerokość;długość\n21,5;50,25;19,5\n20;51,333333333333;17,75\n",
        "długość;szer. geogr.;dług. geogr.\n21,5;50,25;19,5\n20;51,333333333333;17,75\n",
        "lat;lon;szer.;dł.\n50,25;19,5;50N15;19E30\n51,333333333333;17,75;51N20;17E45\n",
        "locator;coordinates\nJO90;50.25 19.5\nJO81;51N20 17E45\n",
        "A;50;15;19;30\nB;51;20;17;45\n",
        "50 15 00 19 30 00\n51 20 00 17 45 00\n",
        "lat_deg;lat_min;lon\n50;15;19,5\n51;20;17,75\n",
        "lat;;lon;\n50;15;19;30\n51;20;17;45\n",
        "50.25,19.5,50\n51.333333333333,17.75,50\n",
        "lat lon name\n50.25 19.5 Babia Góra\n51.333333333333 17.75 B\n",
        "lat,name,lon\n°,,°\n50.25,A,19.5\n51.333333333333,B,17.75\n",
    ],
)
def test_ways_that_leave_no_doubt(read, content):
    found, said = read(content)
    check(found, A, B)
    assert said == ""


@pytest.mark.parametrize(
    ("content", "phrase", "lat", "lon"),
    [
        ("lat1,lon1,lat2,lon2\n52,21,50.25,19.5\n", "may need `lat2` or `lon2`", "lat2", "lon2"),
        ("lat,lon,szer,dł\n52,21,50.25,19.5\n", "may need `szer` or `dł`", "szer", "dł"),
        ("min_lat,min_lon,max_lat,max_lon\n50.1,19.1,50.25,19.5\n", "`min_lat`", "3", "4"),
        ("50.25,19.5,52.1,21.1\n", "column 1 and column 2, but no heading", "1", "2"),
        ("lat;a;lon;b\n50;15;19;30\n", "minutes may follow", "lat+a", "lon+b"),
        ("lat;lon;\n50,25;19;30\n", "not all of those have a heading", "lat", "lon+3"),
    ],
)
def test_a_table_that_leaves_a_choice_is_refused_until_it_is_made(read, content, phrase, lat, lon):
    with pytest.raises(OdraError, match=f"{phrase}.*--lat-column"):
        read(content)
    check(read(content, lat=lat, lon=lon)[0], A)


@pytest.mark.parametrize(
    "row",
    [
        "Total,101.58,37.25,500",
        "RAZEM:,201,77,500",
        ",Suma,,500",
        "text,[°N],[°E],m n.p.m.",
        "name,decimal degrees,decimal degrees,metres",
        "WGS 84,WGS84,WGS84,EVRF2007",
        "C,n/a,n/a,n/a",
        "C,brak danych,brak danych,",
    ],
)
@pytest.mark.parametrize("at", [1, 3])
def test_totals_units_and_missing_values_are_rows_with_no_position(read, tmp_path, row, at):
    lines = ["name,lat,lon,height", "Total,50.25,19.5,200", "B,51.333333333333,17.75,300"]
    lines.insert(at, row)
    found, said = read("\n".join(lines), surveyed=True)
    assert found.height[found.lat > 0].tolist() == [200, 300]
    assert f"line {at + 1}: " in said
    with pytest.warns(OdraWarning, match=f"line {at + 1}: .* is left out"):
        assert [site.name for site in read_sites(tmp_path / "points.dat")] == ["Total", "B"]


@pytest.mark.parametrize(
    "cells", ["5O.25,19.5", "502.5,19.5", "fifty,nineteen", "50.25,°", "50.25,"]
)
def test_a_mistyped_position_is_not_taken_for_none(read, cells):
    with pytest.raises(OdraError, match="line 3: "):
        read(f"name,lat,lon\nA,50.25,19.5\nB,{cells}\n")


def test_a_total_does_not_hide_columns_of_minutes(read):
    check(read("n;lat;;lon;\nA;50;15;19;30\nB;51;20;17;45\nRazem;101;35;36;75\n")[0], A, B, NOWHERE)


def test_hemispheres_give_the_sign(read):
    check(read("GPSLatitudeRef,lat,lon,ew\nS,33.5,70.25,W\n")[0], (-33.5, -70.25))
    check(read("lat_deg,lat_min,lon_deg,lon_min\n-0,30,-1,15\n")[0], (-0.5, -1.25))


def test_locators(read):
    found, said = read("znak;lokator\nSP9X;JO90\n")
    check(found, (50.5, 19))
    assert "its centre is used" in said


@pytest.mark.parametrize(
    "choice",
    [
        {"lat": "LAT2", "lon": "lon2"},
        {"lat": "3", "lon": "4"},
        {"lat": "a+b", "lon": "c+d"},
        {"position": "Położenie"},
    ],
)
def test_options_name_the_columns(read, choice):
    content = (
        "Title\nlat1;lon1;lat2;lon2;a;b;c;d;polozenie\n52;21;50,25;19,5;50;15;19;30;50.25 19.5\n"
    )
    found, said = read(content, **choice)
    check(found, A)
    assert "--lat-column" not in said


@pytest.mark.parametrize("headings", ["lat,lon,name\n", ""])
def test_every_row_comes_out_or_is_named(read, headings):
    rows = "#N/A,#N/A,a\n50.25,19.5,b\n#50.1,20,c\n,,d\n50.1,#ARG!,e\n50.25,19.5,#N/A\n"
    found, said = read(f"My sites\n{headings}{rows}{headings}")
    check(found, NOWHERE, A, NOWHERE, NOWHERE, A)
    first = 3 if headings else 2
    assert f"line {first}: '#N/A,#N/A,a' is kept with no height" in said
    assert f"likewise lines {first + 3}, {first + 4}" in said
    assert "line 1: 'My sites' is passed over" in said
    assert ("likewise lines 5, 9" if headings else "likewise line 4") in said


@pytest.mark.parametrize(
    ("content", "choice", "phrase"),
    [
        ("lat_deg,lat_min,lon_deg,lon_min\n50,75,19,30\n", {}, "line 2: '50 75' is no latitude"),
        ("lat,ns,lon,ew\n50,N,19,E\n50,E,19,E\n", {}, "line 3: 'E' is not the hemisphere"),
        ("id;position\nA;50.1 19.1\nB;Kraków\n", {}, "line 3: 'Kraków' is no position"),
        ("lat,lon\n50,19\n", {"lat": "north", "lon": "lon"}, "it has 'lat', 'lon'"),
        ("lat,lon\n50,19\n", {"lat": "lat"}, "give both"),
        ("name,mast,gain\nA,12,30\n", {}, "no heading names a position"),
        ("name,a,b\nA,570000,146000\n", {}, "--crs EPSG:2180"),
        ("lat,lon\n50,19\n", {"worksheet": "A"}, "has no worksheet 'A'"),
        ("<html><body>50 19</body></html>", {}, "neither GPX nor KML"),
        ('// mine\n{"type": "Point", "coordinates": [19.5, 50.2]}', {}, "holds no points"),
        (KML[:200], {}, "is not valid XML"),
        (LAUGHS + "<gpx>&b;</gpx>", {}, "declares XML entities"),
        ("<gpx version='1.1'/>", {}, "holds no points"),
        ('{"type": "Point", "coordinates": 5}', {}, "feature 1: is malformed"),
        ('{"a": ' + "[" * 100_000, {}, "is not GeoJSON"),
        (b"\xd0\xcf\x11\xe0 old", {}, r"save it as \.xlsx"),
        (b"PK\3\4 cut", {}, "damaged"),
        (gzip.compress(b"<gpx a='1'>" + b" " * (9 << 20), 6, mtime=0), {}, "holds more than"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_refusals(read, content, choice, phrase):
    with pytest.raises(OdraError, match=phrase):
        read(content, **choice)


@pytest.mark.parametrize("kind", ["utf-8", "utf-16", "ISO-8859-2", "kml", "kmz", "geojson"])
def test_map_files(read, tmp_path, kind):
    if kind == "geojson":
        point = {"type": "Point", "coordinates": [19.5, 50.25, 341]}
        line = {"type": "MultiPoint", "coordinates": [B[::-1]]}
        features = [
            {"geometry": point, "properties": {"lat": 0, "name": "Łąka"}},
            {"geometry": line},
        ]
        content = json.dumps({"type": "FeatureCollection", "features": features})
    elif kind == "kmz":
        with zipfile.ZipFile(content := tmp_path / "a.kmz", "w") as archive:
            archive.writestr("doc.kml", KML)
    else:
        content = KML if kind == "kml" else GPX.format(encoding=kind).encode(kind)
    found, said = read(content, surveyed=True)
    check(found, A, B)
    assert_allclose(found.height, [341, float("nan")])
    assert (found.rows[0].cells[0], said) == ("Łąka", "")


def test_geojson_in_its_own_crs_with_an_area(read):
    point = {"geometry": {"type": "Point", "coordinates": [570_000, 146_000]}}
    area = {"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [1, 1], [0, 0]]]}}
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2180"}}
    whole = {"type": "FeatureCollection", "crs": crs, "features": [point, area]}
    found, said = read(json.dumps(whole))
    assert (found.lat[0], found.lon[0]) == pytest.approx(degrees(2180, 570_000, 146_000))
    assert len(found.rows) == 2
    assert "feature 2: is not a point or a line" in said


def test_a_workbook(read, tmp_path):
    angle = datetime.timedelta(hours=51, minutes=20)
    rows = [["lat", "lon", "day"], [50.25, "19,5", datetime.date(2024, 2, 1)], [], [angle, 17.75]]
    path = workbook(tmp_path / "a.xlsx", Notes=[["Hello"]], Sites=[*rows, ["#N/A", 1]], More=[B])
    found, said = read(path)
    check(found, A, B, NOWHERE)
    assert found.rows[0].cells[2] == "2024-02-01"
    assert "sheet 'Sites', row 5" in said
    assert "passed over (More)" in said
    check(read(path, worksheet="More")[0], B)


def test_what_a_workbook_hides_is_left_out(read, tmp_path):
    rows = [["name", "lat", "lon", "szerokość", "długość"], ["A", 52, "=1+20", *A]]
    rows += [["filtered", 52, 21, 52, 21], ["B", 52, 21, *B]]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Old=[(52, 21)], Sites=rows))
    book["Old"].sheet_state, book.active = "hidden", 1
    book["Sites"].column_dimensions.group("B", "C", hidden=True)
    book["Sites"].row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    found, said = read(tmp_path / "a.xlsx")
    check(found, A, B)
    assert found.rows[0].cells == ["A", "50.25", "19.5"]
    assert said.endswith("left out: column B, column C, row 3")
    check(read(tmp_path / "a.xlsx", worksheet="Old")[0], (52, 21))
    book["Sites"].column_dimensions.group("B", "E", hidden=True)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(OdraError, match=r"holds no points.*or unhide column B"):
        read(tmp_path / "a.xlsx")


def test_merged_cells_give_their_value_to_each_row(read, tmp_path):
    rows = [["name", "lat", "lon"], [None, "°", "°"], ["A", *A], ["A2"], ["B", *B]]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Sites=rows))
    for cells in ("A1:A2", "B3:B4", "C3:C4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    found, said = read(tmp_path / "a.xlsx")
    check(found, A, A, B)
    assert said == ""


def test_formulas_that_were_never_worked_out_are_refused(read, tmp_path):
    path = workbook(tmp_path / "a.xlsx", Sites=[["lat", "lon"], A, ["=A2+1", "=B2"]])
    with pytest.raises(OdraError, match="formulas in A3, B3 were saved without their values"):
        read(path)


def test_a_workbook_that_understates_its_size(read, tmp_path):
    path = workbook(tmp_path / "a.xlsx", Sites=[A, B])
    check(read(rezipped(path, lambda xml: xml.replace(b'ref="A1:B2"', b'ref="A1"')))[0], A, B)


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        (lambda xml: xml + b" " * (20 << 20), "far too many for its size"),
        (lambda xml: LAUGHS.encode() + xml, "damaged"),
        (lambda xml: xml[:-40], "damaged"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"'), "far beyond its table"),
    ],
)
def test_hostile_workbooks(read, tmp_path, change, phrase):
    with pytest.raises(OdraError, match=phrase):
        read(rezipped(workbook(tmp_path / "a.xlsx", Sites=[A, B]), change))


def test_surveyed_heights_keep_their_unit(read):
    assert read("lat,lon,height [ft]\n50,19,1000\n", surveyed=True)[0].height == [304.8]
    assert read("id,lat,lon,z\n-,°N,°E,ft\n1,50,19,1000\n", surveyed=True)[0].height[-1] == 304.8
    with pytest.raises(OdraError, match=r"`height` or in `elevation`; .* --height-column"):
        read("lat,lon,height,elevation\n50,19,30,200\n", surveyed=True)
    content = "lat;lon;wysokość anteny;wysokość terenu\n50;19;30;200\n"
    found, said = read(content, surveyed=True)
    assert found.height == [200]
    assert said == ""
    assert read(content, surveyed=True, height="3")[0].height == [30]
    with pytest.raises(OdraError, match="'fathoms'"):
        read("lat,lon,height (fathoms)\n50,19,1\n", surveyed=True)


def test_the_command_names_columns(sigma1, demo_image, tmp_path):
    path = workbook(tmp_path / "a.xlsx", A=[B], B=[["a", "b"], [20.0881, 49.1795]])
    options = ("--worksheet", "B", "--lat-column", "b", "--lon-column", "a")
    out = sigma1("height", demo_image, "--points", path, *options).ok().out
    assert out == "a,b,height\n20.0881,49.1795,2499.00\n"


def test_named_sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("nr;lat;lon;Nazwa;Maszt [ft]\n1;50,25;19,5;Łąka;100\n2;52;21;;\n", "utf-8")
    first, second = read_sites(path)
    assert (first.name, first.position, first.cells["nr"]) == ("Łąka", A, "1")
    assert second.name == "2"
    path.write_text("name,lat,lon\nA,50,19\nA,51,19")
    with pytest.raises(OdraError, match=r"line 3: .*called 'A' too"):
        read_sites(path)


@pytest.mark.parametrize("headings", ["Stacja;Dł geo;Sz geo\n", "Stacja;a;b\n", ""])
def test_a_register_with_the_longitude_first(read, headings):
    found, said = read(f"{headings}A;19E30'00\";50N15'00\"\nB;17E45'00\";51N20'00\"\n")
    check(found, A, B)
    assert "swapped" not in said


@pytest.mark.parametrize(
    "row", ["Long Street, 5,50.25,19.5,x", "B,50,15,19,5,x", "B,50.2,19.5,12,5"]
)
def test_a_row_that_a_stray_delimiter_shifted_is_refused(read, row):
    with pytest.raises(OdraError, match="line 3: has more cells than there are headings"):
        read(f"name,lat,lon,note\nA,50.25,19.5,,\n{row}\n")


def test_a_mistyped_first_point_is_not_taken_for_the_headings_n_and_e(read):
    with pytest.raises(OdraError, match=r"line 1: 'N5O\.25' is no latitude"):
        read("A,N5O.25,E19.5\nB,N50.25,E19.5\n")


def test_m_is_minutes_only_after_both_angles(read):
    check(read("lat,lon,m\n50,20,30\n")[0], (50, 20))
    check(read("lat,m,lon,m\n50,15,19,30\n")[0], A)


@pytest.mark.parametrize("heading", ["mast_m", "Wysokość [m n.p.m.]"])
def test_metres_after_whole_degrees_are_not_minutes(read, heading):
    found, said = read(f"lat,lon,{heading}\n50.25,19,30\n")
    check(found, (50.25, 19))
    assert said == ""


def test_gpx_keeps_every_standard_field(read):
    point = '<wpt lat="50.25" lon="19.5"><name>A</name><sat>7</sat></wpt>'
    found, _ = read(f'<gpx\n version = "1.1">{point}</gpx>')
    assert found.rows[0].cells == ["A", "50.25", "19.5", "7"]


def test_every_kind_of_place_in_kml(read):
    """The `xsi` prefix is not declared, as in files from Google Earth."""
    found, said = read(
        """<kml xmlns:gx="http://www.google.com/kml/ext/2.2"><Document xsi:schemaLocation="a b">
        <Placemark><name>A</name>
          <ExtendedData><Data name="name"><value>mast</value></Data></ExtendedData>
          <Model><Location><longitude>19.5</longitude><latitude>50.25</latitude></Location></Model>
        </Placemark>
        <PhotoOverlay><Point><coordinates>19.5,50.25,9,</coordinates></Point></PhotoOverlay>
        <Placemark><gx:MultiTrack><altitudeMode>absolute</altitudeMode>
          <gx:Track><gx:coord>19.5 50.25 341</gx:coord><Model/></gx:Track>
        </gx:MultiTrack></Placemark></Document></kml>"""
    )
    assert [row.cells for row in found.rows] == [
        ["A", "50.25", "19.5", "", "mast"],
        ["", "50.25", "19.5", "", ""],
        ["", "50.25", "19.5", "341", ""],
    ]
    assert said == ""


@pytest.mark.parametrize("coordinates", ["19.5,50.25,0, 19.6,50.3,0", "19,5,50,25"])
def test_kml_with_stray_commas_loses_no_vertex(read, coordinates):
    with pytest.raises(OdraError, match=r"placemark 2: .* has too many commas"):
        read(KML.replace("17.75,51.333333333333,0", coordinates))


@pytest.mark.parametrize("target", ["layers/a.kml", "elsewhere.kml"])
def test_a_kmz_with_a_file_for_each_layer(read, tmp_path, target):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        archive.writestr("doc.kml", f"<kml><Document>{link}</Document></kml>")
        archive.writestr("layers/a.kml", KML)
        archive.writestr("__MACOSX/._doc.kml", b"\0\5\26\7")
    found, said = read(tmp_path / "a.kmz")
    check(found, A, B)
    if target == "elsewhere.kml":
        assert "not followed: 'elsewhere.kml'" in said
        assert "would not show: 'layers/a.kml'" in said
    else:
        assert said == ""


def test_a_link_in_a_kmz_is_a_uri_relative_to_its_own_file(read, tmp_path):
    link = "<kml><NetworkLink><Link><href>{}</href></Link></NetworkLink></kml>"
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("main.kml", link.format("./files/my%20layers.kml"))
        archive.writestr("files/my layers.kml", link.format("../data/a.kml"))
        archive.writestr("data/a.kml", KML)
    found, said = read(tmp_path / "a.kmz")
    check(found, A, B)
    assert said == ""


def test_an_overlay_is_named_and_a_step_of_a_tour_is_no_placemark(read):
    more = '<GroundOverlay/><Update><Change><Placemark targetId="a"/></Change></Update>'
    found, said = read(KML.replace("</Folder>", f"</Folder>{more}"))
    check(found, A, B)
    assert said.endswith("1 image overlay passed over")


def test_a_workbooks_escapes_and_its_dates_from_1904(read, tmp_path):
    book = openpyxl.Workbook()
    book.epoch = datetime.datetime(1904, 1, 1)
    book.active.append(["a_x000D_\nb", *A, datetime.date(2024, 2, 1)])
    book.save(tmp_path / "a.xlsx")
    found, _ = read(tmp_path / "a.xlsx")
    assert found.rows[0].cells == ["a\r\nb", "50.25", "19.5", "2024-02-01"]


def test_a_strict_workbook_is_refused_with_a_remedy(read, tmp_path):
    usual = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    strict = b"http://purl.oclc.org/ooxml/officeDocument/relationships"
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx", Sites=[A])) as source,
        zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as archive,
    ):
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(usual, strict))
    with pytest.raises(OdraError, match="not as Strict Open XML"):
        read(tmp_path / "strict.xlsx")


@pytest.mark.parametrize("label", ["Suma końcowa", "Total (2 sites)", "Razem: 2 punkty"])
def test_a_total_may_say_what_it_counts(read, label):
    check(read(f"n;lat;lon\nA;50.25;19.5\n{label};99.36;39.89\n")[0], A, NOWHERE)


def test_two_pairs_of_decimals_are_rivals_even_if_they_are_near(read):
    with pytest.raises(OdraError, match="may be in"):
        read("from,tx_lat,tx_lon,rx_lat,rx_lon\nA,49.1792,20.0883,49.195,20.07\n")
