"""A machine's words, registers and steps as lines of text."""

from collections.abc import Callable, Iterator

from emulator.monitor.explain import Step
from emulator.monitor.facts import name_of, real_text
from emulator.monitor.machine import Machine
from emulator.plan.disassembler import disassemble_word
from emulator.processor.registers import NARROW, double
from emulator.processor.stops import Stop
from emulator.words.characters import decode_text
from emulator.words.floating import FLAG
from emulator.words.word import octal, signed

_MOST_CHANGES = 4


def _order(machine: Machine, address: int) -> str:
    extended, word = machine.processor.extended_branching, machine.word(address)
    return disassemble_word(word, address, extended_branching=extended, names=machine.names)


def _real(first: int, second: int) -> str:
    return real_text(first, second) + (" (overflow flag set)" if second & FLAG else "")


def _pointer(word: int) -> str:
    return f"{(word >> 15) & 0o177}/#{word & NARROW:o}.{word >> 22}"


FORMS: dict[str, tuple[int, Callable[[Machine, int], str]]] = {
    "octal": (1, lambda m, at: octal(m.word(at))),
    "integer": (1, lambda m, at: str(signed(m.word(at)))),
    "text": (1, lambda m, at: f"4H{decode_text(m.word(at))}"),
    "order": (1, _order),
    "counter": (1, lambda m, at: f"{m.word(at) >> 15}/#{m.word(at) & NARROW:o}"),
    "pointer": (1, lambda m, at: _pointer(m.word(at))),
    "double": (2, lambda m, at: str(double(m.word(at), m.word(at + 1)))),
    "real": (2, lambda m, at: _real(m.word(at), m.word(at + 1))),
}
"""The forms that `examine` takes: how many words make one value, and how to show it."""


def examine(machine: Machine, address: int, count: int, form: str | None) -> Iterator[str]:
    """A line for each value. With no form, a word is shown as octal, integer, text and order."""
    width = FORMS[form][0] if form else 1
    for at in range(address, address + count * width, width):
        if form:
            text = FORMS[form][1](machine, at)
        else:
            shown = (FORMS[name][1](machine, at) for name in ("octal", "integer", "text", "order"))
            text = "{}  {:>8}  {}  {}".format(*shown)
        yield f"{_where(machine, at)}  {text}"


def registers(machine: Machine) -> Iterator[str]:
    """The accumulators, the flags and the next order."""
    state, words = machine.processor.state, machine.processor.store[:8].tolist()
    cells = [f"X{x} {octal(word)} {signed(word):>8}" for x, word in enumerate(words)]
    yield from ("   ".join(cells[first : first + 4]) for first in (0, 4))
    modes = "22AM" if state.extended_addressing else "15AM"
    yield (
        f"A  {octal(state.floating)} = {_real(*state.floating)}   C {state.carry:d}  "
        f"V {state.overflow:d}  Z {state.zero_suppression:d}   {modes} "
        f"{'EBM' if state.extended_branching else 'DBM'}   orders {state.orders:,}"
    )
    yield next_order(machine)


def next_order(machine: Machine) -> str:
    """Where the program stands."""
    pc = machine.processor.pc
    inside = pc < len(machine.processor.store)
    return f"next {_where(machine, pc)}  {_order(machine, pc) if inside else '(outside the store)'}"


def step_line(machine: Machine, step: Step, explain: bool) -> str:
    """An order, with the words that it changed or else its explanation."""
    changes = [
        f"{name_of(at, machine.names)}={signed(new)}" for at, (_, new) in step.changed.items()
    ]
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = ["…"]
    effect = step.explanation() if explain else " ".join(changes)
    return f"{_where(machine, step.address)}  {step.order:<20}  {effect}".rstrip()


def stop_line(machine: Machine, stop: Stop) -> str:
    """A stop, with the source line of its order where that is known."""
    program = machine.program
    line = None if program.source_map else program.line_at(stop.address)
    if line is None:
        return str(stop)
    place = program.place_of(stop.address) if len(program.sources) > 1 else f"line {line[1]}"
    return f"{stop} ({place})"


def _where(machine: Machine, address: int) -> str:
    label = f"X{address}" if address < 8 else machine.names.get(address, "")
    return f"#{address:06o} {label:<6}"
