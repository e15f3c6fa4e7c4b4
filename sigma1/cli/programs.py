"""`sigma1 programs` and `sigma1 run`: SIGMA-1's programs in FORTRAN and PLAN."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.terminal import AsJson, Force, Image, print_json
from emulator.host.text import counted
from sigma1.cli.options import GridName
from sigma1.errors import MapError

commands = typer.Typer()

_COMPARED_BY_PLAN = {"pack": "word", "unpack": "height"}


@commands.command()
def programs(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The program to show.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write it here.")] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """List SIGMA-1's FORTRAN and PLAN programs, or show one."""
    from sigma1.programs.decks import PROGRAMS

    if output and not name:
        raise typer.BadParameter("name the program to write", param_hint="--output")
    if output and as_json:
        raise typer.BadParameter("--output writes the source as text", param_hint="--json")
    PROGRAMS.show(name, output, force, as_json)


@commands.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of `sigma1 programs`.")],
    image: Image,
    generation: Annotated[
        list[int] | None,
        typer.Option(help="A sheet to run it on. Repeat for more; the default is all."),
    ] = None,
    map_name: Annotated[
        GridName, typer.Option("--map", case_sensitive=False, help="The map, for read and write.")
    ] = GridName.SOUTH,
    as_json: AsJson = False,
) -> None:
    """Run a SIGMA-1 program, and compare it with its twin.

    Its twin is the program in Python that does the same work.

    The image is only read. The status is 1 if their results differ.
    """
    from emulator.host.progress import progress_bar
    from sigma1.grid.frames import FRAMES
    from sigma1.maps.twins import TWINS, compare_with_hosted
    from sigma1.programs.decks import PROGRAMS
    from sigma1.programs.packers import compare

    name, sheets = name.lower(), generation or ()
    file_name = PROGRAMS.file_name(name)
    twin = TWINS.get(name)
    if map_name is not GridName.SOUTH and not (twin and twin.takes_either_map):
        raise typer.BadParameter(f"{file_name} works on the southern map only", param_hint="--map")
    with progress_bar("Sheets") as progress:
        if twin:
            results = compare_with_hosted(name, image, FRAMES[map_name], sheets, progress)
        else:
            results = compare(name, image, sheets, progress)
    differing = [result.generation for result in results if result.differing]
    noun = twin.noun if twin else _COMPARED_BY_PLAN[name]
    if as_json:
        print_json([asdict(result) for result in results])
    else:
        print(
            f"{counted(len(results), 'sheet')}, {sum(r.orders for r in results):,} orders: "
            f"{sum(r.differing for r in results):,} of "
            f"{counted(sum(r.compared for r in results), noun)} differ from the hosted program's"
        )
    if differing:
        raise MapError(f"{image}: the {noun}s differ in generations {differing}")
