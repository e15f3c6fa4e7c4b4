"""A disk: files by name and generation."""

from __future__ import annotations

import datetime
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from numpy.typing import ArrayLike

from emulator.errors import DamageError, DiskError, OdraWarning
from emulator.host.files import PathLike
from emulator.media import catalogue
from emulator.media.catalogue import DEFAULT_DATE, MAX_GENERATION, Entry
from emulator.media.commit import commit, format_image
from emulator.media.geometry import BUCKET_SIZES, Pack, geometry_of
from emulator.media.image import ImageFile, new_image
from emulator.media.record_table import RecordRun, parse_table, with_table, words_in_runs
from emulator.media.volume import (
    SALVAGE,
    Label,
    Severity,
    first_missing_block,
    read_label,
    read_volume,
)
from emulator.words.characters import decode_text, encode_text
from emulator.words.packing import pack_words, widen
from emulator.words.word import WORD_BYTES, Words

DEFAULT_VOLUME_NAME = "ODRA"

_MOST_WARNINGS = 3


class Disk:
    """A disk image, open for reading or, with `write=True`, for its one writer.

    Each `put` and `remove` is atomic. `transaction` joins several into one atomic change.
    """

    def __init__(self, path: PathLike | ImageFile, *, write: bool = False) -> None:
        self.image = path if isinstance(path, ImageFile) else ImageFile(path, write=write)
        self._depth = 0
        try:
            self.label = read_label(self.image)
            self._load()
            self._report_findings()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Disk:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the image."""
        self.image.close()

    @property
    def entries(self) -> list[Entry]:
        """Every file, in order of name and generation."""
        return [self._files[key] for key in sorted(self._files)]

    @property
    def free_blocks(self) -> int:
        """The blocks that new files can have."""
        geometry = self.label.geometry
        return geometry.blocks - geometry.first_data_block - self._blocks_held

    def generations(self, name: str) -> list[int]:
        """The generations that a file has, lowest first."""
        name = catalogue.canonical_name(name)
        return sorted(generation for other, generation in self._files if other == name)

    def find(self, name: str, generation: int | None = None) -> Entry:
        """A file's entry. With no generation named, the highest."""
        name = catalogue.canonical_name(name)
        wanted = max(self.generations(name), default=0) if generation is None else generation
        if entry := self._files.get((name, wanted)):
            return entry
        what = f"generation {wanted} of {name}" if self.generations(name) else f"file {name!r}"
        raise DiskError(f"{self.image.name}: there is no {what}; `odra disk ls` lists the files")

    def read(self, name: str, generation: int | None = None) -> Words:
        """A file's words."""
        return widen(self.read_entry(self.find(name, generation)))

    def read_entry(self, entry: Entry) -> bytes:
        """A file's words at three bytes each, checked against its checksum."""
        if entry in self._added:
            return self._added[entry][: entry.words * WORD_BYTES]
        data = self._stored(entry.byte_runs())
        if (block := first_missing_block(entry, self._size)) is not None:
            problem = f"block {block}: the image is cut short before the end of {entry}"
        elif zlib.crc32(data) != entry.checksum:
            problem = f"{entry} fails its checksum"
            if entry.extents:
                problem += f" (it starts at block {entry.extents[0].first})"
        else:
            return data
        raise DamageError(f"{self.image.name}: {problem}; {SALVAGE}")

    def read_records(self, entry: Entry) -> list[RecordRun]:
        """The lengths of a file's records, as far as the disk knows them."""
        if entry in self._added:
            table = self._added[entry][entry.bucket_bytes :]
        else:
            table = self._stored(entry.table_runs())
        runs = parse_table(entry, table)
        if runs is None:
            raise DamageError(f"{self.image.name}: {entry} has a damaged record table; {SALVAGE}")
        return runs

    def generation_for(self, name: str, generation: int | None, force: bool) -> int:
        """The generation that a new file would get, or the reason why it cannot be written."""
        self._check_writable()
        name = catalogue.checked_name(name)
        number = max(self.generations(name), default=0) + 1 if generation is None else generation
        if not 0 <= number <= MAX_GENERATION:
            raise DiskError(
                f"{self.image.name}: {name} cannot have generation {number}; "
                f"name one from 0 to {MAX_GENERATION}"
            )
        if (name, number) in self._files and not force:
            raise DiskError(
                f"{self.image.name}: {name}({number}) already exists; choose another generation, "
                "or replace it with --force"
            )
        return int(number)

    def put(
        self,
        name: str,
        words: ArrayLike | bytes,
        generation: int | None = None,
        *,
        bucket_blocks: int = 1,
        date: datetime.date = DEFAULT_DATE,
        remark: str = "",
        force: bool = False,
        records: Sequence[RecordRun] = (),
    ) -> Entry:
        """Write a file, from words or from three bytes a word. No generation means the next."""
        data = words if isinstance(words, bytes) else pack_words(words)
        if len(data) % WORD_BYTES:
            raise DiskError(f"{len(data):,} bytes are not whole words; give three bytes a word")
        entry = Entry(
            name=catalogue.checked_name(name),
            generation=self.generation_for(name, generation, force),
            words=len(data) // WORD_BYTES,
            bucket_blocks=checked_bucket(bucket_blocks),
            day=catalogue.day_of(date),
            remark=decode_text(encode_text(remark, 3)).rstrip(" "),
            checksum=zlib.crc32(data),
        )
        if words_in_runs(records) > entry.words:
            raise DiskError(f"the records have more words than {entry}; correct their lengths")
        entry, data = with_table(entry, data, records)
        old = self._files.get(entry.key)
        room = self.free_blocks + (old.blocks if old else 0)
        if entry.blocks > room:
            raise DiskError(
                f"{self.image.name}: the disk is full: {entry} needs {entry.blocks:,} blocks, and "
                f"{room:,} are free; remove files, or use another image"
            )
        with self.transaction():
            if old:
                self.remove(*old.key)
            if same := self._already_on_disk(entry, data):
                entry = same
            else:
                self._added[entry] = data
            self._files[entry.key] = entry
            self._blocks_held += entry.blocks
        return self._files[entry.key]

    def remove(self, name: str, generation: int | None = None) -> Entry:
        """Take a file out of the catalogue; its blocks keep their words until they are reused.

        The generation may be left out only where there is just one.
        """
        self._check_writable()
        entry = self.find(name, generation)
        if generation is None and len(all_of_them := self.generations(name)) > 1:
            raise DiskError(
                f"{self.image.name}: {entry.name} has {len(all_of_them)} generations, from "
                f"{all_of_them[0]} to {all_of_them[-1]}; name one with --generation"
            )
        with self.transaction():
            del self._files[entry.key]
            self._added.pop(entry, None)
            self._blocks_held -= entry.blocks
        return entry

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keep changes back until the outermost block ends; drop them all if it fails."""
        self._depth += 1
        try:
            yield
            if self._depth == 1 and self._changed():
                kept = (entry for entry in self._files.values() if entry not in self._added)
                commit(self.image, self.volume, kept, self._added)
        finally:
            self._depth -= 1
            if not self._depth and self._changed():
                self._load()

    def _stored(self, runs: list[tuple[int, int]]) -> bytes:
        """What the image has at these places, unchecked."""
        return b"".join(self.image.read(*run) for run in runs)

    def _changed(self) -> bool:
        return self.image.writable and self._files != self._committed

    def _already_on_disk(self, entry: Entry, data: bytes) -> Entry | None:
        """The stored entry, if the disk has this same file already and so need not change."""
        old = self._committed.get(entry.key)
        if old is None or replace(old, extents=()) != entry:
            return None
        return old if self._stored(old.runs_between(0, len(data))) == data else None

    def _load(self) -> None:
        self.volume = read_volume(self.image, self.label)
        self._size = self.image.size
        self._committed = {entry.key: entry for entry in reversed(self.volume.entries)}
        self._files = dict(self._committed)
        self._added: dict[Entry, bytes] = {}
        self._blocks_held = sum(e.blocks for entry in self.volume.entries for e in entry.extents)

    def _report_findings(self) -> None:
        findings, name = self.volume.findings, self.image.name
        if self.volume.may_be_out_of_date:
            raise DamageError(f"{name}: {findings[0]}; {SALVAGE}")
        barred = {Severity.FATAL, Severity.DAMAGE} if self.image.writable else {Severity.FATAL}
        for finding in findings:
            if finding.severity in barred:
                raise DamageError(f"{name}: {finding}; {SALVAGE}")
        notes = [f"{name}: {finding}" for finding in findings[:_MOST_WARNINGS]]
        if more := len(findings) - len(notes):
            notes.append(f"{name}: and {more:,} more findings; `odra disk check` lists them")
        for note in notes:
            warnings.warn(note, OdraWarning, stacklevel=3)

    def _check_writable(self) -> None:
        if not self.image.writable:
            raise DiskError(f"{self.image.name}: is attached read-only; open it for writing")


def checked_bucket(blocks: int) -> int:
    """A bucket size for a new file."""
    if blocks not in BUCKET_SIZES:
        raise DiskError(f"a bucket cannot have {blocks} blocks; choose 1, 2, 4 or 8")
    return blocks


@contextmanager
def new_disk(
    path: PathLike,
    geometry: Pack | str = Pack.EDS60,
    *,
    name: str = DEFAULT_VOLUME_NAME,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
) -> Iterator[Disk]:
    """An empty disk to fill, which appears at `path` only if the block ends well."""
    label = Label(geometry_of(geometry), catalogue.checked_name(name), date)
    with new_image(path, force) as image:
        format_image(image, label)
        yield Disk(image)


def create_disk(
    path: PathLike,
    geometry: Pack | str = Pack.EDS60,
    *,
    name: str = DEFAULT_VOLUME_NAME,
    date: datetime.date = DEFAULT_DATE,
    force: bool = False,
) -> None:
    """Make an empty disk image: an `eds60`, `eds30` or `eds8`."""
    with new_disk(path, geometry, name=name, date=date, force=force):
        pass
