"""Putting forms into a map, so that what they leave blank stays and shared edges agree."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from emulator.host.text import counted
from sigma1.errors import FormError
from sigma1.grid import packing
from sigma1.grid.forms.densify import as_written, densified, summits_of, sunken_peaks
from sigma1.grid.forms.form import Form, Place
from sigma1.grid.forms.grids import Choice, Corner, FormGrid
from sigma1.grid.forms.mosaic import Mosaic
from sigma1.grid.frames import POLAND, ROW_STEPS, ROWS, Frame
from sigma1.grid.packing import NO_DATA
from sigma1.grid.sheet import Sheet
from sigma1.terrain.provenance import mixed_origin
from sigma1.terrain.rasters import Summits

_NOTHING, _DENSIFIED, _READ = 0, 1, 2  # what a node has from the forms; the greater wins


class Placed(NamedTuple):
    """A form whose grid and sheet are known."""

    form: Form
    grid: FormGrid
    corner: Corner


class Change(NamedTuple):
    """A sheet to write, and how it differs from the one on the disk."""

    sheet: Sheet
    remark: str
    new: bool
    filled: int
    """Nodes that had no height."""
    replaced: int
    """Nodes that had another height."""
    peaks_added: int
    peaks_removed: int

    @property
    def alters_the_disk(self) -> bool:
        """Whether there is anything to write."""
        return any((self.new, self.filled, self.replaced, self.peaks_added, self.peaks_removed))

    def facts(self) -> dict[str, Any]:
        """For a JSON report."""
        facts = self._asdict()
        return {"generation": facts.pop("sheet").generation, **facts}


class Merger:
    """Gathers forms, and then gives the sheets that they change.

    `notes` are what the user should know: what the map cannot hold, and peaks that are odd. With
    `force`, a form may overrule an earlier one.
    """

    def __init__(self, mosaic: Mosaic, force: bool) -> None:
        self._mosaic, self._frame, self._force = mosaic, mosaic.frame, force
        shape = (self._frame.up * ROW_STEPS + 1, self._frame.across * self._frame.column_steps + 1)
        self._heights, self._rank = np.zeros(shape, np.int32), np.zeros(shape, np.int8)
        self._summits: dict[int, Summits] = {}  # of the sheets that forms cover
        self._origins: defaultdict[int, list[str]] = defaultdict(list)
        self.notes: list[str] = []

    def add(self, placed: Placed) -> None:
        """Take in a form."""
        form, grid, corner = placed
        self._check_range(form)
        x, y = corner.position(self._frame)
        heights, rank = self._nodes(placed)
        own = self._own_sheets(placed, rank)
        if x < 0:  # the southern frame starts in the middle of a 30′ sheet
            if rank[:, :-x].any():
                self.notes.append(f"{form.name}: its western half is outside the map, and left out")
            heights, rank, x = heights[:, -x:], rank[:, -x:], 0
        window = np.s_[y : y + ROWS, x : x + rank.shape[1]]
        old_heights, old_rank = self._heights[window], self._rank[window]
        clashes = (rank == _READ) & (old_rank == _READ) & (heights != old_heights)
        if clashes.any() and not self._force:
            up, across = np.argwhere(clashes)[0]
            across += x - corner.position(self._frame)[0]
            first = grid.rows - up // grid.step, across // grid.step + 1
            raise FormError(
                f"{form.at(first)}: another form gives this node {old_heights[clashes][0]} m "
                f"({counted(int(clashes.sum()), 'such node')} in all); correct one of them, or add "
                "--force to let the finer form win, and then the later"
            )
        wins = (rank > _NOTHING) & (rank >= old_rank)
        old_heights[wins], old_rank[wins] = heights[wins], rank[wins]
        for generation in self._mosaic.touching(x, y, rank.shape[1], ROWS):
            x0, y0 = self._frame.origin(generation)
            rows = slice(max(y0 - y, 0), y0 - y + ROWS)
            if wins[rows, max(x0 - x, 0) : x0 - x + self._frame.columns].any():
                self._origins[generation].append(form.origin)
        self._add_peaks(placed, own)

    def changes(self) -> Iterator[Change]:
        """The new and the altered sheets. A neighbour that is not on the disk is not made."""
        reached = self._origins.keys() & self._mosaic.remarks.keys()
        for generation in sorted(reached | self._summits.keys()):
            change = self._changed(generation)
            if change.alters_the_disk:
                yield change

    def _check_range(self, form: Form) -> None:
        high = packing.storable(self._frame.heights_per_integer)[1]
        peaks = (place for place, peak in form.peaks.items() if peak.height > high)
        for place in (*form.places(form.heights > high), *peaks):
            raise FormError(
                f"{form.at(place)}: {form.text(place)} is above {high} m, the most that the "
                f"{self._frame.name} map holds; correct it, or use --map poland"
            )

    def _nodes(self, placed: Placed) -> tuple[Any, Any]:
        """The sheet's heights as they will be stored, and the rank of each."""
        form, grid, corner = placed
        heights, decided = densified(form, grid)
        packed = self._frame.heights_per_integer == 2
        clamped = heights < 0 if packed else heights == NO_DATA
        if clamped.any():
            why = "below sea level" if packed else "that densify to -1 m (the no-data mark)"
            self.notes.append(f"{form.name}: heights {why} were stored as 0: {clamped.sum():,}")
        heights[clamped] = 0
        rank = np.where(decided, _DENSIFIED, _NOTHING)
        rank[:: grid.step, :: grid.step] *= _READ
        if grid.step > 1:
            # The northern edge falls between this form's rows, but is a row of the next sheet's.
            x, y = corner.position(self._frame)
            north = self._mosaic.touching(x, y + ROWS, grid.width + 1, 1)
            edge = self._mosaic.nodes(north, x, y + ROW_STEPS, (1, grid.width + 1))[0]
            rank[-1, ~np.isnan(edge) & (edge != NO_DATA)] = _NOTHING
        return np.nan_to_num(heights, nan=NO_DATA).astype(np.int32), rank

    def _own_sheets(self, placed: Placed, rank: Any) -> list[int]:
        """The sheets that the form has nodes on, besides those between its two halves."""
        form, grid, corner = placed
        covered, x = self._mosaic.own_sheets(grid, corner), corner.position(self._frame)[0]
        if not rank.any():
            raise FormError(f"{form.name}: gives no node of its sheet; fill in some heights")
        given = x + np.flatnonzero(rank.any(axis=0))
        for columns in (given[given != x + grid.width // 2], given):
            steps = ((g, columns - self._frame.origin(g)[0]) for g in covered)
            if own := [g for g, at in steps if ((at >= 0) & (at < self._frame.columns)).any()]:
                return own
        raise FormError(
            f"{form.name}: lies at {corner.bounds(grid)}, outside the {self._frame.name} map's "
            f"frame, {self._frame.bounds}; use --map {POLAND.name}"
        )

    def _add_peaks(self, placed: Placed, own: list[int]) -> None:
        """A cell that is filled in has the form's peak, or none."""
        form, grid, corner = placed
        new, places = summits_of(form, grid, corner), list(form.peaks)
        x, y = self._frame.position(new.lat, new.lon)
        x0, y0 = corner.position(self._frame)
        inside = (x >= 0) & (x < x0 + grid.width) & (y < y0 + ROW_STEPS)
        sheets = np.where(inside, self._frame.generation(*self._frame.cell(x, y)), 0)
        if (beyond := ~np.isin(sheets, own) & (x >= 0)).any():
            raise FormError(
                f"{form.at(places[beyond.argmax()])}: its peak lies beyond the sheet's edge; "
                "move it to the next sheet's form"
            )
        if sunken := sunken_peaks(*placed):
            self.notes.append(
                f"{form.at(sunken[0])}: peaks lower than all the nodes round them: {len(sunken)}; "
                "read them again"
            )
        for generation in own:
            old = self._summits_so_far(generation)
            written = as_written(old, self._frame, grid, corner)
            # A peak that the form only repeats keeps its exact place.
            same: dict[Place, int] = {
                place: at
                for at, (place, peak) in enumerate(written)
                if form.peaks.get(place) == peak
            }
            others = [not form.text(place) or place[1] == grid.columns for place, _ in written]
            kept = np.array(others, bool)
            kept[list(same.values())] = True
            added = (sheets == generation) & np.array([p not in same for p in places], bool)
            self._summits[generation] = Summits.joined([old.where(kept), new.where(added)])

    def _summits_so_far(self, generation: int) -> Summits:
        if generation in self._summits:
            return self._summits[generation]
        on_disk = generation in self._mosaic.remarks
        return self._mosaic.sheet(generation).summits if on_disk else Summits.joined([])

    def _changed(self, generation: int) -> Change:
        frame, mosaic = self._frame, self._mosaic
        x, y = frame.origin(generation)
        window = np.s_[y : y + ROWS, x : x + frame.columns]
        given, new = self._rank[window] > _NOTHING, generation not in mosaic.remarks
        if new:
            old, origins = self._fresh(generation, given)
        else:
            old, origins = mosaic.sheet(generation), [mosaic.remarks[generation]]
        heights = np.where(given, self._heights[window], old.heights)
        summits = self._summits_so_far(generation)
        before, after = (set(zip(*found, strict=True)) for found in (old.summits, summits))
        sheet = old.with_heights(heights)
        differs = heights != old.heights
        return Change(
            sheet if before == after else sheet.with_summits(summits),
            mixed_origin(origins + self._origins[generation]),
            new,
            filled=int((differs & ~old.known).sum()),
            replaced=int((differs & old.known).sum()),
            peaks_added=len(after - before),
            peaks_removed=len(before - after),
        )

    def _fresh(self, generation: int, given: Any) -> tuple[Sheet, list[str]]:
        """An empty sheet, but for the edges that its neighbours give it; and their remarks."""
        x, y = self._frame.origin(generation)
        heights, origins = np.full(given.shape, NO_DATA), []
        for other in self._mosaic.touching(x, y, self._frame.columns, ROWS):
            edge = np.nan_to_num(self._mosaic.nodes([other], x, y, given.shape), nan=NO_DATA)
            if (taken := (edge != NO_DATA) & ~given).any():
                heights[taken] = edge[taken]
                origins.append(self._mosaic.remarks[other])
        return Sheet.new(self._frame, generation, heights, Summits.joined([])), origins


def place(form: Form, choice: Choice, frame: Frame) -> Placed:
    """A form on its grid and sheet. The choice supplies what its title leaves out."""
    grid, *others = [choice.grid] if choice.grid else form.possible_grids()
    if others:
        grids = " or ".join(str(each.metres) for each in (grid, *others))
        raise FormError(f"{form.name}: does not name its grid; give --grid {grids}")
    form, chosen = form.on_grid(grid), choice.corner(grid, frame)
    if form.corner and chosen and form.corner != chosen:
        raise FormError(
            f"{form.name}: its title gives the corner {form.corner}, not {chosen}; "
            "leave out --sheet and --at, or change the title"
        )
    if not (corner := form.corner or chosen):
        raise FormError(f"{form.name}: does not name its sheet; give --sheet N or --at LAT LON")
    return Placed(replace(form, corner=corner), grid, corner)
