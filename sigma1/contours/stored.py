"""What the two files hold, decoded, and what must be true of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sigma1.contours.graph import EXTREMUM, U, coding_sequence, parents_in, search_graph
from sigma1.contours.schemas import FORMAT_VERSION
from sigma1.contours.step_grid import StepGrid
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats

Whole: TypeAlias = NDArray[np.int32]

NODE_COLUMNS = ("x_min", "x_max", "y_min", "y_max", "address", "length", "yes", "no")
X_MIN, X_MAX, Y_MIN, Y_MAX, ADDRESS, LENGTH, YES, NO = range(len(NODE_COLUMNS))
FIRST_RECORD = 2
EDGE_DECIMALS = 8
"""A REAL holds this many decimals of any longitude: about a millimetre."""


class ContourRecord(NamedTuple):
    """One contour, with the fields of `schemas.RECORD`."""

    y_min: int
    y_max: int
    addresses: Whole
    x: Whole

    @property
    def length(self) -> int:
        """Its words."""
        return 2 + len(self.addresses) + len(self.x)

    @property
    def box(self) -> tuple[int, int, int, int]:
        """Its least and greatest x, then y."""
        return int(self.x.min()), int(self.x.max()), self.y_min, self.y_max

    def fault(self, node: Whole) -> str | None:
        """What is wrong with it, alone or against its node in the graph."""
        counts = np.diff(self.addresses)
        if not len(self.x) or self.addresses[0] != len(self.addresses) + 3 or counts.min() < 0:
            return "its rows' addresses are out of order"
        if (counts & 1).any():
            return "a row has an odd number of nodes"
        if (*self.box, self.length) != (*node[:ADDRESS].tolist(), node[LENGTH]):
            return "its extent or length is not what the search graph says"
        starts_row = np.zeros(len(self.x) + 1, bool)
        starts_row[self.addresses - self.addresses[0]] = True
        if ((self.x[1:] < self.x[:-1]) > starts_row[1:-1]).any():
            return "a row's nodes do not run from west to east"
        return None


@dataclass(frozen=True, eq=False)
class Graph:
    """The search graph, and what the map says of itself. U is node 0."""

    grid: StepGrid
    interval: float
    closest: float
    heights: Floats
    nodes: Whole
    """A row for each node, with the `NODE_COLUMNS`."""
    sequence: list[int]

    @classmethod
    def from_fields(cls, found: Any) -> Graph:
        """From what `schemas.GRAPH` parsed."""
        edges = (round(float(found[side]), EDGE_DECIMALS) for side in Bounds._fields)
        return cls(
            StepGrid(Bounds(*edges), found.across, found.up),
            float(_as_typed(found.interval)),
            float(found.closest),
            _as_typed(found.nodes.height),
            np.column_stack([found.nodes[name] for name in NODE_COLUMNS]).astype(np.int32),
            found.sequence.tolist(),
        )

    def fields(self) -> dict[str, Any]:
        """For `schemas.GRAPH` to build."""
        return {
            "version": FORMAT_VERSION,
            **self.grid.bounds._asdict(),
            "across": self.grid.across,
            "up": self.grid.up,
            "interval": self.interval,
            "closest": self.closest,
            "contours": self.contours,
            "nodes": {"height": self.heights, **dict(zip(NODE_COLUMNS, self.nodes.T, strict=True))},
            "sequence_length": len(self.sequence),
            "sequence": self.sequence,
        }

    @property
    def contours(self) -> int:
        """The nodes other than U."""
        return len(self.nodes) - 1

    def faults(self, record_words: int) -> Iterator[str]:
        """What is wrong with it. The compiled search checks nothing, so it needs all of this."""
        south, west, north, east = self.grid.bounds
        if not (-90 <= south < north <= 90 and west < east and self.grid.across > 0 < self.grid.up):
            yield "its grid covers no area"
        lengths = self.nodes[:, LENGTH].astype(np.int64)
        ends = FIRST_RECORD + np.cumsum(lengths)
        addresses = self.nodes[:, ADDRESS]
        if (lengths < 1).any() or (addresses != ends - lengths).any():
            yield "its records' addresses do not follow one another"
        elif lengths.sum() + FIRST_RECORD - 1 != record_words:
            yield "its records' lengths do not add up to the file that holds them"
        listed = set(self.sequence) == {EXTREMUM, U, *range(1, len(self.nodes))}
        if self.contours < 1 or not listed:
            yield "its coding sequence does not list every contour"
        elif coding_sequence(parents_in(self.sequence)) != self.sequence:
            yield "its coding sequence describes no tree"
        elif self.nodes[:, [YES, NO]].T.tolist() != [*search_graph(self.sequence)]:
            yield "its edges do not follow from its coding sequence"


def _as_typed(metres: Any) -> Floats:
    """A REAL is shorter than a host float, so 0.1 would come back as 0.10000000000036."""
    return np.asarray(np.round(metres.to_float(), 6))
