"""The disk: its catalogue, who has each block, and a block's words with their evidence."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from construct import Construct

from emulator.archive.annotate import Note, annotate, unclaimed
from emulator.archive.dump import dump_blocks
from emulator.archive.survey import Survey
from emulator.errors import DiskError, OdraError
from emulator.executive.job import Job
from emulator.media import schemas
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_WORDS
from emulator.words.fields import TableField
from emulator.words.packing import widen
from sigma1.contours import schemas as contours
from sigma1.contours.stored import ADDRESS, LENGTH
from sigma1.grid.frames import FRAMES, POLAND, SOUTH
from sigma1.grid.schemas import sheet_schema
from sigma1.programs.contours import read_graph
from sigma1.programs.dump import dump_sheet
from sigma1.web import polish
from sigma1.web.advice import without_folder
from sigma1.web.answers import Answer, Language

_FRAME_OF_FILE = {frame.file_name: frame for frame in FRAMES.values()}


def _meanings(*structures: Construct) -> dict[str, str]:
    """What each field holds, by its name in a note, without the subscripts."""
    meanings: dict[str, str] = {}
    for field in (field for structure in structures for field in structure.subcons):
        if isinstance(field.subcon, TableField):
            meanings |= {f"{field.name}.{part.name}": part.docs for part in field.subcon.columns}
        else:
            meanings[field.name] = field.docs
    return meanings


MEANINGS = {
    "label": _meanings(schemas.LABEL),
    "head": _meanings(schemas.CATALOGUE_HEAD),
    "body": _meanings(schemas.CATALOGUE_BODY),
    SOUTH.file_name: _meanings(sheet_schema(SOUTH)),
    POLAND.file_name: _meanings(sheet_schema(POLAND)),
    contours.RECORDS_FILE: _meanings(contours.VERSION, contours.RECORD),
    contours.GRAPH_FILE: _meanings(contours.GRAPH),
}


def volume(job: Job) -> Answer:
    """A hosted program that gives the label, the pack's shape and the catalogue."""
    geometry = job.disk.label.geometry
    return {
        "name": job.disk.label.name,
        "pack": geometry.title,
        "evidence": geometry.evidence,
        "cylinders": geometry.cylinders,
        "surfaces": geometry.surfaces,
        "blocks_per_track": geometry.blocks_per_track,
        "blocks": geometry.blocks,
        "words": geometry.blocks * BLOCK_WORDS,
        "first_data_block": geometry.first_data_block,
        "catalogue_block": job.disk.volume.live.block,
        "free_blocks": job.disk.free_blocks,
        "files": [entry.summary() for entry in job.disk.entries],
    }


def block_words(job: Job, block: int, language: Language) -> Answer:
    """A hosted program that annotates one block. A file's words count from the file's start."""
    geometry = job.disk.label.geometry
    if not 0 <= block < geometry.blocks:
        raise DiskError(f"there is no block {block}; give 0 to {geometry.blocks - 1}")
    entry, first = _owner(job, block)
    words = widen(job.read_blocks(block))
    kind, problem = "file" if entry else "free", None
    notes: list[Note] = []
    if block < geometry.first_data_block:
        kind, notes = _system_notes(job, block)
    else:
        try:
            notes = _file_notes(job, entry, range(first, first + BLOCK_WORDS)) if entry else []
        except OdraError as error:
            problem = without_folder(str(error), job.executive.image_name)
        done = notes[-1].word + notes[-1].words - first if notes else 0
        notes += unclaimed(words[done:], first + done)
    structure = entry.name if entry else kind
    return {
        "block": block,
        "address": geometry.address(block)._asdict(),
        "kind": kind,
        "file": entry and {"name": entry.name, "generation": entry.generation},
        "problem": problem,
        "notes": [_worded(note, structure, language) for note in notes],
    }


def _owner(job: Job, block: int) -> tuple[Entry | None, int]:
    """The file that has a block, and the number of the file's first word there."""
    for entry in job.disk.entries:
        before = 0
        for extent in entry.extents:
            if extent.first <= block < extent.end:
                return entry, (before + block - extent.first) * BLOCK_WORDS
            before += extent.blocks
    return None, 0


def _system_notes(job: Job, block: int) -> tuple[str, list[Note]]:
    geometry = job.disk.label.geometry
    data = job.read_blocks(0, geometry.first_data_block)
    section = next(
        dump_blocks(Survey(job.executive.image_name, data, job.disk.volume, True), block, 1)
    )
    kind = "head" if block in geometry.catalogue_starts else "body" if block else "label"
    return kind, [*section.notes]


def _file_notes(job: Job, entry: Entry, span: range) -> list[Note]:
    """The notes that a schema of SIGMA-1's gives for some of a file's words."""
    notes: Iterable[Note] = ()
    if frame := _FRAME_OF_FILE.get(entry.name):
        notes = dump_sheet(job, frame, entry.generation).notes
    elif entry.name == contours.GRAPH_FILE:
        notes = annotate(contours.GRAPH, job.open(*entry.key).read_words())
    elif entry.name == contours.RECORDS_FILE:
        notes = _record_notes(job, entry, span)
    reached = takewhile(lambda note: note.word < span.stop and note.field, notes)
    return [note for note in reached if note.word + note.words > span.start]


def _record_notes(job: Job, entry: Entry, span: range) -> Iterator[Note]:
    records = read_graph(job).nodes[:, [ADDRESS, LENGTH]].tolist()
    words = job.open(*entry.key).read_words()
    yield from annotate(contours.VERSION, words[:1])
    for address, length in records:
        if (start := address - 1) < span.stop and start + length > span.start:
            for note in annotate(contours.RECORD, words[start : start + length]):
                yield note._replace(word=start + note.word)


def _worded(note: Note, structure: str, language: Language) -> Answer:
    name = re.sub(r"\[.*?]", "", note.field or "")
    meanings = (polish.FIELDS if language == "pl" else MEANINGS).get(structure, {})
    value = polish.value(note.value) if language == "pl" else note.value
    return {**note._asdict(), "value": value, "meaning": meanings.get(name)}
