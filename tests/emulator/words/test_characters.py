import pytest

from emulator import OdraError, decode_text, encode_text
from emulator.words.characters import printable

CODE = {
    0o00: "01234567",
    0o10: "89:;<=>?",
    0o20: " !\"#£%&'",
    0o30: "()*+,-./",
    0o40: "@ABCDEFG",
    0o50: "HIJKLMNO",
    0o60: "PQRSTUVW",
    0o70: "XYZ[$]↑←",
}


def test_every_character_both_ways():
    for first, row in CODE.items():
        for code, character in enumerate(row, first):
            word = code << 18 | 0o202020
            assert encode_text(character).tolist() == [word]
            assert decode_text([word]) == f"{character}   "


def test_the_first_character_is_at_the_top():
    assert encode_text("hddr", 2).tolist() == [0o50444462, 0o20202020]


def test_refusals_say_which_character():
    with pytest.raises(OdraError, match=r"'Ó' \(character 5"):
        encode_text("KRAKÓW")
    with pytest.raises(OdraError, match="shorten it to 4"):
        encode_text("SOUTH", 1)


def test_the_nearest_printable_text():
    assert printable("Śnieżka, Łysica {1}") == "SNIEZKA, LYSICA ?1?"
