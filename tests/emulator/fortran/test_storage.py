from fractions import Fraction

import numpy as np
import pytest

from emulator import Declarations, OdraError, decode_text
from emulator.fortran.core import Core
from emulator.fortran.layout import lay_out
from tests.support import octals


def offsets(unit):
    return {name: (p.offset, p.words) for name, p in lay_out(unit).variables.items()}


def mixed_block(compress):
    unit = Declarations(compress=compress).logical("L").double_precision("D").complex("C")
    unit.text("T", characters=9).dimension("N", 3)
    return unit.common("B", "I", "X", "L", "D", "C", "T", "N")


def test_compress_changes_the_layout():
    assert offsets(mixed_block(True)) == {
        "I": (0, 1), "X": (1, 2), "L": (3, 1), "D": (4, 4), "C": (8, 4), "T": (12, 3), "N": (15, 3)
    }  # fmt: skip
    assert offsets(mixed_block(False)) == {
        "I": (0, 2), "X": (2, 2), "L": (4, 2), "D": (6, 4), "C": (10, 4), "T": (14, 3), "N": (17, 6)
    }  # fmt: skip


def test_every_type_lies_in_its_words():
    core = Core()
    v = core.declare(mixed_block(True))
    values = {"I": -2, "L": True, "D": 1 + Fraction(1, 2**73), "C": 10 - 3j, "T": "HDDR 1"}
    for name, value in values.items():
        v[name].value = value
    v["X"].value = 0.1
    assert core.store[45:60].tolist() == octals(
        "77777776  31463146 14632375  1  20000000 401 0 1000  24000000 404 50000000 402"
        "  50444462 20012020 20000000"
    )
    assert {name: v[name].value for name in values} == values


@pytest.mark.parametrize(
    "value", [Fraction(1, 3), Fraction(-1, 3), Fraction(-1), Fraction(10**30, 7)]
)
def test_double_precision_keeps_74_bits(value):
    d = Core().declare(Declarations().double_precision("D"))["D"]
    d.value = value
    assert abs(d.value - value) <= abs(value) / 2**74


def test_arrays_are_column_major_from_one():
    k = Core().declare(Declarations(compress=True).integer("K", 2, 3))["K"]
    k.value = [[11, 12, 13], [21, 22, 23]]
    assert k.words.tolist() == [11, 21, 12, 22, 13, 23]
    assert k[2, 3] == 23
    assert k[np.array([1, 2]), np.array([3, 1])].tolist() == [13, 21]
    for outside in [(0, 1), (3, 1), (1, 4), (-1, 1), 1]:
        with pytest.raises(OdraError, match=r"K\(2,3\)"):
            k[outside]


def test_equivalence_is_a_true_overlay():
    v = Core().declare(Declarations(compress=True).integer("K", 4).equivalence(("K", 3), "R"))
    v["R"].value = 10
    assert v["K"].value.tolist() == [0, 0, 0o24000000, 0o404]
    v["K"][4] = 0o405
    assert float(v["R"].value) == 20


def test_an_uncompressed_integer_leaves_its_second_word():
    v = Core().declare(Declarations().equivalence("K", "R"))
    v["R"].value = 10
    v["K"].value = 7
    assert v["R"].words.tolist() == [7, 0o404]


def test_a_value_is_a_copy():
    r = Core().declare(Declarations().real("R"))["R"]
    r.value = 1
    before = r.value
    r.value = 2
    assert float(before) == 1


def test_units_share_common_by_its_name():
    core = Core()
    first = core.declare(Declarations(compress=True).common("A", "X"))
    second = core.declare(Declarations(compress=True).common("A", "I", "J", "K").common("", "Y"))
    first["X"].value = 1
    assert (second["I"].value, second["J"].value) == (0o20000000, 0o401)
    assert second["Y"].address == 45 + 3
    with pytest.raises(OdraError, match="cannot grow"):
        core.declare(Declarations().real("Z", 9).common("A", "Z"))


def test_equivalence_may_lengthen_common_at_its_end():
    unit = Declarations().real("B", 4).common("C", "X", "Y").equivalence("Y", ("B", 2))
    (area,) = lay_out(unit).areas
    assert (area.block, area.words, offsets(unit)["B"]) == ("C", 8, (0, 8))


def test_chains_of_local_equivalences():
    unit = Declarations().real("A", 3).real("B", 2, 2).equivalence("A", ("B", 1, 2))
    assert offsets(unit.equivalence("X", ("A", 3))) == {"B": (0, 8), "A": (4, 6), "X": (8, 2)}


@pytest.mark.parametrize(
    ("unit", "why"),
    [
        (Declarations().real("B", 4).common("C", "X").equivalence("X", ("B", 2)), "at its start"),
        (Declarations().common("C", "X").common("D", "Y").equivalence("X", "Y"), "would join"),
        (Declarations().common("C", "X", "Y").equivalence("X", "Y"), "2 words apart"),
        (Declarations().real("B", 4).equivalence("X", ("B", 5)), "not an element"),
    ],
)
def test_impossible_equivalences(unit, why):
    with pytest.raises(OdraError, match=why):
        lay_out(unit)


def test_running_out_of_core():
    core = Core()
    core.declare(Declarations(compress=True).integer("K", 32768 - 45))
    with pytest.raises(OdraError, match="out of core: J needs 1 word"):
        core.declare(Declarations(compress=True).integer("J"))


def test_a_value_that_does_not_fit_names_the_variable():
    k = Core().declare(Declarations().integer("K"))["K"]
    with pytest.raises(OdraError, match="K: 8388608 does not fit"):
        k.value = 3000 * 2796 + 608


def test_text_is_packed_and_leaves_its_neighbours_alone():
    unit = Declarations().text("S", characters=1).text("A", 2, 2, characters=3)
    unit.text("ALL", characters=13).common("C", "S", "A", "N").equivalence("ALL", "S")
    assert offsets(unit) == {"S": (0, 1), "ALL": (0, 4), "A": (0, 4), "N": (4, 2)}
    v = Core().declare(unit)
    v["ALL"].value = "-ABCDEFGHIJKL"
    assert v["A"].value.tolist() == [["ABC", "GHI"], ["DEF", "JKL"]]
    v["A"][2, 1] = "X"
    assert (v["A"][1, 2], decode_text(v["ALL"].words)) == ("GHI", "-ABCX  GHIJKL000")
    with pytest.raises(OdraError, match="A: 'WXYZ' has 4 characters; shorten it to 3"):
        v["A"][1, 1] = "WXYZ"
    with pytest.raises(OdraError, match=r"or the shape \(2, 2\)"):
        v["A"].value = ["A", "B", "C"]


def test_text_on_its_own_is_filled_to_whole_words_with_spaces():
    text = Core().declare(Declarations().text("T", characters=6))["T"]
    text.value = "KRAKOW"
    assert decode_text(text.words) == "KRAKOW  "
