"""Lists of sites as radio amateurs keep them."""

import warnings

import pytest

from emulator import OdraError
from emulator.errors import OdraWarning
from sigma1.relay.offers import named_ends
from sigma1.relay.site_table import read_site_table
from sigma1.relay.sites import RelaySite
from sigma1.terrain.gazetteer import parse_place_or_name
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


def test_a_mast_may_be_missing_but_not_mistyped(read):
    table = "name,lat,lon,mast\nA,50,19,12\nB,51,19,{}\n"
    assert [site.tower_m for site in read(table.format("-"))[0]] == [12, None]
    for cell in ("1O", "460 m n.p.m.", "-5"):
        with pytest.raises(OdraError, match=r"line 3: .*height above"):
            read(table.format(cell))


def test_an_end_named_like_an_offered_site_elsewhere_is_not_taken_for_it():
    own, town = RelaySite(49.54, 20.12, "Turbacz", 40), parse_place_or_name("Turbacz")
    with pytest.warns(OdraWarning, match=r"not your site 'Turbacz'.* 49.54 20.12"):
        assert named_ends([town, (50.0, 19.0)], [own])[0].name == "A"
    with warnings.catch_warnings(action="error"):
        assert named_ends([own.position, (50.0, 19.0)], [own])[0] == own
