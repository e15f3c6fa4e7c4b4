"""`sigma1 link`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from emulator.host.terminal import AsJson, Force, Image, print_facts, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    Ends,
    WhichMap,
    map_at,
    number_option,
    places_of,
)
from sigma1.cli.radio_options import (
    Frequency,
    KFactor,
    Mast,
    Outputs,
    Snap,
    Target,
    TrueGround,
    WhichPolarisation,
)
from sigma1.cli.radio_reports import about_map, rounded, shown
from sigma1.cli.radio_sites import PlacedSite, place_site, warn_of_shade
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.radio.quantities import STANDARD_K, Polarisation, format_k
from sigma1.radio.summits import NEARBY_M, highest_ground
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import format_position

if TYPE_CHECKING:
    from sigma1.radio.link import Link

commands = typer.Typer()

_Sites = tuple[PlacedSite, PlacedSite]
_BasicLoss = tuple[float, float]  # the per cent of time, and the dB


@commands.command(context_settings=NEGATIVE_NUMBERS)
def link(
    image: Image,
    places: Ends,
    frequency: Frequency,
    mast: Mast = 10,
    target: Target = 10,
    snap: Snap = None,
    ground: TrueGround = None,
    target_ground: Annotated[
        float | None, number_option("--target-ground", "M", "As --ground, for the second site.")
    ] = None,
    time: Annotated[
        float | None,
        number_option(
            "--time",
            "PERCENT",
            "Also give the loss not exceeded for this per cent of the time, 1 to 50.",
        ),
    ] = None,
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
    from sigma1.radio.link_path import plan_link

    ends = places_of(places, 2)
    check_outputs(outputs or [], PICTURES, force, image)
    with map_at(image, name, *ends) as terrain:
        start = place_site(terrain, ends[0], snap, ground)
        end = place_site(terrain, ends[1], snap, target_ground)
        found = plan_link(
            terrain,
            start.position,
            end.position,
            frequency_mhz=frequency,
            mast_m=mast,
            target_m=target,
            k=k,
            polarisation=polarisation,
            ground_m=ground,
            target_ground_m=target_ground,
        )
        basic_loss = None if time is None else (time, found.basic_loss_db(time))
        _warn_of_shade(terrain, found, (start, end))
        sites = _site_facts(terrain, found, (start, end))
    for path in outputs or []:
        from sigma1.output.figures import save_figure
        from sigma1.output.path_charts import link_figure

        save_figure(link_figure(terrain, found), path, force)
    if as_json:
        print_json(_report(found, (start, end), basic_loss) | about_map(terrain))
        return
    print_facts(
        [
            ("Path", f"{found.verdict}: {found.explanation}"),
            *sites,
            *_path_facts(found),
            *_loss_facts(found, basic_loss),
            ("Terrain", terrain.provenance),
            *(("Written", path) for path in outputs or []),
        ]
    )


def _warn_of_shade(terrain: HeightMap, link: Link, sites: _Sites) -> None:
    for site, ground, shaded in zip(
        sites, link.profile.height[[0, -1]], link.shaded_ends, strict=True
    ):
        if shaded:
            warn_of_shade(site, ground, highest_ground(terrain, site.position, NEARBY_M))


def _site_facts(terrain: HeightMap, link: Link, sites: _Sites) -> list[tuple[str, str]]:
    path, ground, facts = link.profile.path, link.profile.height, []
    for label, site, mast, height, azimuth in (
        ("From", sites[0], link.mast_m, ground[0], path.azimuth_deg),
        ("To", sites[1], link.target_m, ground[-1], path.back_azimuth_deg),
    ):
        about = f"ground {shown(height, 'm')}, antenna {mast:g} m above it, azimuth {azimuth:.1f}°"
        facts += [
            (label, f"{format_position(*site.position)}, {about}"),
            *site.facts(terrain, height),
        ]
    return facts


def _path_facts(link: Link) -> list[tuple[str, str]]:
    facts = [
        ("Distance", f"{link.profile.path.length_km:.3f} km"),
        ("Frequency", f"{link.frequency_mhz:g} MHz, {link.polarisation}"),
        ("Earth curvature", format_k(link.k)),
    ]
    if worst := link.obstacle:
        where = f"{worst.distance_km:.3f} km, {format_position(worst.lat, worst.lon)}"
        radius = f"the first Fresnel zone's radius, {worst.fresnel_radius_m:.1f} m"
        facts += [
            ("Worst obstacle", f"{worst.height:z.1f} m high, at {where}"),
            ("Clearance", f"{worst.clearance_m:.1f} m: {worst.fresnel_clearance:.0%} of {radius}"),
        ]
    return [*facts, ("Masts to clear 60%", _masts_to_clear(link))]


def _masts_to_clear(link: Link) -> str:
    masts = link.sensible_masts
    if math.isnan(masts.both_m):
        return "unknown"
    places = "at the first site", "at the second site", "at both"
    ways = [
        f"{shown(_up(height), 'm')} {place}"
        for height, place in zip(masts, places, strict=True)
        if math.isfinite(height)
    ]
    return ", or ".join(ways) or "no sensible mast would do; move a site, or add a relay"


def _loss_facts(link: Link, basic_loss: _BasicLoss | None) -> list[tuple[str, str]]:
    diffraction = shown(link.diffraction_loss_db, "dB")
    facts = [
        ("Free-space loss", shown(link.free_space_loss_db, "dB")),
        ("Diffraction loss", f"{diffraction} (ITU-R P.526; our addition)"),
        ("Total loss", link.total_loss_in_words),
    ]
    if basic_loss:
        time, loss = basic_loss
        when = f"for {time:g}% of the time"
        amount = "unknown" if math.isnan(loss) else f"{shown(loss, 'dB')} or less {when}"
        facts.append(("Basic loss", f"{amount} (ITU-R P.1812)"))
    return facts


def _report(link: Link, sites: _Sites, basic_loss: _BasicLoss | None) -> dict[str, Any]:
    path, ground, worst = link.profile.path, link.profile.height, link.obstacle

    def point(lat: float, lon: float, height: float) -> dict[str, float | None]:
        return {"lat": rounded(lat, 7), "lon": rounded(lon, 7), "height": rounded(height, 2)}

    report = {
        "verdict": link.verdict.value,
        "line_of_sight": link.line_of_sight,
        "start": {**point(*path.start, ground[0]), **sites[0].report},
        "end": {**point(*path.end, ground[-1]), **sites[1].report},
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
        "sensible_masts": {
            key: rounded(_up(m), 1) if math.isfinite(m) else None
            for key, m in link.sensible_masts._asdict().items()
        },
        "free_space_loss_db": rounded(link.free_space_loss_db, 2),
        "diffraction_loss_db": rounded(link.diffraction_loss_db, 2),
        "total_loss_db": rounded(link.total_loss_db, 2),
        "loss_model": link.loss_model.value,
    }
    if basic_loss:
        report |= {"time_percent": basic_loss[0], "basic_loss_db": rounded(basic_loss[1], 2)}
    return report


def _up(metres: float) -> float:
    """Rounded up to a tenth, so that a mast of the printed height does clear."""
    return metres if math.isnan(metres) else math.ceil(10 * metres) / 10
