"""Recovering the sheets in a dump to a new disk, word for word."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from emulator.archive.streams import readings
from emulator.executive.job import Job
from emulator.host.files import PathLike
from emulator.media.compressed import read_surviving_bytes
from emulator.media.containers import Container
from sigma1.grid.frames import Frame
from sigma1.grid.recovery import Find, Status, find_sheets
from sigma1.programs.sheets import BUCKET_BLOCKS

DOUBTFUL = "DOUBTFUL"
"""The file for cut, implausible and conflicting sheets, which no map reads."""


def search_dump(path: PathLike, container: Container | None = None) -> list[Find]:
    """The sheets in a dump.

    We try each possible decoding, the likeliest first. A later one replaces it only if it finds
    more sheets, and at least as many sound ones.
    """
    name, (data, trusted) = os.fspath(path), read_surviving_bytes(path)
    best: list[Find] = []
    for streams in readings(data, name, container):
        if not trusted:  # a file of ours has its own checksum to vouch for it
            streams = [s if s.entry else s.distrusted("the gzip data is damaged") for s in streams]
        finds = [find for stream in streams for find in find_sheets(stream, name)]
        if len(finds) > len(best) and _sound(finds) >= _sound(best):
            best = finds
    return _settled(best)


def to_write(finds: Iterable[Find], keep_doubtful: bool) -> list[tuple[str, int] | None]:
    """The name and generation that each sheet gets on the new disk, if it gets there."""
    keys: list[tuple[str, int] | None] = []
    doubtful = 0
    for find in finds:
        if find.status is Status.RECOVERED:
            keys.append((find.frame.file_name, find.generation or 0))
        elif keep_doubtful and find.status is not Status.DUPLICATE:
            keys.append((DOUBTFUL, doubtful := doubtful + 1))
        else:
            keys.append(None)
    return keys


def recover(job: Job, finds: Sequence[Find], keys: Sequence[tuple[str, int] | None]) -> None:
    """A hosted program that writes the words as they were found, with no decoding between."""
    for find, key in zip(finds, keys, strict=True):
        if key:
            with job.create(*key, bucket_blocks=BUCKET_BLOCKS, remark=find.remark) as file:
                file.write_words(find.words)
    job.display(f"{sum(map(bool, keys))} SHEETS RECOVERED")


def _sound(finds: list[Find]) -> int:
    return sum(find.status is Status.RECOVERED for find in finds)


def _settled(finds: list[Find]) -> list[Find]:
    """Keep the first sound sheet of each generation. Any other is a duplicate or a conflict."""
    first: dict[tuple[Frame, int | None], Find] = {}
    settled = []
    for find in finds:
        sound = find.status is Status.RECOVERED
        if sound and (kept := first.setdefault((find.frame, find.generation), find)) is not find:
            same = np.array_equal(kept.words, find.words)
            problem = f"{'the same as' if same else 'other words than'} the one at {kept.place}"
            status = Status.DUPLICATE if same else Status.CONFLICT
            find = replace(find, status=status, problems=(problem,))
        settled.append(find)
    return settled
