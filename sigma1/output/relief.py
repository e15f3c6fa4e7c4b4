"""Shaded relief, with the sheet grid and generation numbers, or with contours."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MultipleLocator
from numpy.typing import NDArray

from emulator.host.text import counted
from sigma1.maps.gridmap import GridMap
from sigma1.output.figures import FAINT_INK, INK, STRIPE, add_heading
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.positions import Axis, Bounds, format_angle
from sigma1.terrain.rasters import Raster
from sigma1.terrain.shading import SEA_LEVEL, TINT_SCALE, TINTS, UNKNOWN, hillshade, relief_colours

_PALE_COLOURS = LinearSegmentedColormap.from_list(
    "pale heights", ["#b5d8b4", "#e2ecbf", "#f8efc6", "#f0d0a6", "#e6bfae", "#ffffff"]
)
_TICK_MINUTES = (0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120)
_MOST_PEAKS_SHOWN = 400
_STRIPED_PIXELS = 1000
_CONTOUR = "#5a3418"
_INDEX_CONTOUR = 5  # every fifth is heavier, as on a paper map
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.95, 1.45, 0.85, 0.85  # inches round the map


def _pale_colours(raster: Raster, scale: ScalarMappable) -> NDArray[np.uint8]:
    """Light tints and faint shading, for contours to stand out on."""
    colours = np.asarray(scale.to_rgba(raster.values, bytes=True))[..., :3].astype(np.float32)
    colours *= 1 + 0.3 * np.minimum(hillshade(raster), 0)[..., np.newaxis]
    colours[np.isnan(raster.values)] = np.multiply(to_rgb(UNKNOWN), 255)
    return np.asarray(colours, np.uint8)


def map_figure(area: Bounds, title: str, note: str, warn: bool) -> tuple[Figure, Axes, Axes]:
    """A figure with axes in degrees and true to scale, and narrow axes for a colour bar."""
    shape = (area.north - area.south) / ((area.east - area.west) * area.narrowing)
    width = min(15.0, 10.5 / math.sqrt(shape), 11.0 / shape)
    height = width * shape
    across, up = max(width + _LEFT + _RIGHT, 9.5), height + _TOP + _BOTTOM
    figure = Figure(figsize=(across, up), facecolor="white")
    axes = figure.add_axes((_LEFT / across, _BOTTOM / up, width / across, height / up))
    bar = figure.add_axes(((_LEFT + width + 0.3) / across, _BOTTOM / up, 0.2 / across, height / up))
    axes.set(xlim=(area.west, area.east), ylim=(area.south, area.north), autoscale_on=False)
    _degree_ticks(axes, "longitude", (area.east - area.west) / max(width / 1.1, 1))
    _degree_ticks(axes, "latitude", (area.north - area.south) / max(height / 0.7, 1))
    for part in (axes, bar):
        part.tick_params(colors=FAINT_INK, labelsize=9)
    add_heading(figure, title, note, _LEFT, warn)
    return figure, axes, bar


def show_raster(axes: Axes, raster: Raster, colours: NDArray[np.uint8]) -> None:
    """Draw colours over a raster's area, each node at the centre of its pixel."""
    edge = raster.pixel_bounds
    extent = (edge.west, edge.east, edge.south, edge.north)
    axes.imshow(colours, origin="lower", extent=extent, aspect="auto", interpolation="hanning")


