"""Finding the evenly spaced lines on which rounded coordinates lie."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sigma1.terrain.rasters import Floats

_OFF_LINE = 0.2
"""The part of a step by which rounding may move a coordinate: 1″ to four decimals needs this."""


class Spacing(NamedTuple):
    """Lines `step` apart from `first`, of which `used` have a point."""

    first: float
    step: float
    lines: int
    used: int

    def line_of(self, coordinates: Floats) -> Any:
        """The line of each coordinate."""
        return np.rint((coordinates - self.first) / self.step).astype(np.int64)


def find_spacing(values: Floats) -> Spacing | None:
    """The spacing of sorted, distinct coordinates, or None if they have none."""
    if len(values) < 2:
        return None
    gaps = np.diff(values)
    # The least gap is the step, unless one line is written in several ways (99.99 and 100.01).
    guesses = np.unique(np.quantile(gaps, [0, 0.5, 0.75, 0.9, 0.99], method="higher"))
    fits = [fit for guess in guesses if (fit := _fit(values, gaps, guess))]
    return next((fit for fit in fits if fit.used > fit.lines / 100), fits[0] if fits else None)


def _fit(values: Floats, gaps: Floats, guess: float) -> Spacing | None:
    single = np.abs(gaps / guess - 1) <= 0.55
    steps = np.rint(gaps / gaps[single].mean())
    index = np.concatenate([[0], np.cumsum(steps)])
    if index[-1] >= 1 << 31 or 2 * np.count_nonzero(steps == 1) < np.count_nonzero(steps):
        return None
    step, start = np.polyfit(index, values - values[0], 1)
    first = values[0] + start
    error = np.abs(first + step * index - values).max()
    if error > _OFF_LINE * step:
        return None
    first, step = _as_meant(values, index, step, 2 * error + 1e-7 * step) or (first, step)
    return Spacing(float(first), float(step), int(index[-1]) + 1, len(np.unique(index)))


def _as_meant(
    values: Floats, index: Floats, step: float, tolerance: float
) -> tuple[float, float] | None:
    """A round first line and step that fit as well, so that neighbouring files share a lattice."""
    for meant in _round_steps(step):
        middle = float(np.median(values - meant * index))
        for first in (round(2 * middle / meant) * meant / 2, middle):
            if np.abs(first + meant * index - values).max() <= tolerance:
                return first, meant
    return None


def _round_steps(step: float) -> list[float]:
    """Nearby steps, the roundest first: in seconds of arc if they may be, and in decimals."""
    seconds = [Fraction(step * 3600).limit_denominator(most) for most in (1, 10)]
    angles = [float(angle / 3600) for angle in seconds if angle and step < 0.1]
    return [*angles, *(float(f"{step:.{digits}g}") for digits in range(1, 10))]
