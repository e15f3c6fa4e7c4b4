"""The study's statistics, against scipy and numpy."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import linalg, stats

from sigma1.accuracy.published import PUBLISHED
from sigma1.accuracy.statistics import compare, histogram


@pytest.mark.parametrize("slope", [0.98, 3.0, -0.4])
def test_every_statistic_agrees_with_scipy(slope):
    random = np.random.default_rng(1)
    reference = 100 + random.gamma(2, 150, 500)
    heights = slope * reference + random.gamma(3, 20, 500)
    found = compare(reference, heights)
    series = {"reference": reference, "map": heights, "difference": heights - reference}
    for name, values in series.items():
        n, (low, high), mean, variance, skewness, _ = stats.describe(values)
        expected = mean, variance**0.5, high, low, high - low, skewness
        assert (found.n, *astuple(getattr(found, name))) == pytest.approx((n, *expected))
    assert astuple(found.map_on_reference) == pytest.approx(
        stats.linregress(reference, heights)[:2]
    )
    assert astuple(found.reference_on_map) == pytest.approx(
        stats.linregress(heights, reference)[:2]
    )
    assert found.correlation == pytest.approx(stats.pearsonr(reference, heights)[0])
    points = np.column_stack([reference, heights])
    run, rise = linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    total_least_squares = rise / run, heights.mean() - rise / run * reference.mean()
    assert astuple(found.orthogonal) == pytest.approx(total_least_squares)


@pytest.mark.parametrize("n", [1, 3])
def test_what_is_undefined_is_none(n):
    found = compare(np.full(n, 100.1), np.full(n, 102.1))
    assert found.difference.mean == pytest.approx(2)
    assert found.difference.skewness is found.orthogonal is found.correlation is None
    assert (found.difference.deviation is None) == (n == 1)


def test_the_histogram_counts_every_point():
    values = np.append(np.random.default_rng(2).normal(0, 8, 2000), [-500, 300, 400])
    found = histogram(values)
    edges = np.arange(-25, 26, 2)
    assert (found.first, found.width) == (-24, 2)
    assert found.counts == np.histogram(values, edges)[0].tolist()
    assert (found.below, found.above) == (np.sum(values < -25), np.sum(values > 25))
    assert found.cumulative == pytest.approx(stats.ecdf(values).cdf.evaluate(edges[1:]))


def test_the_reports_tables_are_consistent_as_we_copied_them():
    assert len(PUBLISHED) == 13
    for _, table in PUBLISHED.values():
        for line in (table.reference, table.map, table.difference):
            assert line.range == pytest.approx(line.maximum - line.minimum, abs=1)
        product = table.map_on_reference.slope * table.reference_on_map.slope
        assert product**0.5 == pytest.approx(table.correlation, abs=0.001)
        for line in (table.map_on_reference, table.orthogonal):
            at_mean = line.slope * table.reference.mean + line.intercept
            assert at_mean == pytest.approx(table.map.mean, abs=1)
    deviations = {key: table.difference.deviation for key, (_, table) in PUBLISHED.items()}
    assert [deviations["idw", t] for t in ("all", "flat", "hilly", "mountain")] == [12, 4, 10, 15]
    assert (deviations["nearest-blend", "all"], deviations["idw2", "mountain"]) == (30, 14)
