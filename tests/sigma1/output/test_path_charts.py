"""The chart of a link can be read."""

from itertools import combinations

import numpy as np
import pytest

from sigma1.output.path_charts import link_figure
from sigma1.radio import plan_link
from tests.sigma1.radio.made_up import MadeUp, node


@pytest.mark.parametrize("ridge", [2, 20, 37])
def test_no_label_is_crossed_by_a_line_or_another_label(ridge):
    nodes = np.tile(np.linspace(200, 1700, 40), (4, 1))
    nodes[:, ridge] += 60
    terrain = MadeUp(nodes)
    figure = link_figure(terrain, plan_link(terrain, node(1, 0), node(1, 39), frequency_mhz=435))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    labels = [text.get_window_extent() for text in axes.texts]
    assert len(labels) == 3
    assert not any(one.overlaps(other) for one, other in combinations(labels, 2))
    for line in (line for line in axes.lines if len(line.get_xydata()) > 2):
        points = axes.transData.transform(line.get_xydata())
        assert not any(label.count_contains(points) for label in labels)
