"""The monitor's commands that run a machine and look into it. `session` adds those for files.

A command is a method named `do_…`. Its docstring is its help: the usage, two spaces, the purpose.
"""

from collections.abc import Callable, Iterable

from emulator.errors import OdraError
from emulator.monitor import display, values
from emulator.monitor.machine import Machine
from emulator.processor.stops import ENDINGS, PAUSES, Stop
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
        self.typist = display.Typist(machine, self.write)

    def do_step(self, text: str) -> None:
        """step [COUNT]  obey orders one at a time, and say what each did"""
        for step in self.machine.steps(values.count(text, 1)):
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
        self.write(display.next_order(self.machine))

    def do_run(self, text: str) -> None:
        """run [LIMIT]  run to a stop, to Ctrl-C, or for so many orders"""
        limit = values.count(text, 0) if text else None
        self._stopped(self.machine.run(limit, self.typist.catch_up))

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
        first, count = values.number(self.machine, address), values.count("".join(counts), 1)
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
            self.machine.set_registers(pc=self._address(value))
        elif name == "a":
            self.machine.set_registers(floating=values.real(self.machine, value))
        elif name in _FLAGS:
            self.machine.set_registers(**{_FLAGS[name]: _switch(value)})
        else:
            raise UsageError

    def do_break(self, text: str) -> None:
        """break [ADDRESS]  stop on coming to an order; alone, list the breakpoints"""
        self._trap(self.machine.breakpoints, text)

    def do_watch(self, text: str) -> None:
        """watch [ADDRESS]  stop when a word changes; alone, list the watchpoints"""
        self._trap(self.machine.watchpoints, text)

    def do_clear(self, text: str) -> None:
        """clear [ADDRESS]  remove a breakpoint or watchpoint; alone, remove them all"""
        traps = self.machine.breakpoints | self.machine.watchpoints
        gone = {self._address(text)} if text else traps
        if not gone <= traps:
            raise OdraError(f"there is no breakpoint or watchpoint at {text}")
        self.machine.breakpoints -= gone
        self.machine.watchpoints -= gone

    def _trap(self, traps: set[int], text: str) -> None:
        if text:
            traps.add(self._address(text))
            return
        for address in sorted(traps):
            self._show(display.examine(self.machine, address, 1, None))

    def _address(self, text: str) -> int:
        address = values.number(self.machine, text)
        self.machine.word(address)
        return address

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
            self.write(display.next_order(self.machine))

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
