"""The printable report on a route or a network: one HTML file, with nothing fetched or run."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, StrictUndefined
from matplotlib.ticker import MaxNLocator

from sigma1.cartography.page import DOTS_PER_INCH
from sigma1.output.relay_map import relay_figure
from sigma1.output.relay_report import RelayReport, summary
from sigma1.output.relay_tables import hop_table, site_table
from sigma1.radio.link import CLEAR_SHARE, Link
from sigma1.relay.layout import RelayLayout
from sigma1.relay.sites import GOOD_HOP
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.rasters import Floats

_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 470, 8, 150  # a profile's plot, in the template's SVG units


def relay_page(terrain: HeightMap, layout: RelayLayout, report: RelayReport) -> str:
    """The map, the tables, the channel plan and each hop's profile. Jinja escapes all text."""
    picture = io.BytesIO()
    figure = relay_figure(terrain, layout, report)
    figure.savefig(picture, format="jpeg", dpi=DOTS_PER_INCH, pil_kwargs={"quality": 88})
    pages = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = Path(__file__).with_name("relay_page.html").read_text("utf-8")
    return pages.from_string(template).render(
        report=report,
        summary=summary(report),
        picture=base64.b64encode(picture.getvalue()).decode(),
        sites=site_table(report),
        hops=hop_table(report),
        profiles=[_profile(hop.link) for hop in layout.hops],
        plot={"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
    )


def _profile(link: Link) -> dict[str, Any]:
    """The lines and ticks of a small chart, in SVG units."""
    km, line, zone = link.profile.distance_km, link.sight_line_m, link.fresnel_radius_m
    ground = link.profile.height + link.bulge_m
    worst_ground = link.profile.height + link.bulge_m * link.k / GOOD_HOP[1].k
    low, high = min(ground.min(), (line - zone).min()), max((line + zone).max(), ground.max())
    room = max(high - low, 10.0)
    low, high = low - 0.06 * room, high + 0.04 * room

    def x(distances: Any) -> Floats:
        return np.asarray(np.interp(distances, (0, km[-1]), (_LEFT, _RIGHT)).round(1))

    def y(heights: Any) -> Floats:
        return np.asarray(np.interp(heights, (low, high), (_BOTTOM, _TOP)).round(1))

    def points(heights: Floats, step: int = 1) -> str:
        drawn = shapely.simplify(shapely.linestrings(x(km), y(heights)), 0.15)
        return " ".join(f"{a:g},{b:g}" for a, b in shapely.get_coordinates(drawn)[::step])

    def ticks(least: float, most: float, count: int) -> list[float]:
        values = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(least, most)
        return [float(value) for value in values if least <= value <= most]

    return {
        "ground": points(ground),
        "worst_ground": points(worst_ground),
        "zone": f"{points(line + zone)} {points(line - zone, -1)}",
        "limit": points(line - CLEAR_SHARE * zone),
        "feet": y(ground[[0, -1]]).tolist(),
        "antennas": y(line[[0, -1]]).tolist(),
        "distances": [(f"{tick:g}", float(x(tick))) for tick in ticks(0, km[-1], 8)],
        "heights": [(f"{tick:g}", float(y(tick))) for tick in ticks(low, high, 5)],
    }
