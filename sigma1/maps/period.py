"""Finding a point's sheet and cell as a FORTRAN program would: in radians, in 48-bit REALs.

The generation number is the report's formula (§4.3.1). The rest is our reconstruction, which uses
only what the sheet's header and peaks hold.
"""

import numpy as np

from emulator.words.real import Real
from emulator.words.word import Ints
from sigma1.grid.frames import ROW_STEPS, Frame
from sigma1.grid.interpolation import Cells
from sigma1.grid.sheet import radians
from sigma1.maps.cache import SheetCache
from sigma1.terrain.arithmetic import cos, to_reals, where
from sigma1.terrain.rasters import ON_LINE, Floats, snapped

_FAR_AWAY = 1e30
"""Stands for "no peak": its weight is lost in rounding, and its square is still a REAL."""


def generation_number(frame: Frame, lat: Real, lon: Real) -> Ints:
    """NRG = 35·LW + LK, where LW = IFIX((YT - YMIN) / S) and LK = IFIX((XT - XMIN) / S) + 1."""
    south, west, north, east = frame.sheet_edges(1)
    lw = _fix((lat - radians(south)) / radians(north - south), frame.up)
    lk = _fix((lon - radians(west)) / radians(east - west), frame.across) + 1
    return frame.across * lw + lk


def find_cell(frame: Frame, cache: SheetCache, x: Floats, y: Floats) -> tuple[Ints, Ints]:
    """As `Frame.cell`. On a grid line, rounding decides which side is taken."""
    lat, lon = _angles(frame, x, y)
    generation = generation_number(frame, lat, lon)
    cache.load(generation)
    west, _, south, _, lon_step, lat_step = Real(cache.angles[generation].T)
    x0, y0 = frame.origin(generation)
    column = _fix((lon - west) / lon_step, frame.column_steps)
    return x0 + column, y0 + _fix((lat - south) / lat_step, ROW_STEPS)


def in_reals(
    cells: Cells, frame: Frame, cache: SheetCache, x: Floats, y: Floats, column: Ints, row: Ints
) -> Cells:
    """The same cells, with every place worked out again from the stored REALs."""
    lat, lon = _angles(frame, x, y)
    generation = frame.generation(column, row)
    west, _, south, _, lon_step, lat_step = Real(cache.angles[generation].T)
    x0, y0 = frame.origin(generation)

    def place(lat: Real, lon: Real) -> tuple[Real, Real]:
        east, north = (lon - west) / lon_step, (lat - south) / lat_step
        return _on_line(east - (column - x0)), _on_line(north - (row - y0))

    def peaks() -> tuple[Real, Real, Real]:
        index = cache.peak_index[generation, row - y0, column - x0]
        peak_east, peak_north = place(*Real(cache.peak_angles[:, index]))
        return where(index == 0, _FAR_AWAY, peak_east), peak_north, Real(cache.peaks[2, index])

    south_west, south_east, north_west, north_east = map(to_reals, cells.nodes)
    return Cells(
        *place(lat, lon),
        nodes=(south_west, south_east, north_west, north_east),
        aspect=lambda: cos(lat) * lon_step / lat_step,
        peaks=peaks,
    )


def _angles(frame: Frame, x: Floats, y: Floats) -> tuple[Real, Real]:
    lat, lon = frame.degrees(x, y)
    return Real(np.radians(lat)), Real(np.radians(lon))


def _fix(value: Real, count: int) -> Ints:
    """IFIX, kept from 0 to `count` - 1: the far edge belongs to the last sheet or cell."""
    return np.clip(value.to_float(), 0, count - 1).astype(np.intp)


def _on_line(share: Real) -> Real:
    """As on the host, a node across a grid line has no weight at all, so it may be void."""
    return Real(snapped(share.to_float(), ON_LINE))
