"""Writing and reading the contour map.

A mountain contour's record is longer than the core, so both files pass through it in pieces.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from construct import Construct, ConstructError

from emulator.errors import DiskError, WordError
from emulator.executive.disk_file import DiskFile
from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_WORDS
from emulator.words.packing import pack_words, widen
from emulator.words.word import Words
from sigma1.contours.graph import node_name
from sigma1.contours.schemas import FORMAT_VERSION, GRAPH, GRAPH_FILE, RECORD, RECORDS_FILE, VERSION
from sigma1.contours.stored import ADDRESS, LENGTH, ContourRecord, Graph
from sigma1.errors import MapError
from sigma1.programs.sheets import BUCKET_BLOCKS

_PIECE_WORDS = 16 * 1024
_REMEDY = "build the contour map again with --force"


def list_contour_files(job: Job) -> list[Entry]:
    """The catalogue's entries for the map."""
    return [*job.files(RECORDS_FILE), *job.files(GRAPH_FILE)]


def holds_contours(job: Job) -> bool:
    """Whether the disk has the map. A user's own file may well be called CONTOURS."""
    return bool(job.files(GRAPH_FILE))


def check_room(job: Job, force: bool) -> int:
    """The words that the disk has for the map. Replacing its files needs `force`."""
    if (old := list_contour_files(job)) and not force:
        what = "the contour map" if holds_contours(job) else f"a file {old[0]}"
        raise MapError(
            f"{job.executive.image_name}: already holds {what}; choose another image, or "
            "replace it with --force"
        )
    free = job.executive.disk.free_blocks if job.executive.disk else 0
    return (free + sum(entry.blocks for entry in old)) * BLOCK_WORDS


def write_contours(job: Job, graph: Graph, records: Iterable[ContourRecord], remark: str) -> int:
    """Write both files in place of any old ones. Returns their words."""
    for entry in list_contour_files(job):
        job.erase(*entry.key)
    piece, total = _declare_piece(job), 0
    parts = [VERSION.build({"version": FORMAT_VERSION})]
    parts += [RECORD.build(record._asdict()) for record in records]
    for name, data in ((RECORDS_FILE, b"".join(parts)), (GRAPH_FILE, GRAPH.build(graph.fields()))):
        words = widen(data)
        with job.create(name, 1, bucket_blocks=BUCKET_BLOCKS, remark=remark) as file:
            for start in range(0, len(words), _PIECE_WORDS):
                count = min(_PIECE_WORDS, len(words) - start)
                piece[:count] = words[start : start + count]
                file.write_words(piece[:count])
        total += len(words)
    job.display(f"{RECORDS_FILE}: {graph.contours} RECORDS WRITTEN")
    return total


def read_graph(job: Job) -> Graph:
    """The search graph, checked."""
    with job.open(GRAPH_FILE) as file:
        words = _read(file, _declare_piece(job), 0, file.words)
    where = f"{job.executive.image_name}: {file.entry}"
    _check_version(words, where)
    graph = Graph.from_fields(_parsed(GRAPH, words, where))
    records = job.files(RECORDS_FILE)
    if not records:
        raise DiskError(f"{where}: its records, the file {RECORDS_FILE}, are missing; {_REMEDY}")
    if fault := next(graph.faults(records[-1].words), None):
        raise DiskError(f"{where}: {fault}; {_REMEDY}")
    return graph


def read_records(job: Job, graph: Graph, nodes: Iterable[int]) -> dict[int, ContourRecord]:
    """Some nodes' records, checked. The first that is unsound raises its error."""
    records = {}
    for node, found in each_record(job, graph, nodes):
        if isinstance(found, DiskError):
            raise found
        records[node] = found
    return records


def each_record(
    job: Job, graph: Graph, nodes: Iterable[int]
) -> Iterator[tuple[int, ContourRecord | DiskError]]:
    """Records in the file's order, or what is wrong with each. No bucket is read twice."""
    with job.open(RECORDS_FILE) as file:
        piece, size = _declare_piece(job), file.entry.bucket_words
        kept, kept_end = np.empty(0, np.int32), 0  # the last bucket, which the next may share
        for node in sorted(nodes):
            start = int(graph.nodes[node, ADDRESS]) - 1
            end = start + int(graph.nodes[node, LENGTH])
            first, last = max(start - start % size, kept_end), min(end + -end % size, file.words)
            words = np.concatenate([kept, _read(file, piece, first, last)])
            where = f"{job.executive.image_name}: {file.entry}"
            if first == 0:
                _check_version(words, where)
            kept, kept_end, base = words[-size:], last, last - len(words)
            where += f", record {node_name(node)} at word {start + 1:,}"
            try:
                yield node, _record(words[start - base : end - base], graph, node, where)
            except DiskError as error:
                yield node, error


def _record(words: Words, graph: Graph, node: int, where: str) -> ContourRecord:
    found = _parsed(RECORD, words, where)
    record = ContourRecord(found.y_min, found.y_max, found.addresses, found.x)
    if fault := record.fault(graph.nodes[node]):
        raise DiskError(f"{where}: {fault}; {_REMEDY}")
    return record


def _declare_piece(job: Job) -> Words:
    return job.declare(Declarations(compress=True).integer("K", _PIECE_WORDS))["K"].words


def _read(file: DiskFile, piece: Words, start: int, end: int) -> Words:
    words = np.empty(end - start, np.int32)
    for done in range(0, len(words), _PIECE_WORDS):
        count = min(_PIECE_WORDS, len(words) - done)
        piece[:count] = file.read_words(start + done, count)
        words[done : done + count] = piece[:count]
    return words


def _parsed(schema: Construct, words: Words, where: str) -> Any:
    try:
        return schema.parse(pack_words(words))
    except (ConstructError, WordError):
        raise DiskError(f"{where}: its words do not fit the layout; {_REMEDY}") from None


def _check_version(words: Words, where: str) -> None:
    version = _parsed(VERSION, words[:1], where).version
    if version != FORMAT_VERSION:
        raise DiskError(
            f"{where}: has format version {version}, and this release reads {FORMAT_VERSION}; "
            f"upgrade odra1305, or {_REMEDY}"
        )
