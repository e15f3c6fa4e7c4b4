"""`sigma1 route`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image
from sigma1.cli.options import NEGATIVE_NUMBERS, Ends, WhichMap, map_at, number_option, places_of
from sigma1.cli.radio_options import Frequency, Outputs, Snap
from sigma1.cli.radio_sites import place_site
from sigma1.output.file_names import check_outputs

commands = typer.Typer()


@commands.command(context_settings=NEGATIVE_NUMBERS)
def route(
    image: Image,
    places: Ends,
    frequency: Frequency,
    mast: Annotated[float, number_option("--mast", "M", "The tallest new mast.")] = 30,
    min_mast: Annotated[
        float | None,
        number_option("--min-mast", "M", "The lowest antenna: by default 10, or --mast if less."),
    ] = None,
    max_hop: Annotated[float, number_option("--max-hop", "KM", "The longest hop.")] = 50,
    sites: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of sites that exist, perhaps with their masts."),
    ] = None,
    crs: Annotated[
        str | None, typer.Option(help="That table's CRS, such as EPSG:2180, if not in degrees.")
    ] = None,
    only_sites: Annotated[
        bool, typer.Option("--only-sites", help="Put relays only at the sites of that table.")
    ] = False,
    avoid: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AREA",
            help='No new relay here: "LAT LON 10 km", "S W N E", a .geojson file or "abroad". '
            "Repeatable.",
        ),
    ] = None,
    snap: Snap = None,
    name: WhichMap = None,
    outputs: Outputs = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find relay sites between two places.

    The route has the fewest hops, and then the lowest masts. This is our addition to the report.
    -o writes a map (.png, .svg, .pdf), a report (.html), or .csv, .kml, .geojson or .json.
    """
    from sigma1.cli.relay_results import show_relays
    from sigma1.output.relay_files import RELAY_FORMATS
    from sigma1.output.relay_report import layout_report
    from sigma1.relay.barred import barred_area
    from sigma1.relay.layout import find_route
    from sigma1.relay.offers import named_ends, own_place, read_offers
    from sigma1.relay.sites import RouteLimits, lowest_antenna_m

    if not sites and (only_sites or crs):
        raise typer.BadParameter("--only-sites and --crs are for a table; give --sites FILE")
    ends, outputs = places_of(places, 2), outputs or []
    check_outputs(outputs, RELAY_FORMATS, force, image)
    with map_at(image, name, *ends) as terrain:
        barred = tuple(barred_area(text, terrain) for text in avoid or [])
        for path in outputs:
            check_output(path, force, *filter(None, [sites, *(area.file for area in barred)]))
        lowest = lowest_antenna_m(min_mast, mast)
        limits = RouteLimits(frequency, mast, lowest, max_hop, barred, not only_sites)
        offered = read_offers(terrain, sites, crs) if sites else []
        ends = [own_place(place, offered) for place in ends]
        start, end = named_ends(
            [place_site(terrain, at, snap, None).position for at in ends], offered
        )
        with progress_bar("Steps of the search") as progress:
            layout = find_route(terrain, start, end, limits, offered, progress)
        report = layout_report(terrain, layout, f"Relay route from {start.name} to {end.name}")
        show_relays(terrain, layout, report, outputs, force, as_json)
