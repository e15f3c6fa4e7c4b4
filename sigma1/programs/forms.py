"""The hosted programs that load, copy out and check forms. The printouts' wording is ours."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from emulator.errors import OdraWarning
from emulator.executive.job import Job
from emulator.host.text import counted
from sigma1.errors import FormError, MapError
from sigma1.grid.forms.checks import KeyingDifference, Suspect, differences, suspects
from sigma1.grid.forms.form import Form
from sigma1.grid.forms.grids import FINE, Choice, Corner, FormGrid
from sigma1.grid.forms.merge import Change, Merger, place
from sigma1.grid.forms.mosaic import Mosaic
from sigma1.grid.frames import Frame
from sigma1.programs import charges
from sigma1.programs.printout import print_box, print_heading
from sigma1.programs.sheets import SheetCoder, list_sheets
from sigma1.terrain.positions import format_position


def load_forms(
    job: Job, frame: Frame, forms: Iterable[Form], choice: Choice, force: bool
) -> list[Change]:
    """Merge forms into a map. Replacing one of its heights or peaks needs `force`."""
    coder = SheetCoder(job, frame)
    merger = Merger(_atlas(job, frame, coder), force)
    placed = [place(form, choice, frame) for form in forms]
    for each in sorted(placed, key=lambda each: -each.grid.metres):  # so that the finer wins
        merger.add(each)
    changes = list(merger.changes())
    lost = [change for change in changes if change.replaced or change.peaks_removed]
    if lost and not force:
        more = f" and {len(lost) - 1:,} more" if lost[1:] else ""
        heights = counted(sum(change.replaced for change in lost), "height")
        peaks = counted(sum(change.peaks_removed for change in lost), "peak")
        raise FormError(
            f"{job.executive.image_name}: the forms would replace {heights} and {peaks} of "
            f"{lost[0].sheet}{more}; if that is meant, add --force"
        )
    for change in changes:
        coder.write(change.sheet, change.remark, force=True)
    for note in merger.notes:
        warnings.warn(note, OdraWarning, stacklevel=2)
    print_heading(job, f"forms loaded into {frame.file_name}")
    print_box(
        job,
        ["sheet", "state", ">nodes filled", ">replaced", ">peaks added", ">removed", "remark"],
        [_change_row(change) for change in changes],
    )
    job.print(f"forms read {len(placed)}, sheets written {len(changes)}")
    job.display(f"{frame.file_name}: {len(changes)} SHEETS WRITTEN")
    return changes


def _change_row(change: Change) -> list[object]:
    counts = change.filled, change.replaced, change.peaks_added, change.peaks_removed
    return [change.sheet, "new" if change.new else "merged", *counts, change.remark]


def copy_forms(job: Job, frame: Frame, grid: FormGrid, corner: Corner | None) -> list[Form]:
    """The form of one sheet; or, with no corner, those of the whole map."""
    atlas = _atlas(job, frame, SheetCoder(job, frame))
    corners = {found for g in atlas.remarks for found in Corner.all_of(grid, frame, g)}
    if corner and corner not in corners:
        raise MapError(
            f"{job.executive.image_name}: the {frame.name} map has no sheet at "
            f"{corner.bounds(grid)}; `odra disk ls` lists those that it has"
        )
    return [atlas.form(grid, each) for each in ([corner] if corner else sorted(corners))]


def compare_keyings(job: Job, first: Form, second: Form) -> tuple[int, list[KeyingDifference]]:
    """The first check: the cells compared, and those in which two keyings differ."""
    cells, found = differences(first, second)
    print_heading(job, "data check 1: two keyings compared", first.name, second.name)
    print_box(
        job,
        [">row", ">column", ">first", ">second"],
        [(d.row, d.column, d.first or "blank", d.second or "blank") for d in found],
    )
    job.print(f"cells compared {cells}, differences {len(found)}")
    return cells, found


def find_gross_errors(
    job: Job, forms: Sequence[Form], grid: FormGrid | None = None
) -> list[tuple[int, list[Suspect]]]:
    """The second check: for each form, its known nodes and the places to read again.

    A form whose grid is not known is held to the strictest rule, the 250 m grid's.
    """
    print_heading(job, "data check 2: gross errors")
    results = []
    for form in forms:
        chosen = grid or form.grid or FINE
        found = suspects(
            form.on_grid(chosen) if grid else form, chosen, partial(_charge, job, form)
        )
        nodes = int((~np.isnan(form.known)).sum())
        results.append((nodes, found))
        job.print(f"{form.name}: nodes checked {nodes}, places to read again {len(found)}")
        headings = [">row", ">column", "kind", ">height", ">expected", "position"]
        rows = [(s.row, s.column, s.kind, s.height, s.expected, _position(s)) for s in found]
        if form.corner:
            print_box(job, headings, rows)
        else:  # no position is known
            print_box(job, headings[:-1], [row[:-1] for row in rows])
    return results


def _charge(job: Job, form: Form, passes: int) -> None:
    job.charge(charges.checking(form.known.size, len(form.peaks), passes))


def _atlas(job: Job, frame: Frame, coder: SheetCoder) -> Mosaic:
    entries = (entry for entry in list_sheets(job, frame) if entry.generation in frame.generations)
    return Mosaic(frame, {entry.generation: entry.remark for entry in entries}, coder.read_sound)


def _position(suspect: Suspect) -> str:
    lat, lon = suspect.lat, suspect.lon
    return "" if lat is None or lon is None else format_position(lat, lon)
