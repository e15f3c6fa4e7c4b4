"""Reading a volume's label and catalogue, and finding what is wrong with them."""

from __future__ import annotations

import datetime
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from emulator.errors import DamageError, DiskError, NotAnImageError
from emulator.host.text import counted
from emulator.media import catalogue, schemas
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES, BUCKET_SIZES, GEOMETRIES, Geometry
from emulator.media.image import ImageFile
from emulator.words.characters import encode_text
from emulator.words.packing import Packing, pack_words
from emulator.words.word import WORD_BYTES

SALVAGE = "copy what can be read with `odra disk salvage`"

_SHAPE = ("cylinders", "surfaces", "blocks_per_track", "catalogue_blocks")


class Severity(StrEnum):
    """What a finding means for the use of a disk."""

    NOTE = "note"  # nothing is lost
    DAMAGE = "damage"  # it may not be written, but intact files read if the catalogue is current
    FATAL = "fatal"  # the catalogue cannot be trusted


@dataclass(frozen=True)
class Finding:
    """Something amiss, tied to a block and, where there is one, to a file."""

    severity: Severity
    block: int
    message: str
    entry: Entry | None = None

    def __str__(self) -> str:
        return f"block {self.block}: {self.message}"


@dataclass(frozen=True)
class Label:
    """What block 0 says."""

    geometry: Geometry
    name: str
    date: datetime.date
    version: int = schemas.FORMAT_VERSION

    def build(self) -> bytes:
        """Block 0."""
        shape = {part: getattr(self.geometry, part) for part in _SHAPE}
        values = {"mark": schemas.LABEL_MARK, "version": self.version, "name": self.name}
        return schemas.build_sealed(
            schemas.LABEL, {**values, "day": catalogue.day_of(self.date), **shape}
        )


@dataclass(frozen=True)
class Copy:
    """One copy of the catalogue. `state` counts the disk's changes, so the higher is the newer.

    `state` is None if the head is damaged. `entries` is None if the head or the body is.
    """

    block: int
    state: int | None
    entries: tuple[Entry, ...] | None


@dataclass(frozen=True)
class Volume:
    """A disk's label and catalogue. `spare` is the copy that the next write replaces."""

    label: Label
    live: Copy
    spare: Copy
    findings: tuple[Finding, ...]

    @property
    def entries(self) -> tuple[Entry, ...]:
        """The files that the live copy lists."""
        return self.live.entries or ()

    @property
    def may_be_out_of_date(self) -> bool:
        """Whether the other copy is damaged, and may have been the newer."""
        return _may_be_newer(self.spare, self.live)


def read_label(image: ImageFile) -> Label:
    """The label, or an error that says why there is none."""
    block = image.read(0, BLOCK_BYTES)
    found = schemas.LABEL.parse(block)
    if found.mark != schemas.LABEL_MARK:
        if packing := label_packing(block):
            raise NotAnImageError(
                f"{image.name}: is a disk image in the {packing} packing; make a plain one with "
                "`odra convert --to be24`"
            )
        raise NotAnImageError(
            f"{image.name}: block 0 has no odra1305 volume label; name a disk image, try "
            "`odra disk salvage` on a damaged one, or search a raw dump with `sigma1 recover`"
        )
    if not schemas.is_sealed(schemas.LABEL, block):
        raise DamageError(f"{image.name}: block 0: the volume label fails its checksum; {SALVAGE}")
    if found.version == schemas.FORMAT_VERSION:
        for geometry in GEOMETRIES.values():
            if all(found[part] == getattr(geometry, part) for part in _SHAPE):
                return Label(geometry, found.name, catalogue.date_of(found.day), found.version)
    raise DiskError(
        f"{image.name}: block 0: this release does not know its format (version {found.version}, "
        f"{found.cylinders} cylinders); upgrade odra1305"
    )


def label_packing(start: bytes) -> Packing | None:
    """The packing in which these bytes start with our label's mark, if there is one."""
    mark = encode_text(schemas.LABEL_MARK)
    return next((p for p in Packing if start.startswith(pack_words(mark, p).rstrip(b"\n"))), None)


def read_volume(image: ImageFile, label: Label) -> Volume:
    """Choose the live catalogue and examine it. Faults become findings; none is raised."""
    geometry = label.geometry
    live, spare = sorted(
        (_read_copy(image, geometry, block) for block in geometry.catalogue_starts),
        key=lambda copy: (copy.entries is None, -(copy.state or 0)),
    )
    entries = live.entries or ()
    findings = (
        *_copy_findings(live, spare),
        *listing_findings(geometry, entries, live.block),
        *_size_findings(geometry, entries, image.size),
    )
    return Volume(label, live, spare, findings)


