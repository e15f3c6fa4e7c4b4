"""Where the sites of a route or a network stand, how tall their masts are, and their hops."""

from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from emulator.host.progress import Progress, no_progress
from sigma1.radio.link import Link
from sigma1.radio.profile import Geodesic
from sigma1.relay.breaks import RouteBreak, find_break
from sigma1.relay.doubts import doubts
from sigma1.relay.masts import SitePair, lowest_masts
from sigma1.relay.search import RouteSearch, region_for
from sigma1.relay.sites import RelaySite, RouteLimits
from sigma1.relay.steps import counting
from sigma1.terrain.heightmap import HeightMap


class PlannedSite(NamedTuple):
    """A site with its mast. It is `new` if the search chose its place."""

    name: str
    lat: float
    lon: float
    ground_m: float
    mast_m: float
    new: bool


class PlannedHop(NamedTuple):
    """The indices of its two sites, and the path from the first to the second."""

    first: int
    second: int
    link: Link


class RelayLayout(NamedTuple):
    """Each of `routes` is the indices of its sites. Each route that failed has a break."""

    limits: RouteLimits
    sites: list[PlannedSite]
    hops: list[PlannedHop]
    routes: list[list[int]]
    breaks: list[RouteBreak]
    warnings: list[str]

    def hop_name(self, number: int) -> str:
        """Such as `Kraków – R1`."""
        first, second, _ = self.hops[number]
        return f"{self.sites[first].name} – {self.sites[second].name}"


def find_route(
    terrain: HeightMap,
    start: RelaySite,
    end: RelaySite,
    limits: RouteLimits,
    offered: Sequence[RelaySite] = (),
    progress: Progress = no_progress,
) -> RelayLayout:
    """The route with the fewest hops, and then the lowest masts. Its sites are in order.

    `progress` is called several times a second. To abandon the search, raise an exception in it.
    """
    Geodesic.between(start.position, end.position)  # refuses two ends at one place
    region = region_for(terrain, [start, end], offered)
    search = RouteSearch(terrain, region, limits, offered, counting(progress))
    if route := search.route((start, end)):
        return lay_out(search, [route], [])
    return lay_out(search, [], [find_break(search, (start, end))])


def hops_of(routes: Iterable[Sequence[RelaySite]]) -> list[SitePair]:
    """Each hop once, in the direction in which it is first used."""
    hops: dict[frozenset[RelaySite], SitePair] = {}
    for route in routes:
        for hop in pairwise(route):
            hops.setdefault(frozenset(hop), hop)
    return list(hops.values())


def lay_out(
    search: RouteSearch, routes: Sequence[Sequence[RelaySite]], breaks: list[RouteBreak]
) -> RelayLayout:
    """Give the routes that a search found their lowest masts, and name their new relays."""
    hops = hops_of(routes)
    masts = lowest_masts({hop: search.needs[hop] for hop in hops}, search.limits)
    number = {site: at for at, site in enumerate(masts)}
    taken = {site.name for site in (*masts, *search.offered)}
    free_names = (f"R{n}" for n in count(1) if f"R{n}" not in taken)
    names = {site: site.name or next(free_names) for site in masts}
    planned, grounds = [], {}
    for first, second in hops:
        search.progress(0, 0)
        link = search.link((first, second), (masts[first], masts[second]))
        planned.append(PlannedHop(number[first], number[second], link))
        grounds[first], grounds[second] = link.profile.height[[0, -1]].tolist()
    sites = [
        PlannedSite(names[site], *site.position, grounds[site], mast, new=not site.name)
        for site, mast in masts.items()
    ]
    numbered = [[number[site] for site in route] for route in routes]
    warnings = list(doubts(search, masts, names))
    return RelayLayout(search.limits, sites, planned, numbered, breaks, warnings)
