"""`odra disk create`, `ls` and `info`."""

from typing import Annotated

import typer

from emulator.host.terminal import AsJson, Date, Force, Image, print_facts, print_json, print_table
from emulator.host.text import counted
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.disk import DEFAULT_VOLUME_NAME, Disk, create_disk
from emulator.media.geometry import BLOCK_WORDS, GEOMETRIES, Pack

commands = typer.Typer()


@commands.command()
def create(
    image: Image,
    geometry: Annotated[Pack, typer.Option(case_sensitive=False, help="The pack.")] = Pack.EDS60,
    name: Annotated[str, typer.Option(help="The volume's name.")] = DEFAULT_VOLUME_NAME,
    date: Date = None,
    force: Force = False,
) -> None:
    """Make an empty disk image."""
    create_disk(image, geometry, name=name, date=date or DEFAULT_DATE, force=force)
    made = GEOMETRIES[geometry]
    print(f"{image}: an empty {made.title} of {made.characters:,} characters")


@commands.command()
def ls(image: Image, as_json: AsJson = False) -> None:
    """List the files on a disk."""
    with Disk(image) as disk:
        entries = disk.entries
    if as_json:
        print_json([entry.summary() for entry in entries])
        return
    print_table(
        ["NAME", ">GENERATION", ">WORDS", ">BLOCKS", "DATE", "REMARK"],
        ((e.name, e.generation, e.words, e.blocks, e.date, e.remark) for e in entries),
    )
    print(f"{counted(len(entries), 'file')}, {counted(sum(e.words for e in entries), 'word')}")


@commands.command()
def info(image: Image, as_json: AsJson = False) -> None:
    """Show a disk's label, its geometry and how full it is."""
    with Disk(image) as disk:
        label, files, free = disk.label, len(disk.entries), disk.free_blocks
    pack = label.geometry
    used = pack.blocks - pack.first_data_block - free
    if as_json:
        print_json(
            {
                "name": label.name,
                "date": label.date.isoformat(),
                "format_version": label.version,
                "geometry": pack.pack,
                "cylinders": pack.cylinders,
                "surfaces": pack.surfaces,
                "blocks_per_track": pack.blocks_per_track,
                "characters": pack.characters,
                "files": files,
                "blocks": pack.blocks,
                "used_blocks": used,
                "free_blocks": free,
            }
        )
        return
    shape = (
        f"{pack.cylinders} cylinders x {pack.surfaces} surfaces x {pack.blocks_per_track} blocks"
    )
    print_facts(
        [
            ("Volume", f"{label.name}, dated {label.date}"),
            ("Format", f"version {label.version} (the label and catalogue are ours, not ICL's)"),
            ("Pack", f"{pack.title}: {shape} x {BLOCK_WORDS} words ({pack.evidence})"),
            ("Capacity", f"{pack.characters:,} characters in {pack.blocks:,} blocks"),
            ("Files", f"{files:,}, in {counted(used, 'block')} ({used / pack.blocks:.1%})"),
            ("Free", counted(free, "block")),
        ]
    )
