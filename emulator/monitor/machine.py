"""A whole machine with one program in it. It has no user interface: the monitor is built on it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from emulator.errors import CoreError
from emulator.executive.changes import Changes
from emulator.executive.executive import Executive
from emulator.executive.peripherals import Peripherals
from emulator.executive.resources import Resources
from emulator.executive.services import Served, Services
from emulator.monitor.explain import Step, observe
from emulator.monitor.facts import Moment, name_of
from emulator.monitor.journal import Journal, Move, moment_of
from emulator.plan.disassembler import labels_of
from emulator.plan.program import Program
from emulator.processor.processor import SLICE, outside_store
from emulator.processor.stops import ENDINGS, Reason, Stop
from emulator.words.word import as_words


class Machine:
    """A program under an Executive, which gives it the store's size, a disk, console and printer.

    `output_limit` bounds the lines, cards and records that the program may produce in all. Without
    `reversible`, it runs Executive orders faster, but has no `back` or `history`.
    """

    def __init__(
        self,
        program: Program | None = None,
        executive: Executive | None = None,
        peripherals: Peripherals | None = None,
        *,
        entry: int | None = None,
        output_limit: int | None = None,
        reversible: bool = True,
    ) -> None:
        self.executive = executive or Executive()
        self.peripherals = peripherals or Peripherals()
        self.program = program or Program({})
        self.names = labels_of(self.program)
        if self.program.literals_at is not None:  # so that none is named after the label before it
            self.names.setdefault(self.program.literals_at, "")
        self.breakpoints: set[int] = set()
        self.watchpoints: set[int] = set()
        self.ending: Stop | None = None
        """How the program halted or was deleted, if that is the last thing that it did."""
        self.output_limit, self.outputs = output_limit, 0
        self._services = Services(Resources(self.executive, self.program.name), self.peripherals)
        self.processor = self._services.processor
        self._journal, self._reversible, self._interrupted = Journal(), reversible, False
        self.program.load(self.processor, entry)
        if program:
            self.executive.console.log(program.name, "LOADED", f"CORE {len(self.processor.store)}")

    @property
    def console(self) -> list[str]:
        """The console's log."""
        return self.executive.console.lines

    @property
    def printer(self) -> list[str]:
        """The lines printed. A form feed stands for a new page."""
        return self.executive.printer.lines

    def registers(self) -> dict[str, Any]:
        """The accumulators and the other registers, as JSON can hold them."""
        state = self.processor.state._asdict()
        accumulators = self.processor.store[:8].tolist()
        return {**state, "floating": list(state["floating"]), "accumulators": accumulators}

    def step(self) -> Step:
        """Obey one order, and tell what it did."""
        before = moment_of(self.processor)
        stop, served = self._advance(1)
        after = Moment(self.processor.state, self.processor.store)
        stopped = None if stop.reason is Reason.LIMIT else stop
        return observe(before, after, self.processor.in_hand, self.names, served, stopped)

    def run(self, limit: int | None = None, on_output: Callable[[], None] = lambda: None) -> Stop:
        """Run to a halt, a fault, a breakpoint, a watchpoint, `interrupt` or the limit."""
        self._interrupted = False
        start, watched = self.processor.orders, {at: self.word(at) for at in self.watchpoints}
        while True:
            left = SLICE if limit is None else start + limit - self.processor.orders
            stop, served = self._advance(min(left, SLICE), trapping=True)
            if served and served.is_output:
                on_output()
            done = self.processor.orders - start
            if stop.reason in (Reason.LIMIT, Reason.BREAKPOINT, Reason.WATCHPOINT):
                pause = self._pause(watched, done, limit)
                if pause is None:
                    continue
                stop = pause
            return Stop(stop.reason, stop.address, done, stop.detail)

    def steps(self, limit: int | None = None) -> Iterator[Step]:
        """As `run`, one order at a time. The last step has a `stop`, unless the limit is met."""
        self._interrupted = False
        for _ in itertools.count() if limit is None else range(limit):
            watched = {at: self.word(at) for at in self.watchpoints}
            step = self.step()
            if not step.stop and (pause := self._pause(watched, 1, None)):
                step = replace(step, stop=pause)
            yield step
            if step.stop:
                return

    def interrupt(self) -> None:
        """Make `run` return soon, between two orders. A signal handler or a thread may call it."""
        self._interrupted = True

    def back(self, orders: int = 1) -> int:
        """Undo orders, with their output and any deposits since. Returns how many were undone."""
        orders = left = max(0, min(orders, self._journal.orders))
        while left > 0:
            move = self._journal.pop()
            move.undo_on(self.processor)
            move.changes.undo()
            left -= move.orders
        if left:
            self._advance(-left)
        return orders

    def history(self, count: int = 10) -> list[Step]:
        """The last orders obeyed, oldest first."""
        return self._journal.steps(self.processor, count, self.names)

    def word(self, address: int) -> int:
        """One word of the store."""
        self._check_span(address, 1)
        return int(self.processor.store[address])

    def deposit(self, address: int, words: ArrayLike) -> None:
        """Change words of the store."""
        values = as_words(words).ravel()
        self._check_span(address, len(values))
        with self._move():
            self.processor.store[address : address + len(values)] = values

    def set_registers(self, **values: Any) -> None:
        """Change fields of the processor's `State`. A new `pc` lets a deleted program run again."""
        with self._move() as (changes, _):
            self.processor.state = self.processor.state._replace(**values)
            if "pc" in values:
                changes.assign(self, "ending", None)

    def commit(self) -> None:
        """Write the program's disk files to the image. It cannot then step back over them."""
        if self.peripherals.files.written:
            self.peripherals.files.commit(self._services.job)
            self._journal = Journal()

    def _pause(self, watched: dict[int, int], done: int, limit: int | None) -> Stop | None:
        pc = self.processor.pc
        for address, old in watched.items():
            if (new := self.word(address)) != old:
                detail = f"{name_of(address, self.names)} went from #{old:o} to #{new:o}"
                return Stop(Reason.WATCHPOINT, pc, detail=detail)
        if done and pc in self.breakpoints:
            return Stop(Reason.BREAKPOINT, pc)
        if self._interrupted:
            return Stop(Reason.INTERRUPTED, pc)
        return Stop(Reason.LIMIT, pc) if limit is not None and done >= limit else None

    def _advance(self, limit: int, trapping: bool = False) -> tuple[Stop, Served | None]:
        """Make one move."""
        if self.ending and self.ending.reason is Reason.DELETED:
            return self.ending, None
        if self.output_limit is not None and self.outputs >= self.output_limit:
            return Stop(Reason.OUTPUT_LIMIT, self.processor.pc), None
        traps = (self.breakpoints, self.watchpoints) if trapping else ((), ())
        with self._move() as (changes, services):
            stop, served = self._services.advance(limit, changes, *traps)
            if stop.orders:
                changes.assign(self, "ending", stop if stop.reason in ENDINGS else None)
            if served:
                changes.assign(self, "outputs", self.outputs + served.is_output)
                services.append(served)
        return stop, served

    @contextmanager
    def _move(self) -> Iterator[tuple[Changes, list[Served]]]:
        """Record what the block changes. It adds to the list if it serves an Executive order."""
        changes, served, processor = Changes(), list[Served](), self.processor
        if not self._reversible:
            yield changes, served
            return
        before = moment_of(processor)
        changes.protect(self.console, 0, 0)
        changes.protect(self.printer, 0, 0)
        changes.preserve(self.executive.clock)
        yield changes, served
        where = (before.store != processor.store).nonzero()[0]
        if len(where) or processor.state != before.state:
            orders = processor.orders - before.state.orders
            old, service = before.store[where], next(iter(served), None)
            self._journal.add(
                Move(before.state, where, old, changes, orders, processor.in_hand, service)
            )

    def _check_span(self, address: int, words: int) -> None:
        size = len(self.processor.store)
        if address < 0 or address + words > size:
            raise CoreError(outside_store(address if address < 0 else max(address, size), size))
