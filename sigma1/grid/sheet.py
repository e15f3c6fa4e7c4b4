"""A decoded sheet. It keeps all that is needed to give back exactly the words it came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.words.real import Real
from emulator.words.word import Ints
from sigma1.grid import packing
from sigma1.grid.frames import COLUMNS_PER_DEGREE, ROW_STEPS, ROWS, ROWS_PER_DEGREE, Frame
from sigma1.grid.schemas import ANGLES, Counts, node_counts
from sigma1.terrain.rasters import Summits

_PI = Fraction("3.14159265358979323846264338327950288419716939937511")

EDGE_TOLERANCE = 1e-10
"""Radians by which a header's edge may be off: 0.6 mm, or 14 units in a latitude's last place."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """One generation of a grid map.

    `heights` has rows from the south, and -1 for no data. `spare` is the unused places at the end
    of each row. `header` and `peaks` are the schema's fields as stored; `tail` is any more words.
    """

    frame: Frame
    generation: int
    header: dict[str, Any]
    heights: NDArray[np.int32]
    spare: NDArray[np.int32]
    peaks: dict[str, Any]
    tail: bytes = b""

    @classmethod
    def new(cls, frame: Frame, generation: int, heights: Ints, summits: Summits) -> Sheet:
        """A sheet as we write it."""
        header = {**header_angles(frame, generation), "nodes": frame.nodes}
        spare = np.zeros((ROWS, frame.places_per_row - frame.columns), np.int32)
        sheet = cls(frame, generation, header, np.asarray(heights, np.int32), spare, {})
        return sheet.with_summits(summits)

    def with_heights(self, heights: Ints) -> Sheet:
        """The same words, but for the heights."""
        return replace(self, heights=np.asarray(heights, np.int32))

    def with_summits(self, summits: Summits) -> Sheet:
        """The same words, but for the peaks. Their counts keep the form that this sheet has."""
        count = len(summits.height)
        stored: Any = Real if self.counts is Counts.REAL else lambda number: number
        lon_and_lat = Real(np.radians([summits.lon, summits.lat]))  # one conversion costs half
        peaks = {
            "number": stored(np.arange(1, count + 1)),
            "height": stored(summits.height.astype(np.int32)),
            "lon": lon_and_lat[0],
            "lat": lon_and_lat[1],
        }
        return replace(self, header={**self.header, "peak_count": stored(count)}, peaks=peaks)

    @property
    def counts(self) -> Counts:
        """The form of its counts."""
        return Counts.REAL if isinstance(self.header["nodes"], Real) else Counts.INTEGER

    @property
    def angles(self) -> Real:
        """The six angles of its header."""
        return Real.from_words([self.header[name].words for name in ANGLES])

    @property
    def known(self) -> NDArray[np.bool_]:
        """The nodes that have a height which this map can hold."""
        low, high = packing.storable(self.frame.heights_per_integer)
        in_range = (self.heights >= low) & (self.heights <= high)
        return np.asarray(in_range & (self.heights != packing.NO_DATA))

    @property
    def summits(self) -> Summits:
        """Its peaks, in degrees and metres."""
        lat, lon, height = (as_floats(self.peaks[name]) for name in ("lat", "lon", "height"))
        return Summits(np.degrees(lat), np.degrees(lon), height)

    def peak_cells(self) -> tuple[Ints, Ints, NDArray[np.bool_]]:
        """The row and column of each peak's cell, and whether the peak is on this sheet at all."""
        summits, steps = self.summits, self.frame.column_steps
        x, y = np.subtract(
            self.frame.position(summits.lat, summits.lon),
            np.reshape(self.frame.origin(self.generation), (2, 1)),
        )
        inside = (x >= 0) & (x <= steps) & (y >= 0) & (y <= ROW_STEPS)
        row, column = np.clip(y, 0, ROW_STEPS - 1), np.clip(x, 0, steps - 1)
        return row.astype(np.intp), column.astype(np.intp), inside

    def header_faults(self) -> list[str]:
        """Where the header does not fit the sheet's generation number."""
        if self.generation not in self.frame.generations:
            return [f"the map has generations 1 to {self.frame.generations[-1]} only"]
        wanted = nominal_angles(self.frame, self.generation)
        shares = (1, 1, 1, 1, self.frame.column_steps, ROW_STEPS)
        found = self.angles
        angles = zip(ANGLES, found.to_float(), found.flagged.tolist(), wanted, shares, strict=True)
        faults = []
        for index, (name, value, flagged, exact, share) in enumerate(angles):
            if flagged or abs(value - exact) > EDGE_TOLERANCE / share:
                flag = "flagged, and " if flagged else ""
                faults.append(
                    f"word {2 * index}: {name} is {flag}{np.degrees(value):.10g}°, "
                    f"where this generation has {np.degrees(exact):.10g}°"
                )
        if (nodes := float(self.header["nodes"])) not in node_counts(self.frame):
            faults.append(f"word 12: it counts {nodes:g} nodes, not {self.frame.nodes}")
        return faults

    def __str__(self) -> str:
        return f"{self.frame.file_name}({self.generation})"


def header_angles(frame: Frame, generation: int) -> dict[str, Real]:
    """The six angles of a header, each the REAL nearest the exact angle."""
    south, west, north, east = frame.sheet_edges(generation)
    steps = Fraction(1, COLUMNS_PER_DEGREE), Fraction(1, ROWS_PER_DEGREE)
    return dict(zip(ANGLES, map(radians, (west, east, south, north, *steps)), strict=True))


def nominal_angles(frame: Frame, generation: int) -> tuple[float, ...]:
    """The same six angles, as host floats."""
    south, west, north, east = np.radians(frame.sheet_bounds(generation))
    return west, east, south, north, (east - west) / frame.column_steps, (north - south) / ROW_STEPS


def as_floats(stored: Any) -> Any:
    """The values of a field that may be INTEGERs or REALs."""
    return stored.to_float() if isinstance(stored, Real) else np.asarray(stored, np.float64)


@cache
def radians(degrees: Fraction) -> Real:
    """The REAL nearest an exact angle."""
    return Real(degrees * _PI / 180)