def listing_findings(geometry: Geometry, entries: tuple[Entry, ...], at: int) -> list[Finding]:
    """Check each entry of the catalogue copy at block `at`, and then look for overlaps."""
    return [*_entry_findings(geometry, entries, at), *_overlap_findings(entries)]


def first_missing_block(entry: Entry, image_bytes: int) -> int | None:
    """The first block of a file that a short image does not hold whole."""
    for offset, length in entry.byte_runs():
        if offset + length > image_bytes:
            return max(offset, image_bytes) // BLOCK_BYTES
    return None


def _read_copy(image: ImageFile, geometry: Geometry, block: int) -> Copy:
    head_block = image.read(block * BLOCK_BYTES, BLOCK_BYTES)
    head = schemas.CATALOGUE_HEAD.parse(head_block)
    if not schemas.is_sealed(schemas.CATALOGUE_HEAD, head_block):
        return Copy(block, None, None)
    body = image.read((block + 1) * BLOCK_BYTES, catalogue.body_bytes(geometry))
    intact = zlib.crc32(body) == head.body_checksum
    if not (intact and catalogue.fits(geometry, head.file_count, head.extent_count)):
        return Copy(block, head.state, None)
    return Copy(block, head.state, catalogue.parse_entries(head, body))


def _may_be_newer(spare: Copy, live: Copy) -> bool:
    return spare.entries is None and (spare.state is None or spare.state >= (live.state or 0))


def _copy_findings(live: Copy, spare: Copy) -> Iterator[Finding]:
    if live.entries is None:
        message = f"both copies of the catalogue (the other is at block {spare.block}) are damaged"
        yield Finding(Severity.FATAL, live.block, message)
    elif spare.entries is not None:
        return
    elif not _may_be_newer(spare, live):
        message = "the older catalogue copy is incomplete, as after an interrupted write"
        yield Finding(Severity.NOTE, spare.block, f"{message}; the next write renews it")
    else:
        which, lack = ("a", "may lack") if spare.state is None else ("the live", "lacks")
        yield Finding(
            Severity.DAMAGE,
            spare.block,
            f"{which} catalogue copy fails its checksum, and the copy at block {live.block} "
            f"{lack} the last change",
        )


def _entry_findings(geometry: Geometry, entries: tuple[Entry, ...], at: int) -> Iterator[Finding]:
    seen = set()
    for entry in entries:
        block = entry.extents[0].first if entry.extents else at
        held = sum(extent.blocks for extent in entry.extents)
        if entry.bucket_blocks not in BUCKET_SIZES:
            message = f"{entry} has buckets of {entry.bucket_blocks} blocks"
            yield Finding(Severity.FATAL, block, message, entry)
        elif held < entry.blocks:
            message = f"{entry} has {held:,} blocks, too few for its {entry.words:,} words"
            yield Finding(Severity.FATAL, block, message, entry)
        for extent in entry.extents:
            if not geometry.first_data_block <= extent.first <= extent.end <= geometry.blocks:
                message = (
                    f"{entry} points outside the disk's data blocks, "
                    f"{geometry.first_data_block} to {geometry.blocks - 1}"
                )
                yield Finding(Severity.FATAL, extent.first, message, entry)
        if entry.key in seen:
            message = f"{entry} is listed again, and only the first is found by name"
            yield Finding(Severity.DAMAGE, block, message, entry)
        seen.add(entry.key)


def _overlap_findings(entries: tuple[Entry, ...]) -> Iterator[Finding]:
    runs = [(extent, entry) for entry in entries for extent in entry.extents if extent.blocks]
    reached, holder = 0, None
    for extent, entry in sorted(runs, key=lambda run: run[0]):
        if extent.first < reached:
            clash = "loops back over its own blocks" if holder is entry else f"overlaps {holder}"
            yield Finding(Severity.FATAL, extent.first, f"{entry} {clash}", entry)
        if extent.end > reached:
            reached, holder = extent.end, entry


def _size_findings(geometry: Geometry, entries: tuple[Entry, ...], size: int) -> Iterator[Finding]:
    whole, block = geometry.image_bytes, size // BLOCK_BYTES
    if size > whole:
        message = f"the image has {counted(size - whole, 'spare byte')} after the disk's end"
        yield Finding(Severity.DAMAGE, geometry.blocks, message)
    elif size < whole:
        cut = [(first_missing_block(entry, size), entry) for entry in entries]
        lost = [(first, entry) for first, entry in cut if first is not None]
        ends = f"the image is cut short at byte {size:,} of {whole:,}"
        if size % WORD_BYTES:
            yield Finding(Severity.DAMAGE, block, f"{ends}, inside a word")
        elif not lost:
            yield Finding(Severity.NOTE, block, f"{ends}, after its last used block")
        for first, entry in lost:
            yield Finding(Severity.DAMAGE, first, f"{ends}, before the end of {entry}", entry)
