"""An unpacked disk's manifest: all that `pack` needs besides the words of the host files."""

from __future__ import annotations

import datetime
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from emulator.errors import OdraError
from emulator.host.documents import Part, read_document
from emulator.media import catalogue
from emulator.media.catalogue import DEFAULT_DATE, Entry, Extent
from emulator.media.geometry import BLOCK_BYTES, GEOMETRIES, Geometry, Pack
from emulator.media.image import MAX_IMAGE_BYTES
from emulator.media.record_table import RecordRun, build_table
from emulator.media.volume import Label
from emulator.words.characters import encode_text
from emulator.words.packing import Packing

MANIFEST = "manifest.json"
FORMAT = "odra1305 unpacked disk"
VERSION = 2

_MOST_LONG = (1 << 48) - 1  # in two words


class StrayPlace(StrEnum):
    """Where stray bytes lie: those that cannot be rebuilt from the label, entries and files."""

    LABEL = "label"
    LIVE = "live catalogue"
    OLDER = "other catalogue"
    SLACK = "slack"
    FREE = "free blocks"
    TRAILER = "after the end"


@dataclass(frozen=True)
class HostFile:
    """An entry, its host file, and the SHA-256 of the three-byte words that went into that."""

    entry: Entry
    path: str | None
    sha256: str | None
    records: Sequence[RecordRun] = ()


@dataclass(frozen=True)
class Stray:
    """A host file of raw bytes, and the byte of the image where it starts."""

    place: StrayPlace
    offset: int
    path: str


@dataclass(frozen=True)
class Manifest:
    """`label` is None if it is damaged, and `live` (block, state) if both catalogues are."""

    sha256: str
    size: int
    damaged: bool
    geometry: Geometry
    label: Label | None
    live: tuple[int, int] | None
    packing: Packing
    files: tuple[HostFile, ...]
    strays: tuple[Stray, ...]

    def text(self) -> str:
        """JSON, with a line for each file."""
        label, live = self.label, self.live
        head = {
            "format": FORMAT,
            "version": VERSION,
            "image": {"sha256": self.sha256, "bytes": self.size, "geometry": self.geometry.pack},
            "damaged": self.damaged,
            "label": label and {"name": label.name, "date": label.date.isoformat()},
            "catalogue": live and {"block": live[0], "state": live[1]},
            "packing": self.packing,
        }
        lines = [f'  "{key}": {json.dumps(value)}' for key, value in head.items()]
        for key, rows in (("files", map(_row, self.files)), ("stray", map(asdict, self.strays))):
            items = ",".join(f"\n    {json.dumps(row)}" for row in rows)
            lines.append(f'  "{key}": [{items}\n  ]')
        return "{\n" + ",\n".join(lines) + "\n}\n"


def read_manifest(folder: Path) -> Manifest:
    """The manifest in a folder, with every value checked."""
    if not (folder / MANIFEST).is_file():
        raise OdraError(f"{folder}: has no {MANIFEST}; name a folder from `odra disk unpack`")
    document = read_document(
        folder / MANIFEST, MAX_IMAGE_BYTES, FORMAT, VERSION, "odra disk unpack"
    )
    image = document.part("image")
    geometry = GEOMETRIES[Pack(_choice(image, "geometry", Pack))]
    label = live = None
    if document.has("label"):
        part = document.part("label")
        label = Label(geometry, _text(part, "name"), _date(part))
    if document.has("catalogue"):
        part = document.part("catalogue")
        live = part.number("block"), part.number("state", _MOST_LONG)
        if live[0] not in geometry.catalogue_starts:
            raise part.error(f'"block" must be one of {geometry.catalogue_starts}; correct it')
    return Manifest(
        image.get("sha256", str),
        image.number("bytes", MAX_IMAGE_BYTES),
        document.value.get("damaged") is True,
        geometry,
        label,
        live,
        Packing(_choice(document, "packing", Packing)),
        tuple(map(_host_file, document.parts("files"))),
        tuple(map(_stray, document.parts("stray"))),
    )


def _row(file: HostFile) -> dict[str, Any]:
    entry = file.entry
    return {
        "name": entry.name,
        "generation": entry.generation,
        "path": file.path,
        "words": entry.words,
        "extents": [extent._asdict() for extent in entry.extents],
        "bucket_blocks": entry.bucket_blocks,
        "date": entry.date.isoformat(),
        "remark": entry.remark,
        "checksum": entry.checksum,
        "sha256": file.sha256,
        "records": [run._asdict() for run in file.records],
    }


def _host_file(part: Part) -> HostFile:
    entry = Entry(
        _text(part, "name"),
        part.number("generation"),
        part.number("words", default=0),
        part.number("bucket_blocks", default=1),
        _date(part).toordinal() - catalogue.date_of(0).toordinal(),
        _text(part, "remark", ""),
        part.number("checksum", _MOST_LONG, 0),
        tuple(Extent(run.number("first"), run.number("blocks")) for run in part.parts("extents")),
    )
    path, sha256 = (part.get(key, str) if part.has(key) else None for key in ("path", "sha256"))
    records = [
        RecordRun(run.number("records"), run.number("words")) for run in part.parts("records")
    ]
    entry = replace(entry, table_blocks=len(build_table(records)) // BLOCK_BYTES)
    return HostFile(entry, path, sha256, records)


def _stray(part: Part) -> Stray:
    place = StrayPlace(_choice(part, "place", StrayPlace))
    return Stray(place, part.number("offset", MAX_IMAGE_BYTES), part.get("path", str))


def _choice(part: Part, key: str, choices: type[StrEnum]) -> str:
    if (found := part.get(key, str)) not in list(choices):
        raise part.error(f'"{key}" must be one of {", ".join(choices)}; correct it')
    return found


def _text(part: Part, key: str, default: str | None = None) -> str:
    text = part.get(key, str, default)
    try:
        encode_text(text, 3)
    except OdraError as error:
        raise part.error(f'"{key}": {error}') from None
    return catalogue.canonical_name(text)


def _date(part: Part) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(part.get("date", str, DEFAULT_DATE.isoformat()))
        if date >= catalogue.date_of(0):
            return date
    except ValueError:
        pass
    raise part.error('"date" must be YYYY-MM-DD, from 1900 on; correct it')