def stripes(unknown: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows and columns of the pixels that stripe an unknown area."""
    row, column = np.nonzero(unknown)
    striped = (column - row) // max(len(unknown) // 400, 1) % 4 == 0
    return row[striped], column[striped]


def add_key(axes: Axes, handles: list[object]) -> None:
    """A row of symbols under a map."""
    if handles:
        below = -0.3 / (axes.bbox.height / axes.figure.dpi)
        axes.legend(
            handles=handles,
            loc="upper left",
            bbox_to_anchor=(0, below),
            ncols=len(handles),
            frameon=False,
            fontsize=9,
            labelcolor=FAINT_INK,
            borderpad=0,
        )


def relief_figure(terrain: HeightMap, bounds: Bounds | None = None, grid: bool = True) -> Figure:
    """A map as shaded relief. Peaks are marked where they are few enough to tell apart."""
    raster = terrain.raster(bounds)
    note = terrain.provenance[0].upper() + terrain.provenance[1:]
    if isinstance(terrain, GridMap):
        note += f". {counted(len(terrain.generations), 'sheet')} on the disk"
    title = f"SIGMA-1: {terrain.title}"
    figure, axes, bar = map_figure(raster.bounds, title, f"{note}.", terrain.synthetic)
    if isinstance(terrain, Contoured):
        key = _draw_contour_map(axes, bar, terrain, raster)
    else:
        key = _draw_relief(axes, bar, raster)
    if grid and isinstance(terrain, GridMap):
        _draw_sheets(axes, terrain, raster.bounds)
        key.append(Patch(fc="none", ec=INK, lw=0.6, label="sheet, with its generation number"))
    summits = terrain.summits(raster.bounds)
    if 0 < len(summits.lat) <= _MOST_PEAKS_SHOWN:
        key += axes.plot(
            summits.lon, summits.lat, "^", ms=5, mfc=INK, mec="white", mew=0.5, label="stored peak"
        )
    if np.isnan(raster.values).any():
        key.append(_stripe_unknown(axes, raster))
    add_key(axes, key)
    return figure


def _stripe_unknown(axes: Axes, raster: Raster) -> Patch:
    """Plain grey would pass for the white of high summits, where voids are commonest."""
    times = max(_STRIPED_PIXELS // max(raster.values.shape), 1)
    unknown = np.isnan(raster.values).repeat(times, 0).repeat(times, 1)
    over = np.zeros((*unknown.shape, 4), np.uint8)
    over[stripes(unknown)] = np.multiply(to_rgba(STRIPE), 255)
    show_raster(axes, raster, over)
    return Patch(fc=UNKNOWN, ec=STRIPE, hatch="////", label="unknown")


def _draw_relief(axes: Axes, bar: Axes, raster: Raster) -> list[object]:
    """Returns its symbols for the key."""
    show_raster(axes, raster, relief_colours(raster))
    scale = axes.figure.colorbar(ScalarMappable(Normalize(0, 1), TINT_SCALE), cax=bar)
    scale.set_ticks(np.linspace(0, 1, len(TINTS)).tolist(), labels=[f"{m} m" for m in TINTS])
    return [Patch(color=SEA_LEVEL, label="0 m or below")] if (raster.values <= 0).any() else []


def _draw_contour_map(axes: Axes, bar: Axes, terrain: Contoured, raster: Raster) -> list[object]:
    """It may lie anywhere on Earth, so its tints span its own heights."""
    known = raster.values[~np.isnan(raster.values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    scale = ScalarMappable(Normalize(low, max(high, low + terrain.interval)), _PALE_COLOURS)
    show_raster(axes, raster, _pale_colours(raster, scale))
    axes.figure.colorbar(scale, cax=bar, format="%g m")
    return [*_draw_contours(axes, terrain, raster.bounds)]


def _draw_sheets(axes: Axes, terrain: GridMap, area: Bounds) -> None:
    for generation in terrain.generations:
        sheet = terrain.frame.sheet_bounds(generation)
        if not sheet.overlaps(area, 1e-9):
            continue
        width, height = sheet.east - sheet.west, sheet.north - sheet.south
        corner = (sheet.west, sheet.south)
        axes.add_patch(Rectangle(corner, width, height, fill=False, ec=INK, lw=0.4, alpha=0.35))
        if not sheet.overlaps(area, (area.east - area.west) / 100):
            continue  # a sliver has no room for its number
        inches = width / (area.east - area.west) * axes.bbox.width / axes.figure.dpi
        axes.annotate(
            str(generation),
            (max(sheet.west, area.west), min(sheet.north, area.north)),
            xytext=(2.5, -2.5),
            textcoords="offset points",
            va="top",
            size=min(13, 6 + 2.5 * inches),
            color=INK,
            path_effects=[withStroke(linewidth=1.6, foreground="white", alpha=0.7)],
            annotation_clip=False,
            clip_on=True,
        )


def _draw_contours(axes: Axes, terrain: Contoured, area: Bounds) -> list[Line2D]:
    """Returns their symbols for the key."""
    contours, key = [*terrain.lines(area)], []
    crowded = len({contour.height for contour in contours}) > 40
    for heavy, width in ((False, 0.18 if crowded else 0.4), (True, 0.5 if crowded else 0.9)):
        parts = [
            part
            for contour in contours
            if (round(contour.height / terrain.interval) % _INDEX_CONTOUR == 0) == heavy
            for part in contour.parts
        ]
        if parts:
            # One path, broken by NaN, which matplotlib thins to what the picture can show.
            gap = np.full((1, 2), np.nan)
            path = np.vstack([piece for part in parts for piece in (part, gap)])
            every = terrain.interval * (_INDEX_CONTOUR if heavy else 1)
            key += axes.plot(*path.T, color=_CONTOUR, lw=width, label=f"contour, every {every:g} m")
        if dots := [part[0] for part in parts if len(part) == 1]:
            axes.plot(*np.transpose(dots), "o", ms=2 * width + 0.4, mew=0, color=_CONTOUR)
    return key


def _degree_ticks(axes: Axes, name: Axis, least_degrees: float) -> None:
    minutes = next((m for m in _TICK_MINUTES if m >= least_degrees * 60), _TICK_MINUTES[-1])
    axis = axes.yaxis if name == "latitude" else axes.xaxis
    axis.set_major_locator(MultipleLocator(minutes / 60))
    axis.set_major_formatter(FuncFormatter(lambda value, _: format_angle(value, name)))
