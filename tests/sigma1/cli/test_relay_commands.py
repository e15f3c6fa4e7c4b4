"""`sigma1 route` and `sigma1 network`, on the demo's map."""

import csv
import json
import re
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from sigma1.relay.plan_file import read_plan
from tests.sigma1.radio.made_up import MadeUp

LEVEL = MadeUp([[0, 0], [0, 0]])
ENDS = 49.2992, 19.9496, 49.4775, 20.0327
NAMES = ["=1+1", "<script>alert(1)</script> & $x^$", "Żółć {0}"]
PLAN = f"""
title = "<b>$ & $</b>"
[sites]
"{NAMES[0]}" = "49.2992, 19.9496"
"{NAMES[1]}" = [49.4775, 20.0327]
"{NAMES[2]}" = {{ at = "49.40 19.80", mast_m = 40 }}
[equipment]
power_dbm = 20
dish_m = 0.9
threshold_dbm = -85
bandwidth_mhz = 10
[channels]
first_mhz = 5655
step_mhz = 10
count = 10
shift_mhz = 100
[rules]
max_hop_km = 15
"""


@pytest.fixture
def network(sigma1, demo_image, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *more):
        (tmp_path / "plan.toml").write_text(text, "utf-8")
        return sigma1("network", demo_image, "plan.toml", *more)

    return run


def test_every_hop_of_a_route_passes_link_from_either_end(sigma1, demo_image):
    options = "--frequency", 435, "--json"
    sites = sigma1("route", demo_image, *ENDS, "--max-hop", 8, "--mast", 20, *options).json["sites"]
    assert (sites[0]["lat"], sites[0]["lon"], sites[-1]["lat"], sites[-1]["lon"]) == ENDS
    assert max(site["mast_m"] for site in sites) <= 20
    for a, b in [*pairwise(sites), *pairwise(sites[::-1])]:
        hop = a["lat"], a["lon"], b["lat"], b["lon"], "--mast", a["mast_m"], "--target", b["mast_m"]
        link = sigma1("link", demo_image, *hop, *options).json
        assert link["verdict"] == "clear"
        assert link["distance_km"] <= 8
        assert sigma1("link", demo_image, *hop, *options, "--k", "2/3").json["line_of_sight"]


@pytest.mark.parametrize(("tallest", "lowest"), [(30, 10), (6, 6)])
def test_the_lowest_antenna_is_10_m_if_the_masts_allow(sigma1, demo_image, tallest, lowest):
    route = sigma1(
        "route", demo_image, *ENDS, "--frequency", 5800, "--mast", tallest, "--json"
    ).json
    assert min(site["mast_m"] for site in route["sites"]) == lowest


def test_a_route_that_breaks_is_drawn_and_fails(sigma1, demo_image, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon,mast\nFar,54.5,18.5,20\n")
    options = "--frequency", 435, "--max-hop", 8, "--sites", tmp_path / "sites.csv", "--only-sites"
    outcome = sigma1("route", demo_image, *ENDS, *options, "--json", "-o", tmp_path / "a.svg")
    outcome.refused("there is no route", "allowing new sites would", "unknown ground left out: Far")
    assert json.loads(outcome.out)["sites"] == []
    assert "the break" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ((54.5, 18.5, 49.3, 19.9), "is unknown"),
        ((49.3, 19.9, 49.3, 19.9), "give two places"),
        ((*ENDS, "--avoid", "49.3 19.9"), "is no area"),
        ((*ENDS, "--avoid", "19 49 21 51"), "exchange its latitudes and longitudes"),
        ((*ENDS, "--min-mast", 40), "give 0 to 30 m"),
        ((*ENDS, "-o", "route.doc"), "end it with .html"),
    ],
)
@pytest.mark.filterwarnings("ignore::emulator.errors.OdraWarning")
def test_bad_routes(sigma1, demo_image, arguments, phrase):
    sigma1("route", demo_image, *arguments, "--frequency", 435).refused(phrase)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.sources = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_every_output_agrees_and_keeps_names_as_text(network, tmp_path):
    files = {kind: tmp_path / f"a.{kind}" for kind in ("html", "kml", "csv", "geojson", "json")}
    report = network(PLAN, "--json", *(f"--output={path}" for path in files.values())).json
    text = {kind: path.read_text("utf-8-sig") for kind, path in files.items()}
    names, hops = [site["name"] for site in report["sites"]], report["hops"]
    assert set(NAMES) < set(names)
    assert json.loads(text["json"]) == report
    assert all("synthetic terrain, not the real relief" in each for each in text.values())

    page = Page(text["html"])
    assert not {"script", "b"} & set(page.tags)
    assert set(names) < set(page.texts)
    assert page.tags.count("svg") == len(hops)
    assert [source[:11] for source in page.sources] == ["data:image/"]

    rows = list(csv.DictReader(text["csv"].splitlines()))
    assert [float(row["fade_margin_db"]) for row in rows] == [h["fade_margin_db"] for h in hops]
    assert rows[0]["start"] == "'=1+1"

    marks = ElementTree.fromstring(text["kml"]).findall(".//{*}Placemark")
    assert [mark.findtext("{*}name") for mark in marks[: len(names)]] == names
    assert marks[0].findtext(".//{*}coordinates").startswith("19.949600,49.299200,")

    features = json.loads(text["geojson"])["features"]
    assert features[0]["geometry"]["coordinates"] == [19.9496, 49.2992]
    assert len(features) == len(marks) == len(names) + len(hops)


