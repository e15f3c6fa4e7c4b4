"""Where a route that cannot be made breaks, and what would mend it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from emulator.host.text import counted
from sigma1.radio.link import TALLEST_MAST_M, Link
from sigma1.relay.graph import UNREACHED
from sigma1.relay.masts import SitePair
from sigma1.relay.search import RouteSearch
from sigma1.relay.sites import GOOD_HOP
from sigma1.terrain.positions import format_position
from sigma1.terrain.rasters import Floats

_MASTS_TO_TRY_M = (5, 10, 15, 20, 30, 40, 50, 60, 80, 100, 150, 200, 250, TALLEST_MAST_M)
_USUAL_HOP_KM = 50.0
_HOPS_TO_TRY_KM = (2, 5, 10, 20, 30, 40, 50, 60, 80, 100, 150)


class Remedy(NamedTuple):
    """A change to one of the limits with which a route was found, and that route's hops."""

    limit: str
    value: float | None
    hops: int
    with_max_hop_km: float | None = None
    """The longer hops that it needs as well, if no single change is enough."""

    def __str__(self) -> str:
        change = {
            "mast_m": f"masts of {self.value} m",
            "max_hop_km": f"hops of up to {self.value} km",
            "barred": "lifting the barred areas",
            "new_sites": "allowing new sites",
        }[self.limit]
        if self.with_max_hop_km:
            change += f", with hops of up to {self.with_max_hop_km:g} km,"
        return f"{change} would give a route of {counted(self.hops, 'hop')}"


class RouteBreak(NamedTuple):
    """The sites that each end reaches, as rows of positions, and the narrowest gap between them."""

    ends: SitePair
    reached: tuple[Floats, Floats]
    gap: Link
    reason: str
    remedies: list[Remedy]

    def __str__(self) -> str:
        path = self.gap.profile.path
        advice = "; or ".join(map(str, self.remedies))
        if not advice and self.gap.profile.unknown_km:
            advice = "build a map that has the ground there"
        advice = advice or "no single limit mends it, so ease several, or move an end"
        return (
            f"there is no route from {self.ends[0].name} to {self.ends[1].name}: it breaks in the "
            f"{path.length_km:.1f} km from {path}, where {self.reason}; {advice}"
        )


def find_break(search: RouteSearch, ends: SitePair) -> RouteBreak:
    """Look into a search that found no route."""
    graph, entry_costs, costs = search.reach(ends, {})
    costs_from_end = graph.costs_from(1, 0, entry_costs)
    sides = np.flatnonzero(costs != UNREACHED), np.flatnonzero(costs_from_end != UNREACHED)
    near, far = graph.closest(*sides)
    gap = search.link((graph.sites[near], graph.sites[far]))
    from_start, from_end = (np.column_stack([graph.lat[at], graph.lon[at]]) for at in sides)
    reason = _reason(gap, search.limits.max_hop_km)
    remedies = list(_remedies(search, ends))
    if not remedies and not gap.profile.unknown_km and search.limits.max_hop_km < _USUAL_HOP_KM:
        longer = _remedies(search.within(max_hop_km=_USUAL_HOP_KM), ends)
        others = (remedy for remedy in longer if remedy.limit != "max_hop_km")
        remedies = [remedy._replace(with_max_hop_km=_USUAL_HOP_KM) for remedy in others]
    return RouteBreak(ends, (from_start, from_end), gap, reason, remedies)


def _reason(gap: Link, max_hop_km: float) -> str:
    if gap.profile.unknown_km:
        return f"the map has no heights for {gap.profile.unknown_km:.1f} km"
    if gap.profile.path.length_km > max_hop_km:
        return f"a hop would be longer than {max_hop_km:g} km"
    lines = [gap.needed_line_m(criterion)[1] for criterion in GOOD_HOP]
    lack = np.max(lines, axis=0) - gap.sight_line_m[1:-1]
    at, profile = 1 + lack.argmax(), gap.profile
    return (
        f"the ground at {format_position(profile.lat[at], profile.lon[at])}, "
        f"{profile.height[at]:z,.0f} m high, leaves {math.ceil(lack.max())} m too little room"
    )


def _remedies(search: RouteSearch, ends: SitePair) -> Iterator[Remedy]:
    """Each limit that is enough to change by itself. All are tried, and none is guessed."""
    limits = search.limits

    def hops_with(limit: str, value: object) -> int:
        """The hops of the route with this one change; 0 if there is still none."""
        reach = search.within(**{limit: value}).reach(ends, {})
        return int(reach.costs[1]) if reach.arrives else 0

    for limit, values in (
        ("mast_m", [m for m in _MASTS_TO_TRY_M if m > limits.mast_m]),
        ("max_hop_km", [km for km in _HOPS_TO_TRY_KM if km > limits.max_hop_km]),
    ):
        if not values or not hops_with(limit, values[-1]):
            continue  # if the greatest value does not help, none does
        for value in values:
            if hops := hops_with(limit, value):
                yield Remedy(limit, int(value), hops)
                break
    if limits.barred and (hops := hops_with("barred", ())):
        yield Remedy("barred", None, hops)
    if not limits.new_sites and (hops := hops_with("new_sites", True)):
        yield Remedy("new_sites", None, hops)
