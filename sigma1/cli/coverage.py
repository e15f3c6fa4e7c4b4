"""`sigma1 coverage`."""

from typing import Annotated

import typer

from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image, print_facts, print_json
from sigma1.cli.options import (
    NEGATIVE_NUMBERS,
    Latitude,
    Longitude,
    WhichMap,
    map_at,
    number_option,
    position_of,
)
from sigma1.cli.radio_options import (
    Frequency,
    KFactor,
    Mast,
    Outputs,
    Radius,
    Target,
    WhichPolarisation,
)
from sigma1.cli.radio_reports import about_map, rounded, station_facts, station_report
from sigma1.output.file_names import GEOTIFFS, PICTURES, check_outputs
from sigma1.radio.quantities import STANDARD_K, Polarisation

commands = typer.Typer()

_LEVELS = (80, 60, 40, 20)  # dBµV/m


@commands.command(context_settings=NEGATIVE_NUMBERS)
def coverage(
    image: Image,
    lat: Latitude,
    lon: Longitude,
    frequency: Frequency,
    erp: Annotated[float, number_option("--erp", "W", "Effective radiated power, in watts.")],
    mast: Mast = 10,
    target: Target = 10,
    radius: Radius = 50,
    k: KFactor = STANDARD_K,
    polarisation: WhichPolarisation = Polarisation.HORIZONTAL,
    name: WhichMap = None,
    outputs: Outputs = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Predict the field strength round a transmitter.

    The report has no formula: free space and ITU-R P.526's delta-Bullington diffraction are our
    addition. -o writes dBµV/m as a GeoTIFF (.tif) or a picture (.png, .svg, .pdf).
    """
    from sigma1.output.radio_files import save_answers
    from sigma1.radio.coverage import MODEL, predict_coverage

    site = position_of(lat, lon)
    check_outputs(outputs or [], (*GEOTIFFS, *PICTURES), force, image)
    with map_at(image, name, site) as terrain:
        with progress_bar("Rows") as progress:
            found = predict_coverage(
                terrain,
                site,
                radius_km=radius,
                frequency_mhz=frequency,
                erp_w=erp,
                mast_m=mast,
                target_m=target,
                k=k,
                polarisation=polarisation,
                progress=progress,
            )
        for path in outputs or []:
            save_answers(terrain, found, path, force)
    areas = {level: found.area_km2(level) for level in _LEVELS}
    if as_json:
        report = {
            "frequency_mhz": frequency,
            "erp_w": erp,
            "polarisation": found.polarisation.value,
            "model": MODEL,
            "areas": [
                {"field_dbuv_m": db, "area_km2": rounded(km2, 2)} for db, km2 in areas.items()
            ],
            "unknown_km2": rounded(found.unknown_km2, 2),
        }
        print_json(station_report(found.station) | report | about_map(terrain))
        return
    print_facts(
        [
            *station_facts(found.station),
            ("Signal", found.signal),
            ("Model", MODEL),
            *((f"{level} dBµV/m or more", f"{km2:,.1f} km²") for level, km2 in areas.items()),
            ("Unknown", f"{found.unknown_km2:,.1f} km²"),
            ("Terrain", terrain.provenance),
            *(("Written", path) for path in outputs or []),
        ]
    )
