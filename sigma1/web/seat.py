"""One student's machine, moved in slices so that others get their turns.

A program, its cards and a count of orders fix the machine's state. A seat only saves running the
program again from the start. Every limit counts the program's own work and never time, so a run
stops at the same order on a busy server as on an idle one.
"""

import time
from collections.abc import Callable, Collection
from typing import Literal, TypeAlias

from emulator.executive.peripherals import Peripherals
from emulator.executive.printing import PRINTER_COLUMNS
from emulator.media.tape import Record
from emulator.monitor.machine import Machine
from emulator.monitor.statements import SourceDebugger
from emulator.processor.stops import Reason, Stop
from emulator.words.word import WORD_BYTES, Words
from sigma1.web.advice import for_the_page
from sigma1.web.answers import Answer
from sigma1.web.practice import MOST_OUTPUTS
from sigma1.web.waiting import Work

Move: TypeAlias = Literal["order", "order_back", "statement", "statement_back", "run"]

MOST_ORDERS = 50_000_000
MOST_EXECUTIVE_ORDERS = 30_000  # each takes as long as thousands of ordinary orders
MOST_WORDS_WRITTEN = 1_000_000
STEPS_SHOWN = 5

_SLICE_SECONDS = 0.003
_FEWEST_IN_SLICE, _MOST_IN_SLICE = 100, 100_000
_MOST_UNDONE = 1000
_MOVES_SEARCHED = 10


