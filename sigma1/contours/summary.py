"""The figures that `sigma1 contours build` and `sigma1 info` give for a contour map."""

from typing import Any

from sigma1.contours.graph import EXTREMUM
from sigma1.contours.step_grid import INTERVALS_PER_ERROR, error_bound
from sigma1.contours.stored import Graph
from sigma1.terrain.positions import Bounds


def describe(graph: Graph, words: int) -> dict[str, Any]:
    """A map's extent, size and error bound, for a JSON report."""
    grid = graph.grid
    return {
        "map": "contours",
        "bounds": grid.bounds._asdict(),
        "contours": graph.contours,
        "extrema": graph.sequence.count(EXTREMUM),
        "lowest_contour": float(graph.heights[1:].min()),
        "highest_contour": float(graph.heights[1:].max()),
        "interval_m": graph.interval,
        "step_m": grid.step,
        "columns": grid.across + 1,
        "rows": grid.up + 1,
        "closest_m": graph.closest,
        "error_bound_m": error_bound(graph.interval, graph.closest, grid.step),
        "words": words,
    }


def in_words(facts: dict[str, Any]) -> list[tuple[str, object]]:
    """What `describe` gave, as labels and values."""
    bound, steps = facts["error_bound_m"], facts["closest_m"] / facts["step_m"]
    worst = facts["interval_m"] / INTERVALS_PER_ERROR
    return [
        ("Area", Bounds(**facts["bounds"])),
        (
            "Contours",
            f"{facts['contours']:,}, from {facts['lowest_contour']:g} to "
            f"{facts['highest_contour']:g} m, every {facts['interval_m']:g} m",
        ),
        ("Extrema", f"{facts['extrema']:,}"),
        ("Grid step", f"{facts['step_m']:.3g} m; {facts['columns']:,} x {facts['rows']:,} nodes"),
        ("Closest", f"{facts['closest_m']:.3g} m between contours, or {steps:.1f} steps"),
        (
            "Error bound",
            f"{worst:.3g} m by formula 3-10, but only where contours are 2 steps apart"
            if bound is None
            else f"{bound:.3g} m by formula 3-12, which counts only snapping",
        ),
        ("Words", f"{facts['words']:,}"),
    ]
