"""Decoding an order: its handler, its accumulator X and its operand N.

An order's word is X (3 bits), the function code F (7), the modifier M (2) and N (12). F and M
together are its index in a jump table. Each entry of that table is an "arm": a handler, and a way
to find N. So a branch, or an order that is not modified, spends no time on modification.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from emulator.processor.orders import control
from emulator.processor.registers import Registers, Store
from emulator.processor.table import BRANCH_CODES, ORDERS, Handler, function_code, handler_of
from emulator.words.floating import likely

INDEX_BITS = 9
MODIFIED = 1
"""Set in an index, it chooses the arm that adds the modifier, if any, and an SMO's supplement."""


def index_of(order: int) -> int:
    """An order's index in the jump table: its bits F and M."""
    return (order >> 12) & ((1 << INDEX_BITS) - 1)


@cache
def arm_of(index: int) -> tuple[int, Handler, Callable[[Registers, Store], int]]:
    """The function code at an index, its handler, and the function that finds its N."""
    code = function_code(index << 12)
    handler = handler_of(code)
    if handler is control.executive:
        return 0, handler, _modified
    is_plain = code in BRANCH_CODES or index & 3 == 0
    return code, handler, _plain if is_plain else _modified


def accumulator(cpu: Registers, store: Store) -> int:
    """The number of the accumulator that the current order names."""
    return (cpu.order >> 21) & 7


def _plain(cpu: Registers, store: Store) -> int:
    cpu.operand = cpu.order & 0o7777
    return cpu.operand


def _modified(cpu: Registers, store: Store) -> int:
    modifier = (cpu.order >> 12) & 3
    n = (cpu.order & 0o7777) + cpu.supplement + (store[modifier] if likely(modifier != 0) else 0)
    cpu.operand = n & cpu.data_mask
    return cpu.operand


ARM_FUNCTIONS: tuple[Any, ...] = (
    accumulator,
    _plain,
    _modified,
    *(order.handler for order in ORDERS),
)
"""Every function that an arm may call, so that all are compiled with the loop."""
