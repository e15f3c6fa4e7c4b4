"""The monitor's commands that run a machine and examine it. `session` adds those for files.

A command is a method named `do_…`. Its docstring is its help: the usage, two spaces, the purpose.
"""

import re
import warnings
from collections.abc import Callable, Iterable

from emulator.errors import OdraError, OdraWarning
from emulator.monitor import display, values
from emulator.monitor.machine import Machine
from emulator.monitor.outputs import Typist
from emulator.processor.stops import ENDINGS, PAUSES, Reason, Stop
from emulator.words.word import octal

_FLAGS = {
    "c": "carry",
    "v": "overflow",
    "z": "zero_suppression",
    "22am": "extended_addressing",
    "ebm": "extended_branching",
}
_SWITCHES = {"1": True, "on": True, "0": False, "off": False}


class UsageError(OdraError):
    """A command's arguments do not fit it. The session answers with its usage."""


class Inspector:
    """Commands on one machine. `faulted` tells whether the last run ended in a fault."""

    def __init__(self, machine: Machine, write: Callable[[str], None]) -> None:
        self.write, self.explaining = write, True
        self.use(machine)

    def use(self, machine: Machine) -> None:
        """Work on another machine."""
        self.machine, self.faulted = machine, False
        self.typist = Typist(machine, self.write, self._show)
        self._orders_at_load: int | None = 0

    def show_position(self) -> None:
        """Say where the program stands."""
        self.write(display.next_order(self.machine))

    def do_step(self, text: str) -> None:
        """step [COUNT]  obey orders one at a time, and say what each did"""
        for step in self.machine.steps(values.count(text, 1)):
            self.faulted = False
            self.write(display.step_line(self.machine, step, self.explaining))
            self.typist.catch_up()
            if step.stop:
                self._stopped(step.stop)

    def do_back(self, text: str) -> None:
        """back [COUNT]  undo orders, with their output and any deposits since"""
        wanted = values.count(text, 1)
        undone = self.machine.back(wanted)
        self.typist.skip()
        self.faulted = False
        if undone < wanted:
            self.write(f"went back {undone:,}, to the start of the history")
        self.show_position()

    def do_run(self, text: str) -> None:
        """run [LIMIT]  run to a stop, to Ctrl-C, or for so many orders"""
        limit = values.count(text, 0) if text else None
        machine = self.machine
        is_fresh = self._orders_at_load == machine.processor.orders
        self._orders_at_load = None
        if is_fresh and machine.at_breakpoint():  # a breakpoint on the very first order counts too
            self._stopped(Stop(Reason.BREAKPOINT, machine.processor.pc))
        else:
            self._stopped(machine.run(limit, self.typist.catch_up))

    def do_history(self, text: str) -> None:
        """history [COUNT]  show the last orders obeyed"""
        for step in self.machine.history(min(values.count(text, 10), 10_000)):
            self.write(display.step_line(self.machine, step, self.explaining))

    def do_explain(self, text: str) -> None:
        """explain on|off  show each step in words, or as the words that it changed"""
        self.explaining = _switch(text)

    def do_registers(self, text: str) -> None:
        """registers  show the accumulators, the flags and the next order"""
        self._show(display.registers(self.machine))

    def do_examine(self, text: str) -> None:
        """examine ADDRESS [COUNT] [FORM]  show words of the store"""
        address, *rest = text.lower().split() or [""]
        forms = [word for word in rest if word[0].isalpha()]
        counts = [word for word in rest if word not in forms]
        if not address or len(forms) > 1 or len(counts) > 1:
            raise UsageError
        if forms and forms[0] not in display.FORMS:
            raise OdraError(f"there is no form {forms[0]}; choose {', '.join(display.FORMS)}")
        first, count = self._address(address), values.count("".join(counts), 1)
        self._show(display.examine(self.machine, first, count, "".join(forms) or None))

    def do_deposit(self, text: str) -> None:
        """deposit ADDRESS VALUE  put an order or a list of constants in the store"""
        address, words = self._address_and_words(text)
        self.machine.deposit(address, words)
        self._show(display.examine(self.machine, address, len(words), None))

    def do_expect(self, text: str) -> None:
        """expect ADDRESS VALUE  fail unless the store holds that value"""
        address, words = self._address_and_words(text)
        found = [self.machine.word(at) for at in range(address, address + len(words))]
        if found != words:
            raise OdraError(f"{text.split()[0]} holds {octal(found)}, not {octal(words)}")

    def do_set(self, text: str) -> None:
        """set pc|a|c|v|z|22am|ebm VALUE  change a register or a mode"""
        name, value = two_parts(text.lower())
        if name == "pc":
            self.machine.set_registers(pc=self._order_address(value))
        elif name == "a":
            self.machine.set_registers(floating=values.real(self.machine, value))
        elif name in _FLAGS:
            self.machine.set_registers(**{_FLAGS[name]: _switch(value)})
        else:
            raise UsageError

    def do_break(self, text: str) -> None:
        """break [ADDRESS|FILE:LINE]  stop on coming to an order; alone, list the breakpoints"""
        if not text:
            self._list(self.machine.breakpoints)
            return
        address = self._order_address(text)
        self.machine.breakpoints.add(address)
        if doubt := self._doubt_about_breakpoint(text, address):
            warnings.warn(doubt, OdraWarning, stacklevel=2)

    def do_watch(self, text: str) -> None:
        """watch [ADDRESS]  stop when a word changes; alone, list the watchpoints"""
        if text:
            self.machine.watchpoints.add(self._address(text))
        else:
            self._list(self.machine.watchpoints)

    def do_clear(self, text: str) -> None:
        """clear [ADDRESS]  remove a breakpoint or watchpoint; alone, remove them all"""
        traps = self.machine.breakpoints | self.machine.watchpoints
        gone = self._trap_addresses(text) if text else traps
        if text and not gone & traps:
            raise OdraError(f"there is no breakpoint or watchpoint at {text}")
        self.machine.breakpoints -= gone
        self.machine.watchpoints -= gone

    def _doubt_about_breakpoint(self, text: str, address: int) -> str | None:
        program = self.machine.program
        if text.isdigit() and program.sources and address not in program.words:
            return (
                f"{text} is taken as an address, and the program has no order there; "
                f"for a line, write `break {program.sources[0].name}:{text}`"
            )
        if program.is_data(address):
            return f"{text} is data, so the program may never come to it; `watch` sees it change"
        return None

    def _list(self, traps: set[int]) -> None:
        for address in sorted(traps):
            self._show(display.examine(self.machine, address, 1, None))

    def _address(self, text: str) -> int:
        address = values.address(self.machine, text)
        self.machine.word(address)  # this refuses an address outside the store
        return address

    def _order_address(self, text: str) -> int:
        """An address, or `FILE:LINE` of the PLAN source."""
        if line := re.fullmatch(r"(.*):([0-9]{1,9})", text):
            return self.machine.program.address_from(line[1], int(line[2]))
        return self._address(text)

    def _trap_addresses(self, text: str) -> set[int]:
        return {self._order_address(text)}

    def _address_and_words(self, text: str) -> tuple[int, list[int]]:
        place, value = two_parts(text)
        address = self._address(place)
        return address, values.words(self.machine, value, address)

    def _stopped(self, stop: Stop) -> None:
        self.faulted = stop.reason not in ENDINGS | PAUSES
        self.write(display.stop_line(self.machine, stop))
        if self.faulted:
            self._show(display.registers(self.machine))
        elif stop.reason in PAUSES:
            self.show_position()

    def _show(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)


def two_parts(text: str) -> tuple[str, str]:
    """The first word and the rest, both of which must be there."""
    parts = text.split(maxsplit=1)
    if len(parts) != 2:
        raise UsageError
    return parts[0], parts[1]


def _switch(text: str) -> bool:
    if text.lower() not in _SWITCHES:
        raise UsageError
    return _SWITCHES[text.lower()]
