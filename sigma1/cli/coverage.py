"""`sigma1 coverage`."""

from typing import Annotated

import typer

from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image, print_facts, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    OnePlace,
    WhichMap,
    map_at,
    number_option,
    place_of,
)
from sigma1.cli.radio_options import (
    Frequency,
    KFactor,
    Mast,
    Outputs,
    Radius,
    Snap,
    Target,
    TrueGround,
    WhichPolarisation,
)
from sigma1.cli.radio_reports import about_map, rounded, station_facts, station_report
from sigma1.cli.radio_sites import place_site, warn_of_shade
from sigma1.output.file_names import GEOTIFFS, PICTURES, check_outputs
from sigma1.radio.quantities import STANDARD_K, Polarisation
from sigma1.radio.summits import shading_ground

commands = typer.Typer()

_LEVELS = (80, 60, 40, 20)  # dBµV/m


@commands.command(context_settings=NEGATIVE_NUMBERS)
def coverage(
    image: Image,
    place: OnePlace,
    frequency: Frequency,
    erp: Annotated[float, number_option("--erp", "W", "Effective radiated power, in watts.")],
    mast: Mast = 10,
    target: Target = 10,
    radius: Radius = 50,
    snap: Snap = None,
    ground: TrueGround = None,
    time: Annotated[
        float,
        number_option(
            "--time",
            "PERCENT",
            "Give the field that is exceeded for this per cent of the time, 1 to 50.",
        ),
    ] = 50,
    k: KFactor = STANDARD_K,
    polarisation: WhichPolarisation = Polarisation.HORIZONTAL,
    name: WhichMap = None,
    outputs: Outputs = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Predict the field strength round a transmitter.

    The model is ITU-R P.1812. It is our addition, as the 1986 report gives no formula.

    -o writes dBµV/m as a GeoTIFF (.tif) or a picture (.png, .svg, .pdf).
    """
    from sigma1.output.radio_files import save_answers
    from sigma1.radio.coverage import predict_coverage

    asked = place_of(*place)
    check_outputs(outputs or [], (*GEOTIFFS, *PICTURES), force, image)
    with map_at(image, name, asked) as terrain:
        site = place_site(terrain, asked, snap, ground)
        with progress_bar("Rows") as progress:
            found = predict_coverage(
                terrain,
                site.position,
                radius_km=radius,
                frequency_mhz=frequency,
                erp_w=erp,
                mast_m=mast,
                target_m=target,
                k=k,
                polarisation=polarisation,
                progress=progress,
                time_percent=time,
                ground_m=ground,
            )
        if top := shading_ground(terrain, found.station, found.relief):
            warn_of_shade(site, found.station.ground_m, top)
        site_facts = station_facts(terrain, found.station, site)
        for path in outputs or []:
            save_answers(terrain, found, path, force)
    areas = {level: found.area_km2(level) for level in _LEVELS}
    if as_json:
        report = {
            "frequency_mhz": frequency,
            "erp_w": erp,
            "polarisation": found.polarisation.value,
            "model": found.model,
            "time_percent": time,
            "areas": [
                {"field_dbuv_m": db, "area_km2": rounded(km2, 2)} for db, km2 in areas.items()
            ],
            "unknown_km2": rounded(found.unknown_km2, 2),
        }
        print_json(station_report(found.station, site) | report | about_map(terrain))
        return
    print_facts(
        [
            *site_facts,
            ("Signal", found.signal),
            ("Model", found.model),
            *((f"{level} dBµV/m or more", f"{km2:,.1f} km²") for level, km2 in areas.items()),
            ("Unknown", f"{found.unknown_km2:,.1f} km²"),
            ("Terrain", terrain.provenance),
            *(("Written", path) for path in outputs or []),
        ]
    )
