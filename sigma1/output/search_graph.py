"""Drawing the search graph, as in the report's figure 3.9."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from sigma1.cartography.page import ACCENT, FAINT_INK, INK, add_heading, add_notices
from sigma1.contours.graph import U, innermost_first, node_name, parents_in
from sigma1.contours.stored import NO, YES, Graph
from sigma1.maps.contourmap import ContourMap, Walk
from sigma1.terrain.positions import format_position
from sigma1.terrain.rasters import Floats

_MOST_LABELLED = 120
_MOST_NAMED = 12
_RADIUS = 15  # points
_SPACING = 0.85  # inches
_YES, _NO = "#1f6f8b", "#8a9299"
_LOOP = "#fbe3e0"


def graph_figure(terrain: ContourMap, point: tuple[float, float] | None = None) -> Figure:
    """U is on the left, and each contour is to the right of the one that holds it."""
    graph = terrain.graph
    walk = terrain.walk(*point) if point else Walk([], [])
    places, labelled = _places(graph), len(graph.nodes) <= _MOST_LABELLED
    span = np.ptp(places, axis=0) + 1.4
    width, height = span * _SPACING if labelled else (14.0, 9.0)
    across, up = max(width + 0.8, 9.5), height + 1.6
    figure = Figure(figsize=(across, up), facecolor="white")
    axes = figure.add_axes((0.4 / across, 0.7 / up, width / across, height / up))
    axes.set(xlim=(-0.6, span[0] - 0.6), ylim=(span[1] - 0.7, -0.7))
    axes.set_axis_off()
    (_draw_labelled if labelled else _draw_small)(axes, graph, places, walk)

    key = [
        Line2D([], [], color=_YES, label="yes: the point is inside"),
        Line2D([], [], color=_NO, ls="--" if labelled else "-", label="no"),
    ]
    if point:
        loop = ", ".join(map(node_name, walk.loop[:_MOST_NAMED]))
        loop += "…" * (len(walk.loop) > _MOST_NAMED)
        label = f"the walk for {format_position(*point)}; its loop is {loop}"
        key.append(Line2D([], [], color=ACCENT, lw=2, label=label))
    axes.legend(
        handles=key,
        loc="upper left",
        bbox_to_anchor=(0, -0.3 / height),
        ncols=len(key),
        frameon=False,
        fontsize=9,
        labelcolor=FAINT_INK,
        borderpad=0,
    )
    note = f"{len(graph.nodes):,} nodes; {terrain.provenance}."
    add_heading(figure, "SIGMA-1: the search graph", note, 0.4, terrain.synthetic)
    add_notices(figure, terrain.provenance, 0.4)
    return figure


def _places(graph: Graph) -> Floats:
    """A row for each extremum. A contour is on its last child's row, so yes edges run level."""
    parents = parents_in(graph.sequence)
    order = innermost_first(parents)[::-1]
    places, row = np.zeros((len(parents), 2)), 0
    for node in order[1:]:
        row += graph.nodes[parents[node], YES] != node
        places[node] = places[parents[node], 0] + 1, row
    return places


def _draw_labelled(axes: Axes, graph: Graph, places: Floats, walk: Walk) -> None:
    for node, (x, y) in enumerate(places):
        fill = _LOOP if node in walk.loop else "white"
        axes.plot(x, y, "o", ms=2 * _RADIUS, mfc=fill, mec=INK, mew=0.8, zorder=3)
        name = node_name(node) + ("" if node == U else "\n")
        axes.text(x, y, name, ha="center", va="center", size=9, weight="bold", color=INK)
        if node != U:
            height = f"\n{graph.heights[node]:g} m"
            axes.text(x, y, height, ha="center", va="center", size=6, color=FAINT_INK)
        for inside in (True, False):
            target = graph.nodes[node, YES if inside else NO]
            _draw_edge(axes, places[node], places[target], inside, (node, inside) in walk.visits)


def _draw_edge(axes: Axes, start: Floats, end: Floats, inside: bool, taken: bool) -> None:
    arrow = FancyArrowPatch(
        path=_route(start, end, inside),
        arrowstyle="-|>",
        mutation_scale=9,
        color=ACCENT if taken else _YES if inside else _NO,
        lw=2 if taken else 1,
        ls="-" if inside else (0, (3, 1.5)),
    )
    axes.add_patch(arrow)


def _route(start: Floats, end: Floats, inside: bool) -> Path:
    """From rim to rim. An edge back to a parent keeps to the lane between two columns."""
    rim, (across, down) = (_RADIUS + 1) / 72 / _SPACING, end - start
    curve = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
    if across == down == 0:
        loop = np.array([(0.8, 0.6), (2.2, 1.2), (2.2, -1.2), (0.8, -0.6)])
        return Path(start + loop * (rim if inside else -rim), curve)
    if across >= 0:
        return Path([start + np.sign((across, down)) * rim, end - np.sign((across, down)) * rim])
    slant = rim * 0.71
    arrival = np.add(end, [(0.45, 0.45), (slant, slant)])
    if down == 0:
        return Path([*np.add(start, [(-slant, slant), (-0.45, 0.45)]), *arrival], curve)
    return Path([*np.add(start, [(-rim, 0), (-0.55, 0)]), *arrival])


def _draw_small(axes: Axes, graph: Graph, places: Floats, walk: Walk) -> None:
    for column, colour, width in ((NO, _NO, 0.3), (YES, _YES, 0.7)):
        edges = np.stack([places, places[graph.nodes[:, column]]], axis=1)
        axes.add_collection(LineCollection([*edges], colors=colour, linewidths=width))
    axes.plot(*places.T, "o", ms=1.2, mew=0, color=INK)
    axes.annotate("U", (0, 0), (-4, 0), textcoords="offset points", ha="right", va="center")
    if walk.visits:
        nodes = [node for node, _ in walk.visits] + walk.loop[:1]
        axes.plot(*places[nodes].T, color=ACCENT, lw=1.4)
        axes.plot(*places[walk.loop].T, "o", ms=5, mfc=_LOOP, mec=ACCENT)
