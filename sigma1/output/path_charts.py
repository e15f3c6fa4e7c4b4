"""Charts of one path: the ground alone, and the classic radio profile."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sigma1.cartography.page import ACCENT, FAINT_INK, INK, add_heading, add_notices
from sigma1.output.figures import add_caption, map_note
from sigma1.radio.link import CLEAR_SHARE, Link
from sigma1.radio.profile import Profile
from sigma1.radio.quantities import format_k
from sigma1.terrain.gazetteer import position_name
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.rasters import Floats
from sigma1.terrain.shading import UNKNOWN

_GROUND, _OUTLINE, _EARTH, _RAY = "#d9c49a", "#7a5c32", "#b9a377", "#1f64b0"
_WIDTH, _HEIGHT, _LEFT = 12.0, 6.2, 0.95  # inches
_LABEL_WIDTH, _LABEL_LINE = 0.14, 0.04  # of the chart's width, and of its height


def profile_figure(terrain: HeightMap, profile: Profile) -> Figure:
    """Height against distance, with the highest point marked."""
    figure, axes = _chart(terrain, profile, f"Profile {_from_and_to(profile)}")
    _draw_ground(axes, profile, profile.height, _set_heights(axes, profile.height))
    if not np.isnan(profile.height).all():
        top = np.nanargmax(profile.height)
        km, heights = profile.distance_km, profile.height
        _Labeller(axes, km, heights).mark(km[top], heights[top], f"{heights[top]:z,.0f} m")
    axes.set_ylabel("metres above sea level", color=FAINT_INK)
    path = profile.path
    add_caption(
        figure, f"{path.length_km:.2f} km along the geodesic, azimuth {path.azimuth_deg:.1f}°."
    )
    if profile.unknown_km:
        _add_key(axes)
    add_notices(figure, terrain.provenance, _LEFT)
    return figure


def link_figure(terrain: HeightMap, link: Link) -> Figure:
    """The ground on the Earth's bulge, under a straight sight line and its first Fresnel zone."""
    profile, line, zone = link.profile, link.sight_line_m, link.fresnel_radius_m
    km, ground = profile.distance_km, profile.height + link.bulge_m
    figure, axes = _chart(terrain, profile, f"Link {_from_and_to(profile)}: {link.verdict}")
    limit = line - CLEAR_SHARE * zone
    floor = _set_heights(axes, np.concatenate([profile.height, ground, line + zone, limit]))
    _draw_ground(axes, profile, ground, floor)
    curve = f"the Earth's curve, {format_k(link.k)}"
    axes.fill_between(km, floor, floor + link.bulge_m, color=_EARTH, lw=0, label=curve)

    axes.plot(km, line, color=_RAY, lw=1.5, label="sight line")
    axes.fill_between(
        km, line - zone, line + zone, color=_RAY, alpha=0.13, lw=0, label="first Fresnel zone"
    )
    axes.plot(km, limit, color=_RAY, lw=0.9, ls=(0, (5, 3)), label="60% of it")
    if (ground > limit).any():
        inside = np.where(np.isnan(ground), np.nan, np.maximum(ground, limit))
        axes.fill_between(km, limit, inside, color=ACCENT, alpha=0.35, lw=0, label="in the way")
    labels = _Labeller(axes, km, np.fmax(ground, line + zone))
    for end, mast in ((0, link.mast_m), (-1, link.target_m)):
        axes.plot([km[end]] * 2, [ground[end], line[end]], color=INK, lw=2.5, solid_capstyle="butt")
        labels.mark(km[end], line[end], f"mast {mast:g} m", INK)
    if worst := link.obstacle:
        text = f"{worst.height:z,.0f} m at {worst.distance_km:.2f} km"
        text += f"\nclearance {worst.clearance_m:.1f} m"
        top = float(np.interp(worst.distance_km, km, link.bulge_m)) + worst.height
        labels.mark(worst.distance_km, top, text)

    axes.set_ylabel("metres, with the Earth's bulge added", color=FAINT_INK)
    _add_key(axes)
    diffraction = link.diffraction_loss_db
    add_caption(
        figure,
        f"{link.explanation[0].upper()}{link.explanation[1:]}. {profile.path.length_km:.2f} km at "
        f"{link.frequency_mhz:g} MHz.\nFree-space loss {link.free_space_loss_db:.1f} dB; "
        f"diffraction {'unknown' if math.isnan(diffraction) else f'{diffraction:.1f} dB'} "
        "(ITU-R P.526; our addition, not the report's).\n"
        f"Total loss {link.total_loss_in_words}.",
    )
    add_notices(figure, terrain.provenance, _LEFT)
    return figure


