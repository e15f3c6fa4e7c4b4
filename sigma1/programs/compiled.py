"""Hosted programs that leave their work to SIGMA-1's FORTRAN, on the emulated processor."""

import numpy as np

from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from sigma1.grid.frames import ROW_STEPS, ROWS, SOUTH, Frame
from sigma1.grid.interpolation import Method
from sigma1.grid.sheet import Sheet
from sigma1.programs.decks import routines_for

WRITER_STORE_WORDS = 128 * 1024
"""Room for a sheet with a peak in every cell."""


def map_number(frame: Frame) -> int:
    """The number by which the subroutine SETMAP knows a map."""
    return 1 if frame is SOUTH else 2


class FortranWriter:
    """Writes a map's sheets by PUTSHEET, which is given only their heights and peaks."""

    def __init__(self, job: Job, frame: Frame) -> None:
        self._job = job
        self._code = job.compile(
            routines_for("SETMAP, PUTSHEET"), "putsheet.f", compress=True, checks=1
        )
        cells = frame.column_steps * ROW_STEPS
        unit = Declarations(compress=True).integer("MAP").integer("NRG")
        unit.integer("M", frame.columns, ROWS).integer("MCOLS").integer("NPEAKS")
        unit.integer("MPEAK", cells).real("XPEAK", cells).real("YPEAK", cells)
        self._variables = job.declare(unit)
        chosen = self._variables.pop("MAP")
        chosen.value, self._variables["MCOLS"].value = map_number(frame), frame.columns
        self._code.call("SETMAP", chosen)

    def write(self, sheet: Sheet, remark: str = "") -> None:
        """Write a sheet as its generation."""
        variables, peaks = self._variables, sheet.peaks
        numbers = np.arange(1, len(peaks["height"]) + 1)
        variables["NRG"].value, variables["NPEAKS"].value = sheet.generation, len(numbers)
        variables["M"].value = sheet.heights.T
        for name, field in (("MPEAK", "height"), ("XPEAK", "lon"), ("YPEAK", "lat")):
            variables[name][numbers] = peaks[field]
        self._job.default_remark = remark  # CREATEFILE has no argument for our catalogue's remark
        self._code.call("PUTSHEET", *variables.values())


class FortranHeights:
    """Gives heights by the function HEIGHT."""

    def __init__(self, job: Job, frame: Frame = SOUTH) -> None:
        self._code = job.compile(
            routines_for("SETMAP, HEIGHT"), "height.f", compress=True, checks=1
        )
        unit = Declarations(compress=True).integer("MAP")
        self._variables = job.declare(unit.real("YT").real("XT").integer("METHOD").real("H"))
        chosen = self._variables.pop("MAP")
        chosen.value = map_number(frame)
        self._code.call("SETMAP", chosen)

    def height(self, lat: float, lon: float, method: Method = Method.IDW) -> float:
        """Metres; NaN if that is unknown."""
        variables = self._variables
        variables["YT"].value, variables["XT"].value = np.radians(lat), np.radians(lon)
        variables["METHOD"].value = list(Method).index(method) + 1
        is_known = self._code.function("HEIGHT", *variables.values())
        return float(variables["H"].value) if is_known else np.nan


def height_by_fortran(job: Job, lat: float, lon: float) -> float:
    """One height of the southern map, by formula 5-1."""
    return FortranHeights(job).height(lat, lon)
