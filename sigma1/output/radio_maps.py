"""Viewsheds and coverage, drawn over the relief."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from sigma1.cartography.base_map import BaseMap
from sigma1.cartography.ground import contours_of
from sigma1.cartography.page import ACCENT, FAINT_INK, INK
from sigma1.output.figures import map_note
from sigma1.radio.coverage import Coverage
from sigma1.radio.plane import plane_at, positions_round
from sigma1.radio.viewshed import Viewshed
from sigma1.terrain.gazetteer import position_name
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.rasters import Floats, Raster
from sigma1.terrain.shading import SEA, hillshade

_VISIBLE, _HIDDEN = "#ffc233", "#8497ad"
_NO_ANSWER = "#f2f2f2"
_NEEDED_M = (2, 5, 10, 20, 50, 100, 200, 500)
_FIELD_DB = tuple(range(10, 101, 10))
_CONTOURS_FROM = 10  # pixels between nodes; at a smaller scale they would hide the answers


def answers_figure(terrain: HeightMap, found: Viewshed | Coverage, needed: bool = False) -> Figure:
    """A coverage map or a viewshed; or, with `needed`, a viewshed's heights to be seen at."""
    if isinstance(found, Coverage):
        return _coverage_figure(terrain, found)
    return _needed_figure(terrain, found) if needed else _viewshed_figure(terrain, found)


def _viewshed_figure(terrain: HeightMap, found: Viewshed) -> Figure:
    """The visible area in gold."""
    colours = np.where(
        found.visible.values[..., np.newaxis] == 1, to_rgb(_VISIBLE), to_rgb(_HIDDEN)
    )
    base = _over_relief(terrain, found, "Visible from", found.visible, colours)
    base.key[:0] = [
        Patch(color=_VISIBLE, label=f"visible, {found.visible_km2:,.0f} km²"),
        Patch(color=_HIDDEN, label=f"hidden, {found.hidden_km2:,.0f} km²"),
    ]
    return base.finish(f"{found.station.settings}.")


def _needed_figure(terrain: HeightMap, found: Viewshed) -> Figure:
    """The height that is needed to be seen, in classes."""
    scale = _classes(_NEEDED_M, colormaps["viridis"](np.linspace(1, 0.15, len(_NEEDED_M) + 1)))
    colours, title = scale.to_rgba(found.needed.values)[..., :3], "Height needed to be seen from"
    base = _over_relief(terrain, found, title, found.needed, colours)
    base.colour_bar(scale, ticks=_NEEDED_M).set_label("metres above the ground", color=INK, size=11)
    return base.finish(f"{found.station.settings}.")


def _coverage_figure(terrain: HeightMap, found: Coverage) -> Figure:
    """The field strength, in steps of 10 dB."""
    scale = _classes(_FIELD_DB, colormaps["Spectral"](np.linspace(1, 0, len(_FIELD_DB) + 1)))
    colours, title = scale.to_rgba(found.field.values)[..., :3], "Field strength round"
    base = _over_relief(terrain, found, title, found.field, colours)
    base.colour_bar(scale, ticks=_FIELD_DB).set_label("dBµV/m", color=INK, size=11)
    return base.finish(f"{found.station.settings}. {found.signal}.", f"Model: {found.model}.")


def _classes(levels: Sequence[int], colours: Floats) -> ScalarMappable:
    return ScalarMappable(
        BoundaryNorm(levels, len(colours), extend="both"), ListedColormap(colours)
    )


def _over_relief(
    terrain: HeightMap, found: Viewshed | Coverage, title: str, answers: Raster, colours: Floats
) -> BaseMap:
    """A map in which the relief shades the answers' colours. Their cells keep sharp edges."""
    station = found.station
    title = f"{title} {position_name(*station.site)}"
    base = BaseMap(
        answers.bounds,
        title,
        map_note(terrain),
        terrain.provenance,
        terrain.synthetic,
        locate=terrain.locate,
    )
    ground = base.ground(found.relief)
    nearest = np.ix_(*map(_nearest_nodes, answers.values.shape, ground.heights.values.shape))
    missing = np.isnan(answers.values)
    colours = np.where(missing[..., np.newaxis], to_rgb(_NO_ANSWER), colours).astype(np.float32)
    colours = colours[nearest]
    colours[ground.sea & missing[nearest]] = to_rgb(SEA)
    light = (hillshade(ground.heights) * ~ground.sea)[..., np.newaxis]
    if ground.enlargement >= _CONTOURS_FROM:
        light *= 0.4
        base.draw_contours(*contours_of(ground), alpha=0.5)
    colours += 0.35 * np.maximum(light, 0) * (1 - colours) + 0.45 * np.minimum(light, 0) * colours
    base.paint(np.asarray(255 * colours, np.uint8), (missing & station.in_range(answers))[nearest])

    circle = positions_round(plane_at(*station.site), np.arange(361), 1000 * station.radius_km)
    base.draw_line(*circle, f"{station.radius_km:g} km from the site", color=FAINT_INK, lw=0.8)
    base.draw_points(*station.site, key="site", marker="*", ms=16, mfc=ACCENT, mew=1)
    return base


def _nearest_nodes(nodes: int, pixels: int) -> NDArray[np.intp]:
    """For each pixel of a side that runs from the first node to the last."""
    return np.asarray(np.rint((np.arange(pixels) + 0.5) / pixels * (nodes - 1)), np.intp)