def test_control_characters_become_spaces(network, tmp_path):
    plan = PLAN.replace("<b>$ & $</b>", r"North\u0001\uffffring").replace("=1+1", r"A\u000b\ufffeB")
    network(plan, "-o", "a.svg", "-o", "a.kml").ok()
    for name in "a.svg", "a.kml":
        text = ElementTree.canonicalize(from_file=tmp_path / name, with_comments=True)
        assert "North ring" in text
    assert "A B" in text  # an SVG has a site's name only as outlines
    (tmp_path / "plan.toml").write_text(PLAN.replace("<b>$ & $</b>", r"\u0007"), "utf-8")
    assert read_plan(tmp_path / "plan.toml", LEVEL).title == "Relay network"


def test_a_plan_saved_on_windows_is_the_same_plan(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_bytes(PLAN.encode())
    expected = read_plan(path, LEVEL)
    path.write_bytes(PLAN.replace("\n", "\r\n").encode("cp1250"))
    assert read_plan(path, LEVEL) == expected


def test_a_band_that_is_too_small_fails(network, tmp_path):
    text = PLAN.replace("count = 10", "count = 1").replace("dish_m = 0.9", "gain_dbi = 24")
    outcome = network(text.replace("Żółć", r"\u001b[2J"), "-o", "a.kml")
    outcome.refused("the band is too small", "these hops conflict")
    assert "Failed: the band is too small" in (tmp_path / "a.kml").read_text("utf-8")
    assert "\x1b" not in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("count = 10", "count = 10,5", "line 15"),
        ("count = 10", "cuont = 10", "cuont: there is no such key here (did you mean count?)"),
        ("count = 10", "count = 10\nmast_m = 5", "it belongs under [rules]"),
        ("count = 10", "count = 10\nhigh = []", "move it above the first [table]"),
        ("[equipment]", 'title = "Zakopane"\n[equipment]', "move it above the first [table]"),
        ("[sites]", 'connections = ["A", "B"]\n[sites]', "give a list of lists"),
        ("[rules]", "[fixed]", "double brackets"),
        ("at =", "lat =", "a site has only at and mast_m"),
        ("[49.4775, 20.0327]", "[49,5, 20,1]", "give a position"),
        ("[sites]", 'sites_crs = "EPSG:2180"\n[sites]', "applies only to sites_file"),
        ("power_dbm = 20", 'power_dbm = "20"', "equipment.power_dbm: input should be a valid"),
        ("power_dbm = 20", "power_dbm = -60", "cannot keep a margin"),
        ("dish_m = 0.9", "", "give either gain_dbi or dish_m"),
        ("first_mhz = 5655", "first_mhz = 5955", "keep it to 6000 MHz"),
        ("shift_mhz = 100", "shift_mhz = 50", "the two halves overlap"),
        ("bandwidth_mhz = 10", "bandwidth_mhz = 20", "channels would overlap"),
        ("[sites]", 'connections = [["=1+1", "=1+2"]]\n[sites]', "did you mean '=1+1'?"),
        ("[sites]", 'connections = [["=1+1"]]\n[sites]', "two or more different sites"),
        ("[sites]", 'sites_file = "none.csv"\n[sites]', "none.csv"),
        ("49.40 19.80", "49.4775 20.0327", "are at one place"),
        ("49.40 19.80", "19.80 49.40", "swapped"),
        ("49.40 19.80", "54.5 18.5", "is unknown"),
        ("[rules]", f'[[fixed]]\nhop = ["=1+1", "{NAMES[1]}"]\n[rules]', "is not a good hop"),
    ],
)
def test_bad_plans(network, old, new, phrase):
    network(PLAN.replace(old, new)).refused(phrase)


def test_a_table_of_sites_is_not_overwritten(network, tmp_path):
    (tmp_path / "sites.csv").write_text("name;lat;lon\nD;49,35;19,9\n")
    outcome = network(f'sites_file = "sites.csv"\n{PLAN}', "-o", "sites.csv", "--force")
    outcome.refused("sites.csv")
    assert (tmp_path / "sites.csv").read_text().startswith("name;")


def test_the_example_works_with_every_key_that_it_shows(sigma1, tmp_path):
    example, path = sigma1("network", "--example").ok().out, tmp_path / "plan.toml"
    path.write_text(example, "utf-8")
    plain = read_plan(path, LEVEL)
    text = re.sub(r"(?m)^# (?!sites_|avoid)(?=\w+ = |\[\[)", "", example)
    path.write_text(text, "utf-8")
    full = read_plan(path, LEVEL)
    assert (full.equipment, full.band, full.limits) == (plain.equipment, plain.band, plain.limits)
    assert full.rules == plain.rules.model_copy(update={"min_mast_m": 10})
    assert full.fixed[0].channel == 3
