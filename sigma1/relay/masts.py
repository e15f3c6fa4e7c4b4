"""The lowest masts for given hops. Clearance is linear in them, so this is a linear programme."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import highspy
import numpy as np
import shapely

from sigma1.radio.link import Link
from sigma1.relay.sites import GOOD_HOP, RelaySite, RouteLimits
from sigma1.terrain.rasters import Floats

SitePair: TypeAlias = tuple[RelaySite, RelaySite]

_SPARE_M = 0.001  # the same path, traced from another part of the map, differs by less
_TOWER_WEIGHT = 0.001  # height on a mast that stands already costs next to nothing


class MastNeeds(NamedTuple):
    """A hop is good with masts a and b if (1 − share)·a + share·b ≥ metres at every point."""

    shares: Floats
    metres: Floats

    @classmethod
    def of(cls, link: Link) -> "MastNeeds":
        """From a link that is good with the masts that it has, which are the tallest allowed."""
        lines = [link.needed_line_m(criterion) for criterion in GOOD_HOP]
        shares, needed = lines[0][0], np.max([line for _, line in lines], axis=0)
        needed = needed - np.interp(shares, (0, 1), link.profile.height[[0, -1]]) + _SPARE_M
        needed = np.minimum(needed, np.interp(shares, (0, 1), (link.mast_m, link.target_m)))
        # A straight line that clears the convex hull of the points clears them all.
        hull = shapely.convex_hull(shapely.linestrings(shares, needed))
        shares, needed = shapely.get_coordinates(hull).T
        return cls(shares, needed)

    def far_masts(self, near_masts: Floats) -> Floats:
        """The lowest mast at the far end, for each of these at the near end."""
        lack = self.metres - np.outer(near_masts, 1 - self.shares)
        return np.asarray((lack / self.shares).max(axis=1))


def lowest_masts(hops: Mapping[SitePair, MastNeeds], limits: RouteLimits) -> dict[RelaySite, float]:
    """The masts with the least total height that make every hop good, rounded up to 0.1 m."""
    sites = list(dict.fromkeys(site for hop in hops for site in hop))
    column = {site: at for at, site in enumerate(sites)}
    programme = highspy.Highs()  # type: ignore[no-untyped-call]
    programme.setOptionValue("output_flag", False)
    for at, site in enumerate(sites):
        programme.addVar(*limits.mast_range(site))
        programme.changeColCost(at, 1.0 if site.tower_m is None else _TOWER_WEIGHT)
    for hop, needs in hops.items():
        ends = np.array([column[site] for site in hop], np.int32)
        for share, metres in zip(*needs, strict=True):
            if metres > 0:
                programme.addRow(metres, math.inf, 2, ends, np.array([1 - share, share]))
    programme.run()
    if hops and programme.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise AssertionError("the tallest masts are a solution, and yet HiGHS found none")
    return {
        site: min(math.ceil(10 * metres - 1e-5) / 10, limits.mast_range(site)[1])
        for site, metres in zip(sites, programme.getSolution().col_value, strict=True)
    }
