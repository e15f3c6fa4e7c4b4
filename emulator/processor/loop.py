"""The run loop: fetch, modify, obey. It runs only compiled; see `compiler`."""

from typing import Any

from emulator.processor.intrinsics import copy_to_stack, dispatch, pointer_to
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
from emulator.words.word import Words


def run(state: Any, words: Words, count: int, breakpoints: Any, watched: Any) -> None:
    """Obey up to `count` orders. `state` is an array of one `Registers` record.

    `breakpoints` has a flag for each address, or is empty. `watched` has rows of an address and
    its word. Both are looked at after each order.
    """
    if len(breakpoints) == 0 and len(watched) == 0:
        run_freely(state, words, count)
        return
    cpu = state[0]
    for _ in range(count):
        run_freely(state, words, 1)
        if cpu.signal != GO_ON:
            return
        for row in range(len(watched)):
            if words[watched[row, 0]] != watched[row, 1]:
                cpu.signal = WATCHPOINT
                return
        if cpu.pc < len(breakpoints) and breakpoints[cpu.pc]:
            cpu.signal = BREAKPOINT
            return
        if cpu.until == 0:
            return


def run_freely(state: Any, words: Words, count: int) -> None:
    """The fast path."""
    cpu, store = copy_to_stack(state[0]), pointer_to(words)
    cpu.words, cpu.until, cpu.signal = len(words), cpu.orders + count, GO_ON
    cpu.data_mask = WIDE if cpu.extended_addressing else NARROW
    cpu.jump_mask = WIDE if cpu.extended_branching else cpu.data_mask
    while cpu.orders < cpu.until and reaches(cpu, cpu.pc):
        _step(cpu, store)
        if cpu.signal != GO_ON:
            break
        cpu.pc = cpu.next
        cpu.orders += 1
    state[0] = cpu


def _step(cpu: Registers, store: Store) -> None:
    cpu.order, cpu.next = store[cpu.pc], (cpu.pc + 1) & cpu.jump_mask
    cpu.supplement = cpu.links = 0
    cpu.signal = AGAIN
    while cpu.signal == AGAIN:  # SMO and OBEY put another order in hand
        cpu.signal = GO_ON
        order = cpu.order
        n = (order & 0o7777) + cpu.supplement
        modifier = (order >> 12) & 3
        if modifier:
            n += store[modifier]
        cpu.operand = n & cpu.data_mask
        dispatch(cpu, store, (order >> 14) & 0o177, (order >> 21) & 7, cpu.operand)
