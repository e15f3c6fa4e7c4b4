"""Decoded sheets, kept on the host in a form that answers many points at once."""

import threading
from collections.abc import Iterable

import numpy as np

from emulator.executive.executive import Executive
from emulator.executive.job import Job
from emulator.words.word import Ints
from sigma1.grid.frames import ROWS, Frame
from sigma1.grid.schemas import ANGLES
from sigma1.grid.sheet import as_floats, nominal_angles
from sigma1.programs.sheets import SheetCoder
from sigma1.terrain.rasters import Summits


class SheetCache:
    """Reads each sheet from the disk the first time that it is needed.

    `nodes[g]` is generation g's heights, NaN where unknown. `peak_index[g]` gives each cell's
    column in `peaks`, whose rows are east, north and height; column 0 stands for no peak.
    `angles[g]` and `peak_angles` (latitude, longitude) are the stored REALs' exact values.
    The host commits memory only for the sheets that are touched.
    """

    def __init__(self, executive: Executive, frame: Frame, on_disk: Iterable[int]) -> None:
        self._executive, self._frame, self._on_disk = executive, frame, set(on_disk)
        shape = (len(frame.generations) + 1, ROWS, frame.columns)
        self.nodes = np.empty(shape, np.float32)
        self.peak_index = np.zeros(shape, np.int32)
        self.peaks = np.array([[np.inf], [np.inf], [0.0]])
        self.angles = np.ones((shape[0], len(ANGLES)))
        self.peak_angles = np.zeros((2, 1))
        self.peak_counts = np.zeros(shape[0], np.int64)
        self.summits: dict[int, Summits] = {}
        self._loaded = np.zeros(shape[0], bool)
        self._turn = threading.Lock()

    def load(self, generations: Ints) -> None:
        """Make sure that these sheets are here."""
        if self._loaded[generations].all():
            return
        with self._turn:
            wanted = np.zeros_like(self._loaded)
            wanted[generations] = True
            self._executive.run(self.read_sheets, np.flatnonzero(wanted & ~self._loaded).tolist())

    def read_sheets(self, job: Job, generations: list[int]) -> None:
        """The hosted program behind `load`."""
        coder = SheetCoder(job, self._frame, charges_unpacking=False)
        new_peaks, new_angles = [self.peaks], [self.peak_angles]
        count = self.peaks.shape[1]
        for generation in generations:
            if generation not in self._on_disk:
                self.nodes[generation] = np.nan
                self.angles[generation] = nominal_angles(self._frame, generation)
                continue
            sheet = coder.read_sound(generation)
            self.nodes[generation] = np.where(sheet.known, sheet.heights, np.nan)
            self.angles[generation] = sheet.angles.to_float()
            self.peak_counts[generation] = len(sheet.peaks["height"])
            row, column, inside = sheet.peak_cells()
            # Should an original have two peaks in a cell, the higher is written last, and wins.
            stored = sheet.summits
            order = np.flatnonzero(inside)[np.argsort(stored.height[inside], kind="stable")]
            summits, row, column = stored.where(order), row[order], column[order]
            x, y = self._frame.position(summits.lat, summits.lon)
            x0, y0 = self._frame.origin(generation)
            new_peaks.append(np.array([x - x0 - column, y - y0 - row, summits.height]))
            new_angles.append(np.array([as_floats(sheet.peaks[a])[order] for a in ("lat", "lon")]))
            self.peak_index[generation, row, column] = count + np.arange(len(order))
            self.summits[generation] = stored.where(inside)
            count += len(order)
        self.peaks = np.concatenate(new_peaks, axis=1)
        self.peak_angles = np.concatenate(new_angles, axis=1)
        self._loaded[generations] = True
