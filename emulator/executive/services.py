"""Orders 140-177: what the Executive does for a machine-code program."""

from collections.abc import Callable, Collection
from functools import cached_property

from emulator.errors import DiskError
from emulator.executive.changes import Changes
from emulator.executive.paper import text_of
from emulator.executive.peripherals import Peripherals
from emulator.executive.printing import CONSOLE_COLUMNS
from emulator.executive.resources import Resources
from emulator.executive.served import Served
from emulator.executive.transfer import (
    REPLY,
    Device,
    Refusal,
    Transfer,
    characters_at,
    device_of,
    words_at,
)
from emulator.media.catalogue import day_of
from emulator.plan.program import SAVED_PC_WORD
from emulator.processor.processor import Processor
from emulator.processor.registers import following
from emulator.processor.stops import Reason, Stop
from emulator.processor.table import function_code, order_of
from emulator.words.characters import decode_text, encode_text
from emulator.words.word import WORD_MASK

__all__ = ["SWITCH_WORD", "Served", "Services"]

ALLOT_REPLY_WORD, SAVED_FLOATING_WORDS, SWITCH_WORD = 9, slice(12, 14), 30

_FOR_PROGRAMS = range(0o150, 0o170)
_FORT = 0o167
_UNIT_IS_IN_X = 256  # added to a peripheral's type: accumulator X holds the unit's number
_MOST_QUIET_ORDERS = 2000  # Executive orders between two checks for Ctrl-C
_EVENTS = (("HALTED", Reason.HALTED), ("DISPLAY", None), ("DELETED", Reason.DELETED))  # by X


