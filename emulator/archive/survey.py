"""An image in memory, read as far as it can be however damaged it is."""

from __future__ import annotations

import os
import warnings
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emulator.errors import DamageError, NotAnImageError, OdraWarning
from emulator.host.files import PathLike, read_bytes
from emulator.media import schemas
from emulator.media.catalogue import DEFAULT_DATE, Entry
from emulator.media.compressed import read_surviving_bytes
from emulator.media.disk import DEFAULT_VOLUME_NAME
from emulator.media.geometry import BLOCK_BYTES, GEOMETRIES, Geometry
from emulator.media.image import MAX_IMAGE_BYTES, ImageFile
from emulator.media.record_table import RecordRun, parse_table
from emulator.media.volume import Finding, Label, Severity, Volume, read_label, read_volume
from emulator.words.word import WORD_BYTES


@dataclass(frozen=True)
class Survey:
    """An image's bytes and its volume. Where the label is damaged, `volume` has a stand-in."""

    name: str
    data: bytes
    volume: Volume
    label_intact: bool

    @property
    def geometry(self) -> Geometry:
        """The pack."""
        return self.volume.label.geometry

    @property
    def findings(self) -> list[Finding]:
        """What is wrong with the label, the catalogue and the image's length."""
        if self.label_intact:
            return list(self.volume.findings)
        message = f"the volume label is damaged; the rest reads as an {self.geometry.title}"
        return [Finding(Severity.FATAL, 0, message), *self.volume.findings]

    @cached_property
    def placed(self) -> list[Entry]:
        """The entries whose blocks lie on the disk, and do not overlap each other."""
        unsound = {id(f.entry) for f in self.volume.findings if f.severity is Severity.FATAL}
        return [entry for entry in self.volume.entries if id(entry) not in unsound]

    def read(self, offset: int, length: int) -> bytes:
        """Bytes of the image, with zeros past its end."""
        return self.data[offset : offset + length].ljust(length, b"\0")

    def content(self, entry: Entry) -> bytes:
        """A file's whole words, as far as the image has them. They are not checked."""
        pieces = []
        for offset, length in entry.byte_runs():
            pieces.append(self.data[offset : offset + length])
            if len(pieces[-1]) < length:
                break
        data = b"".join(pieces)
        return data[: len(data) - len(data) % WORD_BYTES]

    def records(self, entry: Entry) -> list[RecordRun] | None:
        """What a file's record table says, or None if that is damaged."""
        if entry.table_blocks > self.geometry.blocks:
            return None
        return parse_table(entry, b"".join(self.read(*run) for run in entry.table_runs()))

    def warn_of_damage(self) -> None:
        """Warn of the first finding, for a command that carries on in spite of damage."""
        if findings := self.findings:
            message = f"{self.name}: {findings[0]}; `odra disk check` lists every finding"
            warnings.warn(message, OdraWarning, stacklevel=3)


def survey_image(path: PathLike) -> Survey:
    """Read an image, plain or gzipped."""
    return survey_bytes(read_bytes(path, MAX_IMAGE_BYTES, gunzip=True), os.fspath(path))


def survey_remains(path: PathLike) -> Survey:
    """Like `survey_image`, but of a damaged gzip file it reads as much as can be unpacked."""
    data, _ = read_surviving_bytes(path, MAX_IMAGE_BYTES)
    return survey_bytes(data, os.fspath(path))


def survey_bytes(data: bytes, name: str) -> Survey:
    """Survey an image in memory. It fails only if there is neither a label nor a catalogue."""
    image = ImageFile(name, data=data)
    try:
        return Survey(name, data, read_volume(image, read_label(image)), label_intact=True)
    except (NotAnImageError, DamageError) as error:
        if isinstance(error, NotAnImageError) and not _has_a_catalogue(image):
            raise
    labels = [
        Label(geometry, DEFAULT_VOLUME_NAME, DEFAULT_DATE) for geometry in GEOMETRIES.values()
    ]
    volumes = [read_volume(image, label) for label in labels]
    return Survey(name, data, max(volumes, key=lambda v: _fit(v, len(data))), label_intact=False)


def is_intact(entry: Entry, content: bytes) -> bool:
    """Whether these are all of a file's words, as they were written."""
    return len(content) == entry.words * WORD_BYTES and zlib.crc32(content) == entry.checksum


def slack_runs(entry: Entry) -> list[tuple[int, int]]:
    """The offset and length of each piece of a file's buckets that its words leave over."""
    return entry.runs_between(entry.words * WORD_BYTES, entry.bucket_bytes)


def block_rows(data: bytes | bytearray, blocks: int) -> NDArray[np.uint8]:
    """The bytes as an array with one row for each block, cut short or filled out with zeros."""
    whole = np.frombuffer(data, np.uint8)[: blocks * BLOCK_BYTES]
    if missing := blocks * BLOCK_BYTES - len(whole):
        whole = np.pad(whole, (0, missing))
    return whole.reshape(blocks, BLOCK_BYTES)


def true_runs(marked: NDArray[np.bool_]) -> list[range]:
    """The runs of places that are marked."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(map(range, edges[0::2], edges[1::2]))


def _has_a_catalogue(image: ImageFile) -> bool:
    starts = {block for geometry in GEOMETRIES.values() for block in geometry.catalogue_starts}
    heads = (image.read(block * BLOCK_BYTES, BLOCK_BYTES) for block in starts)
    return any(schemas.is_sealed(schemas.CATALOGUE_HEAD, head) for head in heads)


def _fit(volume: Volume, size: int) -> tuple[int, bool]:
    """How well a guess at the pack explains an image."""
    parts = [part for copy in (volume.live, volume.spare) for part in (copy.state, copy.entries)]
    return len(parts) - parts.count(None), size == volume.label.geometry.image_bytes
