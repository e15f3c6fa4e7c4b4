"""`sigma1 programs` and `sigma1 run`: the packer and the unpacker in machine code."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from emulator.host.terminal import AsJson, Force, Image, print_json
from emulator.host.text import counted
from sigma1.errors import MapError

commands = typer.Typer()


@commands.command()
def programs(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this one.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write it here.")] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """List SIGMA-1's PLAN programs, or give one's source. `odra run` and `odra monitor` take it."""
    from sigma1.programs.packers import PROGRAMS

    PROGRAMS.show(name, output, force, as_json)


@commands.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help="pack or unpack.")],
    image: Image,
    generation: Annotated[
        list[int] | None, typer.Option(help="A sheet; repeatable. The default is all.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a PLAN program on the southern map. Its result is compared with the hosted one's."""
    from emulator.host.progress import progress_bar
    from sigma1.programs.packers import compare

    with progress_bar("Sheets") as progress:
        results = compare(name, image, generation or (), progress)
    differing = [result.generation for result in results if result.differing]
    noun = "height" if name.lower() == "unpack" else "word"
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
