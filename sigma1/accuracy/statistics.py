"""The statistics in each of the report's Tables 5.1 to 5.16. What is undefined is None."""

import math
from dataclasses import dataclass

import numpy as np

from sigma1.terrain.rasters import Floats

_NO_SPREAD = 1e-9  # metres; below this, a spread is only float rounding


@dataclass(frozen=True)
class Summary:
    """One line of a table. The deviation divides by n - 1; the skewness is m3 / m2^1.5."""

    mean: float
    deviation: float | None
    maximum: float
    minimum: float
    range: float
    skewness: float | None


@dataclass(frozen=True)
class RegressionLine:
    """y = slope·x + intercept."""

    slope: float
    intercept: float


@dataclass(frozen=True)
class Comparison:
    """One table: the reference heights HR, the map's heights H, and the difference H - HR."""

    n: int
    reference: Summary
    map: Summary
    difference: Summary
    map_on_reference: RegressionLine | None
    reference_on_map: RegressionLine | None
    orthogonal: RegressionLine | None
    correlation: float | None


@dataclass(frozen=True)
class Histogram:
    """Counts in classes `width` wide, of which the first is centred on `first`.

    `below` and `above` count the tails. `cumulative` is the share up to each class's upper edge.
    """

    first: float
    width: float
    below: int
    counts: list[int]
    above: int
    cumulative: list[float]

    @property
    def centres(self) -> Floats:
        """The middle of each class."""
        return self.first + self.width * np.arange(len(self.counts), dtype=np.float64)


def summarise(values: Floats) -> Summary:
    """The summary of one value or more."""
    centred = values - values.mean()
    spread = math.sqrt(np.mean(centred**2))
    return Summary(
        mean=float(values.mean()),
        deviation=float(values.std(ddof=1)) if len(values) > 1 else None,
        maximum=float(values.max()),
        minimum=float(values.min()),
        range=float(np.ptp(values)),
        skewness=float(np.mean(centred**3)) / spread**3 if spread > _NO_SPREAD else None,
    )


def compare(reference: Floats, heights: Floats) -> Comparison:
    """The table for one pair of heights or more."""
    x, y = float(reference.mean()), float(heights.mean())
    (xx, xy), (_, yy) = np.cov(reference, heights, ddof=0).tolist()
    x_varies, y_varies = xx > _NO_SPREAD**2, yy > _NO_SPREAD**2
    related = x_varies and y_varies and xy != 0
    # The orthogonal line runs along the scatter's principal axis.
    axis = math.tan(math.atan2(2 * xy, xx - yy) / 2)
    return Comparison(
        n=len(reference),
        reference=summarise(reference),
        map=summarise(heights),
        difference=summarise(heights - reference),
        map_on_reference=_through(xy / xx, x, y) if x_varies else None,
        reference_on_map=_through(xy / yy, y, x) if y_varies else None,
        orthogonal=_through(axis, x, y) if related else None,
        correlation=xy / math.sqrt(xx * yy) if x_varies and y_varies else None,
    )


def histogram(differences: Floats, each_side: int = 12) -> Histogram:
    """Classes of a round width about zero, wide enough for 99% of the differences."""
    needed = max(float(np.quantile(np.abs(differences), 0.99)) / (each_side + 0.5), 0.01)
    power = 10.0 ** math.floor(math.log10(needed))
    width = next(step * power for step in (1, 2, 5, 10) if step * power >= needed)
    classes = np.clip(np.floor(differences / width + 0.5), -each_side - 1, each_side + 1)
    counts = np.bincount(classes.astype(np.intp) + each_side + 1, minlength=2 * each_side + 3)
    below, *inner, above = counts.tolist()
    cumulative = (counts.cumsum() / len(differences))[1:-1].tolist()
    return Histogram(-each_side * width, width, below, inner, above, cumulative)


def _through(slope: float, x: float, y: float) -> RegressionLine:
    return RegressionLine(slope, y - slope * x)
