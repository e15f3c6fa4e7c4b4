import shlex

import pytest

from emulator import OdraError
from sigma1.terrain.typed_positions import PositionCountError, parse_place, parse_positions

RYSY = (49.1795, 20.0881)
DMS = (50 + 3 / 60 + 15 / 3600, 19 + 56 / 60 + 7 / 3600)
# KN is 20° E, 40° N; 09 adds 0° and 9°; AE adds 0′ and 10′. The square is 5′ by 2.5′.
KN09AE = (49 + 11.25 / 60, 20 + 2.5 / 60)


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("49.1795, 20.0881", RYSY),
        ("49.1795,20.0881", RYSY),
        ("49,1795 20,0881", RYSY),
        ("49,1795, 20,0881", RYSY),
        ("49,1795;20,0881", RYSY),
        ("(49.1795, 20.0881)", RYSY),
        ("geo:49.1795,20.0881", RYSY),
        ("49.1795N20.0881E", RYSY),
        ("49.1795° N, 20.0881° E", RYSY),
        ("N49.1795 E20.0881", RYSY),
        ("20.0881E 49.1795N", RYSY),
        ("49.1795 S 20.0881 W", (-49.1795, -20.0881)),
        ("50°03′15″N 19°56′07″E", DMS),
        ("50N03'15\" 19E56'07\"", DMS),
        ("50N0315 19E5607", DMS),
        ("50 03 15 19 56 07", DMS),
        ("N 50° 03.250' E 019° 30.000'", (50 + 3.25 / 60, 19.5)),
        ("KN09AE", KN09AE),
        ("kn09ae", KN09AE),
        ("JO90", (50.5, 19)),
        ("KN09AE55", (49 + 11.375 / 60, 20 + 2.75 / 60)),
    ],
)
def test_a_position_in_one_piece(text, position):
    assert parse_place(text) == pytest.approx(position, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    ["", "49.1795", "49,20", "49 13 55", "49N 20N", "KN09AZ", "KN0", "91, 20", "49.1, 20.1, 900"],
)
def test_what_is_no_position(text):
    with pytest.raises(OdraError, match=r"no position|nowhere on Earth"):
        parse_place(text)


@pytest.mark.parametrize(
    "line",
    [
        "49.1795 20.0881 KN09AE",
        "49,1795 20,0881 KN09AE",
        "49.1795, 20.0881 49:11:15 20:02:30",
        "'49.1795, 20.0881' KN09AE",
        "49.1795 N 20.0881 E 49 11 15 N 20 2 30 E",
    ],
)
def test_two_positions_in_any_words(line):
    start, end = parse_positions(shlex.split(line), 2, parse_place)
    assert [*start, *end] == pytest.approx([*RYSY, *KN09AE])


@pytest.mark.parametrize("line", ["49.1 20.1 50.1", "49,1 20,1 50,1", "KN09AE", "49 20 50 19 10 5"])
def test_a_missing_or_spare_number_is_not_guessed_at(line):
    with pytest.raises(PositionCountError):
        parse_positions(line.split(), 2, parse_place)


def test_the_command_takes_one_word(sigma1, demo_image):
    assert sigma1("height", demo_image, "49.1795, 20.0881", "--json").json["height"] == 2499
    outcome = sigma1("height", demo_image, "KN09AE", "--json")
    assert (outcome.json["lat"], outcome.json["lon"]) == pytest.approx(KN09AE)
    assert "6.06 by 4.63 km" in outcome.err
    sigma1("height", demo_image, "20.0881, 49.1795").refused("look swapped")
    sigma1("height", demo_image, "KN09A").refused("'KN09A' is no position")


def test_at_takes_one_word_or_two(sigma1):
    forms = {
        sigma1("forms", "blank", *words).ok().out
        for words in (("--at", 49.25, 20), ("--at", "49.25, 20"), ("--at=49N15 20E00",))
    }
    assert len(forms) == 1
    assert forms != {sigma1("forms", "blank").ok().out}


@pytest.mark.parametrize(
    "words",
    [("--at", "Babia", "Góra"), ("--at=babia", "gora"), ("--at", 49, 34, 23, "N", 19, 31, 46, "E")],
)
def test_at_takes_a_place_in_many_words(sigma1, words):
    wanted = sigma1("forms", "blank", "--at", 49.5731, 19.5294, "--grid", 500).ok().out
    assert sigma1("forms", "blank", *words, "--grid", 500).ok().out == wanted
