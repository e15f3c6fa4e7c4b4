"""Of the routes that have equally few hops, the one that needs the least mast.

Each site's mast may have a number of heights, and dynamic programming finds the best route and
heights together. A round with a few heights picks the promising hops for a round with many.
"""

from collections.abc import Callable

import numpy as np

from sigma1.radio.hops import Antennas
from sigma1.relay.graph import HopGraph, Indices
from sigma1.relay.masts import MastNeeds
from sigma1.terrain.rasters import Floats

_FEW_HEIGHTS, _MANY_HEIGHTS = 7, 301
_PROMISING_HOPS = 60
_PRICE_OF_A_METRE = 1e-7  # of a hop's length, so that the shorter of two equal routes wins


def lowest_route(
    graph: HopGraph,
    hops: tuple[Indices, Indices],
    costs: Indices,
    standing_m: Floats,
    needs: Callable[[int, int], MastNeeds | None],
) -> list[int]:
    """The sites of the best route along these hops, each of which leads to a higher cost.

    Only what is added to `standing_m` counts. `needs` gives a hop's exact needs.
    """
    sites, ends = np.unique(np.concatenate(hops), return_inverse=True)
    first, second = ends.reshape(2, -1)  # as places in `sites`, which starts with the route's ends
    stages, tolls = costs[sites], _PRICE_OF_A_METRE * graph.lengths_m(*hops)

    def heights_and_prices(count: int) -> tuple[Floats, Floats]:
        heights = np.linspace(graph.lowest[sites], graph.highest[sites], count, axis=1)
        return heights, np.maximum(heights - standing_m[sites, np.newaxis], 0)

    heights, prices = heights_and_prices(_FEW_HEIGHTS)
    steps = _tested_steps(graph, sites, heights, first, second)
    best, totals = _best_route((first, second), stages, steps, prices, tolls)
    if not steps[best, 0].any():  # the lowest heights do all the way, so finer ones gain nothing
        return [0, *sites[second[best]].tolist()]
    kept = np.union1d(best, np.argsort(totals, kind="stable")[:_PROMISING_HOPS])
    first, second = first[kept], second[kept]

    heights, prices = heights_and_prices(_MANY_HEIGHTS)
    steps = np.full((len(kept), _MANY_HEIGHTS), _MANY_HEIGHTS)
    for hop, (near, far) in enumerate(zip(first, second, strict=True)):
        graph.progress(0, 0)
        if exact := needs(sites[near], sites[far]):
            steps[hop] = np.searchsorted(heights[far], exact.far_masts(heights[near]))
    steps[:, -1] = np.minimum(steps[:, -1], _MANY_HEIGHTS - 1)  # the graph passed the tallest
    best, _ = _best_route((first, second), stages, steps, prices, tolls[kept])
    return [0, *sites[second[best]].tolist()]


def _tested_steps(
    graph: HopGraph, sites: Indices, heights: Floats, first: Indices, second: Indices
) -> Indices:
    """For each hop and each height at its near end, the lowest that will do at its far end.

    Heights are given by their numbers, and one past the last means that none will do.
    """
    count = heights.shape[1]
    lat, lon = graph.lat[sites].repeat(count), graph.lon[sites].repeat(count)
    antennas = Antennas(graph.region, lat, lon, heights.ravel())
    steps = np.full((len(first), count), count)
    # Walk down the staircase: lower the far mast after a pass, and raise the near one after a fail.
    hop = np.arange(len(first))
    near, far = np.zeros_like(hop), np.full_like(hop, count - 1)
    while len(hop):
        good = graph.test(antennas, first[hop] * count + near, second[hop] * count + far)
        steps[hop[good], near[good]] = far[good]
        near, far = np.where(good, near, near + 1), np.where(good, far - 1, far)
        going = (near < count) & (far >= 0)
        hop, near, far = hop[going], near[going], far[going]
    steps[:, -1] = np.minimum(steps[:, -1], count - 1)  # the graph passed the tallest
    return np.minimum.accumulate(steps, axis=1)


def _best_route(
    ends: tuple[Indices, Indices], stages: Indices, steps: Indices, prices: Floats, tolls: Floats
) -> tuple[Indices, Floats]:
    """The hops of the best route; and for every hop, the price of the best route through it.

    A route pays `prices` for its sites' heights, and `tolls` for its hops.
    """
    (first, second), count = ends, prices.shape[1]
    groups = [np.flatnonzero(stages[first] == stage) for stage in np.unique(stages[first])]

    # The least price from a site to the end, by its height. The last column is for "none will do".
    onward = np.full((len(prices), count + 1), np.inf)
    onward[1, :-1] = prices[1]
    beyond = np.empty(steps.shape)  # the same from a hop's far end, by the height at its near end
    for hops in reversed(groups):
        at_least = np.minimum.accumulate(onward[second[hops], ::-1], axis=1)[:, ::-1]
        beyond[hops] = np.take_along_axis(at_least, steps[hops], axis=1) + tolls[hops, np.newaxis]
        np.minimum.at(onward[:, :-1], first[hops], prices[first[hops]] + beyond[hops])

    # The least price from the start up to a site, without its own mast, by that mast's height.
    before = np.full(onward.shape, np.inf)
    before[0] = 0
    totals = np.empty(len(first))
    for hops in groups:
        so_far = np.minimum.accumulate(before[first[hops], :-1], axis=1) + prices[first[hops]]
        totals[hops] = (so_far + beyond[hops]).min(axis=1)
        np.minimum.at(
            before, (second[hops, np.newaxis], steps[hops]), so_far + tolls[hops, np.newaxis]
        )

    route, site, lowest = [], 0, 0
    while site != 1:
        hops = np.flatnonzero(first == site)
        options = (prices[site] + beyond[hops])[:, lowest:]
        which, height = np.unravel_index(options.argmin(), options.shape)
        route.append(hops[which])
        site, lowest = int(second[hops[which]]), int(steps[hops[which], lowest + height])
    return np.array(route), totals
