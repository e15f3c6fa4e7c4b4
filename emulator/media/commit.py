"""Changing a disk, all or nothing.

New data goes to blocks that the live catalogue leaves free, and is synced. Then the body of the
older catalogue copy is replaced and synced, and last its head, whose words lie within one host
sector. Until that last write, the old state is whole.
"""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace

from emulator.errors import DiskError
from emulator.media import catalogue
from emulator.media.allocation import AllocationMap
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES
from emulator.media.image import ImageFile
from emulator.media.volume import Label, Volume


def format_image(image: ImageFile, label: Label) -> None:
    """Give a new image its label and two empty catalogue copies."""
    geometry = label.geometry
    image.extend(geometry.image_bytes)
    image.write(0, label.build())
    for state, block in zip((1, 0), geometry.catalogue_starts, strict=True):
        head, _ = catalogue.build_copy(geometry, state, ())
        image.write(block * BLOCK_BYTES, head)


def commit(
    image: ImageFile, volume: Volume, kept: Iterable[Entry], added: Mapping[Entry, bytes]
) -> None:
    """Make the disk hold the `kept` files, where they are, and the `added` ones.

    Each of those comes with its words, and then any slack and record table.
    """
    geometry = volume.label.geometry
    kept = list(kept)
    space = AllocationMap(geometry, volume.entries)
    # Where the new files fit only in the blocks of those that go, change a copy of the image.
    in_place = sum(entry.blocks for entry in added) <= space.free_blocks
    if not in_place:
        space = AllocationMap(geometry, kept)
    placed = {replace(entry, extents=space.take(entry.blocks)): added[entry] for entry in added}
    entries = sorted([*kept, *placed], key=lambda entry: entry.key)
    if not catalogue.fits(geometry, len(entries), sum(len(entry.extents) for entry in entries)):
        raise DiskError(
            f"{image.name}: the catalogue has no room for {len(entries):,} files; remove some, "
            "or use another image"
        )
    head, body = catalogue.build_copy(geometry, (volume.live.state or 0) + 1, entries)

    with nullcontext(image) if in_place else image.replacement() as target:
        target.extend(geometry.image_bytes)
        for entry, data in placed.items():
            _write_file(target, entry, data)
        target.sync()
        target.write((volume.spare.block + 1) * BLOCK_BYTES, body)
        target.sync()
        target.write(volume.spare.block * BLOCK_BYTES, head)
        target.sync()


def _write_file(image: ImageFile, entry: Entry, data: bytes) -> None:
    start = 0
    for extent in entry.extents:
        length = extent.blocks * BLOCK_BYTES
        image.write(extent.first * BLOCK_BYTES, data[start : start + length].ljust(length, b"\0"))
        start += length
