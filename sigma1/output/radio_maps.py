"""Viewsheds and coverage, drawn over the relief."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sigma1.output.figures import FAINT_INK, INK, STRIPE, add_caption, map_note
from sigma1.output.relief import add_key, map_figure, show_raster, stripes
from sigma1.radio.coverage import Coverage
from sigma1.radio.profile import travelled
from sigma1.radio.viewshed import Viewshed
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import format_position
from sigma1.terrain.rasters import Floats, Raster
from sigma1.terrain.shading import hillshade

_VISIBLE, _HIDDEN = "#ffc233", "#8497ad"
_NO_ANSWER = "#f2f2f2"
_NEEDED_M = (2, 5, 10, 20, 50, 100, 200, 500)
_FIELD_DB = tuple(range(10, 101, 10))
_LEAST_PIXELS = 800  # a small area is enlarged, so that its cells keep sharp edges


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
    key = [
        Patch(color=_VISIBLE, label=f"visible, {found.visible_km2:,.0f} km²"),
        Patch(color=_HIDDEN, label=f"hidden, {found.hidden_km2:,.0f} km²"),
    ]
    figure, bar = _over_relief(terrain, found, "Visible from", found.visible, colours, key)
    bar.remove()
    add_caption(figure, f"{found.station.settings}.")
    return figure


def _needed_figure(terrain: HeightMap, found: Viewshed) -> Figure:
    """The height that is needed to be seen, in classes."""
    scale = _classes(_NEEDED_M, colormaps["viridis"](np.linspace(1, 0.15, len(_NEEDED_M) + 1)))
    colours, title = scale.to_rgba(found.needed.values)[..., :3], "Height needed to be seen from"
    figure, bar = _over_relief(terrain, found, title, found.needed, colours, [])
    _add_legend(figure, bar, scale, _NEEDED_M, "metres above the ground")
    add_caption(figure, f"{found.station.settings}.")
    return figure


def _coverage_figure(terrain: HeightMap, found: Coverage) -> Figure:
    """The field strength, in steps of 10 dB."""
    scale = _classes(_FIELD_DB, colormaps["Spectral"](np.linspace(1, 0, len(_FIELD_DB) + 1)))
    colours, title = scale.to_rgba(found.field.values)[..., :3], "Field strength round"
    figure, bar = _over_relief(terrain, found, title, found.field, colours, [])
    _add_legend(figure, bar, scale, _FIELD_DB, "dBµV/m")
    add_caption(figure, f"{found.station.settings}. {found.signal}.\nModel: {found.model}.")
    return figure


def _classes(levels: Sequence[int], colours: Floats) -> ScalarMappable:
    return ScalarMappable(
        BoundaryNorm(levels, len(colours), extend="both"), ListedColormap(colours)
    )


def _add_legend(
    figure: Figure, bar: Axes, scale: ScalarMappable, levels: Sequence[int], unit: str
) -> None:
    figure.colorbar(scale, cax=bar, ticks=levels).set_label(unit, color=INK, size=11)


def _over_relief(
    terrain: HeightMap,
    found: Viewshed | Coverage,
    title: str,
    answers: Raster,
    colours: Floats,
    key: list[Patch],
) -> tuple[Figure, Axes]:
    """A map in which the relief shades the answers' colours, and stripes mark the unknown."""
    station = found.station
    title = f"{title} {format_position(*station.site)}"
    figure, axes, bar = map_figure(answers.bounds, title, map_note(terrain), terrain.synthetic)
    missing = np.isnan(answers.values)
    colours = np.where(missing[..., np.newaxis], to_rgb(_NO_ANSWER), colours)
    light = hillshade(found.relief)[..., np.newaxis]
    colours += 0.35 * np.maximum(light, 0) * (1 - colours) + 0.45 * np.minimum(light, 0) * colours
    times = max(_LEAST_PIXELS // max(missing.shape), 1)
    pixels = np.asarray(255 * colours, np.uint8).repeat(times, 0).repeat(times, 1)

    handles: list[object] = [*key]
    if (unknown := missing & station.in_range(answers)).any():
        enlarged = unknown.repeat(times, 0).repeat(times, 1)
        pixels[stripes(enlarged)] = np.multiply(to_rgb(STRIPE), 255)
        handles.append(Patch(fc=_NO_ANSWER, ec=STRIPE, hatch="////", label="unknown"))
    show_raster(axes, answers, pixels)

    lat, lon = travelled(station.site, np.arange(361), station.radius_km)
    handles += axes.plot(lon, lat, color=FAINT_INK, lw=0.8, label=f"{station.radius_km:g} km")
    lat, lon = np.transpose([station.site])
    handles += axes.plot(lon, lat, "^", ms=10, mfc=INK, mec="white", mew=1.2, label="site")
    add_key(axes, handles)
    return figure, bar
