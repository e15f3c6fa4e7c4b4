"""What is doubtful about a plan's sites, although every hop passes the test."""

from collections.abc import Iterator, Mapping

import shapely

from sigma1.relay.barred import inner_poland
from sigma1.relay.search import RouteSearch
from sigma1.relay.sites import RelaySite
from sigma1.sources.tables.rows import some_names
from sigma1.terrain.outline import BORDER_ERROR_KM
from sigma1.terrain.positions import POLAND_AREA


def doubts(
    search: RouteSearch, masts: Mapping[RelaySite, float], names: Mapping[RelaySite, str]
) -> Iterator[str]:
    """Warnings about the chosen sites, and about limits that had no effect."""
    limits, terrain = search.limits, search.terrain
    # Only the search's own sites have no name, and the outline is of no use far from Poland.
    new = [site for site in masts if not site.name and POLAND_AREA.contains(*site.position)]
    if abroad := [names[s] for s in new if not shapely.intersects_xy(inner_poland(), s.lon, s.lat)]:
        yield (
            f"a new relay is outside Poland, or within {BORDER_ERROR_KM:g} km of its border: "
            f'{some_names(abroad)}; to prevent that, give --avoid abroad, or avoid = ["abroad"] '
            "in a plan"
        )
    if at_sea := [names[site] for site in masts if search.hilltops.is_at_sea(site)]:
        yield f"the map has sea at {some_names(at_sea)}; check the position"
    south, west, north, east = terrain.bounds
    for area in limits.barred:
        if not limits.new_sites:
            yield f"avoiding {area.name!r} has no effect, because it bars only new sites"
        elif not area.geometry.intersects(shapely.box(west, south, east, north)):
            yield f"avoiding {area.name!r} has no effect, because it is off the map"
