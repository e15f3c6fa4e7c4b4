"""`sigma1 viewshed`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.host.terminal import AsJson, Force, Image, print_facts, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    OnePlace,
    WhichMap,
    map_at,
    place_of,
)
from sigma1.cli.radio_options import KFactor, Mast, Outputs, Radius, Snap, Target, TrueGround
from sigma1.cli.radio_reports import about_map, rounded, station_facts, station_report
from sigma1.cli.radio_sites import place_site, warn_of_shade
from sigma1.output.file_names import GEOTIFFS, PICTURES, check_outputs
from sigma1.radio.quantities import STANDARD_K
from sigma1.radio.summits import shading_ground

commands = typer.Typer()


@commands.command(context_settings=NEGATIVE_NUMBERS)
def viewshed(
    image: Image,
    place: OnePlace,
    mast: Mast = 10,
    target: Target = 2,
    radius: Radius = 50,
    snap: Snap = None,
    ground: TrueGround = None,
    k: KFactor = STANDARD_K,
    name: WhichMap = None,
    outputs: Outputs = None,
    needed: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write how high a target must be to be seen."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find the area that is visible from a site.

    -o writes a GeoTIFF (.tif: 1 visible, 0 hidden, no-data for unknown or out of range), or a
    picture over the relief (.png, .svg, .pdf).
    """
    from sigma1.output.radio_files import save_answers
    from sigma1.radio.viewshed import find_viewshed

    asked, files = place_of(*place), [*(outputs or []), *(needed or [])]
    check_outputs(files, (*GEOTIFFS, *PICTURES), force, image)
    with map_at(image, name, asked) as terrain:
        site = place_site(terrain, asked, snap, ground)
        found = find_viewshed(
            terrain,
            site.position,
            radius_km=radius,
            mast_m=mast,
            target_m=target,
            k=k,
            ground_m=ground,
        )
        if top := shading_ground(terrain, found.station, found.relief):
            warn_of_shade(site, found.station.ground_m, top)
        site_facts = station_facts(terrain, found.station, site)
        for path in files:
            save_answers(terrain, found, path, force, needed=path in (needed or []))
    areas = {"visible": found.visible_km2, "hidden": found.hidden_km2, "unknown": found.unknown_km2}
    if as_json:
        sizes = {f"{what}_km2": rounded(area, 2) for what, area in areas.items()}
        print_json(station_report(found.station, site) | sizes | about_map(terrain))
        return
    whole = sum(areas.values()) or 1
    print_facts(
        [
            *site_facts,
            *((what.title(), f"{km2:,.1f} km², {km2 / whole:.1%}") for what, km2 in areas.items()),
            ("Terrain", terrain.provenance),
            *(("Written", path) for path in files),
        ]
    )
