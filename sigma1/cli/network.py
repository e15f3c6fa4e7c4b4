"""`sigma1 network`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Image
from sigma1.cli.options import WhichMap
from sigma1.cli.radio_options import Outputs
from sigma1.maps.opening import open_map
from sigma1.output.file_names import check_outputs

commands = typer.Typer()


def _print_example(wanted: bool) -> None:
    if wanted:
        # As bytes, since a Windows code page would lose the Polish letters of a redirected file.
        typer.echo(files("sigma1.relay").joinpath("example.toml").read_bytes(), nl=False)
        raise typer.Exit


@commands.command()
def network(
    image: Image,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan, a TOML file.")],
    name: WhichMap = None,
    outputs: Outputs = None,
    force: Force = False,
    as_json: AsJson = False,
    example: Annotated[
        bool,
        typer.Option(
            "--example", callback=_print_example, is_eager=True, help="Print a plan to start from."
        ),
    ] = False,
) -> None:
    """Plan a radio-relay network: its relays, masts and channels.

    This is our addition to the report. -o writes a printable report (.html), a map (.png, .svg,
    .pdf), or .csv, .kml, .geojson or .json.
    """
    from sigma1.cli.relay_results import show_relays
    from sigma1.output.relay_files import RELAY_FORMATS
    from sigma1.output.relay_report import network_report
    from sigma1.relay.network import plan_network
    from sigma1.relay.plan_file import read_plan

    outputs = outputs or []
    check_outputs(outputs, RELAY_FORMATS, force, image)
    with open_map(image, name) as terrain:
        plan = read_plan(plan_path, terrain)
        for path in outputs:
            check_output(path, force, *plan.inputs)
        planned = plan_network(terrain, plan, progress_bar)
        report = network_report(terrain, planned)
        show_relays(terrain, planned.layout, report, outputs, force, as_json)
