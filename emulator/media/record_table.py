"""Where the records of a disk file end. The file's own words do not show it.

The table lies in the blocks that a file has after its last bucket, so it comes and goes with the
file, and a file that has no table is stored as it always was. It may cover only the file's start.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from construct import ConstructError

from emulator.media import schemas
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES


class RecordRun(NamedTuple):
    """So many records, one after another, each of so many words."""

    records: int
    words: int


def runs_of(bounds: Sequence[int]) -> list[RecordRun]:
    """The runs, from 0 and then the word at which each record ends."""
    lengths = (end - start for start, end in pairwise(bounds))
    return [RecordRun(len(list(alike)), words) for words, alike in groupby(lengths)]


def bounds_of(runs: Sequence[RecordRun]) -> list[int]:
    """The reverse of `runs_of`."""
    return [0, *accumulate(run.words for run in runs for _ in range(run.records))]


def words_in_runs(runs: Sequence[RecordRun]) -> int:
    """How much of a file the runs cover."""
    return sum(run.records * run.words for run in runs)


def build_table(runs: Sequence[RecordRun]) -> bytes:
    """The table's whole blocks. With no runs, there are none."""
    if not runs:
        return b""
    rows = {"records": [run.records for run in runs], "words": [run.words for run in runs]}
    values = {
        "mark": schemas.RECORDS_MARK,
        "version": schemas.RECORDS_VERSION,
        "run_count": len(runs),
        "runs": rows,
        "checksum": 0,
    }
    table: bytes = schemas.RECORD_TABLE.build(values)
    checksum = zlib.crc32(table[: -schemas.RECORD_TABLE.checksum.sizeof()])
    table = schemas.RECORD_TABLE.build(values | {"checksum": checksum})
    return table + bytes(-len(table) % BLOCK_BYTES)


def with_table(entry: Entry, data: bytes, runs: Sequence[RecordRun]) -> tuple[Entry, bytes]:
    """A new file's entry and the bytes of its blocks, with a table for these runs."""
    table = build_table(runs)
    entry = replace(entry, table_blocks=len(table) // BLOCK_BYTES)
    return entry, data.ljust(entry.bucket_bytes, b"\0") + table if table else data


def parse_table(entry: Entry, table: bytes) -> list[RecordRun] | None:
    """The runs in a file's table, or None if it is damaged."""
    if not entry.table_blocks:
        return []
    try:
        found = schemas.RECORD_TABLE.parse(table)
    except ConstructError:
        return None
    runs = list(map(RecordRun, found.runs.records.tolist(), found.runs.words.tolist()))
    is_possible = runs and all(map(all, runs)) and words_in_runs(runs) <= entry.words
    return runs if is_possible and build_table(runs) == table else None
