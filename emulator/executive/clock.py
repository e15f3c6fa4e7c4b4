"""What the work would have cost in 1986: counts of what was done, and an estimate of the time.

Only the processor's rate has a source (digitalheritage.pl). The disk's and the printer's figures
are recalled, and the catalogue's own transfers are not counted, so take the time as a guide.
"""

from dataclasses import dataclass, field

from emulator.host.text import counted
from emulator.media.catalogue import Entry
from emulator.media.geometry import Geometry
from emulator.words.characters import CHARACTERS_PER_WORD

ORDERS_PER_SECOND = 270_000
SEEK_SECONDS = 0.035
HALF_TURN_SECONDS = 60 / 2400 / 2
DISK_CHARACTERS_PER_SECOND = 416_000
PRINTER_LINES_PER_SECOND = 1100 / 60


@dataclass
class Clock:
    """The running totals of one Executive."""

    reads: int = 0
    writes: int = 0
    seeks: int = 0
    words_moved: int = 0
    lines_printed: int = 0
    orders: int = 0
    _cylinder: int = field(default=0, repr=False)

    @property
    def seconds(self) -> float:
        """The estimated time in 1986, with nothing overlapped."""
        return (
            self.seeks * SEEK_SECONDS
            + (self.reads + self.writes) * HALF_TURN_SECONDS
            + self.words_moved * CHARACTERS_PER_WORD / DISK_CHARACTERS_PER_SECOND
            + self.lines_printed / PRINTER_LINES_PER_SECOND
            + self.orders / ORDERS_PER_SECOND
        )

    def time_of_day(self, separator: str) -> str:
        """Hours, minutes and seconds, as if the work began at midnight."""
        minutes, seconds = divmod(int(self.seconds), 60)
        return separator.join(f"{part:02}" for part in (minutes // 60 % 24, minutes % 60, seconds))

    def totals(self) -> dict[str, float]:
        """The counts and the estimate, for a JSON report.

        A hosted program that has no twin in FORTRAN is charged no orders, and then we say so.
        """
        counts = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return {**counts, "seconds": round(self.seconds, 3), "transfers_only": not self.orders}

    def count_transfer(
        self, geometry: Geometry, entry: Entry, buckets: range, writing: bool
    ) -> None:
        """Count a transfer of some buckets. Seeks for writing are counted when the file closes."""
        self.words_moved += len(buckets) * entry.bucket_words
        if writing:
            self.writes += len(buckets)
        else:
            self.reads += len(buckets)
            self.move_heads(geometry, entry, buckets)

    def move_heads(self, geometry: Geometry, entry: Entry, buckets: range) -> None:
        """Count the seeks that take the heads over these buckets of a file, counted from 0."""
        per_cylinder = geometry.surfaces * geometry.blocks_per_track
        start, stop = buckets.start * entry.bucket_blocks, buckets.stop * entry.bucket_blocks
        for extent in entry.extents:
            first, end = extent.first + max(start, 0), extent.first + min(stop, extent.blocks)
            if first < end:
                arrive, leave = first // per_cylinder, (end - 1) // per_cylinder
                self.seeks += (arrive != self._cylinder) + leave - arrive
                self._cylinder = leave
            start, stop = start - extent.blocks, stop - extent.blocks

    def __str__(self) -> str:
        basis = "our estimate" if self.orders else "our estimate, of the transfers only"
        return (
            f"{counted(self.reads, 'bucket read')}, {counted(self.writes, 'bucket write')}, "
            f"{counted(self.seeks, 'seek')}; about {duration(self.seconds)} in 1986 ({basis})"
        )


def duration(seconds: float) -> str:
    """A time in seconds, minutes or hours, rounded because it is only an estimate."""
    if seconds < 90:
        return f"{seconds:.2g} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"
