"""The histograms and cumulative curves of the differences, as in the report's Figures 5.3-5.6."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sigma1.accuracy.study import Result, Study
from sigma1.cartography.page import ACCENT, FAINT_INK, INK, add_heading, add_notices
from sigma1.terrain.heightmap import HeightMap

_BARS = "#7fa3bd"
_LEFT, _RIGHT, _TOP, _BOTTOM, _PANEL_WIDTH, _PANEL_HEIGHT = 0.85, 0.85, 1.55, 0.7, 4.6, 2.9


def draw_study(terrain: HeightMap, study: Study) -> Figure:
    """A panel for each class of terrain, by the study's first formula."""
    results = [result for result in study.results if result.method == study.results[0].method]
    rows = (len(results) + 1) // 2
    width, height = _LEFT + 2 * _PANEL_WIDTH + _RIGHT, _TOP + rows * _PANEL_HEIGHT + _BOTTOM
    figure = Figure(figsize=(width, height))
    figure.subplots_adjust(
        _LEFT / width, _BOTTOM / height, 1 - _RIGHT / width, 1 - _TOP / height, 0.42, 0.62
    )
    for index, result in enumerate(results, 1):
        _draw_panel(figure.add_subplot(rows, 2, index), result)
    title = f"Height errors of {terrain.title}, by formula {results[0].label}"
    add_heading(figure, title, f"Heights: {terrain.provenance}", _LEFT, terrain.synthetic)
    add_notices(figure, terrain.provenance, _LEFT)
    return figure


def _draw_panel(axes: Axes, result: Result) -> None:
    histogram, comparison = result.histogram, result.comparison
    centres, half = histogram.centres, histogram.width / 2
    axes.bar(centres, np.divide(histogram.counts, comparison.n), 1.8 * half, color=_BARS)
    axes.set(xlabel="map − reference, m", ylabel="share of points")
    axes.set_xlim(centres[0] - half, centres[-1] + half)
    curve = axes.twinx()
    edges = np.append(centres[0] - half, centres + half)
    curve.plot(edges, [histogram.below / comparison.n, *histogram.cumulative], color=ACCENT)
    curve.set_ylim(0, 1.02)
    curve.set_ylabel("cumulative share", color=ACCENT)
    for each, colour in ((axes, FAINT_INK), (curve, ACCENT)):
        each.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        each.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        each.tick_params(colors=colour, labelsize=9)
        each.spines["top"].set_visible(False)
    facts = f"{comparison.n:,} points"
    if (deviation := comparison.difference.deviation) is not None:
        facts += f", standard deviation {deviation:.1f} m"
    if result.published:
        facts += f" (1986: {result.published.comparison.difference.deviation:g} m)"
    axes.set_title(
        f"{result.terrain.capitalize()} terrain", loc="left", weight="bold", pad=22, color=INK
    )
    axes.text(0, 1.05, facts, transform=axes.transAxes, size=9.5, color=FAINT_INK)
