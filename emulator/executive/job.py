"""What a hosted Python program is given."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from emulator.errors import DiskError, OdraError
from emulator.executive.disk_file import DiskFile
from emulator.executive.resources import Installation, Resources
from emulator.executive.shared_common import SharedCommon
from emulator.fortran.declarations import Declarations
from emulator.fortran.layout import lay_out
from emulator.fortran.variable import Variable
from emulator.media.catalogue import Entry
from emulator.media.geometry import BLOCK_BYTES

if TYPE_CHECKING:
    from emulator.executive.subprograms import Subprograms
    from emulator.executive.subroutines import Subroutines


class Job(Resources):
    """One run of a program: its core store, its files, the printer and the console."""

    def __init__(self, executive: Installation, name: str) -> None:
        super().__init__(executive, name)
        self._open: list[DiskFile] = []
        self._spare_buffers: defaultdict[int, int] = defaultdict(int)
        self._common = SharedCommon()

    def declare(self, declarations: Declarations) -> dict[str, Variable]:
        """Lay FORTRAN variables out in this program's core, and return them by name."""
        if declarations.blocks:
            members = lay_out(declarations).variables.values()
            self._common.add_declared((one.block, one.type, one.element_words) for one in members)
        return self.core.declare(declarations)

    def files(self, name: str) -> list[Entry]:
        """The catalogue's entries for a file, lowest generation first."""
        return [self.disk.find(name, number) for number in self.disk.generations(name)]

    def open(self, name: str, generation: int | None = None, *, write: bool = False) -> DiskFile:
        """Open a file; with no generation named, the highest."""
        entry = self.disk.find(name, generation)
        if write:
            self.disk.generation_for(*entry.key, force=True)
        data = self.disk.read_entry(entry)
        return self._opened(entry, bytearray(data) if write else data)

    def create(
        self,
        name: str,
        generation: int | None = None,
        *,
        bucket_blocks: int = 1,
        remark: str = "",
        force: bool = False,
    ) -> DiskFile:
        """Open a new, empty file; with no generation named, the next."""
        entry = self.new_entry(name, generation, bucket_blocks, remark, force)
        return self._opened(entry, bytearray())

    def erase(self, name: str, generation: int | None = None) -> None:
        """Remove a file. The generation may be left out only where there is just one."""
        self.disk.remove(name, generation)

    def read_blocks(self, first: int, count: int = 1) -> bytes:
        """Raw blocks of the disk, whichever file they are in. The clock does not count this."""
        return self.disk.image.read(first * BLOCK_BYTES, count * BLOCK_BYTES)

    def print(self, text: str = "") -> None:
        """Print on the line printer."""
        self.executive.printer.print(text)

    def display(self, message: str) -> None:
        """Type up to 40 characters on the operator's console."""
        self.executive.console.log(self.name, "DISPLAY", message)

    def load(self, source: str) -> Subroutines:
        """Assemble PLAN into this program's core. `call` on the result runs its subroutines."""
        from emulator.executive.subroutines import Subroutines

        return Subroutines(self, source)

    def compile(
        self,
        source: str,
        name: str = "the source",
        *,
        compress: bool = False,
        checks: int | None = None,
        allow_mismatch: bool = False,
    ) -> Subprograms:
        """Compile FORTRAN into this program's core. `call` and `function` on the result run it.

        The keywords are as `odra run`'s options. Messages call the source `name`.
        """
        from emulator.compiler.driver import Options, Source
        from emulator.executive.subprograms import Subprograms

        if checks not in (None, 0, 1, 2):
            raise OdraError(f"checks is {checks!r}; give 0, 1 or 2")
        options = Options(compress=compress, trace=checks, allow_mismatch=allow_mismatch)
        return Subprograms(self, Source(name, source, "fortran"), options, self._common)

    def close_files(self) -> None:
        """Close what the program left open."""
        for file in list(self._open):
            file.close()

    def _opened(self, entry: Entry, data: bytes | bytearray) -> DiskFile:
        if isinstance(data, bytearray) and any(f.entry.key == entry.key for f in self._open):
            raise DiskError(f"{self.disk.image.name}: {entry} is already open; close it first")
        # An open file costs the program one bucket of core, which a later file may use again.
        if self._spare_buffers[entry.bucket_words]:
            self._spare_buffers[entry.bucket_words] -= 1
        else:
            self.core.reserve(entry.bucket_words, f"the buffer of {entry}")
        self._open.append(DiskFile(self.disk, self.executive.clock, entry, data, self._closed))
        return self._open[-1]

    def _closed(self, file: DiskFile, written: bytes | None) -> None:
        entry = file.entry
        self._open.remove(file)
        self._spare_buffers[entry.bucket_words] += 1
        if written is not None:
            self.keep(entry, written)
