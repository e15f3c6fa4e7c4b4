"""The two arithmetics, and what a formula needs beyond `+ - * /` to run in either.

An unknown value is NaN on the host. On the machine it is a REAL with its overflow flag set, which
every operation passes on in the same way.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from emulator.words.floating import FLAG
from emulator.words.real import Real, real_view
from sigma1.errors import MapError
from sigma1.terrain.rasters import Floats

Numbers: TypeAlias = Any
"""An array of host floats, or of REALs."""


class Arithmetic(StrEnum):
    """What the heights are worked in: the host's 64-bit floats, or the ODRA's 48-bit REALs."""

    HOST = "host"
    ODRA = "odra"


def arithmetic_named(name: str) -> Arithmetic:
    """The arithmetic with this name."""
    if name not in list(Arithmetic):
        raise MapError(f"there is no arithmetic {name!r}; choose from {', '.join(Arithmetic)}")
    return Arithmetic(name)


def to_reals(values: Floats) -> Real:
    """The nearest REALs, flagged where a value is not finite."""
    finite = np.isfinite(values)
    reals = Real(np.where(finite, values, 0))
    reals.words[~finite, 1] |= FLAG
    return reals


def to_floats(numbers: Numbers) -> Floats:
    """The same values on the host, exactly."""
    if isinstance(numbers, Real):
        return np.where(numbers.flagged, np.nan, numbers.to_float())
    return np.asarray(numbers)


def sqrt(numbers: Numbers) -> Numbers:
    """SQRT. The library routine is not known to us, so its result is the nearest REAL."""
    roots = np.sqrt(to_floats(numbers))
    return to_reals(roots) if isinstance(numbers, Real) else roots


def cos(radians: Numbers) -> Numbers:
    """COS, likewise."""
    cosines = np.cos(to_floats(radians))
    return to_reals(cosines) if isinstance(radians, Real) else cosines


def stack(rows: Sequence[Numbers]) -> Numbers:
    """Arrays of one shape, as the rows of one array."""
    if isinstance(rows[0], Real):
        return real_view(np.array([row.words for row in rows]))
    return np.array(rows)


def where(condition: NDArray[np.bool_], yes: Numbers, no: Numbers) -> Numbers:
    """`yes if condition else no`, element by element."""
    if isinstance(no, Real):
        return real_view(np.where(condition[..., np.newaxis], Real(yes).words, no.words))
    return np.where(condition, yes, no)