class Services:
    """Runs machine code in a job's core, with that job's console, printer, clock and disk."""

    def __init__(self, job: Resources, peripherals: Peripherals | None = None) -> None:
        self.job = job
        self.processor = Processor(store=job.core.store)
        self.peripherals = peripherals or Peripherals()

    def advance(
        self,
        limit: int,
        changes: Changes,
        breakpoints: Collection[int] = (),
        watchpoints: Collection[int] = (),
    ) -> tuple[Stop, Served | None]:
        """Obey ordinary orders up to the next Executive order; or, if it is next, serve that."""
        stop = self.processor.run(limit, breakpoints=breakpoints, watchpoints=watchpoints)
        self.job.charge(stop.orders)
        if stop.reason is not Reason.EXECUTIVE:
            return stop, None
        if stop.orders:
            return Stop(Reason.LIMIT, stop.address, stop.orders), None
        return self._obey(stop.address, changes, 0)

    def run_to_output(
        self,
        limit: int,
        changes: Changes,
        breakpoints: Collection[int] = (),
        watchpoints: Collection[int] = (),
    ) -> tuple[Stop, Served | None]:
        """As `advance`, but go on through the Executive orders that make no output.

        This is much quicker for FORTRAN, where each item of a list is such an order. The move
        cannot be taken back.
        """
        if breakpoints or watchpoints:
            return self.advance(limit, changes, breakpoints, watchpoints)
        done = 0
        for _ in range(_MOST_QUIET_ORDERS):
            stop = self.processor.run(limit - done)
            self.job.charge(stop.orders)
            done += stop.orders
            if stop.reason is not Reason.EXECUTIVE:
                return Stop(stop.reason, stop.address, done, stop.detail), None
            stop, served = self._obey(stop.address, Changes(), done)
            done = stop.orders
            if served is None or served.is_output:
                break
        return stop, served

    def _obey(self, address: int, changes: Changes, done: int) -> tuple[Stop, Served | None]:
        """Serve the order in hand, after `done` others in the same move."""
        in_hand = self.processor.in_hand
        try:
            served = self._serve(in_hand.word, in_hand.operand, changes)
        except (Refusal, DiskError) as error:
            changes.undo()
            reason = error.reason if isinstance(error, Refusal) else Reason.PERIPHERAL
            return Stop(reason, address, done, str(error)), None
        self._complete(served, in_hand.next)
        if served.ending:
            return Stop(served.ending, address, done + 1, served.message), served
        return Stop(Reason.LIMIT, in_hand.next, done + 1), served

    def _serve(self, word: int, n: int, changes: Changes) -> Served:
        code, x = function_code(word), (word >> 21) & 7
        if code == _FORT:
            return self._fortran_service(n, changes)
        if code not in _FOR_PROGRAMS:
            raise Refusal(f"a program may not use function code {code:03o}", Reason.ILLEGAL)
        order = order_of(word)
        match order and order.name:
            case "SUSBY" | "REL" | "DIS" | "ALLOT" as name:
                if n & _UNIT_IS_IN_X:
                    n, x = n - _UNIT_IS_IN_X, int(self.processor.store[x]) & 0o77
                return self._manage(name, device_of(n), x, changes)
            case "PERI":
                transfer = Transfer(self.processor, x, n, changes)
                reply = self.peripherals.serve(self.job, transfer)
                transfer.area(REPLY + 1)[REPLY] = reply
                return Served("", transfer.device, transfer.mode, reply, None, transfer.is_output)
            case "SUSTY" | "DISTY" | "DELTY":
                return self._type(x, self._message(n))
            case "SUSWT" | "DISP" | "DEL":
                return self._type(x, decode_text(n)[2:] if n else "")
            case "GIVE":
                return self._give(x, n)
        raise Refusal(f"Executive order {code:03o} with X = {x}", Reason.NOT_EMULATED)

    @cached_property
    def _fortran_service(self) -> Callable[[int, Changes], Served]:
        """Imported at the first use, so that a PLAN program does not wait for the FORMAT engine."""
        from emulator.executive.runtime.calls import FortranServices

        return FortranServices(self.job, self.processor, self.peripherals).serve

    def _complete(self, served: Served, next_order: int) -> None:
        processor = self.processor
        processor.pc, processor.carry = next_order, False
        processor.orders += 1
        self.job.charge(1)
        if served.ending:
            processor.store[SAVED_PC_WORD] = processor.pc
            processor.store[SAVED_FLOATING_WORDS] = processor.floating

    def _manage(self, name: str, device: Device, unit: int, changes: Changes) -> Served:
        """SUSBY, REL, DIS and ALLOT. Transfers are synchronous, so SUSBY and DIS do nothing."""
        reply = 0
        if name == "ALLOT":
            reply = 0 if self.peripherals.has(self.job, device, unit) else WORD_MASK
            self.processor.store[ALLOT_REPLY_WORD] = reply
        elif name == "REL" and device is Device.DISK:
            self.peripherals.files.close(unit, changes)
        return Served(device=device, reply=reply, unit=unit)

    def _message(self, n: int) -> str:
        """The text that the character pointer in word `n` names, cut to the console's width."""
        pointer = int(words_at(self.processor, n, 1)[0])
        count = min((pointer >> 15) & 0o177, CONSOLE_COLUMNS)
        start = pointer & ~(0o177 << 15)
        return text_of(characters_at(self.processor, start, count))

    def _type(self, x: int, message: str) -> Served:
        event, ending = _EVENTS[x]
        self.job.executive.console.log(self.job.name, event, message.strip())
        return Served(message.strip(), ending=ending, is_output=True)

    def _give(self, x: int, n: int) -> Served:
        executive, store = self.job.executive, self.processor.store
        if n in (0, 3):
            store[x] = (day_of(executive.date) if n == 0 else len(store)) & WORD_MASK
            return Served(str(store[x]))
        if n not in (1, 2):
            raise Refusal(f"GIVE {n}; 0 to 3 are served", Reason.NOT_EMULATED)
        text = f"{executive.date:%d/%m/%y}" if n == 1 else executive.clock.time_of_day("/")
        store[[x, following(x)]] = encode_text(text)
        return Served(text)