def _from_and_to(profile: Profile) -> str:
    return f"from {position_name(*profile.path.start)} to {position_name(*profile.path.end)}"


def _chart(terrain: HeightMap, profile: Profile, title: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH, _HEIGHT), facecolor="white")
    axes = figure.add_axes((_LEFT / _WIDTH, 0.175, 1 - (_LEFT + 0.4) / _WIDTH, 0.63))
    add_heading(figure, title, map_note(terrain), _LEFT, terrain.synthetic)
    axes.set_xlim(-0.01 * profile.path.length_km, 1.01 * profile.path.length_km)
    axes.set_xlabel("km", color=FAINT_INK)
    axes.tick_params(colors=FAINT_INK, labelsize=9)
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=UNKNOWN, lw=0.5)
    axes.set_axisbelow(True)
    return figure, axes


def _set_heights(axes: Axes, heights: Floats) -> float:
    """Make room for these heights, and for labels above them. Returns the bottom of the chart."""
    known = heights[~np.isnan(heights)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 100.0)
    room = max(high - low, 10.0)
    axes.set_ylim(low - 0.1 * room, high + 0.3 * room)
    return low - 0.1 * room


def _draw_ground(axes: Axes, profile: Profile, heights: Floats, floor: float) -> None:
    km, unknown = profile.distance_km, np.isnan(heights)
    axes.fill_between(km, floor, heights, color=_GROUND, lw=0)
    axes.plot(km, heights, color=_OUTLINE, lw=0.9, label="ground")
    if unknown.any():
        gaps = (np.convolve(unknown, np.ones(3))[1:-1] > 0).tolist()
        top = axes.get_ylim()[1]
        axes.fill_between(km, floor, top, where=gaps, color=UNKNOWN, lw=0, label="unknown ground")


class _Labeller:
    """Marks points on a chart. Each label stands above the drawing, and above earlier labels."""

    def __init__(self, axes: Axes, km: Floats, tops: Floats) -> None:
        """`tops` is the height of the highest thing that is drawn at each distance."""
        self._axes, self._km, self._tops = axes, km, tops.copy()
        bottom, top = axes.get_ylim()
        self._line_height = _LABEL_LINE * (top - bottom)

    def mark(self, km: float, height: float, text: str, colour: str = ACCENT) -> None:
        """A dot, with a dotted line up to its label."""
        if math.isnan(height):
            return
        share = km / self._km[-1]
        # Near an end, the label runs inwards, so that it stays inside the chart.
        side = "left" if share < 0.08 else "right" if share > 0.92 else "center"
        left = {"left": 0.0, "center": 0.5, "right": 1.0}[side]
        across = (self._km - km) / (_LABEL_WIDTH * self._km[-1]) + left
        under = (across >= 0) & (across <= 1)
        base = float(np.fmax.reduce(self._tops[under], initial=height)) + self._line_height / 2
        self._tops[under] = base + self._line_height * len(text.splitlines())
        self._axes.plot(km, height, "o", ms=5, color=colour)
        self._axes.plot([km, km], [height, base], color=colour, lw=0.7, ls=":")
        # The white box hides any dotted line that passes behind.
        box = {"fc": "white", "ec": "none", "pad": 1}
        self._axes.text(km, base, text, ha=side, va="bottom", size=9, color=colour, bbox=box)


def _add_key(axes: Axes) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=7,
        frameon=False,
        fontsize=9,
        labelcolor=FAINT_INK,
        borderpad=0,
    )
