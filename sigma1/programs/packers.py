"""The packer and the unpacker in PLAN, run on the processor and held against the hosted program."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emulator.executive.executive import Executive, executive_for_writing
from emulator.executive.job import Job
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.executive.services import SWITCH_WORD
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.monitor.machine import Machine
from emulator.plan.assembler import assemble
from emulator.plan.program import Program
from emulator.words.word import Words
from sigma1.errors import MapError
from sigma1.grid.frames import SOUTH
from sigma1.grid.sheet import Sheet
from sigma1.programs.decks import PROGRAMS
from sigma1.programs.sheets import SheetCoder, list_sheets

_CARD_FIELD, _FIELDS_PER_CARD = 5, 16
_ORDER_LIMIT = 10_000_000


@dataclass(frozen=True)
class SheetComparison:
    """One run on one sheet. `compared` and `differing` count heights, or words."""

    generation: int
    compared: int
    differing: int
    orders: int
    seconds_1986: float


def compare(
    name: str, image: PathLike, generations: Sequence[int] = (), progress: Progress = no_progress
) -> list[SheetComparison]:
    """Run `pack` or `unpack` on some sheets of an image, or on all. The image is only read."""
    program, results = assemble(PROGRAMS.source(name), name), []
    with ExitStack() as stack:
        executive = stack.enter_context(Executive(image))
        numbers = generations or [e.generation for e in executive.run(list_sheets, SOUTH)]
        if not numbers:
            raise MapError(f"{image}: has no {SOUTH.file_name}; make it with `sigma1 build`")
        if packing := name.lower() == "pack":
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            scratch = stack.enter_context(executive_for_writing(folder / "scratch.img"))
        for generation in numbers:
            sheet, words = executive.run(_read, generation)
            if packing:
                results.append(_pack(program, scratch, sheet, words))
            else:
                results.append(_unpack(program, executive, sheet))
            progress(len(results), len(numbers))
    return results


def _read(job: Job, generation: int) -> tuple[Sheet, Words]:
    """A sheet as the hosted program reads it, and the words that it would write for it."""
    coder = SheetCoder(job, SOUTH)
    sheet = coder.read(generation)
    return sheet, coder.encode(sheet)


def _unpack(program: Program, executive: Executive, sheet: Sheet) -> SheetComparison:
    machine = _run(program, executive, sheet, Peripherals())
    cards = "".join(machine.peripherals.card_punch.records)
    heights = [int(cards[at : at + _CARD_FIELD]) for at in range(0, len(cards), _CARD_FIELD)]
    return _comparison(machine, sheet, np.array(heights), sheet.heights.ravel())


def _pack(program: Program, scratch: Executive, sheet: Sheet, words: Words) -> SheetComparison:
    """The packer starts from a sheet in which every height is wrong, so it must write all."""
    other = replace(sheet, heights=sheet.heights ^ 2, spare=sheet.spare + 1)
    other.heights[other.heights < 0] = 0
    scratch.run(lambda job: SheetCoder(job, SOUTH).write(other, force=True))
    rows = sheet.heights.reshape(-1, _FIELDS_PER_CARD).tolist()
    cards = ["".join(f"{height:{_CARD_FIELD}}" for height in row) for row in rows]
    machine = _run(program, scratch, sheet, Peripherals(cards=Reader(cards)))
    machine.commit()
    written = scratch.run(lambda job: job.open(SOUTH.file_name, sheet.generation).read_words())
    return _comparison(machine, sheet, written, words)


def _run(program: Program, host: Executive, sheet: Sheet, peripherals: Peripherals) -> Machine:
    machine = Machine(program, Executive(host.disk), peripherals, reversible=False)
    machine.deposit(SWITCH_WORD, sheet.generation)
    stop = machine.run(_ORDER_LIMIT)
    if not stop.detail.startswith(f"{sheet.heights.size} HEIGHTS"):
        raise MapError(f"{sheet}: #{program.name} was {stop}; check it with `sigma1 verify`")
    return machine


def _comparison(machine: Machine, sheet: Sheet, ours: Words, hosted: Words) -> SheetComparison:
    differing = int((ours != hosted).sum()) if len(ours) == len(hosted) else len(hosted)
    orders, seconds = machine.processor.orders, round(machine.executive.clock.seconds, 3)
    return SheetComparison(sheet.generation, len(hosted), differing, orders, seconds)
