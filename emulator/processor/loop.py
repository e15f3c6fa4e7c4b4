"""The run loop: fetch, modify, obey. Like the handlers, it runs as Python or compiled."""

from typing import Any

from emulator.processor.operands import MODIFIED, accumulator, arm_of, index_of
from emulator.processor.registers import (
    AGAIN,
    BREAKPOINT,
    GO_ON,
    NARROW,
    WATCHPOINT,
    WIDE,
    Registers,
    Store,
    reaches,
)
from emulator.words.word import DEFAULT_STORE_WORDS


def run(state: Any, words: Any, count: int, breakpoints: Any, watched: Any) -> None:
    """Obey up to `count` orders. `state` holds one `Registers`.

    `breakpoints` has a flag for each address, or is empty. `watched` has rows of an address and
    its word. Both are looked at after each order.
    """
    cpu, trapping = state[0], len(breakpoints) + len(watched) > 0
    cpu.signal, end = GO_ON, cpu.orders + count
    while cpu.orders < end:
        _obey_orders(cpu, words, cpu.orders + 1 if trapping else end)
        if trapping and cpu.signal == GO_ON:
            cpu.signal = _trap(cpu.pc, words, breakpoints, watched)
        if cpu.signal != GO_ON or cpu.until == 0:
            return


def _obey_orders(registers: Registers, words: Any, until: int) -> None:
    cpu, store = working_copy(registers), pointer_to(words)
    cpu.words = max(len(words), DEFAULT_STORE_WORDS)  # it is never less; this tells the compiler
    cpu.until, cpu.signal = until, GO_ON
    cpu.data_mask = WIDE if cpu.extended_addressing else NARROW
    cpu.jump_mask = WIDE if cpu.extended_branching else cpu.data_mask
    while cpu.orders < cpu.until and reaches(cpu, cpu.pc):
        cpu.order, cpu.next = store[cpu.pc], (cpu.pc + 1) & cpu.jump_mask
        cpu.supplement = cpu.links = 0
        index = index_of(cpu.order)
        while True:
            dispatch(cpu, store, index)
            if cpu.signal != AGAIN:
                break
            # An SMO or an OBEY has put another order in hand.
            index, cpu.signal = index_of(cpu.order) | (MODIFIED if cpu.supplement else 0), GO_ON
        if cpu.signal != GO_ON:
            break
        cpu.pc = cpu.next
        cpu.orders += 1
    copy_back(cpu, registers)


def _trap(pc: int, words: Any, breakpoints: Any, watched: Any) -> int:
    for row in range(len(watched)):
        if words[watched[row, 0]] != watched[row, 1]:
            return WATCHPOINT
    return BREAKPOINT if pc < len(breakpoints) and breakpoints[pc] else GO_ON


# Compiled code has its own forms of the rest, in `intrinsics`.


def dispatch(cpu: Registers, store: Store, index: int) -> None:
    """Obey the order in hand."""
    code, handler, operand = arm_of(index)
    handler(cpu, store, code, accumulator(cpu, store), operand(cpu, store))


def working_copy(registers: Registers) -> Registers:
    """The registers to work on. Python needs no copy."""
    return registers


def copy_back(cpu: Registers, registers: Registers) -> None:
    """Keep what was done to a `working_copy`."""


def pointer_to(words: Any) -> Store:
    """The store as handlers index it."""
    return words
