"""A relay route between two points of the map."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query

from sigma1.relay.breaks import RouteBreak
from sigma1.relay.layout import RelayLayout, find_route
from sigma1.relay.sites import RelaySite, RouteLimits
from sigma1.terrain.positions import parse_position
from sigma1.web.advice import for_the_page
from sigma1.web.answers import Answer
from sigma1.web.atlas import Atlas
from sigma1.web.waiting import StillWanted, one_at_a_time

MOST_HOP_KM = 150

_Angle = Annotated[str, Query(max_length=40)]


def relay_routes(atlas: Atlas) -> APIRouter:
    """A search takes seconds, so it has its own queue and its own copy of the map."""
    routes = APIRouter(dependencies=[Depends(one_at_a_time())])

    @routes.get("/route")
    def route(
        map: str,
        lat: _Angle,
        lon: _Angle,
        to_lat: _Angle,
        to_lon: _Angle,
        frequency_mhz: float,
        min_mast_m: float,
        max_mast_m: float,
        max_hop_km: Annotated[float, Query(le=MOST_HOP_KM)],
        still_wanted: StillWanted,
    ) -> Answer:
        start = RelaySite.at(parse_position(lat, lon), "A")
        end = RelaySite.at(parse_position(to_lat, to_lon), "B")
        limits = RouteLimits(frequency_mhz, max_mast_m, min_mast_m, max_hop_km)
        found = find_route(atlas.spare(map), start, end, limits, progress=lambda *_: still_wanted())
        return {
            "start": {"lat": start.lat, "lon": start.lon},
            "end": {"lat": end.lat, "lon": end.lon},
            **_described(found),
        }

    return routes


def _described(found: RelayLayout) -> Answer:
    return {
        "sites": [site._asdict() for site in found.sites],
        "hops_km": [hop.link.profile.path.length_km for hop in found.hops],
        "gap": _gap(found.breaks[0]) if found.breaks else None,
        "warnings": [for_the_page(warning) for warning in found.warnings],
    }


def _gap(broken: RouteBreak) -> Answer:
    """Where a route breaks, and the limits that would mend it."""
    profile = broken.gap.profile
    return {
        "ends": [{"lat": float(profile.lat[at]), "lon": float(profile.lon[at])} for at in (0, -1)],
        "length_km": profile.path.length_km,
        "unknown": bool(profile.unknown_km),
        "remedies": [remedy._asdict() for remedy in broken.remedies],
    }
