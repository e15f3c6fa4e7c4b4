"""Writing and reading sheets, with the heights packed by EQUIVALENCE in the program's core."""

from collections.abc import Iterable

import numpy as np

from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.media.catalogue import Entry
from emulator.words.packing import widen
from emulator.words.real import real_view
from emulator.words.word import Words
from sigma1.errors import MapError
from sigma1.grid.frames import ROWS, Frame
from sigma1.grid.packing import NO_DATA, NO_DATA_CODE, pack, unpack
from sigma1.grid.schemas import any_sheet, sheet_schema
from sigma1.grid.sheet import Sheet
from sigma1.programs import charges
from sigma1.programs.compiled import FortranWriter

BUCKET_BLOCKS = 4


def sheet_storage(frame: Frame, compress: bool = True) -> Declarations:
    """The overlay of report §4.3.1. The names, and holding a whole sheet at once, are ours.

        COMPRESS INTEGER AND LOGICAL
        REAL R(19,112)
        INTEGER K(38,112), M(76,112)
        EQUIVALENCE (R,K)

    The whole-country map has its heights in K itself, and no M.
    """
    unit = Declarations(compress=compress).real("R", frame.reals_per_row, ROWS)
    unit.integer("K", 2 * frame.reals_per_row, ROWS).equivalence("R", "K")
    if frame.heights_per_integer == 2:
        unit.integer("M", frame.places_per_row, ROWS)
    return unit


class SheetCoder:
    """The subroutines that a program calls to write and read one map's sheets.

    Without `compress`, R lies over only half of K, and they go wrong as the original would.
    A caller that charges for each node that it uses turns `charges_unpacking` off.
    """

    def __init__(
        self, job: Job, frame: Frame, *, compress: bool = True, charges_unpacking: bool = True
    ) -> None:
        self._job, self._frame, self._charges_unpacking = job, frame, charges_unpacking
        variables = job.declare(sheet_storage(frame, compress))
        self._r, self._k, self._m = variables["R"], variables["K"], variables.get("M")

    def write(self, sheet: Sheet, remark: str = "", *, force: bool = False) -> None:
        """Write a sheet as its generation."""
        with self._job.create(
            self._frame.file_name,
            sheet.generation,
            bucket_blocks=BUCKET_BLOCKS,
            remark=remark,
            force=force,
        ) as file:
            file.write_words(self.encode(sheet))

    def encode(self, sheet: Sheet) -> Words:
        """A sheet's words."""
        if self._m:
            codes = np.where(sheet.heights == NO_DATA, NO_DATA_CODE, sheet.heights)
            self._m.value = np.hstack([codes, sheet.spare]).T
            m = self._m.value.astype(np.int64)
            self._k.value = pack(m[0::2], m[1::2])
        else:
            self._k.value = np.hstack([sheet.heights, sheet.spare]).T
        self._job.charge(charges.writing(self._frame, len(sheet.peaks["height"])))
        reals = real_view(self._r.words.reshape(ROWS, -1, 2))
        record = {**sheet.header, "heights": reals, "peaks": sheet.peaks}
        return widen(sheet_schema(self._frame, sheet.counts).build(record) + sheet.tail)

    def read(self, generation: int) -> Sheet:
        """Read and decode one generation."""
        frame = self._frame
        with self._job.open(frame.file_name, generation) as file:
            found = file.read(any_sheet(frame))
        header = {name: value for name, value in found.sheet.items() if name != "_io"}
        self._r.words[:] = header.pop("heights").words.ravel()
        if self._m:
            m = np.empty(self._m.dimensions, np.int32, order="F")
            m[0::2], m[1::2] = unpack(self._k.value)
            self._m.value = m
        if self._charges_unpacking:
            self._job.charge(charges.unpacking(frame))
        places = (self._m or self._k).value.T
        heights, spare = places[:, : frame.columns], places[:, frame.columns :]
        if self._m:
            heights[heights == NO_DATA_CODE] = NO_DATA
        peaks = header.pop("peaks")
        return Sheet(frame, generation, header, heights, spare, peaks, found.tail)

    def read_sound(self, generation: int) -> Sheet:
        """As `read`, but refuse a sheet whose header does not fit its generation."""
        sheet = self.read(generation)
        if faults := sheet.header_faults():
            raise MapError(
                f"{self._job.executive.image_name}: {sheet}: {faults[0]}; "
                "`sigma1 verify` lists what is wrong"
            )
        return sheet


def list_sheets(job: Job, frame: Frame) -> list[Entry]:
    """The catalogue's entries for a map."""
    return job.files(frame.file_name)


def write_map(
    job: Job, frame: Frame, sheets: Iterable[Sheet], remark: str, force: bool, fortran: bool = False
) -> None:
    """Write a map. With `force`, every sheet that it had before goes.

    With `fortran`, compiled FORTRAN packs and writes the sheets.
    """
    old = list_sheets(job, frame)
    if old and not force:
        raise MapError(
            f"{job.executive.image_name}: already holds the {frame.name} map; choose another "
            "image, or replace that whole map with --force"
        )
    for entry in old:
        job.erase(*entry.key)
    writer, count = (FortranWriter if fortran else SheetCoder)(job, frame), 0
    for sheet in sheets:
        writer.write(sheet, remark)
        count += 1
    job.display(f"{frame.file_name}: {count} SHEETS WRITTEN")
