"""Listing a tape, taking records from it and adding to it."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, WriteLock, check_output, scratch_beside
from emulator.media.compressed import write_host_bytes
from emulator.media.dumps import write_words
from emulator.media.tape import (
    Mark,
    Record,
    Tape,
    TapeError,
    TapeFormat,
    read_tape,
    tape_file_bytes,
)
from emulator.media.tape_items import Aside, AsideKind, Item
from emulator.media.tracks import NINE_TRACK, Recording, Tracks
from emulator.words.characters import decode_text
from emulator.words.packing import Packing, pack_words, widen
from emulator.words.word import WORD_BYTES

_PREVIEW_WORDS = 5


def listing(tape: Tape) -> list[dict[str, Any]]:
    """A row for each record, mark and aside. Files and records are counted from 1."""
    rows: list[dict[str, Any]] = []
    file, number, word_bytes = 1, 0, tape.recording.word_bytes
    for item in tape.in_order():
        if isinstance(item, Mark):
            rows.append({"kind": item.value, "file": file})
            file += item is Mark.TAPE_MARK
        elif isinstance(item, Aside):
            row = {"kind": item.kind, "file": file, "byte": item.byte, "bytes": len(item.data)}
            rows.append(row | {"text": item.text} if item.kind is AsideKind.DESCRIPTION else row)
        else:
            number += 1
            start = tape.recording.words_in(item.data[: _PREVIEW_WORDS * word_bytes])
            rows.append(
                {
                    "kind": "record",
                    "file": file,
                    "record": number,
                    "bytes": len(item.data),
                    "words": len(item.data) // word_bytes,
                    "starts": decode_text(start),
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


def three_byte_data(record: Record) -> bytes:
    """A record's data with three bytes a word, however many tracks it had."""
    return record.data if record.recording == NINE_TRACK else pack_words(record.words)


def save_records(path: PathLike, records: Sequence[Record], packing: Packing, force: bool) -> int:
    """Write records' data end to end, and count its words. Only `be24` keeps part of a word."""
    data = b"".join(map(three_byte_data, records))
    ragged = any(record.spare_bytes for record in records)
    if any(record.spare_bytes and record.recording == NINE_TRACK for record in records[:-1]):
        raise TapeError(
            f"{path}: a record ends with a part of a word, which would put the later words out of "
            "step; take each record with --record"
        )
    if packing is Packing.BE24:
        write_host_bytes(path, data, force)
    elif ragged:
        raise TapeError(f"{path}: {packing} cannot hold a part of a word; use --packing be24")
    else:
        write_words(path, widen(data), packing, force)
    if ragged and records[0].recording != NINE_TRACK:
        message = "a word that a 7-track record cuts short is filled with zeros"
        warnings.warn(f"{path}: {message}", OdraWarning, stacklevel=2)
    return len(data) // WORD_BYTES


def append_file(
    path: PathLike,
    records: Sequence[Record],
    format: TapeFormat | None,
    tracks: Tracks | None = None,
) -> int:
    """Add records and a tape mark to a tape, new or not, and return the new file's number."""
    if not records:
        raise TapeError(f"{path}: there are no words to add; check the host file")
    check_output(path, force=True)
    with WriteLock(path) as lock, scratch_beside(path) as scratch:
        if lock.file and Path(path).stat().st_size:
            tape = read_tape(path, format, tracks)
        else:
            named = TapeFormat.ICL if ".icl" in Path(path).suffixes else TapeFormat.TAP
            tape = Tape(format or named, (), recording=Recording(tracks or Tracks.NINE))
        if tape.unread_bytes:
            raise TapeError(f"{path}: is damaged, so nothing can follow; use a new tape")
        items = list(tape.in_order())
        # The end of the medium, and the second of two closing marks, stay at the end.
        end = [items.pop()] if items[-1:] == [Mark.END_OF_MEDIUM] else []
        if items[-2:] == [Mark.TAPE_MARK] * 2:
            end.insert(0, items.pop())
        if tape.records and items[-1] is not Mark.TAPE_MARK:
            items.append(Mark.TAPE_MARK)
        added: list[Item] = [*_recorded(records, tape.recording), Mark.TAPE_MARK]
        scratch.write_bytes(tape_file_bytes(path, [*items, *added, *end], tape.format))
        lock.publish(scratch)
    return items.count(Mark.TAPE_MARK) + 1


def _recorded(records: Sequence[Record], recording: Recording) -> list[Record]:
    return [Record(recording.bytes_for(record.words), recording=recording) for record in records]
