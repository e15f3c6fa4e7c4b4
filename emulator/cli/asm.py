"""`odra asm`, `odra disasm` and `odra programs`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.machine_options import ProgramArgument, address_option
from emulator.errors import OdraError
from emulator.host.files import check_output, write_bytes
from emulator.host.terminal import AsJson, Force
from emulator.words.packing import Packing

commands = typer.Typer()

MaybeOutput = Annotated[Path | None, typer.Option("--output", "-o", help="The file to write.")]


@commands.command()
def asm(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="PLAN, or a name from `odra programs`.")
    ],
    more: Annotated[
        list[Path] | None, typer.Argument(metavar="[MORE]...", help="More PLAN, to link with it.")
    ] = None,
    output: MaybeOutput = None,
    listing: Annotated[bool, typer.Option(help="Print the listing.")] = True,
    force: Force = False,
) -> None:
    """Assemble PLAN and print its listing. With -o, store the program."""
    from emulator.monitor.sources import is_fortran, load_program, refuse_namesakes
    from emulator.plan.assembler import assemble
    from emulator.plan.listing import listing_of
    from emulator.plan.loading import read_source

    sources = [source, *(more or [])]
    for path in sources:
        if is_fortran(path):
            raise OdraError(f"{path}: is FORTRAN; use `odra compile`")
    if output:
        check_output(output, force, *sources)
    if more:
        program = load_program(sources)
    else:
        refuse_namesakes(sources)
        program = assemble(read_source(source), str(source))
    if output:
        write_bytes(output, program.to_bytes(), force)
    if listing:
        print("\n".join(listing_of(program)))


@commands.command()
def disasm(
    program: ProgramArgument,
    output: MaybeOutput = None,
    packing: Annotated[
        Packing | None,
        typer.Option(case_sensitive=False, help="Read a file of raw words in this packing."),
    ] = None,
    origin: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where words with no address start.")
    ] = "0",
    ebm: Annotated[
        bool, typer.Option("--ebm", help="Read branches in extended branch mode.")
    ] = False,
    force: Force = False,
) -> None:
    """Turn words into PLAN that assembles back to the same words."""
    from emulator.monitor.sources import load_program
    from emulator.plan.disassembler import disassemble
    from emulator.plan.loading import read_packed

    first = address_option(origin, "--origin")
    if output:
        check_output(output, force, program)
    found = (
        read_packed(program, packing, first) if packing else load_program([program], origin=first)
    )
    lines = disassemble(replace(found, extended_branching=True) if ebm else found)
    text = "".join(f"{line}\n" for line in lines)
    if output:
        write_bytes(output, text.encode(), force)
    else:
        print(text, end="")


@commands.command()
def programs(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this one.")] = None,
    output: MaybeOutput = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """List the example programs, or show one."""
    from emulator.monitor.sources import SHIPPED

    SHIPPED.show(name, output, force, as_json)
