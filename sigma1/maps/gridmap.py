"""A grid map on a disk, as terrain."""

from __future__ import annotations

import copy
import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emulator.executive.executive import Executive
from emulator.words.word import Ints
from sigma1.errors import MapError
from sigma1.grid.frames import COLUMNS_PER_DEGREE, ROW_STEPS, ROWS, ROWS_PER_DEGREE, Frame
from sigma1.grid.interpolation import FORMULAS, Cells, Method, method_named
from sigma1.maps import period
from sigma1.maps.cache import SheetCache
from sigma1.maps.view import SheetView, view_sheet
from sigma1.programs import charges
from sigma1.programs.sheets import list_sheets
from sigma1.terrain.arithmetic import Arithmetic, arithmetic_named, to_floats
from sigma1.terrain.heightmap import HeightMap, Reading
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Raster, Summits

_POINTS_AT_ONCE = 1 << 14  # so that the working arrays stay in the processor's cache


class GridMap(HeightMap):
    """The southern or the whole-country map. Sheets are read when first needed."""

    methods = tuple(Method)

    def __init__(self, executive: Executive, frame: Frame, arithmetic: str = "host") -> None:
        entries = executive.run(list_sheets, frame)
        super().__init__(executive, frame.name, frame.file_name, (e.remark for e in entries))
        self.frame, self.arithmetic = frame, arithmetic_named(arithmetic)
        self.generations = [e.generation for e in entries if e.generation in frame.generations]
        self._cache = SheetCache(executive, frame, self.generations)

    def with_arithmetic(self, arithmetic: str) -> GridMap:
        """The same map, on the same disk, worked in `host` floats or in the `odra`'s REALs."""
        other = copy.copy(self)
        other.arithmetic = arithmetic_named(arithmetic)
        return other

    @cached_property
    def bounds(self) -> Bounds:
        """The area round the sheets that are on the disk."""
        if not self.generations:
            return self.frame.bounds
        south, west, north, east = self._sheet_edges
        return Bounds(*map(float, (south.min(), west.min(), north.max(), east.max())))

    def heights(self, lat: ArrayLike, lon: ArrayLike, method: str = "idw") -> Floats:
        """Heights by `idw` (formula 5-1), `bilinear`, `idw2` or `nearest-blend`; NaN if unknown."""
        chosen = method_named(method)
        lats, lons = np.broadcast_arrays(np.asarray(lat, np.float64), np.asarray(lon, np.float64))
        result = np.empty(lats.shape)
        lats, lons, flat = lats.ravel(), lons.ravel(), result.reshape(-1)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for start in range(0, len(flat), _POINTS_AT_ONCE):
                part = slice(start, start + _POINTS_AT_ONCE)
                flat[part] = self._at_positions(
                    *self.frame.position(lats[part], lons[part]), chosen
                )
        return result

    def reading(self, lat: float, lon: float, method: str = "idw") -> Reading:
        """One point's height, with its sheet and the samples round it."""
        chosen, frame = method_named(method), self.frame
        x, y = frame.position(np.array([lat]), np.array([lon]))
        if not frame.holds(x, y).all():
            why = f"it is outside the {self.name} map's frame, {frame.bounds}"
            return Reading(math.nan, why, {"method": chosen.value, "generation": None}, [])
        with np.errstate(divide="ignore", invalid="ignore"):
            heights, column, row = self._answers(x, y, chosen)
        height, generation = float(heights[0]), int(frame.generation(column, row)[0])
        sheet = f"{self.title}({generation})"
        if generation not in self.generations:
            basis = f"{sheet} is not on the disk"
        elif math.isnan(height):
            basis = f"a node of its cell in {sheet} has no data"
        else:
            basis = f"from {sheet} by formula {chosen.formula} ({chosen})"
            if self.arithmetic is Arithmetic.ODRA:
                basis += ", in 48-bit REALs"
        lw, lk = divmod(generation - 1, frame.across)
        steps = [
            f"NRG = {frame.across} x LW + LK = {frame.across} x {lw} + {lk + 1} = {generation}"
        ]
        steps += self._cells(x, y, column, row).described()
        return Reading(height, basis, {"method": chosen.value, "generation": generation}, steps)

    def sheet(self, generation: int) -> SheetView:
        """One sheet, with its heights, peaks and words."""
        return self.executive.run(view_sheet, self.frame, generation)

    def raster(self, bounds: Bounds | None = None) -> Raster:
        """The nodes, over all the sheets on the disk or enough of them to cover `bounds`."""
        frame, area = self.frame, self.area(bounds)
        west, south = map(math.floor, frame.position(area.south, area.west))
        east, north = map(math.ceil, frame.position(area.north, area.east))
        east, north = max(east, west + 1), max(north, south + 1)
        covered = Bounds(*frame.degrees(west, south), *frame.degrees(east, north))
        values = np.full((north - south + 1, east - west + 1), np.nan, np.float32)
        for generation in self._load_touching(covered):
            x, y = frame.origin(generation)
            nodes = self._cache.nodes[generation, max(south - y, 0) :, max(west - x, 0) :]
            window = values[max(y - south, 0) : y - south + ROWS, max(x - west, 0) :]
            window = window[:, : nodes.shape[1]]
            nodes = nodes[: window.shape[0], : window.shape[1]]
            np.copyto(window, nodes, where=~np.isnan(nodes))
        return Raster(values, covered)

    def summits(self, bounds: Bounds | None = None) -> Summits:
        """The stored peaks."""
        found = Summits.joined(
            self._cache.summits[sheet] for sheet in self._load_touching(bounds or self.bounds)
        )
        return found.within(bounds) if bounds else found

    def summary(self) -> dict[str, Any]:
        """The figures that `sigma1 info` gives. This reads every sheet."""
        nodes, peaks = self.raster().values, self.summits().height
        known = nodes[~np.isnan(nodes)]
        return {
            "map": self.name,
            "name": self.title,
            "provenance": self.provenance,
            "synthetic": self.synthetic,
            "bounds": self.bounds._asdict(),
            "sheets": len(self.generations),
            "generations": self.generations,
            "words": sum(entry.words for entry in self.executive.run(list_sheets, self.frame)),
            "known_nodes": len(known),
            "lowest_node": int(known.min()) if len(known) else None,
            "highest_node": int(known.max()) if len(known) else None,
            "peaks": len(peaks),
            "highest_peak": float(peaks.max()) if len(peaks) else None,
        }

    def _load_touching(self, area: Bounds) -> list[int]:
        (south, west, north, east), hair = self._sheet_edges, 1e-9
        touching = (south - hair < area.north) & (area.south < north + hair)
        touching &= (west - hair < area.east) & (area.west < east + hair)
        sheets = np.array(self.generations, np.intp)[touching]
        self._cache.load(sheets)
        return list(sheets.tolist())

    def _at_positions(self, x: Floats, y: Floats, method: Method) -> Floats:
        inside = self.frame.holds(x, y)
        if not inside.all():
            result = np.full(len(x), np.nan)
            result[inside] = self._at_positions(x[inside], y[inside], method)
            return result
        return self._answers(x, y, method)[0]

    def _answers(self, x: Floats, y: Floats, method: Method) -> tuple[Floats, Ints, Ints]:
        """Heights at positions in the frame, and the column and row of the cell that gave each."""
        column, row = self.frame.cell(x, y)
        east, north, others = column, row, [(1, 0), (0, 1), (1, 1)]
        if self.arithmetic is Arithmetic.ODRA:
            column, row = period.find_cell(self.frame, self._cache, x, y)
            others.insert(0, (0, 0))
        result = to_floats(FORMULAS[method](self._cells(x, y, column, row)))
        self._charge(method, column, row)
        # A point on the line between two cells, or two sheets, may be answered from either.
        unknown = np.flatnonzero(np.isnan(result))
        for left, down in others if len(unknown) else ():
            c, r = east[unknown] - left, north[unknown] - down
            borders = (c >= 0) & (r >= 0) & (x[unknown] <= c + 1) & (y[unknown] <= r + 1)
            again, c, r = unknown[borders], c[borders], r[borders]
            result[again] = to_floats(FORMULAS[method](self._cells(x[again], y[again], c, r)))
            found = ~np.isnan(result[again])
            column[again[found]], row[again[found]] = c[found], r[found]
            unknown = unknown[np.isnan(result[unknown])]
        return result, column, row

    def _charge(self, method: Method, column: Ints, row: Ints) -> None:
        """Put on the clock what the FORTRAN would take for the points in these cells."""
        peaks = 0
        if method is not Method.BILINEAR:  # the others search the peaks of each point's sheet
            peaks = int(self._cache.peak_counts[self.frame.generation(column, row)].sum())
        self.executive.clock.orders += charges.heights(method, len(column), peaks)

    def _cells(self, x: Floats, y: Floats, column: Ints, row: Ints) -> Cells:
        frame, cache = self.frame, self._cache
        generation = frame.generation(column, row)
        cache.load(generation)
        x0, y0 = self._origins[0].take(generation), self._origins[1].take(generation)
        at = (generation * ROWS + row - y0) * frame.columns + column - x0
        flat = cache.nodes.reshape(-1)
        south_west, south_east, north_west, north_east = (
            flat[step:].take(at).astype(np.float64)
            for step in (0, 1, frame.columns, frame.columns + 1)
        )
        cells = Cells(
            east=x - column,
            north=y - row,
            nodes=(south_west, south_east, north_west, north_east),
            aspect=lambda: (
                np.cos(np.radians(frame.degrees(x, y)[0])) * ROWS_PER_DEGREE / COLUMNS_PER_DEGREE
            ),
            peaks=lambda: cache.peaks[:, cache.peak_index.take(at)],
        )
        if self.arithmetic is Arithmetic.ODRA:
            return period.in_reals(cells, frame, cache, x, y, column, row)
        return cells

    @cached_property
    def _sheet_edges(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The south, west, north and east of each sheet on the disk."""
        frame = self.frame
        x, y = frame.origin(np.array(self.generations, np.intp))
        return (*frame.degrees(x, y), *frame.degrees(x + frame.column_steps, y + ROW_STEPS))

    @cached_property
    def _origins(self) -> tuple[Ints, Ints]:
        return self.frame.origin(np.arange(len(self.frame.generations) + 1))


def worked_in(terrain: HeightMap, arithmetic: str) -> HeightMap:
    """Any map in the host's arithmetic, or a grid map in either."""
    if isinstance(terrain, GridMap):
        return terrain.with_arithmetic(arithmetic)
    if arithmetic != Arithmetic.HOST:
        raise MapError(f"--arithmetic {arithmetic} is for the grid maps; leave it out for this one")
    return terrain
