"""Two heights in one INTEGER (report §4.3.1). EQUIVALENCE then puts two INTEGERs in one REAL."""

from emulator.words.word import Ints, quotient

MULTIPLIER = 3000
NO_DATA = -1
NO_DATA_CODE = 2700
"""How the southern map stores "no data". So its heights run from 0 to 2699."""

LOWEST_LAND, HIGHEST_LAND = -500, 8999
"""The whole-country map has room for any INTEGER; beyond these, one is taken for damage."""


def pack(m1: Ints, m2: Ints) -> Ints:
    """k = 3000·m1 + m2. It overflows 24 bits from m1 = 2796, which the report overlooks."""
    return MULTIPLIER * m1 + m2


def unpack(k: Ints) -> tuple[Ints, Ints]:
    """m1 = k / 3000, m2 = k − 3000·m1."""
    m1 = quotient(k, MULTIPLIER)
    return m1, k - MULTIPLIER * m1


def storable(heights_per_integer: int) -> tuple[int, int]:
    """The lowest and highest height that a map holds."""
    return (0, NO_DATA_CODE - 1) if heights_per_integer == 2 else (LOWEST_LAND, HIGHEST_LAND)
