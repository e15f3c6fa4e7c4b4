"""`odra layout`."""

import typer

from emulator.cli.word_options import (
    AsIfCompressed,
    ListingFile,
    UnitName,
)
from emulator.fortran.layout import Area, Placement
from emulator.host.terminal import AsJson, print_json, print_table

commands = typer.Typer()


@commands.command()
def layout(
    source: ListingFile,
    unit: UnitName = None,
    compress: AsIfCompressed = False,
    as_json: AsJson = False,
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


def _area_rows(area: Area) -> list[tuple[object, ...]]:
    local = f"(over {area.members[0].name})" if len(area.members) > 1 else ""
    block = local if area.block is None else f"/{area.block}/"
    return [(block, m.offset, m.words, m.declared, _type(m)) for m in area.members]


def _type(member: Placement) -> str:
    if not member.position:
        return member.type_name
    return f"{member.type_name}, from character {member.position + 1} of its first word"
