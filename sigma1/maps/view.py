"""One sheet for a Python user: its heights, peaks and words. A notebook shows it as a card."""

import base64
import io
from dataclasses import dataclass, field

import numpy as np

from emulator.executive.job import Job
from emulator.words.display import html_table
from emulator.words.packing import pack_words
from emulator.words.word import Words, octal
from sigma1.grid.frames import Frame
from sigma1.grid.schemas import any_sheet
from sigma1.programs.sheets import SheetCoder
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import provenance_of
from sigma1.terrain.rasters import Floats, Raster, Summits

_REALS_SHOWN = 3
_MAP_INCHES = 6


@dataclass(frozen=True, eq=False)
class SheetView:
    """`heights` has rows from the south, and NaN where unknown."""

    name: str
    generation: int
    bounds: Bounds
    provenance: str
    heights: Floats = field(repr=False)
    peaks: Summits = field(repr=False)
    words: Words = field(repr=False)
    _reals: list[tuple[str, str]] = field(repr=False)

    def _repr_html_(self) -> str:
        known = self.heights[~np.isnan(self.heights)]
        rows, columns = self.heights.shape
        facts = [
            ("terrain", self.provenance),
            ("area", self.bounds),
            ("nodes", f"{columns} x {rows}, of which {len(known):,} are known"),
            ("heights", f"{known.min():.0f} to {known.max():.0f} m" if len(known) else "none"),
            ("peaks", len(self.peaks.height)),
            ("words", f"{len(self.words):,}"),
        ]
        tables = html_table(f"{self.name}({self.generation})", (), facts)
        tables += html_table("", ("the first REALs", "their heights"), self._reals)
        return (
            '<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:start">'
            f'<img alt="the sheet as a map" width="680" src="{self._relief()}">'
            f"<div>{tables}</div></div>"
        )

    def _relief(self) -> str:
        from sigma1.cartography.base_map import BaseMap

        title, synthetic = f"{self.name}({self.generation})", "synthetic" in self.provenance
        note = f"SIGMA-1: {self.provenance}."
        base = BaseMap(self.bounds, title, note, self.provenance, synthetic, _MAP_INCHES)
        base.draw_relief(Raster(self.heights, self.bounds))
        base.draw_peaks(self.peaks)
        base.finish().savefig(png := io.BytesIO(), format="png", dpi="figure")
        return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def view_sheet(job: Job, frame: Frame, generation: int) -> SheetView:
    """A hosted program that reads one sheet."""
    sheet = SheetCoder(job, frame).read_sound(generation)
    with job.open(frame.file_name, generation) as file:
        words, remark = file.read_words(), file.entry.remark
    pairs = any_sheet(frame).parse(pack_words(words)).sheet.heights.words[0, :_REALS_SHOWN]
    held = sheet.heights[0, : _REALS_SHOWN * 2 * frame.heights_per_integer].reshape(len(pairs), -1)
    return SheetView(
        frame.file_name,
        generation,
        frame.sheet_bounds(generation),
        provenance_of([remark]),
        np.where(sheet.known, sheet.heights, np.nan),
        sheet.summits,
        words,
        [(octal(pair), " ".join(map(str, row))) for pair, row in zip(pairs, held, strict=True)],
    )
