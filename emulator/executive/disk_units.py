"""Disk files as machine code has them: opened on a unit, then read and written by bucket.

The layout of the control area that opens a file is ours. What is written stays in memory until the
program ends normally, so the monitor can step back over it and a snapshot can hold it.
"""

from dataclasses import dataclass, field, replace

from emulator.errors import DiskError
from emulator.executive.changes import Changes
from emulator.executive.disk_file import DiskFile
from emulator.executive.resources import Resources
from emulator.executive.transfer import (
    CLOSE,
    CREATE,
    ENDED,
    OPEN,
    READ,
    UPDATE,
    WRITE,
    Refusal,
    Transfer,
)
from emulator.media.catalogue import Entry, canonical_name
from emulator.media.disk import Disk
from emulator.media.geometry import BLOCK_WORDS, BUCKET_SIZES
from emulator.media.record_table import bounds_of, runs_of
from emulator.words.characters import decode_text
from emulator.words.word import WORD_BYTES, signed

BUCKET = 4  # the fifth word of a transfer's area
LENGTH, BUCKET_WORDS, NAME, GENERATION = 2, 3, slice(4, 7), 7  # in the area for opening


@dataclass
class HeldFile:
    """A file's words, three bytes each. It can be written if they are a bytearray."""

    entry: Entry
    data: bytes | bytearray
    bounds: list[int] = field(default_factory=lambda: [0])
    """0, and then the word at which each record ends. Nothing is known of any later words."""

    @classmethod
    def from_disk(cls, disk: Disk, entry: Entry) -> "HeldFile":
        """A file to read."""
        return cls(entry, disk.read_entry(entry), bounds_of(disk.read_records(entry)))

    def for_writing(self) -> "HeldFile":
        """A copy that can be changed."""
        return HeldFile(self.entry, bytearray(self.data), list(self.bounds))


@dataclass
class DiskUnits:
    """The file open on each unit, and all the files that are to be written."""

    open: dict[int, HeldFile] = field(default_factory=dict)
    written: list[HeldFile] = field(default_factory=list)

    def serve(self, job: Resources, transfer: Transfer) -> int:
        """Do a PERI, and return its reply."""
        if transfer.mode in (READ, WRITE):
            return self._move_bucket(job, transfer)
        if transfer.mode in (OPEN, UPDATE, CREATE):
            return self._open(job, transfer)
        if transfer.mode != CLOSE:
            raise transfer.unknown_mode()
        self.close(transfer.unit, transfer.changes)
        return 0

    def close(self, unit: int, changes: Changes) -> None:
        """Free a unit."""
        if unit in self.open:
            changes.bytes_kept += len(self.open[unit].data)
        changes.assign(self, "open", {u: file for u, file in self.open.items() if u != unit})

    def generations(self, job: Resources, name: str) -> set[int]:
        """A file's generations, on the disk or waiting to be written."""
        waiting = (file.entry.generation for file in self.written if file.entry.name == name)
        return {*job.disk.generations(name), *waiting}

    def check_room(self, job: Resources) -> None:
        """Stop a program whose files could not all be kept, before they fill the host's memory."""
        if sum(len(file.data) for file in self.written) > job.disk.label.geometry.image_bytes:
            raise DiskError(
                f"{job.disk.image.name}: what the program has written is longer than the disk; "
                "check that the loop that writes it ends"
            )

    def commit(self, job: Resources) -> None:
        """Write the files to the disk, all or none."""
        if self.written:
            with job.disk.transaction():
                on_disk = {entry.key: entry for entry in job.disk.entries}
                for file in self.written:
                    if on_disk.get(file.entry.key, file.entry) != file.entry:
                        raise DiskError(
                            f"{job.disk.image.name}: {file.entry} has changed since the program "
                            "opened it; run the program again"
                        )
                    job.keep(file.entry, bytes(file.data), runs_of(file.bounds))
            self.open, self.written = {}, []

    def _open(self, job: Resources, transfer: Transfer) -> int:
        area = transfer.area(GENERATION + 1)
        name, generation = canonical_name(decode_text(area[NAME])), signed(int(area[GENERATION]))
        if transfer.unit in self.open:
            raise Refusal(f"{self.open[transfer.unit].entry} is open on that unit; close it first")
        if transfer.mode != OPEN and not job.disk.image.writable:
            raise Refusal(f"{job.disk.image.name} is read-only; attach it with --write")
        held = {f.entry.generation: f for f in self.written if f.entry.name == name}
        generations = self.generations(job, name)
        if generation < 0:
            highest = max(generations, default=0)
            generation = highest + 1 if transfer.mode == CREATE else highest
        if transfer.mode == CREATE and generation in generations:
            return ENDED
        if transfer.mode != CREATE and generation not in generations:
            return ENDED
        file = held.get(generation) or _fetch(job, transfer, name, generation)
        if transfer.mode == OPEN:
            file = replace(file, data=bytes(file.data))
        elif generation not in held:
            transfer.changes.append(self.written, file)
            self.check_room(job)
        transfer.changes.assign(self, "open", {**self.open, transfer.unit: file})
        area[LENGTH], area[BUCKET_WORDS] = len(file.data) // WORD_BYTES, file.entry.bucket_words
        area[GENERATION] = generation
        return 0

    def _move_bucket(self, job: Resources, transfer: Transfer) -> int:
        if transfer.unit not in self.open:
            raise Refusal(f"no file is open on disk unit {transfer.unit}; open one first")
        held, number = self.open[transfer.unit], int(transfer.area(BUCKET + 1)[BUCKET])
        file = DiskFile(job.disk, job.executive.clock, held.entry, held.data, lambda *_: None)
        size = held.entry.bucket_words
        buffer, start = transfer.buffer(size), (number - 1) * size
        if transfer.mode == WRITE:
            if isinstance(held.data, bytearray):
                transfer.changes.protect(held.data, start * WORD_BYTES, (start + size) * WORD_BYTES)
            file.write_bucket(number, buffer)
            self.check_room(job)
            return len(buffer)
        if not 1 <= number <= file.buckets:
            return ENDED
        count = min(len(buffer), file.words - start)
        buffer[:count] = file.read_bucket(number)[:count]
        return count


def _fetch(job: Resources, transfer: Transfer, name: str, generation: int) -> HeldFile:
    if transfer.mode == CREATE:
        words = int(transfer.area(GENERATION + 1)[BUCKET_WORDS]) or BLOCK_WORDS
        if words not in [blocks * BLOCK_WORDS for blocks in BUCKET_SIZES]:
            raise Refusal(f"a bucket cannot have {words} words; choose 128, 256, 512 or 1024")
        return HeldFile(job.new_entry(name, generation, words // BLOCK_WORDS), bytearray())
    return HeldFile.from_disk(job.disk, job.disk.find(name, generation)).for_writing()
