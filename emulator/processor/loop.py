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
from emulator.words.floating import likely

STOP = -1


def run(state: Any, words: Any, count: int, breakpoints: Any, watched: Any) -> None:
    """Obey up to `count` orders. `state` holds one `Registers`.

    `breakpoints` has a flag for each address, or is empty. `watched` has rows of an address and
    its word. Both are looked at after each order.
    """
    cpu, store, trapping = state[0], pointer_to(words), len(breakpoints) + len(watched) > 0
    cpu.words = len(words)
    cpu.data_mask = WIDE if cpu.extended_addressing else NARROW
    cpu.jump_mask = WIDE if cpu.extended_branching else cpu.data_mask
    cpu.last_word = min(cpu.words - 1, cpu.jump_mask)
    cpu.links = 0
    cpu.signal, end = GO_ON, cpu.orders + count
    while cpu.orders < end:
        cpu.until = cpu.orders + 1 if trapping else end
        obey_orders(cpu, store, _fetch(cpu, store))
        if trapping and cpu.signal == GO_ON:
            cpu.signal = _trap(cpu.pc, words, breakpoints, watched)
        if cpu.signal != GO_ON or cpu.until == 0:
            return


def obey_orders(cpu: Registers, store: Store, index: int) -> None:
    """Obey the order in hand, and those after it. `arms` has the compiled form."""
    while index != STOP:
        code, handler, operand = arm_of(index)
        handler(cpu, store, code, accumulator(cpu, store), operand(cpu, store))
        index = advance(cpu, store)


def advance(cpu: Registers, store: Store) -> int:
    """Go on from an order that has been handled. Returns the next one's index, or STOP."""
    if cpu.signal == GO_ON:
        cpu.pc = cpu.next
        cpu.orders += 1
        return _fetch(cpu, store)
    if cpu.signal != AGAIN:
        return STOP
    cpu.signal = GO_ON  # an SMO or an OBEY has put another order in hand
    return index_of(cpu.order) | (MODIFIED if cpu.supplement else 0)


def _fetch(cpu: Registers, store: Store) -> int:
    if not likely(cpu.orders < cpu.until):
        return STOP
    if likely(cpu.pc < cpu.last_word):
        cpu.next = cpu.pc + 1
    elif reaches(cpu, cpu.pc):
        cpu.next = (cpu.pc + 1) & cpu.jump_mask
    else:
        return STOP
    cpu.order = store[cpu.pc]
    cpu.supplement = 0
    return index_of(cpu.order)


def _trap(pc: int, words: Any, breakpoints: Any, watched: Any) -> int:
    for row in range(len(watched)):
        if words[watched[row, 0]] != watched[row, 1]:
            return WATCHPOINT
    return BREAKPOINT if pc < len(breakpoints) and breakpoints[pc] else GO_ON


def pointer_to(words: Any) -> Store:
    """The store as handlers index it. Only compiled code needs another form."""
    return words
