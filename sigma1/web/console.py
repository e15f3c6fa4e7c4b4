"""The operator's console.

The server keeps no machine between requests. A program and a count of orders fix the machine's
state, so each request runs the program again to that count; a step back is a count of one less.
"""

from __future__ import annotations

import threading
from collections.abc import Collection
from functools import cached_property
from pathlib import Path

import numpy as np

from emulator import create_disk
from emulator.archive.readings import word_readings
from emulator.executive.executive import Executive
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.monitor.machine import Machine
from emulator.monitor.wording import ENGLISH, Wording
from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from emulator.plan.program import Program
from emulator.plan.shipped import MACHINE_PROGRAMS
from emulator.processor.stops import Reason, Stop
from emulator.words.word import WORD_BYTES
from sigma1.grid.frames import SOUTH
from sigma1.maps.build import build_from
from sigma1.programs.decks import PROGRAMS
from sigma1.sources.synthetic import SyntheticTerrain
from sigma1.web import polish
from sigma1.web.answers import Answer, Language, real_reading

MOST_ORDERS = 2_000_000
MOST_OUTPUTS = 2000
PRACTICE_SHEET = 23

_MOST_SECONDS = 3.0  # a loop of Executive orders is far slower than one of ordinary orders
_MOST_WORDS_WRITTEN = 1_000_000
_STEPS_SHOWN = 5
_LINES_SHOWN = 200
_WORDINGS: dict[Language, Wording] = {"en": ENGLISH, "pl": polish.ORDERS}


def shipped_programs() -> dict[str, str]:
    """The source of every program that ships, by name."""
    shelves = MACHINE_PROGRAMS, PROGRAMS
    return {name: shelf.source(name) for shelf in shelves for name in shelf.names}


class PracticeConsole:
    """Runs programs beside a practice disk, so that none of them can reach the user's image.

    That disk has one synthetic sheet, and the card reader has its heights. Nothing that a program
    writes is committed.
    """

    def __init__(self, folder: Path) -> None:
        path = folder / "practice.img"
        create_disk(path, "eds8", name="PRACTICE")
        build_from(SyntheticTerrain(), path, SOUTH, bounds=SOUTH.sheet_bounds(PRACTICE_SHEET))
        self._host = Executive(path, write=True)
        self._turn = threading.Lock()

    def close(self) -> None:
        """Detach the practice disk."""
        self._host.close()

    def show(
        self, source: str, orders: int, run: bool, breakpoints: Collection[int], language: Language
    ) -> Answer:
        """The machine after so many orders; with `run`, at the next stop from there."""
        try:
            program = assemble(source)
        except AssemblyError as error:
            return {"faults": [fault._asdict() for fault in error.faults[:_LINES_SHOWN]]}
        with self._turn:
            machine = self._machine(program, self._cards)
            lines = (line for line in program.lines if line.number in breakpoints and line.words)
            addresses = {line.address for line in lines if line.address is not None}
            stop = _Run(machine).to(orders, addresses if run else None)
            return _panel(machine, stop, _WORDINGS[language])

    @cached_property
    def _cards(self) -> list[str]:
        machine = self._machine(assemble(PROGRAMS.source("unpack")), [])
        machine.run(MOST_ORDERS)
        return machine.peripherals.card_punch.records

    def _machine(self, program: Program, cards: list[str]) -> Machine:
        executive, peripherals = Executive(self._host.disk), Peripherals(cards=Reader(cards))
        return Machine(program, executive, peripherals, output_limit=MOST_OUTPUTS)


class _Run:
    """One run, within the limits on orders, time and the words written to files."""

    def __init__(self, machine: Machine) -> None:
        self._machine, self._over = machine, False

    def to(self, orders: int, breakpoints: set[int] | None) -> Stop | None:
        """Go through any halts to a count of orders; then, if given breakpoints, on to a stop."""
        timer = threading.Timer(_MOST_SECONDS, self._give_up)
        timer.daemon = True
        timer.start()
        try:
            stop = self._replay(min(orders, MOST_ORDERS))
            if breakpoints is None or (stop and stop.reason is not Reason.HALTED):
                return stop
            self._machine.breakpoints = {
                at for at in breakpoints if at < len(self._machine.processor.store)
            }
            return self._until(MOST_ORDERS)
        finally:
            timer.cancel()

    def _replay(self, orders: int) -> Stop | None:
        stop = None
        while self._machine.processor.orders < orders:
            stop = self._until(orders)
            if stop.reason is not Reason.HALTED:
                return None if stop.reason is Reason.LIMIT and orders < MOST_ORDERS else stop
        return stop

    def _until(self, orders: int) -> Stop:
        processor = self._machine.processor
        if self._over:
            return Stop(Reason.INTERRUPTED, processor.pc)
        return self._machine.run(orders - processor.orders, self._check_files)

    def _check_files(self) -> None:
        files = self._machine.peripherals.files.written
        if sum(len(file.data) for file in files) > _MOST_WORDS_WRITTEN * WORD_BYTES:
            self._give_up()

    def _give_up(self) -> None:
        self._over = True
        self._machine.interrupt()


def _panel(machine: Machine, stop: Stop | None, wording: Wording) -> Answer:
    registers, steps = machine.registers(), machine.history(_STEPS_SHOWN)
    floating = np.array(registers["floating"], np.int32)
    punches = machine.peripherals.card_punch, machine.peripherals.tape_punch
    return {
        "faults": [],
        "listing": [
            {
                "line": line.number,
                "text": line.text,
                "address": line.address,
                "octal": f"{machine.word(line.address):08o}"
                if line.words and line.address is not None
                else None,
            }
            for line in machine.program.lines
        ],
        "orders": registers["orders"],
        "seconds_1986": machine.executive.clock.seconds,
        "used_disk": bool(machine.executive.clock.words_moved),
        "pc": registers["pc"],
        "carry": registers["carry"],
        "overflow": registers["overflow"],
        "accumulators": [word_readings(word) for word in registers["accumulators"]],
        "floating": real_reading(floating),
        "changed": [*steps[-1].changed] if steps else [],
        "steps": [
            {"address": step.address, "order": step.order, "explanation": step.explanation(wording)}
            for step in steps
        ],
        "stop": stop and {"reason": stop.reason, "address": stop.address, "detail": stop.detail},
        "console": _tail(machine.console),
        "printer": _tail(machine.printer),
        "punch": _tail([record for punch in punches for record in punch.records]),
    }


def _tail(lines: list[str]) -> Answer:
    return {"count": len(lines), "lines": [line[:120] for line in lines[-_LINES_SHOWN:]]}
