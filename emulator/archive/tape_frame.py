"""A tape's frame: all of it but the decoded words, so that encoding can give the same tape.

That is its marks, its flags, and the bytes before and after the decoded words of each record.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from emulator.archive.sources import WordSource
from emulator.archive.template import Decoding
from emulator.host.documents import Part
from emulator.media.tape import Item, Mark, Record, Tape, TapeFormat
from emulator.media.tape_items import Aside, AsideKind
from emulator.media.tracks import PARITY_BITS, Parity, Recording, Tracks

_CHARACTER_MASK = 0o77


def frame_of(source: WordSource, decoding: Decoding, is_cut: bool) -> dict[str, Any]:
    """The frame as JSON. `is_cut` means that --count may have left records out.

    For a part of a tape, the frame has just those records and a closing mark.
    """
    tape = source.tape
    assert tape
    spans = _decoded_spans(decoding)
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


def _decoded_spans(decoding: Decoding) -> dict[int, range]:
    """For each tape record that was used, which of its words are in the JSON's `records`."""
    if decoding.card_records is not None:  # a FORMAT changes the words, so the frame keeps them all
        return dict.fromkeys(decoding.card_records, range(0))
    spans: dict[int, range] = {}
    for group in decoding.groups:
        for number, start in zip(group.tape_records.tolist(), group.offsets.tolist(), strict=True):
            end = start + group.template.words
            known = spans.get(number, range(start, end))
            spans[number] = range(min(known.start, start), max(known.stop, end))
    return spans


def _record_frame(record: Record, words: range) -> dict[str, Any]:
    """All of a record but some of its words. A key whose value is the usual one is left out."""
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


def tape_from(frame: Part, rows: Sequence[tuple[int, bytes]]) -> Tape:
    """Put records' words back in their frame. A row is a tape record (or 0) and `be24` words."""
    recording, parts = _recording(frame), frame.parts("items")
    numbers = {part.number("record") for part in parts if part.has("record")}
    inside: dict[int, list[bytes]] = {}
    added: dict[int, list[Record]] = {}  # new records, by the one that they follow
    last = 0
    for number, data in rows:
        if number not in numbers:
            new = Record(recording.recorded(data), recording=recording)
            added.setdefault(last, []).append(new)
        elif number < last:
            raise frame.error(
                'the records are not in the order of the tape; restore it, or remove "tape_record" '
                "from a record that you have added"
            )
        else:
            inside.setdefault(number, []).append(data)
            last = number
    items: list[Item] = [*added.get(0, [])]
    asides = []
    for part in parts:
        if part.has("record"):
            number = part.number("record")
            record = _record(part, inside.get(number, []), recording)
            if record.data or record.error:  # if not, the user has removed it
                items.append(record)
            if number:
                items += added.get(number, [])
        elif part.has("mark"):
            items.append(_one_of(part, "mark", {mark.value: mark for mark in Mark}))
        else:
            kind = _one_of(part, "aside", {kind.value: kind for kind in AsideKind})
            asides.append(Aside(kind, len(items), 0, _hex(part, "bytes")))
    format = _one_of(frame, "format", {format.value: format for format in TapeFormat})
    return Tape(format, tuple(items), _hex(frame, "tail"), None, tuple(asides), recording)


def _record(part: Part, rows: list[bytes], recording: Recording) -> Record:
    recorded = recording.recorded(b"".join(rows))
    if len(part.value) == 1:  # as for most records, the frame has only its number
        return Record(recorded, recording=recording)
    data = bytearray(recorded)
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
