"""A network's routes, and which of its sites send in the upper half of the band."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from emulator.host.progress import Progress
from sigma1.errors import PlanningError
from sigma1.radio.profile import ELLIPSOID, Geodesic
from sigma1.relay.breaks import RouteBreak, find_break
from sigma1.relay.equipment import Side
from sigma1.relay.layout import RelayLayout, hops_of, lay_out
from sigma1.relay.masts import SitePair, lowest_masts
from sigma1.relay.plan_file import NetworkPlan
from sigma1.relay.search import RouteSearch, region_for
from sigma1.relay.sites import RelaySite
from sigma1.terrain.heightmap import HeightMap

Node = TypeVar("Node")


def search_for(terrain: HeightMap, plan: NetworkPlan, progress: Progress) -> RouteSearch:
    """A search over all the ground that a plan may use."""
    return RouteSearch(terrain, region_for(terrain, plan.sites), plan.limits, plan.sites, progress)


def lay_out_network(search: RouteSearch, plan: NetworkPlan, progress: Progress) -> RelayLayout:
    """Route the connections, the shortest first, so that longer ones can share their relays."""
    named = {site.name: site for site in plan.sites}
    fixed = [(named[entry.hop[0]], named[entry.hop[1]]) for entry in plan.fixed]
    for hop in fixed:
        if not search.confirm(hop):
            raise PlanningError(
                f"{plan.inputs[0]}, fixed: {hop[0].name} – {hop[1].name} is not a good hop within "
                "the limits; look at it with `sigma1 link`, then give its sites taller masts, "
                "allow longer hops, or remove it"
            )
    wanted = hops_of(plan.connections or _spanning_tree(plan.sites, fixed))
    wanted = [ends for ends in wanted if ends not in fixed and ends[::-1] not in fixed]
    routes: dict[SitePair, list[RelaySite]] = {hop: list(hop) for hop in fixed}
    breaks: list[RouteBreak] = []
    built: dict[RelaySite, float] = {}
    for done, ends in enumerate(sorted(wanted, key=_length_km), 1):
        if route := search.route(ends, built, plan.rules.detour_hops):
            routes[ends] = route
            needs = {hop: search.needs[hop] for hop in pairwise(route)}
            for site, mast_m in lowest_masts(needs, search.limits).items():
                built[site] = max(mast_m, built.get(site, 0.0))
        else:
            breaks.append(find_break(search, ends))
        progress(done, len(wanted))
    _share_later_relays(search, routes, built, plan.rules.detour_hops)
    in_order = [routes[ends] for ends in (*fixed, *wanted) if ends in routes]
    if plan.rules.odd_rings == "relay":
        sides = {named[name]: side for name, side in plan.sides.items()}
        _even_out_rings(search, in_order, sides, fixed, built)
    return lay_out(search, in_order, breaks)


def high_and_low(
    hops: Iterable[tuple[Node, Node]], given: Mapping[Node, Side]
) -> tuple[dict[Node, bool], list[tuple[Node, Node]]]:
    """Whether each site is high; and the hops whose ends are alike, as in a ring of odd length."""
    high = {site: side == "high" for site, side in given.items()}
    settled = list(high)
    groups = dict.fromkeys(settled, settled)  # sites whose sides depend on one another
    odd = []
    for hop in hops:
        for site in hop:
            high.setdefault(site, False)
            groups.setdefault(site, [site])
        kept, joining = (groups[site] for site in hop)
        alike = high[hop[0]] == high[hop[1]]
        if kept is joining:
            if alike:
                odd.append(hop)
            continue
        # The hop joins two groups. If its ends are alike, one that is not settled swaps sides.
        if joining is settled:
            kept, joining = joining, kept
        for site in joining:
            high[site] ^= alike
            groups[site] = kept
        kept += joining
    return high, odd


def _share_later_relays(
    search: RouteSearch,
    routes: dict[SitePair, list[RelaySite]],
    built: Mapping[RelaySite, float],
    detour: int,
) -> None:
    """Reroute each connection over the relays that later routes added, if that saves its own."""
    for ends, route in routes.items():
        other_routes = [other for other in routes.values() if other is not route]
        others = {site: built.get(site, 0.0) for other in other_routes for site in other}
        own = [site for site in route if not site.name and site not in others]
        if own:
            again = search.rerouted(route, others, detour)
            if sum(site in own for site in again) < len(own):
                routes[ends] = again


def _even_out_rings(
    search: RouteSearch,
    routes: list[list[RelaySite]],
    sides: Mapping[RelaySite, Side],
    fixed: Sequence[SitePair],
    built: Mapping[RelaySite, float],
) -> None:
    """Put one more relay into each hop whose ends are alike, where a place for it is found."""
    for hop in high_and_low(hops_of(routes), sides)[1]:
        if hop in fixed:
            continue
        used = {site for route in routes for site in route}
        if not (relay := search.relay_within(hop, built, used | sides.keys())):
            continue
        for route in routes:
            for at, pair in enumerate(pairwise(route), 1):
                if set(pair) == set(hop):
                    route.insert(at, relay)
                    break


def _length_km(ends: SitePair) -> float:
    return Geodesic.between(ends[0].position, ends[1].position).length_km


def _spanning_tree(sites: Sequence[RelaySite], fixed: Sequence[SitePair]) -> list[SitePair]:
    """The shortest connections that join all the sites, by Prim's method. Fixed hops are free."""
    lat, lon = np.array([site.position for site in sites]).T
    lons, lats = (np.tile(degrees, (len(sites), 1)) for degrees in (lon, lat))
    metres = ELLIPSOID.inv(lons.T, lats.T, lons, lats)[2]
    for hop in fixed:
        first, second = map(sites.index, hop)
        metres[first, second] = metres[second, first] = 0
    joined, tree = [0], []
    while len(joined) < len(sites):
        metres[:, joined[-1]] = np.inf
        row, nearest = divmod(int(metres[joined].argmin()), len(sites))
        tree.append((sites[joined[row]], sites[nearest]))
        joined.append(nearest)
    return tree
