"""Running SIGMA-1's FORTRAN programs, and holding each against its hosted twin.

Each program runs as a user would run it: the whole deck, on cards, with its printout read back.
"""

import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emulator.compiler.driver import Options, Source, compile_program
from emulator.executive.executive import Executive, executive_for_writing
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.monitor.machine import Machine
from emulator.processor.stops import ENDINGS
from emulator.words.word import MAX_STORE_WORDS
from sigma1.errors import MapError
from sigma1.grid.forms.checks import suspects
from sigma1.grid.forms.grids import FINE, Corner
from sigma1.grid.frames import SOUTH, Frame
from sigma1.grid.interpolation import Method
from sigma1.grid.sheet import Sheet, as_floats
from sigma1.maps.gridmap import GridMap
from sigma1.programs.compiled import map_number
from sigma1.programs.decks import PROGRAMS
from sigma1.programs.forms import copy_forms
from sigma1.programs.packers import SheetComparison
from sigma1.programs.profile_plot import printed_profile
from sigma1.programs.sheets import SheetCoder
from sigma1.radio.profile import path_profile

POINTS_A_SHEET = 25
PROFILE_STEP_M = 500

_ORDER_LIMIT = 1_000_000_000
_PRINTED_METHODS = (Method.BILINEAR, Method.IDW2, Method.NEAREST_BLEND, Method.IDW)
_PROFILE_LINE = re.compile(r" *([0-9.]+) +(?:UNKNOWN|([0-9.]+)  (\.*)\*)")
_SUSPECT_LINE = re.compile(r"ROW +(\d+) +COLUMN +(\d+) +(\w+) +(\d+)")


class _Counts(NamedTuple):
    compared: int
    differing: int


class _DeckStopped(Exception):
    """The program did not reach its STOP."""


class _Deck:
    """A compiled program, and the machine of its last run."""

    def __init__(self, name: str) -> None:
        # Its orders stand for a run of 1986, which would not have had our checks of subscripts.
        source = Source(f"{name}.f", PROGRAMS.source(name))
        self._program = compile_program([source], Options(trace=1)).program
        self.machine = Machine()

    def run(self, host: Executive, cards: Iterable[str]) -> list[str]:
        """Run it on the disk of another Executive, and return the lines that it prints."""
        executive = Executive(host.disk, store_words=MAX_STORE_WORDS)
        peripherals = Peripherals(cards=Reader(list(cards)))
        self.machine = Machine(self._program, executive, peripherals, reversible=False)
        stop = self.machine.run(_ORDER_LIMIT)
        if stop.reason not in ENDINGS:
            raise _DeckStopped(stop.detail or str(stop))
        return self.machine.printer


def compare_with_hosted(
    name: str,
    image: PathLike,
    frame: Frame = SOUTH,
    generations: Sequence[int] = (),
    progress: Progress = no_progress,
) -> list[SheetComparison]:
    """Run a FORTRAN program on some sheets of an image, or on all. The image is only read."""
    deck, results = _Deck(name), []
    with Executive(image) as executive:
        terrain = GridMap(executive, frame)
        numbers = generations or terrain.generations
        if not numbers:
            raise MapError(f"{image}: has no {frame.file_name}; make it with `sigma1 build`")
        for number in numbers:
            sheet = executive.run(lambda job, g: SheetCoder(job, frame).read_sound(g), number)
            try:
                counts = TWINS[name].compare(deck, terrain, sheet)
            except _DeckStopped as reason:
                raise MapError(f"{image}: {sheet}: {name}.f stopped: {reason}") from None
            orders, clock = deck.machine.processor.orders, deck.machine.executive.clock
            results.append(SheetComparison(number, *counts, orders, round(clock.seconds, 3)))
            progress(len(results), len(numbers))
    return results


def _write(deck: _Deck, terrain: GridMap, sheet: Sheet) -> _Counts:
    """The words that it writes on a scratch disk, against those of the hosted writer."""
    frame = sheet.frame
    cards = [f"{map_number(frame)} {sheet.generation} {len(_peak_rows(sheet))}"]
    cards += [" ".join(map(str, row)) for row in sheet.heights.tolist()]
    cards += [f"{height:.0f} {lon:.14f} {lat:.14f}" for height, lon, lat in _peak_rows(sheet)]
    with (
        tempfile.TemporaryDirectory() as folder,
        executive_for_writing(Path(folder) / "scratch.img") as scratch,
    ):
        deck.run(scratch, cards)
        deck.machine.commit()
        written = scratch.run(lambda job: job.open(frame.file_name, sheet.generation).read_words())
    fresh = Sheet.new(frame, sheet.generation, sheet.heights, sheet.summits)
    return _differences(written, Executive().run(lambda job: SheetCoder(job, frame).encode(fresh)))


