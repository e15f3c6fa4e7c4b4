"""Sources as a compiler or an editor printed them."""

import pytest

from emulator.fortran.source import parse_units

CARDS = [
    "      COMPRESS INTEGER AND LOGICAL",
    "      MASTER MAPA",
    "C     REAL NRG",
    "      COMMON /ARK/ NRG, A(2)".ljust(72) + "MAPA0010",
    "     1, R",
    "   10 K = 1",
    "      END",
]
HEADING = "FORTRAN COMPILATION   DATE 12/03/85   PAGE 1"
NUMBERED = [f"{n:5} {card}" for n, card in enumerate(CARDS, 8)]
LISTINGS = {
    "numbered, with headings": [HEADING, *NUMBERED[:4], f"\f{HEADING}", *NUMBERED[4:]],
    "numbered with zeros": [f"{n:04}    {card}" for n, card in enumerate(CARDS)],
    "continuations not numbered": [*NUMBERED[:4], " " * 6 + CARDS[4], *NUMBERED[5:]],
    "indented": ["    " + card for card in CARDS],
    "only the statements indented": [
        "        COMPRESS INTEGER AND LOGICAL",
        "        COMMON /ARK/ NRG, A(2), R".ljust(72) + "MAPA0010",
    ],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", LISTINGS)
def test_a_margin_is_no_part_of_the_cards(form):
    (unit,) = parse_units("\n".join(LISTINGS[form]), "listing")
    (area,) = unit.layout.areas
    assert [(m.name, m.offset) for m in area.members] == [("NRG", 0), ("A", 1), ("R", 5)]
