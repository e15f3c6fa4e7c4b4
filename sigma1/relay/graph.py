"""The hops between many sites. There are millions, so each is tested only when it is needed."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from emulator.host.progress import Progress
from sigma1.radio.hops import Antennas
from sigma1.radio.plane import in_space
from sigma1.radio.region import Region
from sigma1.relay.sites import GOOD_HOP, RelaySite, RouteLimits
from sigma1.terrain.positions import EARTH_RADIUS_M

Indices: TypeAlias = NDArray[np.intp]

UNREACHED = -1

_PAIRS_AT_ONCE = 1 << 18  # so that the search reports, and can be abandoned, several times a second
_HIGHEST_FOLLOWED, _STRAIGHTEST_FOLLOWED = 100, 40


class HopGraph:
    """Sites with their tallest masts. A route starts at site 0 and ends at site 1."""

    def __init__(
        self,
        region: Region,
        sites: Sequence[RelaySite],
        limits: RouteLimits,
        refused: Iterable[tuple[RelaySite, RelaySite]],
        progress: Progress,
    ) -> None:
        self.region, self.sites, self.limits, self.progress = region, sites, limits, progress
        self.lat, self.lon = np.array([site.position for site in sites]).T
        self.lowest, self.highest = np.array([limits.mast_range(site) for site in sites]).T
        self._antennas = Antennas(region, self.lat, self.lon, self.highest)
        self._tops = self._antennas.ground_m + self.highest
        self._places = np.column_stack(in_space(self.lat, self.lon))
        self._places -= self._places[0]
        number = {site: at for at, site in enumerate(sites)}
        self._refused = [(number[a], number[b]) for a, b in refused if a in number and b in number]
        # The chord of the longest hop. `RouteSearch` measures the hops that it takes exactly.
        angle = 1000 * limits.max_hop_km / EARTH_RADIUS_M
        self._reach_m = 2 * EARTH_RADIUS_M * np.sin(angle / 2)

    def costs_from(self, source: int, target: int, entry_costs: Indices) -> Indices:
        """The least cost of reaching each site, where entering one costs a whole number.

        This is Dijkstra's search. It stops at the target, and dearer sites are `UNREACHED`.
        """
        costs = np.full(len(self.sites), UNREACHED, np.intp)
        costs[source], cost = 0, 0
        while cost <= costs.max():
            frontier = self._highest_first(np.flatnonzero(costs == cost))
            if len(self.hops(frontier, np.array([target]))[0]):
                costs[target] = cost + entry_costs[target]
                break
            # A site needs only one hop to it, and the highest few of a frontier see the most.
            count = 2
            while len(frontier):
                waiting = self._near(frontier, np.flatnonzero(costs == UNREACHED))
                count = min(3 * count, max(1, _PAIRS_AT_ONCE // max(len(waiting), 1)))
                seen = self.hops(frontier[:count], waiting)[1]
                costs[seen] = cost + entry_costs[seen]
                frontier = frontier[count:]
            cost += 1
        return costs

    def cheapest_hops(self, costs: Indices, entry_costs: Indices) -> tuple[Indices, Indices]:
        """The hops that lie on cheapest routes, as the sites that they leave and enter.

        Where many sites would do equally well, only some are followed: the user's own, the highest,
        and those that are least out of the way.
        """
        useful = np.zeros(len(self.sites), bool)
        useful[1] = True
        hops = []
        for cost in range(costs[1] - 1, -1, -1):
            entered = np.flatnonzero(useful & (costs - entry_costs == cost))
            hops.append(self.hops(np.flatnonzero(costs == cost), entered))
            left = self._highest_first(np.unique(hops[-1][0]))
            useful[left[:_HIGHEST_FOLLOWED]] = True
            way_m = self._chords_m(left, np.array([0, 1])).sum(axis=1)
            useful[left[np.argsort(way_m, kind="stable")[:_STRAIGHTEST_FOLLOWED]]] = True
            useful[[at for at in left if self.sites[at].name]] = True
        first, second = np.hstack(hops)
        return first[useful[first]], second[useful[first]]

    def hops(self, some: Indices, others: Indices) -> tuple[Indices, Indices]:
        """The pairs, of one of `some` and one of `others`, that make a good hop."""
        self.progress(0, 0)
        row, column = np.nonzero(self._chords_m(some, others) <= self._reach_m)
        first, second = some[row], others[column]
        good = self.test(self._antennas, first, second)
        for a, b in self._refused:
            good &= ~((first == a) & (second == b) | (first == b) & (second == a))
        return first[good], second[good]

    def test(self, antennas: Antennas, first: Indices, second: Indices) -> NDArray[np.bool_]:
        """Which of these pairs of antennas make a good hop."""
        frequency = self.limits.frequency_mhz
        return antennas.meet(first, second, frequency, GOOD_HOP, lambda *_: self.progress(0, 0))

    def lengths_m(self, first: Indices, second: Indices) -> NDArray[np.float64]:
        """The chord of each of these hops."""
        return np.asarray(np.linalg.norm(self._places[first] - self._places[second], axis=1))

    def closest(self, some: Indices, others: Indices) -> tuple[int, int]:
        """The one of `some` and the one of `others` that are nearest to each other."""
        nearest = [self._chords_m(np.array([one]), others).min() for one in some]
        one = some[[np.argmin(nearest)]]
        return int(one[0]), int(others[self._chords_m(one, others).argmin()])

    def _highest_first(self, sites: Indices) -> Indices:
        return sites[np.argsort(-self._tops[sites], kind="stable")]

    def _near(self, some: Indices, others: Indices) -> Indices:
        """Those of `others` that are within a hop of the box round `some`."""
        box, places = self._places[some], self._places[others]
        outside = places - places.clip(box.min(axis=0), box.max(axis=0))
        return np.asarray(others[(outside**2).sum(axis=1) <= self._reach_m**2])

    def _chords_m(self, some: Indices, others: Indices) -> NDArray[np.float64]:
        pairs = zip(self._places[some].T, self._places[others].T, strict=True)
        return np.asarray(np.sqrt(sum(np.subtract.outer(a, b) ** 2 for a, b in pairs)))
