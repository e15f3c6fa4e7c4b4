"""From a drawing's lines to the contour map's records and search graph."""

import math
import warnings

import numpy as np

from emulator.errors import OdraWarning
from emulator.words.word import INTEGER_MAX
from sigma1.contours.graph import U, coding_sequence, innermost_first, search_graph
from sigma1.contours.rings import Drawing, closed, nesting
from sigma1.contours.snapping import record_of
from sigma1.contours.step_grid import STEPS_BETWEEN_CONTOURS, StepGrid
from sigma1.contours.stored import FIRST_RECORD, ContourRecord, Graph
from sigma1.errors import MapError
from sigma1.terrain.rasters import Floats

_ROOM_USED = 0.93
"""The cost of a step is only estimated, and the search graph needs room too."""
_FEWEST_STEPS, _MOST_STEPS = 1_000, 20_000
"""Along the map's longer side, for a step of our own choosing."""
_REPEATS = 1.2
"""An allowance for the repeated x values."""
_VOID_MARGIN = 1.01
"""Steps. Any less, and snapping could give a point in a void four known corners."""


def digitise(
    drawing: Drawing, step: float | None = None, room: int = INTEGER_MAX
) -> tuple[Graph, list[ContourRecord]]:
    """The search graph, and a record for each of its nodes. `room` is in words."""
    rings = [closed(line, drawing.frame) for line in drawing.lines]
    grid = _chosen_grid(drawing, rings, step, min(room, INTEGER_MAX))
    # The report numbers contours from the inside out; U stays 0.
    parents = nesting(drawing.lines, rings)
    order = [U, *innermost_first(parents)[:-1]]
    sequence = coding_sequence(np.argsort(order)[np.take(parents, order)].tolist())

    size = np.array([grid.across, grid.up])
    scale = size / (drawing.frame.across, drawing.frame.up)
    records = [record_of(_edge(drawing, grid, scale))]
    for node in order[1:]:
        ring = rings[node - 1] * scale
        if len(ring) > len(drawing.lines[node - 1]):
            ring.clip(-1, size + 1, out=ring)  # close it just one step outside the map
        records.append(record_of([ring]))

    lengths = np.array([record.length for record in records])
    addresses = FIRST_RECORD + np.cumsum(lengths) - lengths
    if lengths.sum() >= INTEGER_MAX:
        raise _too_large(drawing, grid.step, lengths.sum())
    columns = [[record.box for record in records], addresses, lengths, *search_graph(sequence)]
    heights = np.take([0.0, *drawing.heights], order)
    nodes = np.column_stack(columns).astype(np.int32)
    return Graph(grid, drawing.interval, drawing.closest, heights, nodes, sequence), records


def _chosen_grid(drawing: Drawing, rings: list[Floats], step: float | None, room: int) -> StepGrid:
    """The step given, or else formula 3-13's, as far as the disk allows."""
    frame, allowed = drawing.frame, drawing.closest / STEPS_BETWEEN_CONTOURS
    side, cost = max(frame.across, frame.up), _words_at_one_metre(rings, frame)
    if step is None:
        shortest = cost / max(room * _ROOM_USED, 1)
        if shortest > allowed:  # the rule is out of reach, so filling the disk would buy little
            shortest *= 2
        step = min(allowed, side / _FEWEST_STEPS)
        step = max(step, side / _MOST_STEPS, shortest)
    elif cost / step > 2 * INTEGER_MAX:
        raise _too_large(drawing, step, cost / step)
    grid = StepGrid.with_step(frame.bounds, step)
    if grid.step > allowed:
        remedy = f"a --step under {allowed:.3g} m, which may need a smaller area"
        warnings.warn(
            f"{drawing.name}: contours come within {drawing.closest:.2g} m of each other, under "
            f"two steps of {grid.step:.3g} m, so some may touch, and there the error bound of "
            f"§3.4 does not hold{f'; it needs {remedy}' if allowed else ''}",
            OdraWarning,
            stacklevel=2,
        )
    return grid


def _words_at_one_metre(rings: list[Floats], frame: StepGrid) -> float:
    """A node for every step along a ring, and an address for every row that it spans."""
    points = np.concatenate(rings).clip(0, (frame.across, frame.up))
    starts = np.cumsum([0, *map(len, rings[:-1])])
    moves = np.abs(np.diff(points, axis=0))
    moves[starts[1:] - 1] = 0
    spans = np.maximum.reduceat(points[:, 1], starts) - np.minimum.reduceat(points[:, 1], starts)
    return float(_REPEATS * moves.sum() + spans.sum() + 3 * (frame.across + frame.up))


def _edge(drawing: Drawing, grid: StepGrid, scale: Floats) -> list[Floats]:
    """U: the rings, in steps, round the ground that the map knows."""
    if drawing.outline is None and drawing.voids is None:
        return [np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], float) * (grid.across, grid.up)]
    import shapely

    known = shapely.box(0, 0, drawing.frame.across, drawing.frame.up)
    if drawing.outline is not None:
        known &= drawing.outline
    if drawing.voids is not None:
        wider = shapely.buffer(drawing.voids, _VOID_MARGIN * grid.step, join_style="mitre")
        known -= shapely.union_all(wider)
    if not known.area:
        raise MapError(
            f"{drawing.name}: no cell of {grid.step:.3g} m in {grid.bounds} is on known ground; "
            "choose other bounds, or a shorter --step"
        )
    rings = shapely.get_rings(shapely.get_parts(known))
    return [shapely.get_coordinates(ring) * scale for ring in rings]


def _too_large(drawing: Drawing, step: float, words: float) -> MapError:
    return MapError(
        f"{drawing.name}: at a step of {step:.3g} m the records need about {math.ceil(words):,} "
        f"words, and an address reaches only {INTEGER_MAX:,}; choose a longer --step, a larger "
        "interval or a smaller area"
    )
