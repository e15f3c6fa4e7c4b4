"""What a machine prints, types and punches, as text for the host."""

from collections.abc import Callable, Collection
from pathlib import Path

from emulator.executive.unread import PUNCHED_CARDS, PUNCHED_TAPE, unread_output
from emulator.monitor.machine import Machine
from emulator.plan.program import SAVED_PC_WORD, word_rows

_PUNCHES = {"cards": PUNCHED_CARDS, "paper-tape": PUNCHED_TAPE}


def _dump(machine: Machine) -> str:
    """The store as an octal dump. Word 8 has the next order's address, as after a halt."""
    store = machine.processor.store
    words = {at: int(store[at]) for at in store.nonzero()[0].tolist()}
    return "".join(f"{row}\n" for row in word_rows({**words, SAVED_PC_WORD: machine.processor.pc}))


OUTPUTS: dict[str, Callable[[Machine], str]] = {
    "printer": lambda machine: str(machine.executive.printer),
    "console": lambda machine: str(machine.executive.console),
    "cards": lambda machine: machine.peripherals.card_punch.as_cards(),
    "paper-tape": lambda machine: machine.peripherals.tape_punch.as_paper_tape(),
    "store": _dump,
}
"""What a machine has made, as the text of a host file."""


def unnamed_outputs(machine: Machine, named: Collection[str]) -> dict[str, bytes]:
    """What would be lost if only these `OUTPUTS` were written, with names for its files.

    A program that did not finish may have meant to read a tape image back, so it gives only text.
    """
    have_files = [name for kind, name in _PUNCHES.items() if kind in named]
    return {
        name: data
        for name, data in unread_output(machine.peripherals).items()
        if name not in have_files and (machine.ending or name.endswith(".txt"))
    }


def kept_message(path: Path) -> str:
    """What to tell the user of a file that they did not ask for."""
    return f"{path}: holds what the program wrote and did not read back"


def fortran_message(machine: Machine, lines: list[str]) -> str:
    """What STOP or PAUSE says in these console lines, or nothing. A long text takes several."""
    if machine.ending:
        return "" if machine.ending.detail == "STOP" else machine.ending.detail
    return "".join(line.partition(":- ")[2] for line in lines if " LOADED:- " not in line)


class Typist:
    """Passes on the printer's and the console's lines, each once.

    A program can print over the printer's last line. With `hold_last`, that line waits until it
    can no longer change; without, it is passed on again when it does.
    """

    def __init__(
        self,
        machine: Machine,
        printer: Callable[[str], None],
        console: Callable[[list[str]], None],
        hold_last: bool = False,
    ) -> None:
        self._machine, self._print, self._type = machine, printer, console
        self._hold_last = hold_last
        self._printed = self._typed = 0
        self._last_printed = ""

    def catch_up(self) -> None:
        """Pass on what is new."""
        typed_more = len(self._machine.console) > self._typed
        self._pass_on(hold_last=self._hold_last and not typed_more)

    def finish(self) -> None:
        """Pass on what is new, with any line that was held back."""
        self._pass_on(hold_last=False)

    def skip(self) -> None:
        """Treat all the output so far as already passed on."""
        printer = self._machine.printer
        self._printed, self._typed = len(printer), len(self._machine.console)
        self._last_printed = printer[-1] if printer else ""

    def _pass_on(self, hold_last: bool) -> None:
        printer, console = self._machine.printer, self._machine.console
        first = self._printed
        if 0 < first <= len(printer) and printer[first - 1] != self._last_printed:
            first -= 1
        stop = len(printer) - 1 if hold_last else len(printer)
        for line in printer[first:stop]:
            self._print(line)
            first += 1
            self._printed, self._last_printed = first, line
        if typed := console[self._typed :]:
            self._type(typed)
        self._typed = len(console)
