"""A route or a network, drawn over the relief."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from sigma1.cartography.base_map import BaseMap
from sigma1.cartography.page import ACCENT, INK
from sigma1.output.figures import map_note
from sigma1.output.relay_report import RelayReport, summary
from sigma1.radio.link import Link
from sigma1.relay.breaks import RouteBreak
from sigma1.relay.candidates import area_near
from sigma1.relay.layout import RelayLayout
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, Position

_CHANNEL_COLOURS = (
    *(ACCENT, "#0b4fa8", "#111111", "#c2189b", "#e57200"),
    *("#00808a", "#5b2a9d", "#6b4010", "#1b6e1b", "#6f7780"),
)
_REACHED_COLOURS = ("#0b4fa8", "#c2189b")
_MOST_RELAYS_WITH_MASTS, _MOST_NAMED_RELAYS = 20, 80
_FEW_REACHED = 30
_HALO = [withStroke(linewidth=4, foreground="white", alpha=0.8)]


def relay_figure(terrain: HeightMap, layout: RelayLayout, report: RelayReport) -> Figure:
    """The hops, coloured by channel if they have channels; and where any route breaks."""
    places = [(site.lat, site.lon) for site in layout.sites]
    for found in layout.breaks:
        path = found.gap.profile.path
        places += [path.start, path.end, *(site.position for site in found.ends)]
    area = _framed(places).shared_with(terrain.bounds)
    base = BaseMap(
        area,
        report["title"],
        map_note(terrain),
        terrain.provenance,
        terrain.synthetic,
        locate=terrain.locate,
    )
    base.draw_relief(terrain.raster(area))
    for barred in layout.limits.barred:
        for lon, lat in map(np.transpose, barred.outlines):
            base.draw_line(lat, lon, "edge of a barred area", color=INK, lw=1.2, ls=(0, (1, 1.2)))
    _draw_hops(base, layout, report)
    _draw_sites(base, layout)
    for found in layout.breaks:
        _draw_break(base, found, {site.name for site in layout.sites})
    facts = " ".join(f"{label}: {text.rstrip('.')}." for label, text in summary(report))
    failures = [f"Failed: {text}." for text in report["failures"]]
    warnings = [f"Warning: {text}." for text in report["warnings"]]
    return base.finish(*failures, *warnings, facts)


def _framed(places: Sequence[Position]) -> Bounds:
    """An area with a margin round these places, and not too narrow to read."""
    tight = area_near(places, 0)
    tall, wide = tight.north - tight.south, (tight.east - tight.west) * tight.narrowing
    longest = max(tall, wide)
    area = area_near(places, max(0.08 * longest * METRES_PER_DEGREE / 1000, 1))
    up, across = (max(0.6 * longest - side, 0) / 2 for side in (tall, wide))
    across /= tight.narrowing
    return Bounds(area.south - up, area.west - across, area.north + up, area.east + across)


def _draw_hops(base: BaseMap, layout: RelayLayout, report: RelayReport) -> None:
    order = {each["channel"]: at for at, each in enumerate(report.get("channels", []))}
    hops = sorted(enumerate(report["hops"]), key=lambda pair: _tuning(pair[1]))
    for at, hop in hops:
        key, style = "hop", {"color": INK if report["failures"] else ACCENT, "ls": "-"}
        if at + 1 in report.get("conflicting_hops", ()):
            key, style["color"] = "hop in conflict", ACCENT
        elif 0 < len(order) <= len(_CHANNEL_COLOURS):
            key = f"channel {hop['channel']}, {hop['polarisation']}"
            style["color"] = _CHANNEL_COLOURS[order[hop["channel"]]]
            style["ls"] = "--" if hop["polarisation"] == "vertical" else "-"
        _draw_path(base, layout.hops[at].link, key, **style)


def _tuning(hop: dict[str, object]) -> tuple[object, object]:
    return hop.get("channel") or 0, hop.get("polarisation") or ""


def _draw_path(base: BaseMap, link: Link, key: str, **style: Any) -> None:
    path = link.profile.path
    lat, lon = path.positions(np.linspace(0, path.length_km, 17))
    base.draw_line(lat, lon, key, lw=2.2, path_effects=_HALO, **style)


def _draw_sites(base: BaseMap, layout: RelayLayout) -> None:
    count = sum(site.new for site in layout.sites)
    for new, key, style in (
        (False, "given site", {"marker": "s", "ms": 8, "mfc": INK}),
        (True, "new relay", {"marker": "D", "ms": 6.5, "mfc": "#ffd23f", "mec": INK, "mew": 1.2}),
    ):
        if sites := [site for site in layout.sites if site.new == new]:
            names = [site.name for site in sites]
            if count <= _MOST_RELAYS_WITH_MASTS:
                names = [f"{site.name}, {site.mast_m:g} m" for site in sites]
            elif new and count > _MOST_NAMED_RELAYS:
                names, style = [], style | {"ms": 4, "mew": 1}
            lat, lon = np.transpose([(site.lat, site.lon) for site in sites])
            base.draw_points(lat, lon, names, key, **style)


def _draw_break(base: BaseMap, found: RouteBreak, drawn: set[str]) -> None:
    for site, reached, colour in zip(found.ends, found.reached, _REACHED_COLOURS, strict=True):
        key, (lat, lon) = f"within reach of {site.name}", reached.T
        if len(reached) <= _FEW_REACHED:  # a few small dots would be lost among the other symbols
            base.draw_points(lat, lon, key=key, ms=14, mfc="none", mec=colour, mew=1.8)
        else:
            base.key += base.axes.plot(lon, lat, "o", ms=2.5, mew=0, color=colour, label=key)
        if site.name not in drawn:
            base.draw_points(*site.position, [site.name], "given site", marker="s", mfc=INK)
    _draw_path(base, found.gap, "the break", color=ACCENT, ls=(0, (2, 1.5)))
