"""Decoded records as JSON, CSV or npz. JSON and npz keep the words beside the values."""

import heapq
import json
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Any, TextIO, TypeVar

import numpy as np

from emulator.archive.decoding import DecodedFile
from emulator.archive.export_formats import Export
from emulator.archive.template import (
    Decoding,
    Member,
    Records,
    Template,
    oddities,
    plain_values,
    shaped,
    values,
)
from emulator.errors import OdraError, OdraWarning
from emulator.fortran.types import Type
from emulator.host.files import PathLike, atomic_output
from emulator.host.progress import Progress, no_progress
from emulator.host.tables import write_rows
from emulator.words.packing import Packing, pack_words
from emulator.words.word import WORD_BYTES

FORMAT = "odra1305 decoded records"
VERSION = 3

_BATCH_VALUES = 1 << 16

_Row = TypeVar("_Row")


def check_of(data: bytes) -> str:
    """A CRC. A record's `check` has one of its words and one of its values, to detect edits."""
    return f"{zlib.crc32(data):08x}"


def check_of_cards(cards: Iterable[object]) -> str:
    """A CRC of every record's `text`, which shows whether any was edited, added or removed."""
    return check_of(json.dumps(list(cards)).encode())


def save(
    decoded: DecodedFile,
    kind: Export,
    path: PathLike,
    force: bool = False,
    progress: Progress = no_progress,
) -> None:
    """Write a file atomically."""
    if kind is Export.NPZ and len(decoded.decoding.groups) > 1:
        raise OdraError(f"{path}: the records differ in shape, so no array holds them; use .json")
    with atomic_output(path, force) as scratch:
        if kind is Export.NPZ:
            with scratch.open("wb") as file:
                np.savez(file, **arrays(decoded.decoding.groups[0]))
        else:
            with scratch.open("w", encoding="utf-8", newline="") as stream:
                write_text(decoded, kind, stream, progress)


def arrays(records: Records) -> dict[str, Any]:
    """An array for each variable, whose first axis is the record. Other arrays have lower case."""
    found = {"words": records.words, "offset": records.offsets}
    if records.tape_records.any():
        found["tape_record"] = records.tape_records
    for member in records.template.members:
        flat = values(member, records.words)
        found[member.name] = shaped(member, flat.astype(float) if flat.dtype == object else flat)
    return found


def write_text(
    decoded: DecodedFile, kind: Export, stream: TextIO, progress: Progress = no_progress
) -> None:
    """Write CSV, or JSON with a line for each variable and each record."""
    decoding = decoded.decoding
    if kind is Export.CSV:
        write_rows(stream, _csv_rows(decoding, progress))
        return
    stream.write("{")
    for key, value in {"format": FORMAT, "version": VERSION, **decoded.evidence}.items():
        stream.write(f'\n  "{key}": {json.dumps(value)},')
    layouts = [_variables(group.template) for group in decoding.groups]
    variables = layouts[0]
    if layouts[1:]:  # each layout has the places, so only what they share is given here
        variables = {name: {"type": variable["type"]} for name, variable in variables.items()}
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in variables.items())
    _write_lines(stream, '\n  "variables": {', lines, "},")
    if layouts[1:]:
        _write_lines(stream, '\n  "layouts": [', map(json.dumps, layouts), "],")
    records = _in_order(decoding, lambda n, batch: _json_records(decoding, n, batch), progress)
    _write_lines(stream, '\n  "records": [', records, "]")
    if frame := decoded.frame:
        facts = {key: value for key, value in frame.items() if key != "items"}
        if decoding.card_records is not None:
            cards = (decoding.remarks[place]["text"] for place in range(decoding.count))
            facts["text_check"] = check_of_cards(cards)
        head = json.dumps(facts)
        opening = f',\n  "tape": {head.removesuffix("}")}, "items": ['
        _write_lines(stream, opening, map(json.dumps, frame["items"]), "]}")
    stream.write("\n}\n")


def _write_lines(stream: TextIO, opening: str, lines: Iterable[str], closing: str) -> None:
    stream.write(opening)
    for index, line in enumerate(lines):
        stream.write(f"{',' if index else ''}\n    {line}")
    stream.write(f"\n  {closing}")


def _variables(template: Template) -> dict[str, dict[str, Any]]:
    return {member.name: _described(member) for member in template.members}


def _described(member: Member) -> dict[str, Any]:
    text = {"characters": member.characters} if member.type is Type.TEXT else {}
    if member.is_packed:
        text["position"] = member.position
    place = {"offset": member.offset, "element_words": member.element_words}
    steps = set(np.diff(member.places).tolist())
    is_even = len(steps) == 1 and min(steps) > 0
    optional = {
        "step": min(steps) if is_even else None,
        "offsets": None if is_even else member.places,
        "lower_bounds": member.lower_bounds if set(member.lower_bounds) - {1} else None,
        "declared_as": member.declared_as,
        "is_list": member.is_list,
        "is_count": member.is_count,
    }
    given = {key: value for key, value in optional.items() if value}
    return {"type": member.type, **text, "dimensions": member.dimensions, **place, **given}


