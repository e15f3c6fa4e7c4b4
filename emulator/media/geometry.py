"""The disk packs, and where a block lies on one."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from emulator.errors import DiskError
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.fields import Evidence
from emulator.words.word import WORD_BYTES

BLOCK_WORDS = 128
BLOCK_BYTES = BLOCK_WORDS * WORD_BYTES
BUCKET_SIZES = (1, 2, 4, 8)
"""Blocks in a bucket, the unit of a transfer."""


class Pack(StrEnum):
    """The kinds of disk pack."""

    EDS60 = "eds60"
    EDS30 = "eds30"
    EDS8 = "eds8"


class Address(NamedTuple):
    """A block's place on the pack, each part counted from 0."""

    cylinder: int
    surface: int
    block: int


@dataclass(frozen=True)
class Geometry:
    """A pack's shape. Blocks are numbered from 0 in cylinder, surface, block order."""

    pack: Pack
    cylinders: int
    surfaces: int
    blocks_per_track: int
    evidence: Evidence
    catalogue_blocks: int
    """The length of each catalogue copy. It is part of the image format."""

    @property
    def title(self) -> str:
        """`EDS 60`."""
        return f"EDS {self.pack.removeprefix('eds')}"

    @property
    def blocks(self) -> int:
        """Blocks on the whole pack."""
        return self.cylinders * self.surfaces * self.blocks_per_track

    @property
    def characters(self) -> int:
        """The capacity as the period counted it."""
        return self.blocks * BLOCK_WORDS * CHARACTERS_PER_WORD

    @property
    def image_bytes(self) -> int:
        """The length of a whole image."""
        return self.blocks * BLOCK_BYTES

    @property
    def catalogue_starts(self) -> tuple[int, int]:
        """The first block of each catalogue copy. Block 0 is the volume label."""
        return 1, 1 + self.catalogue_blocks

    @property
    def first_data_block(self) -> int:
        """The first block that a file may have."""
        return 1 + 2 * self.catalogue_blocks

    def address(self, block: int) -> Address:
        """Where a block lies."""
        track, on_track = divmod(block, self.blocks_per_track)
        return Address(*divmod(track, self.surfaces), on_track)


# The report gives only "60 million characters". EDS 8 is as SIMH's ICL 1900 simulator has it.
GEOMETRIES = {
    geometry.pack: geometry
    for geometry in (
        Geometry(Pack.EDS60, 400, 20, 15, Evidence.RECONSTRUCTED, catalogue_blocks=1200),
        Geometry(Pack.EDS30, 200, 20, 15, Evidence.RECONSTRUCTED, catalogue_blocks=600),
        Geometry(Pack.EDS8, 203, 10, 8, Evidence.SOURCED, catalogue_blocks=500),
    )
}


def geometry_of(pack: Pack | str) -> Geometry:
    """The geometry with this name."""
    try:
        return GEOMETRIES[Pack(pack)]
    except ValueError:
        raise DiskError(f"there is no pack {pack!r}; choose from {', '.join(Pack)}") from None
