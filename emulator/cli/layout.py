"""`odra layout`, `decode` and `encode`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from emulator.archive.export_formats import Export, export_for
from emulator.cli.word_options import From, Generation, TapeFile, TapeRecord, To
from emulator.fortran.layout import Area
from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Output, print_json, print_table
from emulator.host.text import counted
from emulator.media.containers import Container

commands = typer.Typer()

Source = Annotated[Path, typer.Argument(metavar="DECLS", help="A fixed-form FORTRAN source.")]
UnitName = Annotated[str | None, typer.Option("--unit", help="Only this program unit.")]
Compress = Annotated[
    bool, typer.Option("--compress", help="As if the source had COMPRESS INTEGER AND LOGICAL.")
]


@commands.command()
def layout(
    source: Source, unit: UnitName = None, compress: Compress = False, as_json: AsJson = False
) -> None:
    """Show where FORTRAN declarations put each variable."""
    from emulator.archive.storage_map import storage_map
    from emulator.fortran.source import read_units

    units = read_units(source, compress=compress, only=unit)
    if as_json:
        print_json(storage_map(units))
        return
    for found in units:
        print(f"Unit {found.name}")
        rows = (row for area in found.layout.areas for row in _area_rows(area))
        print_table(["BLOCK", ">OFFSET", ">WORDS", "NAME", "TYPE"], rows)
        print()
    size = "one word (COMPRESS)" if units[0].layout.compress else "two words (no COMPRESS)"
    print(f"An INTEGER or LOGICAL takes {size}. Offsets are in words, from 0.")


@commands.command()
def decode(
    source: Source,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A dump, a disk image or a tape.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .json, .csv or .npz file to write.")
    ] = None,
    common: Annotated[
        str | None, typer.Option(help="The COMMON block; // is the blank one.")
    ] = None,
    variables: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="These variables, end to end.")
    ] = None,
    offset: Annotated[int, typer.Option(min=0, help="Words to pass over first.")] = 0,
    repeat: Annotated[bool, typer.Option("--repeat", help="Again and again, to the end.")] = False,
    count: Annotated[int | None, typer.Option(min=1, help="Just so many times.")] = None,
    name: Annotated[str | None, typer.Option(help="The file on a disk image.")] = None,
    generation: Generation = None,
    tape_file: TapeFile = None,
    record: TapeRecord = None,
    container: From = None,
    unit: UnitName = None,
    compress: Compress = False,
    format: Annotated[
        Export | None, typer.Option(case_sensitive=False, help="The default is by suffix, or json.")
    ] = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Lay FORTRAN declarations over words, and write the values."""
    from emulator.archive import decoding, exports
    from emulator.archive.template import template_of
    from emulator.fortran.source import read_units

    if common is not None and variables is not None:
        raise typer.BadParameter("give --common or --variables, not both")
    if generation is not None and name is None:
        raise typer.BadParameter("--generation needs --name")
    if as_json and format not in (None, Export.JSON):
        raise typer.BadParameter(f"give --json or --format {format}, not both")
    kind = Export.JSON if as_json else format or export_for(output)
    if output:
        check_output(output, force, source, file)
    elif kind is Export.NPZ:
        raise typer.BadParameter("npz needs a file; name one with -o")
    names = None if variables is None else variables.replace(",", " ").split()
    template = template_of(read_units(source, compress=compress, only=unit), source, common, names)
    if name is None:
        runs = decoding.dump_runs(file, container, tape_file, record)
    else:
        runs = decoding.disk_runs(file, name, generation)
    records = decoding.lay_over(template, runs, file, offset=offset, repeat=repeat, count=count)
    if output:
        with progress_bar("Decoding records") as progress:
            exports.save(records, kind, output, force, progress)
        size = counted(template.words, "word")
        print(f"{output}: {counted(len(records.words), 'record')} of {size}")
    else:
        exports.write_text(records, kind, sys.stdout)


@commands.command()
def encode(
    file: Annotated[Path, typer.Argument(metavar="JSON", help="What `odra decode` wrote.")],
    output: Output,
    to: To = Container.BE24,
    force: Force = False,
) -> None:
    """Turn decoded JSON back into words. Only values that were edited change."""
    from emulator.archive.encoding import read_records, save_words

    check_output(output, force, file)
    with progress_bar("Encoding variables") as progress:
        records, edits = read_records(file, progress)
    save_words(records, output, to, force)
    print(f"{output}: {counted(records.words.size, 'word')}, {counted(edits, 'value')} changed")


def _area_rows(area: Area) -> list[tuple[object, ...]]:
    local = f"(over {area.members[0].name})" if len(area.members) > 1 else ""
    block = local if area.block is None else f"/{area.block}/"
    return [(block, m.offset, m.words, m.declared, m.type_name) for m in area.members]
