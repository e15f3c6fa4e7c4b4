"""A whole machine with one program in it. It has no user interface: the monitor is built on it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from emulator.errors import CoreError
from emulator.executive.changes import Changes
from emulator.executive.executive import Executive
from emulator.executive.peripherals import Peripherals
from emulator.executive.resources import Resources
from emulator.executive.services import Served, Services
from emulator.monitor.explain import SMO, Step, observe
from emulator.monitor.facts import LiteralName, Moment, literals_of, name_of
from emulator.monitor.journal import HISTORY_WORDS, Journal
from emulator.plan.disassembler import labels_of
from emulator.plan.program import Program
from emulator.processor.processor import SLICE, outside_store
from emulator.processor.stops import ENDINGS, Reason, Stop
from emulator.processor.table import function_code
from emulator.words.word import as_words

_TYPING_CODES = (0o160, 0o161)
_OVERRUN = "the program ran past its last order; end it with DEL"


class Machine:
    """A program under an Executive, which gives it the store's size, a disk, console and printer.

    `output_limit` bounds the lines, cards and records that the program may produce in all. Without
    `reversible`, it runs Executive orders faster, but has no `back` or `history`, and does not
    count `executive_orders`. `history_words` bounds the memory that the history takes.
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
        history_words: int = HISTORY_WORDS,
    ) -> None:
        self.executive = executive or Executive()
        self.peripherals = peripherals or Peripherals()
        self.program = program or Program({})
        self.names = {**self.program.hidden_labels, **labels_of(self.program)}
        if self.program.literals_at is not None:  # so that none is named after the label before it
            self.names.setdefault(self.program.literals_at, "")
        self.literals = literals_of(self.program)
        self.breakpoints: set[int] = set()
        self.watchpoints: set[int] = set()
        self.ending: Stop | None = None
        """How the program halted or was deleted, if that is the last thing that it did."""
        self.output_limit, self.outputs = output_limit, 0
        self.executive_orders = 0
        self._services = Services(Resources(self.executive, self.program.name), self.peripherals)
        self.processor = self._services.processor
        self._history_words = history_words
        self._journal = Journal(self.processor, history_words)
        self._reversible, self._interrupted = reversible, False
        # In a compiled program the library comes last, and it cannot run past its end.
        self._overrun_at = None if self.program.source_map else self.program.overrun_at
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

    @property
    def orders_kept(self) -> int:
        """How many orders `back` can undo."""
        return self._journal.orders

    @property
    def interrupted(self) -> bool:
        """Whether `interrupt` has been called since the last run began."""
        return self._interrupted

    @cached_property
    def _operand_names(self) -> dict[int, str]:
        return {**self.names, **{at: LiteralName(text) for at, text in self.literals.items()}}

    def registers(self) -> dict[str, Any]:
        """The accumulators and the other registers, as JSON can hold them."""
        state = self.processor.state._asdict()
        accumulators = self.processor.store[:8].tolist()
        return {**state, "floating": list(state["floating"]), "accumulators": accumulators}

    def step(self) -> Step:
        """Obey one order, and tell what it did."""
        before = self._journal.look_at_store()
        stop, served = self._advance(1)
        after = Moment(self.processor.state, self.processor.store)
        stopped = None if stop.reason is Reason.LIMIT else stop
        return observe(before, after, self.processor.in_hand, self._operand_names, served, stopped)

    def run(
        self,
        limit: int | None = None,
        on_output: Callable[[], None] = lambda: None,
        until: Callable[[], bool] = lambda: False,
    ) -> Stop:
        """Run to a halt, a fault, a breakpoint, a watchpoint, `interrupt` or the limit.

        `until` is asked between moves, and interrupts the run when it is true.
        """
        self._interrupted = False
        start, watched = self.processor.orders, {at: self.word(at) for at in self.watchpoints}
        traps = self._traps()
        all_traps = traps | self._overrun_traps()
        self._journal.look_at_store()
        while True:
            left = SLICE if limit is None else start + limit - self.processor.orders
            stop, served = self._advance(min(left, SLICE), all_traps, self.watchpoints)
            if served and served.is_output:
                on_output()
            if until():
                self.interrupt()
            done = self.processor.orders - start
            if stop.reason in (Reason.LIMIT, Reason.BREAKPOINT, Reason.WATCHPOINT):
                pause = self._pause(traps, watched, done, limit)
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
            if not step.stop and (pause := self._pause(self._traps(), watched, 1, None)):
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
            for changes in reversed(move.changes):
                changes.undo()
            left -= move.orders
        if left:
            self._journal.look_at_store()
            self._advance(-left)
        return orders

    def back_to(self, addresses: Collection[int], moves: int | None = None) -> bool:
        """Go back to the last visit to one of these addresses, and say whether there was one.

        It searches the last `moves` moves, or all of them. With no visit, it undoes them all.
        """
        orders, found = self._journal.orders_since(addresses, moves)
        self.back(orders)
        return found

    def at_breakpoint(self) -> bool:
        """Whether the next order has a breakpoint. `run` starts by obeying it all the same."""
        return self.processor.pc in self._traps()

    def history(self, count: int = 10) -> list[Step]:
        """The last orders obeyed, oldest first."""
        return self._journal.steps(count, self._operand_names)

    def word(self, address: int) -> int:
        """One word of the store."""
        self._check_span(address, 1)
        return int(self.processor.store[address])

    def deposit(self, address: int, words: ArrayLike) -> None:
        """Change words of the store."""
        values = as_words(words).ravel()
        self._check_span(address, len(values))
        with self._users_move():
            self.processor.store[address : address + len(values)] = values

    def set_registers(self, **values: Any) -> None:
        """Change fields of the processor's `State`. A new `pc` lets a deleted program run again."""
        with self._users_move() as changes:
            self.processor.state = self.processor.state._replace(**values)
            if "pc" in values:
                changes.assign(self, "ending", None)

    def commit(self) -> None:
        """Write the program's disk files to the image. It cannot then step back over them."""
        if self.peripherals.files.written:
            self.peripherals.files.commit(self._services.job)
            self._journal = Journal(self.processor, self._history_words)

    def _traps(self) -> set[int]:
        """The breakpoints, and any SMO just before one, since the pair is obeyed as one order."""
        store = self.processor.store
        before = (at - 1 for at in self.breakpoints if 0 < at <= len(store))
        return self.breakpoints | {at for at in before if function_code(int(store[at])) == SMO}

    def _pause(
        self, traps: set[int], watched: dict[int, int], done: int, limit: int | None
    ) -> Stop | None:
        pc = self.processor.pc
        for address, old in watched.items():
            if (new := self.word(address)) != old:
                detail = f"{name_of(address, self.names)} went from #{old:o} to #{new:o}"
                return Stop(Reason.WATCHPOINT, pc, detail=detail)
        if done and pc in traps:
            return Stop(Reason.BREAKPOINT, pc)
        if self._interrupted:
            return Stop(Reason.INTERRUPTED, pc)
        return Stop(Reason.LIMIT, pc) if limit is not None and done >= limit else None

    def _overrun_traps(self) -> set[int]:
        """The breakpoint that catches a program running past its last order, if it needs one.

        A breakpoint slows a run. If the last order types a message, the processor stops after it
        anyway, so none is needed.
        """
        at = self._overrun_at
        if at is None or at >= len(self.processor.store):
            return set()
        after_typing = function_code(self.program.words.get(at - 1, 0)) in _TYPING_CODES
        return set() if after_typing and at not in self.names else {at}

    def _standstill(self) -> Stop | None:
        """Why no order can be obeyed, if none can."""
        pc = self.processor.pc
        if self.ending and self.ending.reason is Reason.DELETED:
            return self.ending
        if self.output_limit is not None and self.outputs >= self.output_limit:
            return Stop(Reason.OUTPUT_LIMIT, pc)
        # Beyond the program's end, a word that is not 0 is an order that was put there since.
        if pc == self._overrun_at:
            is_new_order = self.program.end <= pc < len(self.processor.store) and self.word(pc)
            if not is_new_order:
                return Stop(Reason.FAULT, pc, detail=_OVERRUN)
        return None

    def _advance(
        self, limit: int, breakpoints: Collection[int] = (), watchpoints: Collection[int] = ()
    ) -> tuple[Stop, Served | None]:
        """Make one move: up to `limit` orders, which end at the first Executive order."""
        if stop := self._standstill():
            return stop, None
        if not self._reversible:
            stop, served = self._services.run_to_output(limit, Changes(), breakpoints, watchpoints)
            self._account(stop, served, Changes())
            return stop, served
        changes = self._begin_move()
        service_changes = Changes()  # kept apart, since a refused order undoes these itself
        stop, served = self._services.advance(limit, service_changes, breakpoints, watchpoints)
        if stop.reason is Reason.LIMIT and not served and (ordinary := stop.orders) < limit:
            stop, served = self._services.advance(1, service_changes)  # the Executive order
            stop = Stop(stop.reason, stop.address, ordinary + stop.orders, stop.detail)
        self._account(stop, served, service_changes)
        if served:
            service_changes.assign(self, "executive_orders", self.executive_orders + 1)
        self._journal.end_move((changes, service_changes), served)
        return stop, served

    def _account(self, stop: Stop, served: Served | None, changes: Changes) -> None:
        if stop.orders:
            ending = replace(stop, orders=1) if stop.reason in ENDINGS else None
            changes.assign(self, "ending", ending)
        if served and served.is_output:
            changes.assign(self, "outputs", self.outputs + 1)

    def _begin_move(self) -> Changes:
        """Note the console, printer and clock. The Executive does not record changes to those."""
        self._journal.begin_move()
        changes = Changes()
        changes.protect(self.console, 0, 0)
        changes.protect(self.printer, max(len(self.printer) - 1, 0), len(self.printer))
        changes.preserve(self.executive.printer)
        changes.preserve(self.executive.clock)
        return changes

    @contextmanager
    def _users_move(self) -> Iterator[Changes]:
        self._journal.look_at_store()
        changes = self._begin_move()
        yield changes
        if self._reversible:
            self._journal.end_move((changes,), None)

    def _check_span(self, address: int, words: int) -> None:
        size = len(self.processor.store)
        if address < 0 or address + words > size:
            raise CoreError(outside_store(address if address < 0 else max(address, size), size))
