"""Checking a map on the disk: a grid map's sheets and seams, or the contour map's two files."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emulator.errors import DiskError
from emulator.executive.executive import Executive
from emulator.executive.job import Job
from sigma1.contours.graph import U, parents_in
from sigma1.contours.stored import X_MAX, X_MIN, Y_MAX, Y_MIN, Graph
from sigma1.grid import packing
from sigma1.grid.frames import ROW_STEPS, Frame
from sigma1.grid.sheet import Sheet, as_floats
from sigma1.programs.contours import each_record, list_contour_files, read_graph
from sigma1.programs.sheets import SheetCoder, list_sheets
from sigma1.terrain.positions import format_position


@dataclass(frozen=True)
class Problem:
    """One failed check: `read`, `header`, `heights`, `seam`, `peaks` or `encoding`."""

    generation: int
    check: str
    message: str


@dataclass(frozen=True)
class GridVerdict:
    """What was checked, and what failed."""

    sheets: int
    seams: int
    peaks: int
    problems: list[Problem]


def verify_map(job: Job, frame: Frame) -> GridVerdict:
    """A hosted program that checks every sheet of a map."""
    coder, entries = SheetCoder(job, frame), list_sheets(job, frame)
    sheets: dict[int, Sheet] = {}
    problems = []
    for number in (entry.generation for entry in entries):
        try:
            sheet = coder.read(number)
        except DiskError as error:
            message = str(error).removeprefix(f"{job.executive.image_name}: ")
            problems.append(Problem(number, "read", message))
            continue
        found = {"header": sheet.header_faults()}
        if number in frame.generations:
            sheets[number] = sheet
            found |= {"heights": [*_height_faults(sheet)], "peaks": [*_peak_faults(sheet)]}
            found["encoding"] = [*_encoding_faults(job, coder, sheet)]
        problems += [Problem(number, c, f"{sheet}: {text}") for c in found for text in found[c]]
    seams = [(sheet, other) for sheet in sheets.values() for other in _neighbours(sheet, sheets)]
    for sheet, other in seams:
        problems += [Problem(sheet.generation, "seam", text) for text in _seam_faults(sheet, other)]
    peaks = sum(len(sheet.peaks["lon"]) for sheet in sheets.values())
    return GridVerdict(
        len(entries), len(seams), peaks, sorted(problems, key=lambda p: p.generation)
    )


def _place(sheet: Sheet, row: int, column: int) -> str:
    lats, lons = sheet.frame.sheet_nodes(sheet.generation)
    return format_position(lats[row], lons[column])


def _height_faults(sheet: Sheet) -> Iterator[str]:
    bad = np.argwhere(~sheet.known & (sheet.heights != packing.NO_DATA))
    if len(bad):
        low, high = packing.storable(sheet.frame.heights_per_integer)
        row, column = bad[0]
        yield (
            f"heights outside {low} to {high} m: {len(bad):,}; the first is "
            f"{sheet.heights[row, column]} at {_place(sheet, row, column)}"
        )


def _peak_faults(sheet: Sheet) -> Iterator[str]:
    row, column, inside = sheet.peak_cells()
    heights, order = sheet.summits.height, np.arange(len(row))
    nodes = np.where(sheet.known, sheet.heights, -np.inf)
    # The 8 m rule is only for our builds: a peak on a form may be lower than a node beside it.
    lowest = np.min([nodes[row + r, column + c] for r in (0, 1) for c in (0, 1)], axis=0)
    low, high = packing.storable(sheet.frame.heights_per_integer)
    first_in_cell = np.unique(row * sheet.frame.columns + column, return_index=True)[1]
    checks = {
        "is numbered out of order": as_floats(sheet.peaks["number"]) != order + 1,
        "lies outside the sheet": ~inside,
        f"has a height outside {low} to {high} m": (heights < low) | (heights > high),
        "is lower than all four nodes of its cell": inside & (heights < lowest),
        "shares its cell with an earlier peak": inside & ~np.isin(order, first_in_cell),
    }
    for fault, failed in checks.items():
        if count := int(failed.sum()):
            more = f" (and {count - 1:,} more)" if count > 1 else ""
            yield f"peak {np.argmax(failed) + 1} {fault}{more}"
    if any(sheet.tail):  # zeros may be the rest of the last bucket
        yield f"words that are not zero follow the {len(row):,} peaks that the header counts"


def _encoding_faults(job: Job, coder: SheetCoder, sheet: Sheet) -> Iterator[str]:
    with job.open(sheet.frame.file_name, sheet.generation) as file:
        stored = file.read_words()
    differing = np.flatnonzero(coder.encode(sheet) != stored)
    if len(differing):
        yield f"word {differing[0]}: encoding the decoded sheet gives other words: {len(differing)}"


def _neighbours(sheet: Sheet, sheets: dict[int, Sheet]) -> list[Sheet]:
    """To the east and the north; and diagonally, where no sheet between carries the corner."""
    frame, number = sheet.frame, sheet.generation
    north = number + frame.across
    numbers = [north]
    if number % frame.across:
        numbers += [number + 1] if {number + 1, north} & sheets.keys() else [north + 1]
    if (number - 1) % frame.across and not {number - 1, north} & sheets.keys():
        numbers.append(north - 1)
    return [sheets[other] for other in numbers if other in sheets]


def _seam_faults(sheet: Sheet, other: Sheet) -> Iterator[str]:
    frame = sheet.frame
    east, north = np.subtract(frame.origin(other.generation), frame.origin(sheet.generation))
    ours = np.s_[north:, max(east, 0) : frame.columns + min(east, 0)]
    theirs = np.s_[: ROW_STEPS + 1 - north, max(-east, 0) : frame.columns - max(east, 0)]
    differing = np.argwhere(sheet.heights[ours] != other.heights[theirs])
    if len(differing):
        row, column = differing[0]
        yield (
            f"{sheet}: nodes that differ on the edge shared with {other}: {len(differing)}; the "
            f"first is at {_place(sheet, row + north, column + max(east, 0))}, "
            f"{sheet.heights[ours][row, column]} against {other.heights[theirs][row, column]}"
        )


@dataclass(frozen=True)
class ContourVerdict:
    """What was checked, and which checks failed: `graph`, `record` or `nesting`."""

    contours: int
    problems: list[Problem]


def verify_contours(executive: Executive) -> ContourVerdict:
    """Check the search graph and every record."""
    generation = executive.run(list_contour_files)[-1].generation

    def problem(check: str, fault: object) -> Problem:
        return Problem(generation, check, str(fault).removeprefix(f"{executive.image_name}: "))

    try:
        graph = executive.run(read_graph)
    except DiskError as error:
        return ContourVerdict(0, [problem("graph", error)])
    problems = [problem("nesting", fault) for fault in _nesting_faults(graph)]
    try:
        with executive.job("check_records") as job:
            found = each_record(job, graph, range(len(graph.nodes)))
            problems += [problem("record", one) for _, one in found if isinstance(one, DiskError)]
    except DiskError as error:
        problems.append(problem("record", error))
    return ContourVerdict(graph.contours, problems)


def _nesting_faults(graph: Graph) -> list[str]:
    """A closing line may run anywhere outside the map, so boxes are compared only inside it."""
    boxes = graph.nodes[:, : Y_MAX + 1].clip(0, [graph.grid.across] * 2 + [graph.grid.up] * 2)
    return [
        f"contour {node} reaches outside contour {parent}, which should hold it"
        for node, parent in enumerate(parents_in(graph.sequence))
        if parent != U
        and any(
            boxes[node, low] < boxes[parent, low] - 1 or boxes[node, high] > boxes[parent, high] + 1
            for low, high in ((X_MIN, X_MAX), (Y_MIN, Y_MAX))
        )
    ]
