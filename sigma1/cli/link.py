"""`sigma1 link`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import typer

from emulator.host.terminal import AsJson, Force, Image, print_facts, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    Latitude,
    Longitude,
    WhichMap,
    map_at,
    position_of,
)
from sigma1.cli.radio_options import (
    EndLatitude,
    Frequency,
    KFactor,
    Mast,
    Outputs,
    Target,
    WhichPolarisation,
)
from sigma1.cli.radio_reports import about_map, rounded, shown
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.radio.quantities import STANDARD_K, Polarisation, format_k
from sigma1.terrain.positions import format_position

if TYPE_CHECKING:
    from sigma1.radio.link import Link

commands = typer.Typer()


@commands.command(context_settings=NEGATIVE_NUMBERS)
def link(
    image: Image,
    lat: Latitude,
    lon: Longitude,
    end_lat: EndLatitude,
    end_lon: Longitude,
    frequency: Frequency,
    mast: Mast = 10,
    target: Target = 10,
    k: KFactor = STANDARD_K,
    polarisation: WhichPolarisation = Polarisation.HORIZONTAL,
    name: WhichMap = None,
    outputs: Outputs = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Say whether a radio path is clear, and what it loses.

    -o draws the profile chart (.png, .svg, .pdf).
    """
    from sigma1.radio.link import plan_link

    ends = position_of(lat, lon), position_of(end_lat, end_lon)
    check_outputs(outputs or [], PICTURES, force, image)
    with map_at(image, name, *ends) as terrain:
        found = plan_link(
            terrain,
            *ends,
            frequency_mhz=frequency,
            mast_m=mast,
            target_m=target,
            k=k,
            polarisation=polarisation,
        )
    for path in outputs or []:
        from sigma1.output.figures import save_figure
        from sigma1.output.path_charts import link_figure

        save_figure(link_figure(terrain, found), path, force)
    if as_json:
        print_json(_report(found) | about_map(terrain))
    else:
        written = [("Written", path) for path in outputs or []]
        print_facts([*_facts(found), ("Terrain", terrain.provenance), *written])


def _facts(link: Link) -> list[tuple[str, str]]:
    path, ground, lowest = link.profile.path, link.profile.height, link.lowest_masts
    facts = [("Path", f"{link.verdict}: {link.explanation}")]
    for label, place, mast, height, azimuth in (
        ("From", path.start, link.mast_m, ground[0], path.azimuth_deg),
        ("To", path.end, link.target_m, ground[-1], path.back_azimuth_deg),
    ):
        site = f"ground {shown(height, 'm')}, antenna {mast:g} m above it, azimuth {azimuth:.1f}°"
        facts.append((label, f"{format_position(*place)}, {site}"))
    facts += [
        ("Distance", f"{path.length_km:.3f} km"),
        ("Frequency", f"{link.frequency_mhz:g} MHz, {link.polarisation}"),
        ("Earth curvature", format_k(link.k)),
    ]
    if worst := link.obstacle:
        where = f"{worst.distance_km:.3f} km, {format_position(worst.lat, worst.lon)}"
        radius = f"the first Fresnel zone's radius, {worst.fresnel_radius_m:.1f} m"
        facts += [
            ("Worst obstacle", f"{worst.height:.1f} m high, at {where}"),
            ("Clearance", f"{worst.clearance_m:.1f} m: {worst.fresnel_clearance:.0%} of {radius}"),
        ]
    first, second, both = (shown(_up(height), "m") for height in lowest)
    masts = f"{first} at the first site, or {second} at the second, or {both} at both"
    return [
        *facts,
        ("Masts to clear 60%", "unknown" if math.isnan(lowest.both_m) else masts),
        ("Free-space loss", shown(link.free_space_loss_db, "dB")),
        (
            "Diffraction loss",
            f"{shown(link.diffraction_loss_db, 'dB')} (ITU-R P.526; our addition)",
        ),
        ("Total loss", shown(link.total_loss_db, "dB")),
    ]


def _report(link: Link) -> dict[str, Any]:
    path, ground, worst = link.profile.path, link.profile.height, link.obstacle

    def point(lat: float, lon: float, height: float) -> dict[str, float | None]:
        return {"lat": rounded(lat, 7), "lon": rounded(lon, 7), "height": rounded(height, 2)}

    return {
        "verdict": link.verdict.value,
        "line_of_sight": link.line_of_sight,
        "start": point(*path.start, ground[0]),
        "end": point(*path.end, ground[-1]),
        "distance_km": rounded(path.length_km, 4),
        "azimuth_deg": rounded(path.azimuth_deg, 3),
        "back_azimuth_deg": rounded(path.back_azimuth_deg, 3),
        "unknown_km": rounded(link.profile.unknown_km, 4),
        "mast_m": link.mast_m,
        "target_m": link.target_m,
        "frequency_mhz": link.frequency_mhz,
        "polarisation": link.polarisation.value,
        "k": link.k,
        "obstacle": worst
        and {
            **point(worst.lat, worst.lon, worst.height),
            "distance_km": rounded(worst.distance_km, 4),
            "clearance_m": rounded(worst.clearance_m, 2),
            "fresnel_radius_m": rounded(worst.fresnel_radius_m, 2),
            "fresnel_clearance": rounded(worst.fresnel_clearance, 3),
        },
        "lowest_masts": {key: rounded(_up(m), 1) for key, m in link.lowest_masts._asdict().items()},
        "free_space_loss_db": rounded(link.free_space_loss_db, 2),
        "diffraction_loss_db": rounded(link.diffraction_loss_db, 2),
        "total_loss_db": rounded(link.total_loss_db, 2),
    }


def _up(metres: float) -> float:
    """Rounded up to a tenth, so that a mast of the printed height does clear."""
    return metres if math.isnan(metres) else math.ceil(10 * metres) / 10
