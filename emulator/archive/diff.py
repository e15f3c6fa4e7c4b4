"""Comparing two images: file by file, and then everything else."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from emulator.archive.comparing import differing_places, word_difference
from emulator.archive.survey import Survey, block_rows, true_runs
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES
from emulator.words.packing import widen

_DETAILS = ("words", "bucket_blocks", "date", "remark", "extents")


@dataclass(frozen=True)
class FileDifference:
    """`status` is `removed`, `added`, `changed`, or `entry` if only the catalogue's row differs."""

    name: str
    generation: int
    status: str
    entry: dict[str, list[Any]]
    """Each detail that differs: in the first image, and in the second."""
    differing_words: int
    words: list[dict[str, Any]]


@dataclass(frozen=True)
class Difference:
    """`other_blocks` are the runs that differ in the label, the catalogue, slack or free space."""

    identical: bool
    bytes: list[int]
    files: list[FileDifference]
    other_blocks: list[dict[str, Any]]


def compare(first: Survey, second: Survey, limit: int) -> Difference:
    """How `second` differs from `first`, with up to `limit` words named for each file."""
    ours, theirs = _by_key(first), _by_key(second)
    pairs = [(ours.get(key), theirs.get(key)) for key in sorted(ours.keys() | theirs.keys())]
    files = [_compare_files(first, a, second, b, limit) for a, b in pairs]
    sizes = [len(first.data), len(second.data)]
    same = first.data == second.data
    return Difference(same, sizes, [*filter(None, files)], _other_blocks(first, second))


def _by_key(survey: Survey) -> dict[tuple[str, int, int], Entry]:
    """The entries by name, generation and occurrence, since a damaged catalogue may repeat one."""
    seen, entries = Counter[tuple[str, int]](), {}
    for entry in survey.placed:
        seen[entry.key] += 1
        entries[(*entry.key, seen[entry.key])] = entry
    return entries


def _compare_files(
    first: Survey, a: Entry | None, second: Survey, b: Entry | None, limit: int
) -> FileDifference | None:
    if not (a and b):
        entry = a or b
        assert entry
        return FileDifference(*entry.key, "removed" if a else "added", {}, entry.words, [])
    rows = a.summary(), b.summary()
    details = {
        key: [rows[0][key], rows[1][key]] for key in _DETAILS if rows[0][key] != rows[1][key]
    }
    old, new = first.content(a), second.content(b)
    if old == new:
        return FileDifference(*a.key, "entry", details, 0, []) if details else None
    before, after = widen(old), widen(new)
    places = differing_places(before, after)
    words = [word_difference(before, after, place) for place in places[:limit].tolist()]
    return FileDifference(*a.key, "changed", details, len(places), words)


def _other_blocks(first: Survey, second: Survey) -> list[dict[str, Any]]:
    blocks = -(-max(len(first.data), len(second.data)) // BLOCK_BYTES)
    differing = (block_rows(first.data, blocks) != block_rows(second.data, blocks)).ravel()
    for entry in (*first.placed, *second.placed):
        for offset, length in entry.byte_runs():
            differing[offset : offset + length] = False
    marked, geometry = differing.reshape(blocks, BLOCK_BYTES).any(axis=1), first.geometry
    regions = (
        ("label", 0, 1),
        ("catalogue", 1, geometry.first_data_block),
        ("slack or free blocks", geometry.first_data_block, geometry.blocks),
        ("after the end", geometry.blocks, blocks),
    )
    return [
        {"place": place, "first": start + run.start, "blocks": len(run)}
        for place, start, end in regions
        for run in true_runs(marked[start:end])
    ]
