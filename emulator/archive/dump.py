"""An image's words, annotated: the whole disk in outline, one file, or some blocks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emulator.archive.annotate import Note, Section, annotate, file_title, unclaimed
from emulator.archive.check import copy_blocks
from emulator.archive.survey import Survey, block_rows, is_intact, slack_runs, true_runs
from emulator.errors import DiskError
from emulator.media import catalogue, schemas
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES, BLOCK_WORDS
from emulator.media.volume import Copy
from emulator.words.packing import widen
from emulator.words.word import WORD_BYTES, Words

_DESCRIBERS = {"day": lambda words: f"{words[0]} ({catalogue.date_of(int(words[0]))})"}


@dataclass(frozen=True)
class _Stretch:
    """Data blocks with one owner. `word` is the file's word that the first of them holds."""

    blocks: range
    entry: Entry | None = None
    word: int = 0


def dump_disk(survey: Survey) -> Iterator[Section]:
    """The label and both catalogues word by word; then the owner of each run of blocks."""
    yield from _system_sections(survey, range(survey.geometry.first_data_block))
    notes = (note for stretch in _stretches(survey) for note in _outline(survey, stretch))
    yield Section("Data blocks, by word of the disk; name a file or a --block for its words", notes)
    if trailer := survey.data[survey.geometry.image_bytes :]:
        yield Section(f"After the disk's end: {len(trailer):,} bytes", unclaimed(widen(trailer)))


def dump_file(survey: Survey, name: str, generation: int | None) -> Iterator[Section]:
    """A file's words and its slack. We know no fields for them, so they are shown as raw words."""
    name = catalogue.canonical_name(name)
    found = [e for e in survey.placed if e.name == name and generation in (None, e.generation)]
    if not found:
        which = name if generation is None else f"{name}({generation})"
        raise DiskError(f"{survey.name}: there is no file {which}; `odra disk ls` lists the files")
    entry = max(found, key=lambda entry: entry.generation)
    slack = b"".join(survey.read(*run) for run in slack_runs(entry))
    content = survey.content(entry)
    damage = "" if is_intact(entry, content) else " (damaged; see `odra disk check`)"
    yield Section(file_title(entry) + damage, unclaimed(widen(content)))
    if slack:
        yield Section(f"The slack after {entry}", unclaimed(widen(slack), entry.words))
    if table := b"".join(survey.read(*run) for run in entry.table_runs()):
        yield Section(f"The record table of {entry}", annotate(schemas.RECORD_TABLE, widen(table)))


def dump_blocks(survey: Survey, first: int, count: int) -> Iterator[Section]:
    """Every word of some blocks."""
    geometry = survey.geometry
    if first >= geometry.blocks:
        raise DiskError(
            f"{survey.name}: there is no block {first}; the last is {geometry.blocks - 1}"
        )
    wanted = range(first, min(first + count, geometry.blocks))
    yield from _system_sections(survey, wanted)
    for stretch in _stretches(survey):
        for block in _shared(stretch.blocks, wanted):
            title = "Block {} (cylinder {}, surface {}, block {})".format(
                block, *geometry.address(block)
            )
            word = stretch.word + (block - stretch.blocks.start) * BLOCK_WORDS
            owner = f"{stretch.entry} from its word {word}" if stretch.entry else "free"
            if stretch.entry and _is_table(stretch.entry, word):
                owner = f"the record table of {stretch.entry}"
            elif stretch.entry and word + BLOCK_WORDS > stretch.entry.words:
                owner += f"; slack from word {max(0, stretch.entry.words - word)} of the block"
            yield Section(f"{title}: {owner}", unclaimed(_block(survey, block)))


def _is_table(entry: Entry, word: int) -> bool:
    """Whether a word of a file's blocks is in its record table."""
    return word * WORD_BYTES >= entry.bucket_bytes


def _block(survey: Survey, block: int) -> Words:
    return widen(survey.read(block * BLOCK_BYTES, BLOCK_BYTES))


def _shared(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))


def _system_sections(survey: Survey, wanted: range) -> Iterator[Section]:
    if 0 in wanted:
        title = "Block 0: the volume label"
        if not survey.label_intact:
            title += " (damaged)"
        yield Section(title, annotate(schemas.LABEL, _block(survey, 0), _DESCRIBERS))
    for copy in sorted((survey.volume.live, survey.volume.spare), key=lambda copy: copy.block):
        yield from _copy_sections(survey, copy, wanted)


def _copy_sections(survey: Survey, copy: Copy, wanted: range) -> Iterator[Section]:
    which = "live" if copy is survey.volume.live else "older"
    which = "a damaged catalogue" if copy.entries is None else f"the {which} catalogue"
    head_block, body = copy_blocks(survey, copy.block)
    if copy.block in wanted:
        notes = annotate(schemas.CATALOGUE_HEAD, widen(head_block))
        yield Section(f"Block {copy.block}: the head of {which}", notes)
    blocks = range(copy.block + 1, copy.block + survey.geometry.catalogue_blocks)
    if part := _shared(blocks, wanted):
        head = schemas.CATALOGUE_HEAD.parse(head_block)
        counts = {"file_count": head.file_count, "extent_count": head.extent_count}
        start, end = ((block - blocks.start) * BLOCK_WORDS for block in (part.start, part.stop))
        notes = annotate(schemas.CATALOGUE_BODY, widen(body), _DESCRIBERS, **counts)
        title = f"Blocks {part[0]}-{part[-1]}: the body of {which}, by word from block {blocks[0]}"
        yield Section(title, (n for n in notes if n.word < end and n.word + n.words > start))


def _stretches(survey: Survey) -> list[_Stretch]:
    geometry, stretches = survey.geometry, []
    free = np.arange(geometry.blocks) >= geometry.first_data_block
    for entry in survey.placed:
        word = 0
        for extent in entry.extents:
            stretches.append(_Stretch(range(extent.first, extent.end), entry, word))
            free[extent.first : extent.end] = False
            word += extent.blocks * BLOCK_WORDS
    filled = block_rows(survey.data, geometry.blocks).any(axis=1)
    stretches += map(_Stretch, [*true_runs(free & filled), *true_runs(free & ~filled)])
    return sorted((s for s in stretches if s.blocks), key=lambda stretch: stretch.blocks.start)


def _outline(survey: Survey, stretch: _Stretch) -> Iterator[Note]:
    blocks, entry = stretch.blocks, stretch.entry
    start, size = blocks.start * BLOCK_WORDS, len(blocks) * BLOCK_WORDS
    past_buckets = stretch.word + size - entry.bucket_bytes // WORD_BYTES if entry else 0
    table = max(0, min(size, past_buckets))
    size -= table
    held = max(0, min(size, entry.words - stretch.word)) if entry else 0
    where = f"blocks {blocks[0]}-{blocks[-1]}" if len(blocks) > 1 else f"block {blocks[0]}"
    if held:
        yield Note(start, held, None, str(entry), f"{where}, from its word {stretch.word}")
    if held < size:
        rest = survey.data[(start + held) * WORD_BYTES : (start + size) * WORD_BYTES]
        content = "stray data" if rest.strip(b"\0") else "zeros"
        what = "slack" if entry else f"{where}, free"
        yield Note(start + held, size - held, None, None, f"{what}: {content}")
    if table:
        yield Note(start + size, table, None, None, f"the record table of {entry}")
