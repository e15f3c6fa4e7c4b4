"""Comparing two dumps or tapes word for word, whatever their containers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from emulator.archive.sources import WordSource, dump_source
from emulator.host.text import counted
from emulator.media.compressed import read_host_bytes
from emulator.media.containers import Container
from emulator.media.dumps import Hints, detect_container
from emulator.media.tape import Mark, Record, Tape
from emulator.words.word import Words


@dataclass(frozen=True)
class WordComparison:
    """How two files differ. `structure` lists what is not a word: lengths, marks and faults."""

    identical: bool
    containers: list[str]
    lengths: list[int]
    differing_words: int
    words: list[dict[str, Any]]
    structure: list[str]


def read_pair(paths: Sequence[Path], hints: Sequence[Hints]) -> list[WordSource]:
    """Read both files. An option applies to the one that it suits; if neither, it is refused."""
    contents = [read_host_bytes(path) for path in paths]
    kinds = [
        hint.container or detect_container(data, path)
        for path, data, hint in zip(paths, contents, hints, strict=True)
    ]
    has_tape, has_octal = any(kind.is_tape for kind in kinds), Container.OCTAL in kinds
    sources = []
    for path, data, kind, hint in zip(paths, contents, kinds, hints, strict=True):
        own = replace(hint, container=kind)
        if has_tape and not kind.is_tape:
            own = replace(own, tracks=None)
        if has_octal and kind is not Container.OCTAL:
            own = replace(own, first_column=None, gaps=None, numbers=None)
        sources.append(dump_source(path, own, data=data))
    return sources


def compare_words(first: WordSource, second: WordSource, limit: int) -> WordComparison:
    """How `second` differs from `first`, with up to `limit` words named.

    Two tapes are compared record by record. Against a dump, a tape's records are end to end.
    """
    if first.tape and second.tape:
        numbers = sorted(first.runs.keys() | second.runs.keys())
        empty = np.zeros(0, np.int32)
        pairs = [(n, first.runs.get(n, empty), second.runs.get(n, empty)) for n in numbers]
        structure = _structure(first.tape, second.tape)
    else:
        pairs = [(0, _joined(first), _joined(second))]
        structure = [] if _spare(first) == _spare(second) else ["bytes that make no word differ"]
    named: list[dict[str, Any]] = []
    count = 0
    for number, ours, theirs in pairs:
        places = differing_places(ours, theirs)
        count += len(places)
        for place in places[: limit - len(named)].tolist():
            record = {"tape_record": number} if number else {}
            named.append(record | word_difference(ours, theirs, place))
    sources = (first, second)
    lengths = [sum(map(len, source.runs.values())) for source in sources]
    containers = [source.description for source in sources]
    return WordComparison(not count and not structure, containers, lengths, count, named, structure)


def differing_places(first: Words, second: Words) -> Words:
    """The offsets at which words differ, or only one side has any."""
    shared = min(len(first), len(second))
    differing = np.ones(max(len(first), len(second)), bool)
    differing[:shared] = first[:shared] != second[:shared]
    return np.flatnonzero(differing).astype(np.int32)


def word_difference(first: Words, second: Words, place: int) -> dict[str, Any]:
    """Both words at an offset, in octal. One that is not there is None."""
    ours, theirs = (
        f"{words[place]:08o}" if place < len(words) else None for words in (first, second)
    )
    return {"word": place, "first": ours, "second": theirs}


def _joined(source: WordSource) -> Words:
    return np.concatenate([np.zeros(0, np.int32), *source.runs.values()])


def _spare(source: WordSource) -> bytes:
    if not source.tape:
        return source.spare_bytes
    return b"".join(record.spare_bytes for record in source.tape.records) + _unread(source.tape)


def _unread(tape: Tape) -> bytes:
    return b"".join(aside.data for aside in tape.breaks) + tape.tail


def _structure(first: Tape, second: Tape) -> list[str]:
    found = []
    for number, (ours, theirs) in enumerate(zip_longest(first.records, second.records), 1):
        if not (ours and theirs):
            records = (counted(len(tape.records), "record") for tape in (first, second))
            found.append("length: {} -> {}".format(*records))
            break
        if (before := _summary(ours)) != (after := _summary(theirs)):
            found.append(f"record {number}: {before} -> {after}")
    ours_marks, their_marks = _marks(first), _marks(second)
    for number in sorted(ours_marks.keys() | their_marks.keys()):
        marks = ours_marks.get(number, 0), their_marks.get(number, 0)
        if marks[0] != marks[1]:
            found.append(f"after record {number}: {counted(marks[0], 'tape mark')} -> {marks[1]}")
    if _unread(first) != _unread(second):
        found.append(f"damaged bytes differ: {first.unread_bytes:,} -> {second.unread_bytes:,}")
    return found


def _summary(record: Record) -> str:
    parts = [counted(len(record.data) // record.recording.word_bytes, "word")]
    if record.spare_bytes:
        parts.append(f"and a part of one, {record.words[-1]:08o}")
    return ", ".join([*parts, *filter(None, [record.damage])])


def _marks(tape: Tape) -> dict[int, int]:
    """How many tape marks follow each record that has any."""
    marks = Counter[int]()
    number = 0
    for item in tape.items:
        number += isinstance(item, Record)
        if item is Mark.TAPE_MARK:
            marks[number] += 1
    return marks
