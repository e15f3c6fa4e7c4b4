"""Laying a template over a dump, a disk file or a tape's records."""

import warnings

import numpy as np

from emulator.archive.tapes import chosen_records
from emulator.archive.template import Records, Template
from emulator.errors import OdraError, OdraWarning
from emulator.host.files import PathLike
from emulator.host.text import counted
from emulator.media.containers import Container
from emulator.media.disk import Disk
from emulator.media.dumps import Hints, read_dump
from emulator.media.schemas import LABEL_MARK
from emulator.media.tape import Tape
from emulator.words.characters import decode_text
from emulator.words.word import Words

MAX_VALUES = 1 << 27
"""In one decoding: eight for each word of an EDS 60."""


def disk_runs(image: PathLike, name: str, generation: int | None) -> dict[int, Words]:
    """A disk file's words, as the one run, numbered 0."""
    with Disk(image) as disk:
        return {0: disk.read(name, generation)}


def dump_runs(
    path: PathLike, container: Container | None, file: int | None, record: int | None
) -> dict[int, Words]:
    """The words of each tape record, by its number; or those of a plain dump, numbered 0."""
    dump = read_dump(path, Hints(container), cut_ok=True)
    if isinstance(dump.content, Tape):
        chosen = chosen_records(dump.content, path, file, record)
        return {number: found.whole_words for number, found in chosen.items()}
    if file or record:
        raise OdraError(f"{path}: is {dump.container}, not a tape; leave out --file and --record")
    if container is None and decode_text(dump.content[:2]) == LABEL_MARK:
        raise OdraError(
            f"{path}: is a disk image; choose a file with --name, or take the raw words with "
            f"--from {dump.container}"
        )
    return {0: dump.content}


def lay_over(
    template: Template,
    runs: dict[int, Words],
    name: PathLike,
    *,
    offset: int = 0,
    repeat: bool = False,
    count: int | None = None,
) -> Records:
    """Records from `offset` in each run: one, or as many as fit, or `count` in all."""
    size = template.words
    room = np.array([max(0, len(words) - offset) for words in runs.values()], np.int64)
    if size > int(room.max(initial=0)):
        where = "its longest record" if any(runs) else "it"
        raise OdraError(
            f"{name}: the variables need {counted(size, 'word')}, and from word {offset:,} {where} "
            f"has {room.max(initial=0):,}; check --offset, the declarations and COMPRESS"
        )
    fits = room // size if repeat or count else np.minimum(room // size, 1)
    if count and count > int(fits.sum()):
        raise OdraError(f"{name}: holds {counted(int(fits.sum()), 'record')}; lower --count")
    if short := [number for number, fit in zip(runs, fits, strict=True) if not fit]:
        _warn(f"{name}: tape records too short to decode: {len(short):,}, first record {short[0]}")
    if count:
        fits = np.diff(np.minimum(fits.cumsum(), count), prepend=0)
    elif repeat and (left := int((room % size)[fits > 0].sum())):
        _warn(f"{name}: {counted(left, 'word')} left over, too few for a record of {size:,}")
    if int(fits.sum()) * template.values > MAX_VALUES:
        raise OdraError(f"{name}: that is over {MAX_VALUES:,} values; take fewer with --count")
    parts = [
        words[offset : offset + fit * size] for words, fit in zip(runs.values(), fits, strict=True)
    ]
    places = np.arange(fits.sum()) - np.repeat(fits.cumsum() - fits, fits)
    rows = np.concatenate(parts).reshape(-1, size)
    return Records(template, rows, offset + places * size, np.repeat(list(runs), fits))


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
