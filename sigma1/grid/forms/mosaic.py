"""A map's sheets as one grid of nodes, from which forms are taken and into which they go."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from sigma1.grid.forms.densify import thinned
from sigma1.grid.forms.form import Form
from sigma1.grid.forms.grids import Corner, FormGrid
from sigma1.grid.frames import ROW_STEPS, ROWS, Frame
from sigma1.grid.packing import NO_DATA
from sigma1.grid.sheet import Sheet
from sigma1.terrain.provenance import Origin, mixed_origin
from sigma1.terrain.rasters import Floats, Summits


class Mosaic:
    """The sheets on a disk, each read when first needed. `remarks` has one for each of them."""

    def __init__(self, frame: Frame, remarks: dict[int, str], read: Callable[[int], Sheet]) -> None:
        self.frame, self.remarks, self.sheet = frame, remarks, cache(read)

    def touching(self, x: int, y: int, columns: int, rows: int) -> list[int]:
        """The frame's sheets that have any node of a window, whether on the disk or not."""
        frame, steps = self.frame, self.frame.column_steps
        across = range(max((x - 1) // steps, 0), min((x + columns - 1) // steps + 1, frame.across))
        up = range(max((y - 1) // ROW_STEPS, 0), min((y + rows - 1) // ROW_STEPS + 1, frame.up))
        return [frame.across * lw + before + 1 for lw in up for before in across]

    def nodes(self, generations: Iterable[int], x: int, y: int, shape: tuple[int, int]) -> Floats:
        """A window on some sheets: -1 for no data, and NaN where none of them is on the disk."""
        window = np.full(shape, np.nan)
        for generation in self.remarks.keys() & generations:
            sheet, (x0, y0) = self.sheet(generation), self.frame.origin(generation)
            target = window[max(y0 - y, 0) : y0 - y + ROWS, max(x0 - x, 0) :]
            source = np.where(sheet.known, sheet.heights, NO_DATA)
            source = source[max(y - y0, 0) :, max(x - x0, 0) :][: len(target), : target.shape[1]]
            target = target[:, : source.shape[1]]
            np.copyto(target, source, where=np.isnan(target) | (source != NO_DATA))
        return window

    def own_sheets(self, grid: FormGrid, corner: Corner) -> list[int]:
        """The frame's sheets that a form covers, in whole or in half."""
        x, y = corner.position(self.frame)
        return self.touching(x + 1, y + 1, grid.width - 1, 1)

    def form(self, grid: FormGrid, corner: Corner) -> Form:
        """A whole form. It is blank where the disk has no sheet."""
        x, y = corner.position(self.frame)
        rows, columns = (grid.rows - 1) * grid.step + 1, grid.width + 1
        own = [g for g in self.own_sheets(grid, corner) if g in self.remarks]
        north = [g + self.frame.across for g in own] if rows > ROWS else []
        nodes = self.nodes(own, x, y, (rows, columns))
        nodes[ROWS:] = self.nodes(north, x, y + ROWS, (rows - ROWS, columns))
        summits = Summits.joined(self.sheet(g).summits for g in own)
        origin = mixed_origin(self.remarks.get(g, "") for g in own + north)
        form = thinned(nodes, summits, self.frame, grid, corner)
        return replace(form, origin=origin) if origin in list(Origin) else form
