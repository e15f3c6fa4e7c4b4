"""Sources as a compiler or an editor printed them."""

import warnings

import pytest

from emulator.errors import DeclarationError
from emulator.fortran.listings import without_margin
from emulator.fortran.messages import Messages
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
OFFSETS = [("NRG", 0), ("A", 1), ("R", 5)]
HEADING = "FORTRAN COMPILATION   DATE 12/03/85   PAGE 1"
NUMBERED = [f"{n:5} {card}" for n, card in enumerate(CARDS, 8)]
LISTINGS = {
    "numbered, with headings": [HEADING, *NUMBERED[:4], f"\f{HEADING}", *NUMBERED[4:]],
    "numbered with zeros": [f"{n:04}    {card}" for n, card in enumerate(CARDS)],
    "continuations not numbered": [*NUMBERED[:4], " " * 6 + CARDS[4], *NUMBERED[5:]],
    "numbered with dots": [f"{n:5}. {card}" for n, card in enumerate(CARDS, 8)],
    "numbered by cat": [f"{n:6}\t{card}" for n, card in enumerate(CARDS, 8)],
    "numbered by grep": [f"{n}:{card}" for n, card in enumerate(CARDS, 8)],
    "numbered from the left": [f"{n} {card}" for n, card in enumerate(CARDS, 8)],
    "carriage control": [f"1{HEADING}", f"0{CARDS[0]}", *(f" {card}" for card in CARDS[1:])],
    "carriage control and numbers": [f"1{HEADING}", *(f"0{line}" for line in NUMBERED)],
    "a heading in the card's columns": [*NUMBERED[:4], " " * 20 + HEADING, *NUMBERED[4:]],
    "only a heading": [*CARDS[:4], HEADING, *CARDS[4:]],
    "indented": ["    " + card for card in CARDS],
    "only the statements indented": [
        "        COMPRESS INTEGER AND LOGICAL",
        "        COMMON /ARK/ NRG, A(2), R".ljust(72) + "MAPA0010",
    ],
}


def read(lines):
    """The offsets in the one block, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (unit,) = parse_units("\n".join(lines), "listing")
    (area,) = unit.layout.areas
    return [(m.name, m.offset) for m in area.members], "\n".join(str(w.message) for w in caught)


@pytest.mark.parametrize("form", LISTINGS)
def test_a_margin_is_no_part_of_the_cards(form):
    offsets, said = read(LISTINGS[form])
    assert offsets == OFFSETS
    assert "skipped" not in said
    assert bool(said) == ("indented" not in form)
    assert ("page heading" in said) == any(HEADING in line for line in LISTINGS[form])


@pytest.mark.parametrize("margin", ["   1l ", "   ~1 ", "  I1  ", "ll    "])
def test_a_misread_line_number_loses_no_card(margin):
    offsets, said = read([*NUMBERED[:3], margin + CARDS[3], *NUMBERED[4:]])
    assert offsets == OFFSETS
    assert f"line 4: {margin.strip()!r} is taken for a misread line number" in said


def test_a_card_that_has_slipped_into_the_margin_is_kept():
    offsets, said = read([*NUMBERED[:3], " COMMON /ARK/ NRG, A(2)", *NUMBERED[4:]])
    assert offsets == OFFSETS
    assert "line 4: this starts in the margin" in said


def test_labels_are_not_taken_for_line_numbers():
    cards = ["C     TITLE", "   10 FORMAT (I1)", "   20 FORMAT (I2)", "      END"]
    assert list(without_margin("a.f", [f" {card}" for card in cards], Messages()).lines) == cards


def test_an_action_that_has_slipped_into_the_margin_is_obeyed(odra, tmp_path):
    cards = ["K = 1", "K = K + 1", "PRINT *, K", "END"]
    lines = [f"{10 * number:04}        {card}" for number, card in enumerate(cards, 1)]
    (tmp_path / "a.f").write_text("\n".join([lines[0], cards[1], *lines[2:]]))
    assert odra("run", tmp_path / "a.f").ok().out.split() == ["2"]


def test_a_lost_line_is_refused_unless_it_is_marked():
    with pytest.raises(DeclarationError, match="line 5: number 13 follows 11"):
        read(NUMBERED[:4] + NUMBERED[5:])
    assert read([*NUMBERED[:4], "...", *NUMBERED[5:]])[0] == OFFSETS[:2]


@pytest.mark.parametrize(
    "lines",
    [
        CARDS,
        ["C     SEE PAGE 3", "   10   REAL A", "   20   COMMON A", "   30   END"],
        ["10      READ (1) A", "C", "20      WRITE (2) A", "        END"],
        ["       REAL A,", "     1 B", "       END"],
        ["1\tREAL A", "\tCOMMON A", "2\tREAD (1) A", "\tEND"],
        ["integer page", "page = 1", "print *, 'page 1'", "end"],
    ],
)
def test_an_ordinary_source_is_left_alone(lines):
    messages = Messages()
    assert list(without_margin("a.f", lines, messages).lines) == lines
    assert messages.in_order() == []


def test_a_lost_comma_is_reported(odra, tmp_path):
    path = tmp_path / "a.f"
    path.write_text("      COMMON /A/ X K\n")
    assert "line 1: XK has a blank in it" in odra("layout", path).ok().err
    path.write_text("      double precision x\n      COMMON / A / X , WY\n     1S (3)\n")
    assert odra("layout", path).ok().err == ""


def test_the_compilers_remark_after_a_unit_is_no_statement(odra, tmp_path):
    path = tmp_path / "a.f"
    cards = ["MASTER A", "COMMON /A/ X", "END"]
    lines = [f"{number:04}        {card}" for number, card in enumerate(cards, 1)]
    path.write_text("\n".join([*lines, "END OF SEGMENT, LENGTH 45, NAME A"]))
    assert "NAME A' is taken for a heading" in odra("layout", path).ok().err
