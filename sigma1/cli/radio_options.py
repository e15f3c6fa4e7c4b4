"""What `profile`, `link`, `viewshed` and `coverage` share."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from sigma1.cli.options import number_option, typed_number
from sigma1.positions import format_position
from sigma1.terrain import HeightMap

if TYPE_CHECKING:
    from sigma1.radio.station import Station


EndLatitude = Annotated[str, typer.Argument(metavar="LAT", help="The path's other end.")]
Mast = Annotated[float, number_option("--mast", "M", "The antenna's metres above the ground.")]
Target = Annotated[float, number_option("--target", "M", "The same, at the far end.")]
Radius = Annotated[float, number_option("--radius", "KM", "How far to look, in km.")]
Frequency = Annotated[float, number_option("--frequency", "MHZ", "In MHz.")]
KFactor = Annotated[
    float,
    typer.Option(
        "--k",
        parser=typed_number,
        metavar="K",
        show_default=False,
        help="The Earth's effective radius over its true one; 1 is no refraction.  [default: 4/3]",
    ),
]
WhichPolarisation = Annotated[
    Literal["horizontal", "vertical"],
    typer.Option("--polarisation", case_sensitive=False, help="Of both antennas."),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help="A file to write. May be repeated."),
]


def known(value: float, digits: int) -> float | None:
    """A number for JSON or CSV: rounded, and None where it is unknown."""
    return None if math.isnan(value) else round(float(value), digits) + 0.0


def shown(value: float, unit: str) -> str:
    """`1,234.5 m`, or `unknown`."""
    return "unknown" if math.isnan(value) else f"{value:,.1f} {unit}"


def about_map(terrain: HeightMap) -> dict[str, Any]:
    """The keys that end a JSON report."""
    return {
        "map": terrain.name,
        "synthetic": terrain.synthetic,
        "clock": terrain.executive.clock.totals(),
    }


def station_facts(station: "Station") -> list[tuple[str, str]]:
    """The lines that start the report on an area."""
    from sigma1.radio.quantities import format_k

    return [
        ("Site", f"{format_position(*station.site)}, ground {shown(station.ground_m, 'm')}"),
        ("Above ground", f"mast {station.mast_m:g} m, target {station.target_m:g} m"),
        ("Radius", f"{station.radius_km:g} km"),
        ("Earth curvature", format_k(station.k)),
    ]


def station_report(station: "Station") -> dict[str, Any]:
    """The same, for JSON."""
    return {
        "lat": station.site[0],
        "lon": station.site[1],
        "height": known(station.ground_m, 2),
        "mast_m": station.mast_m,
        "target_m": station.target_m,
        "radius_km": station.radius_km,
        "k": station.k,
    }