def _read(deck: _Deck, terrain: GridMap, sheet: Sheet) -> _Counts:
    """The heights and the peaks that it prints."""
    card = f"{map_number(sheet.frame)} {sheet.generation}"
    _, *lines = deck.run(terrain.executive, [card])
    printed = " ".join(lines).split()
    hosted = np.append(np.where(sheet.known, sheet.heights, -1), _peak_rows(sheet))
    return _differences(np.array(printed, float), hosted, tolerance=1e-13)


def _height(deck: _Deck, terrain: GridMap, sheet: Sheet) -> _Counts:
    """All four formulas, at the sheet's corners and at seeded random points."""
    south, west, north, east = sheet.frame.sheet_bounds(sheet.generation)
    chance = np.random.default_rng(sheet.generation)
    points = chance.uniform((south, west), (north, east), (POINTS_A_SHEET, 2)).round(6)
    points[:2] = (south, west), (north, east)
    lines = deck.run(terrain.executive, (f"{lat:.13f} {lon:.13f}" for lat, lon in points))
    found = [dict(re.findall(r"(5-\d): *([-0-9.]+)", line)) for line in lines]
    printed = [[float(line.get(m.formula, "nan")) for line in found] for m in _PRINTED_METHODS]
    hosted = [terrain.heights(points[:, 0], points[:, 1], method) for method in _PRINTED_METHODS]
    return _differences(np.ravel(printed), np.ravel(hosted), tolerance=0.01)


def _profile(deck: _Deck, terrain: GridMap, sheet: Sheet) -> _Counts:
    """The plot of a path across the sheet. A figure may differ by one in its last place."""
    south, west, north, east = np.round(sheet.frame.sheet_bounds(sheet.generation), 4).tolist()
    start, end = (south + 0.0101, west + 0.0202), (north - 0.0303, east - 0.0104)
    card = " ".join(f"{number:.4f}" for number in (*start, *end, PROFILE_STEP_M))
    printed = _plotted(deck.run(terrain.executive, [card]))
    plot = printed_profile(terrain, path_profile(terrain, start, end, PROFILE_STEP_M))
    return _differences(printed, _plotted(plot.splitlines()), tolerance=1.5)


def _plotted(lines: Iterable[str]) -> np.ndarray:
    """Each point's distance in metres, its height in decimetres, and the dots of its bar."""
    points = filter(None, map(_PROFILE_LINE.fullmatch, lines))
    return np.ravel(
        [(float(p[1]) * 1000, float(p[2] or "nan") * 10, len(p[3] or "")) for p in points]
    )


def _check(deck: _Deck, terrain: GridMap, sheet: Sheet) -> _Counts:
    """The places that it lists to read again."""
    lines = deck.run(terrain.executive, [str(sheet.generation)])
    found = filter(None, map(_SUSPECT_LINE.match, lines))
    printed = {(int(line[1]), int(line[2]), line[3].lower(), int(line[4])) for line in found}
    (corner,) = Corner.all_of(FINE, SOUTH, sheet.generation)
    (form,) = terrain.executive.run(copy_forms, SOUTH, FINE, corner)
    hosted = {(one.row, one.column, one.kind, one.height) for one in suspects(form, FINE)}
    return _Counts(int(sheet.known.sum()) + len(form.peaks), len(printed ^ hosted))


def _peak_rows(sheet: Sheet) -> np.ndarray:
    return np.column_stack([as_floats(sheet.peaks[name]) for name in ("height", "lon", "lat")])


def _differences(ours: np.ndarray, hosted: np.ndarray, tolerance: float = 0) -> _Counts:
    if len(ours) != len(hosted):
        return _Counts(len(hosted), max(len(ours), len(hosted)))
    same = np.isclose(ours, hosted, rtol=0, atol=tolerance, equal_nan=True)
    return _Counts(len(hosted), int((~same).sum()))


class Twin(NamedTuple):
    """How to compare a program, the name of what is compared, and if it takes both maps."""

    compare: Callable[[_Deck, GridMap, Sheet], _Counts]
    noun: str
    takes_either_map: bool = False


TWINS = {
    "write": Twin(_write, "word", takes_either_map=True),
    "read": Twin(_read, "value", takes_either_map=True),
    "height": Twin(_height, "height"),
    "profile": Twin(_profile, "figure"),
    "check": Twin(_check, "verdict"),
}
