"""Listing a tape, taking records from it and adding to it."""

import os
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.media.compressed import write_host_bytes
from emulator.media.dumps import write_words
from emulator.media.image import lock_for_writing
from emulator.media.tape import Mark, Record, Tape, TapeError, TapeFormat, read_tape, write_tape
from emulator.words.characters import decode_text
from emulator.words.packing import Packing, widen
from emulator.words.word import WORD_BYTES

_PREVIEW_BYTES = 5 * WORD_BYTES


def listing(tape: Tape) -> list[dict[str, Any]]:
    """A row for each record and mark. Files and records are counted from 1."""
    rows: list[dict[str, Any]] = []
    file, number = 1, 0
    for item in tape.items:
        if isinstance(item, Mark):
            rows.append({"kind": item.value, "file": file})
            file += item is Mark.TAPE_MARK
            continue
        number += 1
        rows.append(
            {
                "kind": "record",
                "file": file,
                "record": number,
                "bytes": len(item.data),
                "words": len(item.data) // WORD_BYTES,
                "starts": decode_text(widen(item.data[:_PREVIEW_BYTES])),
                "fault": item.fault,
            }
        )
    return rows


def chosen_records(
    tape: Tape, name: PathLike, file: int | None, record: int | None
) -> dict[int, Record]:
    """All the records, or one file's, or just one; by their numbers."""
    records, files = tape.records, tape.files
    if file is not None and file > len(files):
        raise TapeError(f"{name}: there is no file {file}; `odra tape ls` lists its {len(files)}")
    numbers = files[file - 1] if file else range(1, len(records) + 1)
    if record is not None and record not in numbers:
        within = f" in file {file}" if file else ""
        raise TapeError(f"{name}: there is no record {record}{within}; `odra tape ls` lists them")
    return {number: records[number - 1] for number in ([record] if record else numbers)}


def save_records(path: PathLike, records: Sequence[Record], packing: Packing, force: bool) -> int:
    """Write records' data end to end, and count its words. Only `be24` keeps part of a word."""
    data = b"".join(record.data for record in records)
    ragged = any(len(record.data) % WORD_BYTES for record in records)
    if packing is Packing.BE24:
        write_host_bytes(path, data, force)
    elif ragged:
        raise TapeError(f"{path}: {packing} cannot hold a part of a word; use --packing be24")
    else:
        write_words(path, widen(data), packing, force)
    if any(len(record.data) % WORD_BYTES for record in records[:-1]):
        message = "the words after a part of a word are out of step; take each with --record"
        warnings.warn(f"{path}: {message}", OdraWarning, stacklevel=2)
    return len(data) // WORD_BYTES


def append_file(path: PathLike, records: Sequence[Record], format: TapeFormat | None) -> int:
    """Add records and a tape mark to a tape, new or not, and return the new file's number."""
    if not records:
        raise TapeError(f"{path}: there are no words to add; check the host file")
    exists = Path(path).exists()
    if not (exists and Path(path).stat().st_size):
        named = TapeFormat.ICL if ".icl" in Path(path).suffixes else TapeFormat.TAP
        write_tape(path, [*records, Mark.TAPE_MARK], format or named, force=exists)
        return 1
    with ExitStack() as lock:
        lock.enter_context(lock_for_writing(path))
        tape = read_tape(path, format)
        if tape.tail:
            raise TapeError(f"{path}: its end is damaged, so nothing can follow; use a new tape")
        items = list(tape.items)
        # The end of the medium, and the second of two closing marks, stay at the end.
        end = [items.pop()] if items[-1:] == [Mark.END_OF_MEDIUM] else []
        if items[-2:] == [Mark.TAPE_MARK] * 2:
            end.insert(0, items.pop())
        if items and items[-1] is not Mark.TAPE_MARK:
            items.append(Mark.TAPE_MARK)
        if os.name == "nt":  # which cannot replace an open file
            lock.close()
        write_tape(path, [*items, *records, Mark.TAPE_MARK, *end], tape.format, force=True)
    return items.count(Mark.TAPE_MARK) + 1
