"""Making the contour map, from terrain or from contour lines."""

import datetime
import math
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emulator.errors import OdraWarning
from emulator.executive.clock import Clock
from emulator.executive.executive import executive_for_writing
from emulator.host.files import PathLike
from emulator.media.catalogue import DEFAULT_DATE
from emulator.words.word import INTEGER_MAX
from sigma1.contours.graph import U, coding_sequence, innermost_first, search_graph
from sigma1.contours.grid import INTERVALS_PER_ERROR, STEPS_BETWEEN_CONTOURS, Grid
from sigma1.contours.linefiles import are_line_files, read_lines
from sigma1.contours.rings import Drawing, closed, nesting
from sigma1.contours.snapping import record_of
from sigma1.contours.stored import FIRST_RECORD, Graph, Record
from sigma1.contours.summary import describe
from sigma1.errors import MapError
from sigma1.positions import Bounds
from sigma1.programs.contours import check_room, write_contours
from sigma1.terrain import Floats

_ROOM_USED = 0.93
"""The cost of a step is only estimated, and the search graph needs room too."""
_FEWEST_STEPS, _MOST_STEPS = 1_000, 20_000
"""Along the map's longer side, for a step of our own choosing."""
_REPEATS = 1.2
"""An allowance for the repeated x values."""
_VOID_MARGIN = 1.01
"""Steps. Any less, and snapping could give a point in a void four known corners."""


@dataclass(frozen=True)
class ContourReport:
    """What a build wrote, as `describe` gives it, and what that cost."""

    facts: dict[str, Any]
    clock: Clock


def build_contours(
    image: PathLike,
    sources: PathLike | Iterable[PathLike],
    *,
    interval: float | None = None,
    max_error: float | None = None,
    step: float | None = None,
    bounds: Sequence[float] | None = None,
    crs: str | None = None,
    field: str | None = None,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
) -> ContourReport:
    """Write the contour map, as `sigma1 contours build` does. Lengths are in metres."""
    for option, value in (("interval", interval), ("max-error", max_error), ("step", step)):
        if value is not None and not 0.001 <= value <= 1e6:
            raise MapError(f"--{option} {value:g} makes no sense; give metres, from 0.001 up")
    paths = [sources] if isinstance(sources, str | os.PathLike) else [*sources]
    area = None if bounds is None else Bounds.checked(bounds)
    with executive_for_writing(image, date=date) as executive:
        room = executive.run(check_room, force)
        if are_line_files(paths):
            from sigma1.contours.lines import draw

            drawing = draw(read_lines(paths, crs, field), area, interval)
        elif field:
            raise MapError(f"{paths[0]}: is terrain, and --field is for lines; leave it out")
        else:
            by_error = max_error and INTERVALS_PER_ERROR * max_error
            drawing = _traced(paths, crs, area, interval or by_error)
        _check_error(drawing, max_error)
        graph, records = digitise(drawing, step, room)
        words = executive.run(write_contours, graph, records, drawing.origin)
    return ContourReport(describe(graph, words), executive.clock)


def digitise(
    drawing: Drawing, step: float | None = None, room: int = INTEGER_MAX
) -> tuple[Graph, list[Record]]:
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


def _traced(
    paths: list[PathLike], crs: str | None, area: Bounds | None, interval: float | None
) -> Drawing:
    from sigma1.contours.tracing import trace
    from sigma1.sources.model import open_sources

    with open_sources(paths, crs) as source:
        return trace(source, area, interval)


def _chosen_grid(drawing: Drawing, rings: list[Floats], step: float | None, room: int) -> Grid:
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
    grid = Grid.with_step(frame.bounds, step)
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


def _words_at_one_metre(rings: list[Floats], frame: Grid) -> float:
    """A node for every step along a ring, and an address for every row that it spans."""
    points = np.concatenate(rings).clip(0, (frame.across, frame.up))
    starts = np.cumsum([0, *map(len, rings[:-1])])
    moves = np.abs(np.diff(points, axis=0))
    moves[starts[1:] - 1] = 0
    spans = np.maximum.reduceat(points[:, 1], starts) - np.minimum.reduceat(points[:, 1], starts)
    return float(_REPEATS * moves.sum() + spans.sum() + 3 * (frame.across + frame.up))


def _check_error(drawing: Drawing, max_error: float | None) -> None:
    if max_error and drawing.interval > INTERVALS_PER_ERROR * max_error * (1 + 1e-9):
        raise MapError(
            f"{drawing.name}: an error of {max_error:g} m needs an interval of at most "
            f"{INTERVALS_PER_ERROR * max_error:g} m (formula 3-11), not {drawing.interval:g} m; "
            "use closer contours, or allow more"
        )


def _edge(drawing: Drawing, grid: Grid, scale: Floats) -> list[Floats]:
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
