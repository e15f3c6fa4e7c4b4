"""What the reports of `profile`, `link`, `viewshed` and `coverage` share."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sigma1.radio.quantities import format_k
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import format_position

if TYPE_CHECKING:
    from sigma1.cli.radio_sites import PlacedSite
    from sigma1.radio.station import Station


def rounded(value: float, digits: int) -> float | None:
    """A number for JSON or CSV: rounded, and None where it is unknown."""
    return None if math.isnan(value) else round(float(value), digits) + 0.0


def shown(value: float, unit: str) -> str:
    """`1,234.5 m`, or `unknown`."""
    return "unknown" if math.isnan(value) else f"{value:z,.1f} {unit}"


def about_map(terrain: HeightMap, has_twin: bool = False) -> dict[str, Any]:
    """The keys that end a JSON report.

    `has_twin` says that the same work exists as a FORTRAN program, so its orders can be counted.
    """
    clock = terrain.executive.clock
    return {
        "map": terrain.name,
        "synthetic": terrain.synthetic,
        "provenance": terrain.provenance,
        "clock": (clock if has_twin else replace(clock, orders=0)).totals(),
    }


def station_facts(
    terrain: HeightMap, station: "Station", site: "PlacedSite"
) -> list[tuple[str, str]]:
    """The lines that start the report on an area."""
    return [
        ("Site", f"{format_position(*station.site)}, ground {shown(station.ground_m, 'm')}"),
        *site.facts(terrain, station.ground_m),
        ("Above ground", f"mast {station.mast_m:g} m, target {station.target_m:g} m"),
        ("Radius", f"{station.radius_km:g} km"),
        ("Earth curvature", format_k(station.k)),
    ]


def station_report(station: "Station", site: "PlacedSite") -> dict[str, Any]:
    """The same, for JSON."""
    return {
        "lat": station.site[0],
        "lon": station.site[1],
        "height": rounded(station.ground_m, 2),
        **site.report,
        "mast_m": station.mast_m,
        "target_m": station.target_m,
        "radius_km": station.radius_km,
        "k": station.k,
    }
