"""Linear and bilinear interpolation, in host floats or in REALs."""

from collections.abc import Iterable

from sigma1.terrain.arithmetic import Numbers, to_floats, where


def between(a: Numbers, b: Numbers, share: Numbers) -> Numbers:
    """Linear interpolation, in which an end with no weight may be void."""
    result, shares = a + (b - a) * share, to_floats(share)
    for end, on_end in ((a, shares == 0), (b, shares == 1)):
        if on_end.any():
            result = where(on_end, end, result)
    return result


def bilinear(corners: Iterable[Numbers], along: Numbers, across: Numbers) -> Numbers:
    """The value at a place in a cell, whose four corners are given a row at a time.

    `along` is the place's share of the way along the rows, and `across` of the way between them.
    """
    a, b, c, d = corners
    return between(between(a, b, along), between(c, d, along), across)
