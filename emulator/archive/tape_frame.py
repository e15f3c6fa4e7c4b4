"""A tape's frame: all of it but the decoded words, so that encoding can give the same tape.

That is its marks, its flags, and the bytes before and after the decoded words of each record.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from emulator.archive.sources import WordSource
from emulator.archive.template import Decoding
from emulator.host.documents import Part
from emulator.media.tape import Item, Mark, Record, Tape, TapeFormat
from emulator.media.tape_items import Aside, AsideKind
from emulator.media.tracks import PARITY_BITS, Parity, Recording, Tracks
from emulator.words.word import Words

_CHARACTER_MASK = 0o77


def frame_of(source: WordSource, decoding: Decoding, is_cut: bool) -> dict[str, Any]:
    """The frame as JSON. For a part of a tape, it is those records and a closing mark."""
    tape = source.tape
    assert tape
    spans: dict[int, range] = {}
    for group in decoding.groups:
        size = 0 if decoding.is_formatted else group.template.words
        for number, start in zip(group.tape_records.tolist(), group.offsets.tolist(), strict=True):
            known = spans.get(number, range(start, start))
            spans[number] = range(min(known.start, start), max(known.stop, start + size))
    is_whole = source.is_whole and not is_cut
    items: list[dict[str, Any]] = []
    number = 0
    for item in tape.in_order():
        if isinstance(item, Record):
            number += 1
            if number in (spans if is_cut else source.runs):
                items.append({"record": number} | _record_frame(item, spans.get(number, range(0))))
        elif is_whole and isinstance(item, Mark):
            items.append({"mark": item.value})
        elif is_whole and isinstance(item, Aside):
            items.append({"aside": item.kind, "bytes": item.data.hex()})
    recording = tape.recording
    return {
        "format": tape.format,
        "tracks": int(recording.tracks),
        "parity": recording.parity,
        "parity_bit": recording.parity_bit,
        "tail": tape.tail.hex() if is_whole else "",
        "items": items if is_whole else [*items, {"mark": Mark.TAPE_MARK.value}],
    }


def _record_frame(record: Record, words: range) -> dict[str, Any]:
    size, data = record.recording.word_bytes, record.data
    start, end = words.start * size, words.stop * size
    bad = record.recording.bad_bytes(data[start:end])
    frame = {
        "before": data[:start].hex(),
        "after": data[end:].hex(),
        "error": record.error,
        "pad": record.pad,
        "unpadded": record.pad is None,
        "counts": record.counts.hex(),
        "bytes": len(data) if record.counts else 0,
        "bad_bytes": {str(place): data[start + place] for place in bad},
    }
    return {key: value for key, value in frame.items() if value}


def tape_from(frame: Part, rows: Sequence[tuple[int, Words]]) -> Tape:
    """The tape that has these rows of words in a frame. Each row names its tape record, or 0."""
    recording, parts = _recording(frame), frame.parts("items")
    numbers = {part.number("record") for part in parts if part.has("record")}
    inside: dict[int, list[Words]] = {}
    added: dict[int, list[Record]] = {}  # new records, by the one that they follow
    last = 0
    for number, words in rows:
        if number not in numbers:
            added.setdefault(last, []).append(
                Record(recording.bytes_for(words), recording=recording)
            )
        elif number < last:
            raise frame.error('the records are not in its order; restore that, or remove "tape"')
        else:
            inside.setdefault(last := number, []).append(words)
    items: list[Item] = [*added.get(0, [])]
    asides = []
    for part in parts:
        if part.has("record"):
            number = part.number("record")
            record = _record(part, inside.get(number, []), recording)
            items += [record] if record.data or record.error else []
            items += added.get(number, []) if number else []
        elif part.has("mark"):
            items.append(_one_of(part, "mark", {mark.value: mark for mark in Mark}))
        else:
            kind = _one_of(part, "aside", {kind.value: kind for kind in AsideKind})
            asides.append(Aside(kind, len(items), 0, _hex(part, "bytes")))
    format = _one_of(frame, "format", {format.value: format for format in TapeFormat})
    return Tape(format, tuple(items), _hex(frame, "tail"), None, tuple(asides), recording)


def _record(part: Part, rows: list[Words], recording: Recording) -> Record:
    data = bytearray(recording.bytes_for(np.concatenate(rows)) if rows else b"")
    if part.has("bad_bytes"):
        bad = part.part("bad_bytes")
        for key in bad.value:
            byte, place = bad.number(key, 255), int(key) if key.isdecimal() else len(data)
            if place < len(data) and not (data[place] ^ byte) & _CHARACTER_MASK:  # not edited
                data[place] = byte
    whole = _hex(part, "before") + bytes(data) + _hex(part, "after")
    pad = None if part.value.get("unpadded") else part.number("pad", 255, 0)
    counts = _hex(part, "counts") if len(whole) == part.number("bytes", default=0) else b""
    return Record(whole, bool(part.value.get("error")), pad, counts, recording)


def _recording(frame: Part) -> Recording:
    tracks = _one_of(frame, "tracks", {int(tracks): tracks for tracks in Tracks})
    parity = _one_of(frame, "parity", {None: None, **{parity.value: parity for parity in Parity}})
    return Recording(tracks, parity, _one_of(frame, "parity_bit", {b: b for b in PARITY_BITS}))


def _one_of(part: Part, key: str, choices: Mapping[Any, Any]) -> Any:
    value = part.value.get(key)
    if isinstance(value, list | dict) or value not in choices:
        raise part.error(f'"{key}" must be one of {", ".join(map(str, choices))}; restore it')
    return choices[value]


def _hex(part: Part, key: str) -> bytes:
    try:
        return bytes.fromhex(part.get(key, str, ""))
    except ValueError:
        raise part.error(f'"{key}" must be bytes in hexadecimal; restore it') from None
