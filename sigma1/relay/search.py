"""The search for the sites of one route, which a single route and a network share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from emulator.host.progress import Progress
from sigma1.errors import MapError
from sigma1.radio.link import Link
from sigma1.radio.link_path import plan_link
from sigma1.radio.region import Region
from sigma1.relay.candidates import WIDEST_KM, Hilltops, area_near
from sigma1.relay.graph import UNREACHED, HopGraph, Indices
from sigma1.relay.lowest_route import lowest_route
from sigma1.relay.masts import MastNeeds, SitePair
from sigma1.relay.sites import GOOD_HOP, RelaySite, RouteLimits
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Position, check_order, format_position


class Reach(NamedTuple):
    """A graph, what it costs to enter each site, and the least cost of each from the start."""

    graph: HopGraph
    entry_costs: Indices
    costs: Indices

    @property
    def arrives(self) -> bool:
        """Whether there is a route."""
        return bool(self.costs[1] != UNREACHED)


def region_for(
    terrain: HeightMap, ends: Sequence[RelaySite], offered: Sequence[RelaySite] = ()
) -> Region:
    """All the ground that routes may use. The ground at their `ends` must be known."""
    for site in ends:
        check_order(*site.position, terrain.bounds)
        if not terrain.bounds.contains(*site.position):
            raise _unknown_ground(terrain, site)
    area = area_near([site.position for site in (*ends, *offered)], WIDEST_KM)
    region = Region(terrain, area.shared_with(terrain.bounds))
    for site in ends:
        if np.isnan(region.heights(*site.position)):
            raise _unknown_ground(terrain, site)
    return region


def _unknown_ground(terrain: HeightMap, site: RelaySite) -> MapError:
    return MapError(
        f"{terrain.executive.image_name}: the ground at {site.name}, "
        f"{format_position(*site.position)}, is unknown; choose a site where the map has "
        f"heights, within {terrain.bounds}"
    )


class RouteSearch:
    """Finds routes in one region, within one set of limits, over new and `offered` sites."""

    def __init__(
        self,
        terrain: HeightMap,
        region: Region,
        limits: RouteLimits,
        offered: Sequence[RelaySite],
        progress: Progress,
    ) -> None:
        self.terrain, self.region, self.limits = terrain, region, limits
        self.offered, self.progress = offered, progress
        self.refused: list[SitePair] = []
        """Hops that must not be used."""
        self.needs: dict[SitePair, MastNeeds] = {}
        """What each confirmed hop needs of its masts."""
        self.hilltops = Hilltops(region, limits.barred)

    def within(self, **changes: Any) -> "RouteSearch":
        """The same search with other limits."""
        search = copy(self)
        search.limits, search.refused, search.needs = replace(self.limits, **changes), [], {}
        if "barred" in changes:
            search.hilltops = Hilltops(self.region, search.limits.barred)
        return search

    def route(
        self, ends: SitePair, built: Mapping[RelaySite, float] | None = None, detour: int = 0
    ) -> list[RelaySite] | None:
        """The sites of the best route, ends included, or None if there is none.

        `built` has the masts of earlier routes. The route takes up to `detour` more hops for each
        new relay that this saves.
        """
        built = built or {}
        while True:
            reach = self.reach(ends, built, detour)
            if not reach.arrives and self.limits.new_sites:
                reach = self.reach(ends, built, detour, wide=True)
            if not reach.arrives:
                return None
            route = self.lowest(reach, built)
            if all(map(self.confirm, pairwise(route))):
                return route

    def rerouted(
        self, route: Sequence[RelaySite], built: Mapping[RelaySite, float], detour: int
    ) -> list[RelaySite]:
        """A route again, over only its own relays and what other routes have `built`."""
        reach = self._reach_over((route[0], route[-1]), built, route, detour)
        if reach.arrives:
            better = self.lowest(reach, built)
            if all(map(self.confirm, pairwise(better))):
                return better
        return list(route)

    def relay_within(
        self, hop: SitePair, built: Mapping[RelaySite, float], used: Collection[RelaySite]
    ) -> RelaySite | None:
        """A site not yet used that would split a hop in two."""
        self.refused.append(hop)
        reach = self.reach(hop, built, without=used)
        self.refused.pop()
        if reach.costs[1] != 2:
            return None
        route = self.lowest(reach, built)
        return route[1] if all(map(self.confirm, pairwise(route))) else None

    def reach(
        self,
        ends: SitePair,
        built: Mapping[RelaySite, float],
        detour: int = 0,
        wide: bool = False,
        without: Collection[RelaySite] = (),
    ) -> Reach:
        """Search outwards from the first end, until the second is reached or nothing more is."""
        start, end = (site.position for site in ends)
        new = []
        if self.limits.new_sites:
            new = self.hilltops.between(start, end, self.limits.max_hop_km, wide)
        return self._reach_over(ends, built, new, detour, without)

    def _reach_over(
        self,
        ends: SitePair,
        built: Iterable[RelaySite],
        new: Iterable[RelaySite],
        detour: int,
        without: Collection[RelaySite] = (),
    ) -> Reach:
        existing = dict.fromkeys([*ends, *self.offered, *built])
        sites: dict[Position, RelaySite] = {}
        for site in (*existing, *new):
            sites.setdefault(site.position, site)
        usable = [site for site in sites.values() if site in ends or site not in without]
        graph = HopGraph(self.region, usable, self.limits, self.refused, self.progress)
        entry_costs = np.array([1 if site in existing else 1 + detour for site in usable])
        return Reach(graph, entry_costs, graph.costs_from(0, 1, entry_costs))

    def lowest(self, reach: Reach, built: Mapping[RelaySite, float]) -> list[RelaySite]:
        """Of the cheapest routes of a search that arrived, the one that needs the least mast."""
        graph, entry_costs, costs = reach
        sites = graph.sites
        standing = np.array([site.tower_m or built.get(site, 0.0) for site in sites])

        def needs(first: int, second: int) -> MastNeeds | None:
            return self._needs_on(self.region, (sites[first], sites[second]))

        hops = graph.cheapest_hops(costs, entry_costs)
        return [sites[at] for at in lowest_route(graph, hops, costs, standing, needs)]

    def link(
        self, hop: SitePair, masts: Sequence[float] = (), ground: HeightMap | Region | None = None
    ) -> Link:
        """A hop as `sigma1 link` has it; by default with the tallest masts."""
        mast, target = masts or (self.limits.mast_range(site)[1] for site in hop)
        start, end = (site.position for site in hop)
        frequency = self.limits.frequency_mhz
        return plan_link(
            ground or self.terrain,
            start,
            end,
            frequency_mhz=frequency,
            mast_m=mast,
            target_m=target,
        )

    def confirm(self, hop: SitePair) -> bool:
        """Test a hop on the map itself. A contour map's surface depends on the area asked for."""
        if hop not in self.needs:
            if not (needs := self._needs_on(self.terrain, hop)):
                self.refused.append(hop)
                return False
            self.needs[hop] = needs
            self.needs[hop[::-1]] = MastNeeds(1 - needs.shares, needs.metres)
        return True

    def _needs_on(self, ground: HeightMap | Region, hop: SitePair) -> MastNeeds | None:
        link = self.link(hop, ground=ground)
        if link.profile.path.length_km > self.limits.max_hop_km:
            return None
        return MastNeeds.of(link) if all(map(link.meets, GOOD_HOP)) else None
