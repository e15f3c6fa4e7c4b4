"""The allocation map. It is worked out from the catalogue, so the two cannot disagree."""

from collections.abc import Iterable

from bitarray import bitarray

from emulator.media.catalogue import Entry, Extent
from emulator.media.geometry import Geometry


class AllocationMap:
    """One bit for each block, set if the label, a catalogue copy or a file uses that block."""

    def __init__(self, geometry: Geometry, entries: Iterable[Entry]) -> None:
        self.used = bitarray(geometry.blocks)
        self.used[: geometry.first_data_block] = 1
        for entry in entries:
            for extent in entry.extents:
                self.used[extent.first : extent.end] = 1

    @property
    def free_blocks(self) -> int:
        """How many blocks are free."""
        return self.used.count(0)

    def free_runs(self) -> Iterable[Extent]:
        """The runs of free blocks, lowest first."""
        end = 0
        while (first := self.used.find(0, end)) >= 0:
            end = self.used.find(1, first)
            end = len(self.used) if end < 0 else end
            yield Extent(first, end - first)

    def take(self, blocks: int) -> tuple[Extent, ...]:
        """Allocate blocks: the first free run that is long enough, or else the lowest runs."""
        whole = next((run for run in self.free_runs() if run.blocks >= blocks), None)
        extents = []
        for run in [whole] if whole else self.free_runs():
            if not blocks:
                break
            extent = Extent(run.first, min(run.blocks, blocks))
            self.used[extent.first : extent.end] = 1
            extents.append(extent)
            blocks -= extent.blocks
        return tuple(extents)