def _in_order(
    decoding: Decoding, rows_of: Callable[[int, Records], list[_Row]], progress: Progress
) -> Iterator[_Row]:
    """Every record's row, made a batch at a time from each group, and merged."""

    def placed(number: int, group: Records) -> Iterator[tuple[int, _Row]]:
        step = max(1, _BATCH_VALUES // len(decoding.groups) // max(1, group.template.values))
        for start in range(0, len(group.words), step):
            batch = group.part(np.s_[start : start + step])
            yield from zip(batch.order.tolist(), rows_of(number, batch), strict=True)

    total = decoding.count
    groups = (placed(number, group) for number, group in enumerate(decoding.groups))
    for place, row in heapq.merge(*groups, key=itemgetter(0)):
        if place % 1000 == 0:
            progress(place, total)
        yield row


def _json_records(decoding: Decoding, layout: int, batch: Records) -> list[str]:
    members, size = batch.template.members, batch.template.words
    names = [member.name for member in members]
    columns = [shaped(member, plain_values(member, batch.words)).tolist() for member in members]
    octal = pack_words(batch.words, Packing.OCTAL).decode().replace("\n", " ")
    data, step = pack_words(batch.words), size * Packing.OCTAL.word_bytes
    remarks = [dict(decoding.remarks.get(place, {})) for place in batch.order.tolist()]
    for member in members:
        for oddity, marked in oddities(member, batch.words).items():
            for index, element in np.argwhere(marked).tolist():
                remarks[index].setdefault(oddity, []).append(member.element_name(element))
    lines = []
    places = zip(batch.tape_records.tolist(), batch.offsets.tolist(), strict=True)
    for index, ((number, offset), *row) in enumerate(zip(places, *columns, strict=True)):
        shown = json.dumps(dict(zip(names, row, strict=True)))
        own = data[index * size * WORD_BYTES : (index + 1) * size * WORD_BYTES]
        fields = [f'"tape_record": {number}'] if number else []
        fields.append(f'"offset": {offset}')
        if len(decoding.groups) > 1:
            fields.append(f'"layout": {layout}')
        fields.append(f'"values": {shown}')
        fields.append(f'"words": "{octal[index * step : (index + 1) * step].rstrip()}"')
        if remarks[index]:
            fields.append(json.dumps(remarks[index])[1:-1])
        fields.append(f'"check": "{check_of(own)}-{check_of(shown.encode())}"')
        lines.append("{" + ", ".join(fields) + "}")
    return lines


def _headings(member: Member) -> list[str]:
    parts = (" real", " imaginary") if member.type is Type.COMPLEX else ("",)
    return [member.element_name(index) + part for index in range(member.elements) for part in parts]


def _csv_rows(decoding: Decoding, progress: Progress) -> Iterator[list[Any]]:
    """Where records differ in shape, each leaves empty the columns that it lacks."""
    own = [[_headings(member) for member in group.template.members] for group in decoding.groups]
    # Two items can have one heading, as in `M(1), M`, so a column is known by its item too.
    columns = dict.fromkeys(
        (item, heading) for item in range(len(own[0])) for layout in own for heading in layout[item]
    )
    headings = [heading for _, heading in columns]
    on_tape = any(group.tape_records.any() for group in decoding.groups)
    on_cards = "line" in decoding.remarks.get(0, {})
    places = ["line"] if on_cards else ["offset"]
    if on_tape:
        places.insert(0, "tape_record")
    column_of = {key: column for column, key in enumerate(columns, len(places))}
    flagged = 0

    def rows_of(layout: int, batch: Records) -> list[list[Any]]:
        nonlocal flagged
        table = np.full((len(batch.words), len(places) + len(headings)), None, object)
        if on_tape:
            table[:, 0], table[:, 1] = batch.tape_records, batch.offsets
        elif on_cards:
            table[:, 0] = [decoding.remarks[place]["line"] for place in batch.order.tolist()]
        else:
            table[:, 0] = batch.offsets
        for item, member in enumerate(batch.template.members):
            names = own[layout][item]
            cells = plain_values(member, batch.words).reshape(len(table), len(names))
            table[:, [column_of[item, name] for name in names]] = cells.astype(object)
            flagged += int(np.sum(oddities(member, batch.words).get("flagged", 0)))
        rows: list[list[Any]] = table.tolist()
        return rows

    yield [*places, *headings]
    yield from _in_order(decoding, rows_of, progress)
    if flagged:
        message = f"REALs with the overflow flag: {flagged:,}; CSV does not show it, and JSON does"
        warnings.warn(message, OdraWarning, stacklevel=2)
