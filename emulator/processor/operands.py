"""How the order in hand gives its handler, its X and its N.

The jump table is indexed by F and M together. So an order that is not modified, and a branch,
spend nothing on modification, and the compiler knows that such an N is inside the store.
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
    """F and M."""
    return (order >> 12) & ((1 << INDEX_BITS) - 1)


@cache
def arm_of(index: int) -> tuple[int, Handler, Callable[[Registers, Store], int]]:
    """The function code, the handler and the way to N for an index."""
    code = function_code(index << 12)
    handler = handler_of(code)
    if handler is control.executive:
        return 0, handler, _modified
    is_plain = code in BRANCH_CODES or index & 3 == 0
    return code, handler, _plain if is_plain else _modified


def accumulator(cpu: Registers, store: Store) -> int:
    """X."""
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
"""All that the arms call."""
