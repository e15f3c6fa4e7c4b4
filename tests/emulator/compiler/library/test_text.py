"""The library's text routines, against Python's strings."""

from itertools import product
from random import Random

import pytest

from emulator.words.characters import CHARACTERS, decode_text, encode_text
from tests.emulator.compiler.library.routines import MODES, Faulted, call, integer, routine

FIRST_WORD, WORDS = 20_000, 400
START = 4 * FIRST_WORD


def with_text(name, count, text, mode=MODES[0]):
    """The routine, with this text in its store from place START."""
    ready = routine(name, count, mode)
    ready.store[FIRST_WORD : FIRST_WORD + WORDS] = encode_text(text, WORDS)
    return ready


def of_two_texts(name, a, b, mode):
    ready = with_text(name, 4, f"?{a}?{b}?", mode)
    return ready(*map(integer, (START + 1, len(a), START + len(a) + 2, len(b)))).integer


@pytest.mark.parametrize("mode", MODES)
def test_moving_cuts_fills_and_may_overlap(mode):
    random = Random(6)
    for _ in range(150):
        text = "".join(random.choices(CHARACTERS, k=4 * WORDS))
        most = random.choice([6, 20, 790])
        to, room, source, length = (random.randint(0, most) for _ in range(4))
        ready = with_text("F_TEXT_MOVE", 4, text, mode)
        ready(*map(integer, (START + to, room, START + source, length)))
        moved = text[source : source + length][:room].ljust(room)
        found = decode_text(ready.store[FIRST_WORD : FIRST_WORD + WORDS])
        assert found == text[:to] + moved + text[to + room :]


@pytest.mark.parametrize("mode", MODES)
def test_comparing_and_searching(mode):
    texts = [
        "",
        " ",
        "A",
        "A  ",
        "A0",
        "AB",
        "ABAB",
        "BA",
        "9",
        "$",
        "+",
        "£",
        "Z",
        "AABABC",
        "ABC",
    ]
    for a, b in product(texts, texts):
        for name, rank in ("F_TEXT_COMPARE", CHARACTERS.index), ("F_TEXT_LEXICAL", ord):
            first, second = ([rank(c) for c in text.ljust(6)] for text in (a, b))
            assert of_two_texts(name, a, b, mode) == (first > second) - (first < second), (a, b)
        assert of_two_texts("F_TEXT_INDEX", a, b, mode) == a.find(b) + 1, (a, b)


def test_single_characters():
    assert with_text("F_TEXT_CODE", 1, "XYZWVA")(integer(START + 5)).integer == 0o41
    ready = with_text("F_TEXT_CHARACTER", 2, "XYZW")
    ready(integer(START + 2), integer(0o41))
    assert decode_text(ready.store[FIRST_WORD : FIRST_WORD + 1]) == "XYAW"
    for code in -1, 64:
        with pytest.raises(Faulted):
            ready(integer(START), integer(code))


def test_the_1900s_routines():
    a, b = encode_text("WARSZAWA"), encode_text("KRAKSZEW")
    copied = call("F_COPY", integer(3), a, integer(2), b, integer(6))
    assert decode_text(copied.store[copied.address(1) :][:2]) == "WZEWZAWA"
    compared = call("F_COMP", integer(4), a, integer(4), b, integer(5))
    assert compared.store[compared.address(0)] == 2
    copied = call("F_COPY8", a, b)
    assert decode_text(copied.store[copied.address(0) :][:2]) == "KRAKSZEW"
    for other, expected in (a, 1), (encode_text("WARSZAWY"), 2):
        compared = call("F_COMP8", a, other, integer(0))
        assert compared.store[compared.address(2)] == expected


def test_len_and_index_can_be_passed_as_arguments(tmp_path, odra):
    source = tmp_path / "passed.f"
    source.write_text(
        """\
      INTRINSIC LEN, INDEX
      CALL SHOW(LEN, INDEX)
      PRINT *, CHAR(LEN('AB')*32)
      END
      SUBROUTINE SHOW(LENGTH, LOOK)
      CHARACTER*9 TOWN
      TOWN = 'ZAKOPANE'
      PRINT *, LENGTH(TOWN(2:7)), LOOK(TOWN(2:), TOWN(6:7))
      END
"""
    )
    result = odra("run", source).refused("line 3", "64")
    assert result.out.split() == ["6", "5"]
