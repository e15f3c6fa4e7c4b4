"""What the Executive's services work on: the installation, and one program's share of it."""

import datetime
from collections.abc import Callable, Sequence

from emulator.errors import DiskError
from emulator.executive.clock import Clock
from emulator.executive.printing import Console, LinePrinter
from emulator.fortran.core import Core
from emulator.media.catalogue import Entry, canonical_name, day_of
from emulator.media.disk import Disk, checked_bucket
from emulator.media.record_table import RecordRun


class Installation:
    """What outlasts a program: the disk, the date, the clock, the console and the printer."""

    def __init__(self, disk: Disk | None, store_words: int, date: datetime.date) -> None:
        self.disk = disk
        self.store_words = store_words
        self.date = date
        self.clock = Clock()
        self.console = Console(self.clock)
        self.printer = LinePrinter(self.clock)
        self.outputs: dict[str, bytes] = {}
        """What hosted programs' FORTRAN and PLAN wrote and never read back, as named host files."""

    @property
    def image_name(self) -> str:
        """What messages call the attached image."""
        return self.disk.image.name if self.disk else "no disk"


class Resources:
    """One program's core, the files that it has written, and its time on the clock."""

    def __init__(self, executive: Installation, name: str) -> None:
        self.name = name
        self.executive = executive
        self.core = Core(executive.store_words)
        self.written: list[tuple[str, int]] = []
        self.default_remark = ""
        """The catalogue's remark for a new file that is given none."""
        self.output_sources: list[Callable[[], dict[str, bytes]]] = []
        """Each gives what some loaded code has written and never read back."""

    @property
    def disk(self) -> Disk:
        """The Executive's disk, which it must have."""
        if self.executive.disk is None:
            raise DiskError(f"#{self.name} needs a disk, and none is attached; name an image")
        return self.executive.disk

    def charge(self, orders: int) -> None:
        """Add to the 1986 clock the orders that the machine would have needed for this work."""
        self.executive.clock.orders += orders

    def new_entry(
        self, name: str, generation: int | None, blocks: int, remark: str = "", force: bool = False
    ) -> Entry:
        """The entry for a file that is about to be written."""
        number = self.disk.generation_for(name, generation, force)
        day, bucket = day_of(self.executive.date), checked_bucket(blocks)
        remark = remark or self.default_remark
        return Entry(canonical_name(name), number, 0, bucket, day, remark, checksum=0)

    def keep(self, entry: Entry, data: bytes, records: Sequence[RecordRun] | None = None) -> None:
        """Put a written file on the disk. With no `records`, an old file keeps its own."""
        if records is None:
            is_old = entry.table_blocks and entry in self.disk.entries
            records = self.disk.read_records(entry) if is_old else ()
        self.disk.put(
            entry.name,
            data,
            entry.generation,
            bucket_blocks=entry.bucket_blocks,
            date=self.executive.date,
            remark=entry.remark,
            force=True,
            records=records,
        )
        self.written.append(entry.key)
