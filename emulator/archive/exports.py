"""Decoded records as JSON, CSV or npz. JSON and npz keep the words beside the values."""

import json
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import Any, TextIO

import numpy as np

from emulator.archive.export_formats import Export
from emulator.archive.template import Records, oddities, plain_values, shaped, values
from emulator.errors import OdraWarning
from emulator.fortran.layout import Placement
from emulator.fortran.types import Type
from emulator.host.files import PathLike, atomic_output
from emulator.host.progress import Progress, no_progress
from emulator.host.tables import write_rows
from emulator.words.packing import Packing, pack_words

FORMAT = "odra1305 decoded records"
VERSION = 1

_BATCH_VALUES = 1 << 16


def save(
    records: Records,
    kind: Export,
    path: PathLike,
    force: bool = False,
    progress: Progress = no_progress,
) -> None:
    """Write a file atomically."""
    with atomic_output(path, force) as scratch:
        if kind is Export.NPZ:
            with scratch.open("wb") as file:
                np.savez(file, **arrays(records))
        else:
            with scratch.open("w", encoding="utf-8", newline="") as stream:
                write_text(records, kind, stream, progress)


def arrays(records: Records) -> dict[str, Any]:
    """An array for each variable, whose first axis is the record. Ours have small letters."""
    found = {"words": records.words, "offset": records.offsets}
    if records.tape_records.any():
        found["tape_record"] = records.tape_records
    for member in records.template.members:
        flat = values(member, records.words)
        found[member.name] = shaped(member, flat.astype(float) if flat.dtype == object else flat)
    return found


def write_text(
    records: Records, kind: Export, stream: TextIO, progress: Progress = no_progress
) -> None:
    """Write CSV, or JSON with a line for each variable and each record."""
    if kind is Export.CSV:
        write_rows(stream, _csv_rows(records, progress))
        return
    variables = (
        f"{json.dumps(m.name)}: {json.dumps(_declared(m))}" for m in records.template.members
    )
    stream.write(f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "variables": {{\n    ')
    stream.write(",\n    ".join(variables) + '\n  },\n  "records": [')
    batches = map(_json_records, _batches(records, progress))
    for index, record in enumerate(chain.from_iterable(batches)):
        stream.write(f"{',' * (index > 0)}\n    {json.dumps(record)}")
    stream.write("\n  ]\n}\n")


def _declared(member: Placement) -> dict[str, Any]:
    text = {"characters": member.characters} if member.type is Type.TEXT else {}
    place = {"offset": member.offset, "element_words": member.element_words}
    return {"type": member.type, **text, "dimensions": member.dimensions, **place}


def _batches(records: Records, progress: Progress) -> Iterator[Records]:
    step = max(1, _BATCH_VALUES // records.template.values)
    for start in range(0, len(records.words), step):
        progress(start, len(records.words))
        rows = np.s_[start : start + step]
        parts = records.words[rows], records.offsets[rows], records.tape_records[rows]
        yield Records(records.template, *parts)


def _json_records(batch: Records) -> list[dict[str, Any]]:
    members, step = batch.template.members, batch.template.words * Packing.OCTAL.word_bytes
    names = [member.name for member in members]
    columns = [shaped(member, plain_values(member, batch.words)).tolist() for member in members]
    octal = pack_words(batch.words, Packing.OCTAL).decode().replace("\n", " ")
    places = zip(batch.tape_records.tolist(), batch.offsets.tolist(), strict=True)
    found: list[dict[str, Any]] = [
        ({"tape_record": number} if number else {})
        | {
            "offset": offset,
            "values": dict(zip(names, row, strict=True)),
            "words": octal[index * step : (index + 1) * step - 1],
        }
        for index, ((number, offset), *row) in enumerate(zip(places, *columns, strict=True))
    ]
    for member in members:
        for oddity, marked in oddities(member, batch.words).items():
            for index, element in np.argwhere(marked).tolist():
                found[index].setdefault(oddity, []).append(member.element_name(element))
    return found


def _csv_rows(records: Records, progress: Progress) -> Iterator[list[Any]]:
    members, on_tape = records.template.members, bool(records.tape_records.any())
    headings = [
        member.element_name(index) + part
        for member in members
        for index in range(member.elements)
        for part in ((" real", " imaginary") if member.type is Type.COMPLEX else ("",))
    ]
    yield ["tape_record"] * on_tape + ["offset", *headings]
    flagged = 0
    for batch in _batches(records, progress):
        columns = [batch.tape_records] * on_tape + [batch.offsets]
        columns += [plain_values(member, batch.words) for member in members]
        flagged += sum(int(np.sum(oddities(m, batch.words).get("flagged", 0))) for m in members)
        yield from np.hstack([c.reshape(len(c), -1).astype(object) for c in columns]).tolist()
    if flagged:
        message = f"REALs with the overflow flag: {flagged:,}; CSV does not show it, and JSON does"
        warnings.warn(message, OdraWarning, stacklevel=2)
