"""`odra compile`."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli import machine_options as options
from emulator.errors import OdraError
from emulator.host.files import check_output, real_path, write_bytes
from emulator.host.terminal import Force, warn

commands = typer.Typer()


@commands.command(name="compile")
def compile_sources(
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="FORTRAN files, and any PLAN files.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Store the program, for `odra run`.")
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the program as PLAN.")
    ] = None,
    listing: Annotated[bool, typer.Option(help="Print the listing and the storage map.")] = True,
    compress: options.Compress = False,
    checks: options.Checks = None,
    one_trip: options.OneTrip = None,
    report_extensions: options.ReportExtensions = False,
    allow_mismatch: options.AllowMismatch = False,
    force: Force = False,
) -> None:
    """Compile FORTRAN, and print its listing and its storage map."""
    from emulator.compiler.driver import Options, compile_program
    from emulator.compiler.listing import compiler_listing
    from emulator.monitor.sources import read_sources, source_files

    for path in filter(None, (output, plan)):
        check_output(path, force, *sources)
    if output and plan and real_path(output) == real_path(plan):
        raise OdraError(f"{output}: is named twice; give each output its own file")
    texts = read_sources(sources)
    if all(source.language != "fortran" for source in texts):
        raise OdraError(
            f"{sources[0]}: only .f, .for and .ftn files are compiled; rename it, or use `odra asm`"
        )
    # Subprograms can be compiled alone, to read their PLAN; a stored program must be able to run.
    wanted = Options(
        compress, checks, one_trip, report_extensions, allow_mismatch, needs_main=output is not None
    )
    compiled = compile_program(texts, wanted)
    for path in filter(None, (output, plan)):
        check_output(path, force, *source_files(compiled.program))
    for message in compiled.warnings:
        warn(str(message))
    if output:
        write_bytes(output, compiled.program.to_bytes(), force)
    if plan:
        write_bytes(plan, compiled.plan.encode(), force)
    if listing:
        print("\n".join(compiler_listing(compiled.program)))