class Seat:
    """A machine, and why it last stopped. `stop` is None if it reached the order asked for."""

    def __init__(self, fresh_machine: Callable[[], Machine]) -> None:
        self._fresh_machine = fresh_machine
        self._start_afresh()
        self.stop: Stop | None = None
        self._marked: tuple[int, Words] | None = None  # where a move ended, and the store before it
        self._slice = _FEWEST_IN_SLICE

    @property
    def orders(self) -> int:
        """How many orders the machine has obeyed."""
        return self.machine.processor.orders

    @property
    def warnings(self) -> list[Answer]:
        """What the FORTRAN's input and output has warned of so far, each at its statement."""
        return [warning for orders, warning in self._warnings if orders < self.orders]

    def earlier_store(self) -> Words:
        """The store before the move that led here; with no move, before the last order."""
        if self._marked and self._marked[0] == self.orders:
            return self._marked[1]
        store = self.machine.processor.store.copy()
        for step in self.machine.history(1):
            for address, (old, _) in step.changed.items():
                store[address] = old
        return store

    def go_to(self, orders: int) -> Work[None]:
        """Go back or on until so many orders have been obeyed, or the program can go no further.

        A halt does not stop it.
        """
        if orders < self.orders:
            undone, kept = self.orders - orders, self.machine.orders_kept
            can_undo = kept == self.orders or undone + STEPS_SHOWN <= kept
            if can_undo and undone <= _MOST_UNDONE:
                self.machine.back(undone)
            else:
                self._start_afresh()
        self.stop = self.machine.ending or self._exhausted()
        while self.orders < orders:
            yield from self._run(orders, ())
            if self.stop and self.stop.reason is not Reason.HALTED:
                return

    def make(self, move: Move, breakpoints: set[int]) -> Work[None]:
        """Make a move. In PLAN, a statement is an order."""
        before = self.machine.processor.store.copy()
        is_fortran = self.machine.program.source_map is not None
        if move == "run":
            yield from self._run(None, breakpoints)
        elif move == "statement" and is_fortran:
            yield from self._run(None, SourceDebugger(self.machine).starts)
            if self.stop and self.stop.reason is Reason.BREAKPOINT:
                self.stop = None
        elif move == "statement_back" and is_fortran:
            yield from self._back_to(SourceDebugger(self.machine).starts)
        elif move in ("order", "statement"):
            yield from self.go_to(self.orders + 1)
        else:
            yield from self.go_to(max(self.orders - 1, 0))
        self._marked = self.orders, before

    def _start_afresh(self) -> None:
        machine = self._fresh_machine()
        warnings: list[tuple[int, Answer]] = []  # each with the count of orders at which it came
        self.machine, self._warnings = machine, warnings

        def note(message: str) -> None:
            frame = SourceDebugger(machine).frame() if machine.program.source_map else None
            line = frame.statement.line if frame and frame.statement else 1
            warning = {"line": line, "message": for_the_page(message)}
            if (machine.processor.orders, warning) not in warnings:  # as it is after a step back
                warnings.append((machine.processor.orders, warning))

        machine.peripherals.on_warning = note

    def _run(self, orders: int | None, breakpoints: Collection[int]) -> Work[None]:
        """Run to a stop, or to a count of orders."""
        end = MOST_ORDERS if orders is None else min(orders, MOST_ORDERS)
        self.machine.breakpoints = set(breakpoints)
        while self.orders < end and not self._exhausted():
            stop = self._run_slice(end - self.orders)
            if stop.reason not in (Reason.LIMIT, Reason.INTERRUPTED):
                self.stop = stop
                return
            yield
        self.stop = self._exhausted()

    def _run_slice(self, most: int) -> Stop:
        """Orders differ widely in cost, so the length of a slice follows the time of the last."""
        deadline = time.perf_counter() + _SLICE_SECONDS

        def is_late() -> bool:
            return time.perf_counter() > deadline

        stop = self.machine.run(
            min(self._slice, most), until=lambda: is_late() or self._exhausted() is not None
        )
        if is_late():
            self._slice = max(self._slice // 4, _FEWEST_IN_SLICE)
        elif stop.orders == self._slice:
            self._slice = min(self._slice * 2, _MOST_IN_SLICE)
        return stop

    def _back_to(self, addresses: Collection[int]) -> Work[None]:
        found = False
        while self.orders and not found:
            if not self.machine.orders_kept:
                yield from self._recall()
            found = self.machine.back_to(addresses, _MOVES_SEARCHED)
            yield
        if self.machine.orders_kept < min(self.orders, STEPS_SHOWN):
            yield from self._recall()
        self.stop = self.machine.ending

    def _recall(self) -> Work[None]:
        """Run to this point again, to get back the history that the machine has forgotten."""
        orders = self.orders
        self._start_afresh()
        yield from self.go_to(orders)

    def _exhausted(self) -> Stop | None:
        """The stop for a program that has used up its allowance."""
        machine, pc = self.machine, self.machine.processor.pc
        if self.orders >= MOST_ORDERS:
            return Stop(Reason.LIMIT, pc)
        if len(machine.printer) + len(punched(machine.peripherals)) > MOST_OUTPUTS:
            return Stop(Reason.OUTPUT_LIMIT, pc)  # one order can print many lines
        if machine.executive.printer.characters > MOST_OUTPUTS * PRINTER_COLUMNS:
            return Stop(Reason.OUTPUT_LIMIT, pc)  # and a line can be of any length
        written = _words_written(machine.peripherals)
        if machine.executive_orders >= MOST_EXECUTIVE_ORDERS or written > MOST_WORDS_WRITTEN:
            return Stop(Reason.INTERRUPTED, pc)
        return None


def punched(peripherals: Peripherals) -> list[str]:
    """The cards that have been punched, and then the lines of paper tape."""
    return peripherals.card_punch.records + peripherals.tape_punch.records


def _words_written(peripherals: Peripherals) -> int:
    """In disk files, on FORTRAN's scratch tapes, and in any record that is not yet complete."""
    data = [file.data for file in peripherals.files.written]
    if state := peripherals.fortran:
        items = (item for deck in state.scratch_tapes.values() for item in deck.items)
        data += [item.data for item in items if isinstance(item, Record)]
        data += [statement.unformatted for statement in state.statements]
    return sum(map(len, data)) // WORD_BYTES
