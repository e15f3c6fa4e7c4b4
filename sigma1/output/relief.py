"""A map on a disk as a picture: shaded relief with its sheets and peaks, or its contours."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from emulator.host.text import counted
from sigma1.cartography.base_map import BaseMap
from sigma1.maps.gridmap import GridMap
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import split_notices
from sigma1.terrain.rasters import Raster
from sigma1.terrain.shading import SEA, UNKNOWN, hillshade

_PALE_COLOURS = LinearSegmentedColormap.from_list(
    "pale heights", ["#b5d8b4", "#e2ecbf", "#f8efc6", "#f0d0a6", "#e6bfae", "#ffffff"]
)


def relief_figure(
    terrain: HeightMap, bounds: Bounds | None = None, grid: bool | None = None
) -> Figure:
    """A map, or a part of it. Unless `grid` says, sheets are shown if their numbers can be read."""
    raster = terrain.raster(bounds)
    origin = split_notices(terrain.provenance)[0]
    note = origin[0].upper() + origin[1:]
    if isinstance(terrain, GridMap):
        note += f". {counted(len(terrain.generations), 'sheet')} on the disk"
    title = f"SIGMA-1: {terrain.title}"
    base = BaseMap(
        raster.bounds,
        title,
        f"{note}.",
        terrain.provenance,
        terrain.synthetic,
        locate=terrain.locate,
    )
    if isinstance(terrain, Contoured):
        _draw_contour_map(base, terrain, raster)
    else:
        base.draw_relief(raster)
    if grid is not False and isinstance(terrain, GridMap):
        sheets = {number: terrain.frame.sheet_bounds(number) for number in terrain.generations}
        base.draw_sheets(sheets, always=bool(grid))
    base.draw_peaks(terrain.summits(raster.bounds))
    return base.finish()


def _draw_contour_map(base: BaseMap, terrain: Contoured, raster: Raster) -> None:
    """Contours on light tints. The map may lie anywhere on Earth, so they span its own heights."""
    known = raster.values[~np.isnan(raster.values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    scale = ScalarMappable(Normalize(low, max(high, low + terrain.interval)), _PALE_COLOURS)
    ground = base.ground(raster)
    heights, sea = ground.heights, ground.sea
    colours = np.asarray(scale.to_rgba(heights.values, bytes=True))[..., :3].astype(np.float32)
    colours *= 1 + 0.3 * np.minimum(hillshade(heights), 0)[..., np.newaxis]
    unknown = np.isnan(heights.values)
    colours[unknown] = np.multiply(to_rgb(UNKNOWN), 255)
    if sea.any():
        colours[sea] = np.multiply(to_rgb(SEA), 255)
        base.key.append(Patch(color=SEA, label="sea"))
    base.paint(np.asarray(colours, np.uint8), unknown)
    base.colour_bar(scale, format="%g m")
    base.draw_contours([*terrain.lines(raster.bounds)], terrain.interval)
