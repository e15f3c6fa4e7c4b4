"""Between a form and the disk's 250 m nodes: densifying by formula 5-2, and thinning again.

The coarse grids span 112 of the disk's steps, one more than a sheet. We start them at the
south-west corner, so their row 1 lies one step beyond the northern edge.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from sigma1.grid.forms.form import Form, Peak, Place
from sigma1.grid.forms.grids import Corner, FormGrid
from sigma1.grid.frames import POLAND, ROWS, Frame
from sigma1.grid.sampling import whole_metres
from sigma1.terrain.bilinear import bilinear
from sigma1.terrain.rasters import Floats, Summits

_INSIDE = 0.999  # a peak a whole cell from its node still belongs to that cell


def _from_south(form: Form, grid: FormGrid, values: Floats) -> Floats:
    """Values laid out like a form's heights, on the whole grid with its rows from the south."""
    whole = np.full((grid.rows, grid.columns), np.nan)
    top, left = form.rows.start - 1, form.columns.start - 1
    whole[top : form.rows[-1], left : form.columns[-1]] = values
    return whole[::-1]


def densified(form: Form, grid: FormGrid) -> tuple[Floats, np.typing.NDArray[np.bool_]]:
    """The sheet's nodes, rows from the south, NaN for no data; and those that the form decides.

    A node that depends on a blank cell is not decided.
    """
    heights = whole_metres(_fine_nodes(_from_south(form, grid, form.known), grid.step))
    return heights, ~np.isnan(_fine_nodes(_from_south(form, grid, form.heights), grid.step))


def summits_of(form: Form, grid: FormGrid, corner: Corner) -> Summits:
    """A form's peaks, in degrees."""
    table = np.reshape([(*place, *peak) for place, peak in form.peaks.items()], (-1, 5))
    row, column, height, east, north = table.T.astype(np.float64)
    east, north = (np.minimum(mm / grid.cell_mm, _INSIDE) for mm in (east, north))
    return Summits(*corner.node(grid, row - north, column + east), height)


def as_written(
    summits: Summits, frame: Frame, grid: FormGrid, corner: Corner
) -> list[tuple[Place, Peak]]:
    """Where a map's peaks go on a form, and how: to the nearest millimetre, as in the report."""
    x, y = frame.position(summits.lat, summits.lon)
    x0, y0 = corner.position(frame)
    column, row = frame.cell(x, y)  # the frame's far edges belong to its last cells
    x, y = np.minimum(x, column + _INSIDE) - x0, np.minimum(y, row + _INSIDE) - y0
    (column, east), (row, north) = divmod(x / grid.step, 1), divmod(y / grid.step, 1)
    east, north = (whole_metres(share * grid.cell_mm + 1e-5) for share in (east, north))
    table = np.array([grid.rows - row, column + 1, summits.height, east, north], np.int64)
    return [((r, c), Peak(*peak)) for r, c, *peak in table.T.tolist()]


def sunken_peaks(form: Form, grid: FormGrid, corner: Corner) -> list[Place]:
    """The peaks that would be lower than all four nodes of their cell on the disk."""
    nodes = np.pad(densified(form, grid)[0], (0, 2 * grid.step), constant_values=np.nan)
    summits = summits_of(form, grid, corner)
    x, y = POLAND.position(summits.lat, summits.lon)
    column, row = (x - corner.x).astype(np.intp), (y - corner.y).astype(np.intp)
    lowest = np.min([nodes[row + r, column + c] for r in (0, 1) for c in (0, 1)], axis=0)
    return list(compress(form.peaks, summits.height < lowest))


def thinned(nodes: Floats, summits: Summits, frame: Frame, grid: FormGrid, corner: Corner) -> Form:
    """The form for a sheet's nodes. Each of its cells takes the highest peak in it.

    A knoll that the coarser grid buries in a slope is no peak there.
    """
    form = replace(Form.blank(grid, corner), heights=nodes[:: grid.step, :: grid.step][::-1])
    lowest_first = summits.where(np.argsort(summits.height, kind="stable"))
    for (row, column), peak in as_written(lowest_first, frame, grid, corner):
        if row in form.rows and column in form.columns[:-1]:
            form.peaks[row, column] = peak
    for place in sunken_peaks(form, grid, corner) if grid.step > 1 else ():
        del form.peaks[place]
    return form


def _fine_nodes(nodes: Floats, step: int) -> Floats:
    """Formula 5-2 at every node of the disk's grid."""
    rows, columns = nodes.shape
    y, x = np.ogrid[:ROWS, : (columns - 1) * step + 1]
    row, column = np.minimum(y // step, rows - 2), np.minimum(x // step, columns - 2)
    corners = (nodes[row + north, column + east] for north in (0, 1) for east in (0, 1))
    return np.asarray(bilinear(corners, x / step - column, y / step - row))
