"""Copying all that can be read from a damaged image to a new one."""

import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np

from emulator.archive.check import copy_blocks
from emulator.archive.flips import find_flip
from emulator.archive.survey import Survey, is_intact
from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.media import catalogue, schemas
from emulator.media.catalogue import MAX_GENERATION, Entry
from emulator.media.commit import commit, format_image
from emulator.media.geometry import BUCKET_SIZES
from emulator.media.image import new_image
from emulator.media.record_table import with_table, words_in_runs
from emulator.media.volume import Copy, read_volume
from emulator.words.word import WORD_BYTES

DAMAGED = "DAMAGED"
"""The new name of a file whose words or record table are damaged, so it cannot pass as sound."""
DUPLICATE = "DUPLICATE"
"""The new name of an intact file that has the same name and generation as another."""

_MOST_PASSES = 4  # over the disk, since a damaged catalogue may list its blocks many times


@dataclass(frozen=True)
class Rescue:
    """What became of one entry. `saved` is None if nothing of it could be copied."""

    entry: Entry
    saved: Entry | None
    intact: bool
    note: str | None


def salvage(survey: Survey, path: PathLike, force: bool = False) -> list[Rescue]:
    """Write a new image with every file that either catalogue copy leads to."""
    geometry = survey.geometry
    room = geometry.blocks - geometry.first_data_block
    # Intact files come first, so that they keep their names and are the first to be given room.
    readable = sorted(_readable(survey), key=lambda found: not is_intact(*found[:2]))
    keys = {entry.key for entry, _, _ in readable}
    spare_keys = {name: _free_keys(name, keys) for name in (DAMAGED, DUPLICATE)}
    added: dict[Entry, bytes] = {}
    rescues, taken = [], set()
    for entry, content, note in readable:
        records = survey.records(entry) if content else []
        intact = is_intact(entry, content) and records is not None
        key: tuple[str, int] | None = entry.key
        if not intact:
            key = next(spare_keys[DAMAGED], None) if content else None
            note = _damage(entry, content)
        elif key in taken:
            key, note = next(spare_keys[DUPLICATE], None), "another has its name and generation"
        taken.add(entry.key)
        saved = None
        if key:
            saved = _copy_of(entry, key, content)
            if records and words_in_runs(records) <= saved.words:
                saved, content = with_table(saved, content, records)
        files = len(added) + 1  # on a new disk, each has one extent
        if saved and saved.blocks <= room and catalogue.fits(geometry, files, files):
            added[saved], room = content, room - saved.blocks
        elif saved:
            saved, note = None, "the new disk has no room for it"
        rescues.append(Rescue(entry, saved, intact, note))
    with new_image(path, force) as image:
        label = survey.volume.label
        format_image(image, label)
        commit(image, read_volume(image, label), (), added)
    if not survey.label_intact:
        _warn(f"{path}: the old label is lost, so this one says {label.name}, dated {label.date}")
    return sorted(rescues, key=lambda rescue: rescue.entry.key)


def _free_keys(name: str, taken: set[tuple[str, int]]) -> Iterator[tuple[str, int]]:
    return ((name, n) for n in range(1, MAX_GENERATION + 1) if (name, n) not in taken)


def _copy_of(entry: Entry, key: tuple[str, int], content: bytes) -> Entry:
    bucket = entry.bucket_blocks if entry.bucket_blocks in BUCKET_SIZES else 1
    words, checksum = len(content) // WORD_BYTES, zlib.crc32(content)
    return Entry(*key, words, bucket, entry.day, entry.remark, checksum)


def _damage(entry: Entry, content: bytes) -> str:
    if is_intact(entry, content):
        return "its record table is damaged, but its words are sound"
    if len(content) == entry.words * WORD_BYTES:
        return "it fails its checksum"
    return f"{len(content) // WORD_BYTES:,} of its {entry.words:,} words can be read"


def _readable(survey: Survey) -> Iterator[tuple[Entry, bytes, str | None]]:
    """Each entry, what the disk has of it, and a note on where it was listed."""
    budget = _MOST_PASSES * survey.geometry.image_bytes

    def content(entry: Entry) -> bytes:
        nonlocal budget
        size = min(sum(length for _, length in entry.byte_runs()), len(survey.data))
        if size > budget:
            return b""
        budget -= size
        return survey.content(entry)

    listed, doubtful = _listings(survey)
    known = {(entry.extents, entry.checksum) for entry in listed}
    for entry in listed:
        yield entry, content(entry), None
    for entry in doubtful:
        new = entry.words and (entry.extents, entry.checksum) not in known
        if new and is_intact(entry, data := content(entry)):
            known.add((entry.extents, entry.checksum))
            yield entry, data, "only a damaged catalogue copy lists it; check its name"


def _listings(survey: Survey) -> tuple[tuple[Entry, ...], list[Entry]]:
    """The newest list that can be trusted, and the rows of damaged copies that may be newer."""
    as_read = (survey.volume.live, survey.volume.spare)
    copies = [_mended(survey, copy) for copy in as_read]
    best = max(copies, key=lambda copy: (copy.entries is not None, copy.state or 0))
    if best not in as_read:
        _warn(
            f"{survey.name}: one flipped bit would explain the damage to the catalogue copy at "
            f"block {best.block}, so that copy is repaired and used; check the files' names"
        )
    suspects = [
        copy
        for copy in copies
        if copy.entries is None
        and (best.entries is None or copy.state is None or copy.state > (best.state or 0))
    ]
    if suspects:
        message = "the catalogue is damaged, so there may be files that we cannot know of"
        _warn(f"{survey.name}: {message}; try `sigma1 recover` too")
    return best.entries or (), [entry for copy in suspects for entry in _rows(survey, copy)]


def _mended(survey: Survey, copy: Copy) -> Copy:
    """Repair a catalogue copy whose body has one flipped bit. Any other is returned as it is."""
    if copy.entries is not None or copy.state is None:
        return copy
    head_block, body = copy_blocks(survey, copy.block)
    head = schemas.CATALOGUE_HEAD.parse(head_block)
    flip = find_flip(body, head.body_checksum)
    if flip and catalogue.fits(survey.geometry, head.file_count, head.extent_count):
        return replace(copy, entries=catalogue.parse_entries(head, flip.undone(body)))
    return copy


def _rows(survey: Survey, copy: Copy) -> tuple[Entry, ...]:
    """What a damaged copy seems to list. With no head, the counts come from the body's length."""
    head_block, body = copy_blocks(survey, copy.block)
    head = schemas.CATALOGUE_HEAD.parse(head_block)
    if copy.state is None:
        used = -(-len(body.rstrip(b"\0")) // WORD_BYTES)
        rows = schemas.FILES.parse(body, file_count=used // schemas.FILES.width)
        # The body has a row for each file, and then their extents. Find how many files fill it.
        extents = np.cumsum([0, *rows.extents])
        ends = schemas.FILES.width * np.arange(len(extents)) + schemas.EXTENTS.width * extents
        files = min(int(np.searchsorted(ends, used)), len(extents) - 1)
        head = SimpleNamespace(file_count=files, extent_count=int(extents[files]))
    fits = catalogue.fits(survey.geometry, head.file_count, head.extent_count)
    return catalogue.parse_entries(head, body) if fits else ()


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
