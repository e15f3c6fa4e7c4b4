"""The bare processor: a store, the registers, and the running of orders 000-137."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from emulator.errors import CoreError, WordError
from emulator.processor import registers
from emulator.processor.changeover import NO_BREAKPOINTS, NOTHING_WATCHED, Changeover
from emulator.processor.registers import WIDE, Registers
from emulator.processor.stops import Reason, Stop
from emulator.processor.table import BRANCH_CODES, function_code
from emulator.words.word import DEFAULT_STORE_WORDS, MAX_STORE_WORDS, Words, as_words

SLICE = 1 << 20
"""Orders between two looks for Ctrl-C, which compiled code cannot see."""

_REASONS = {
    registers.GO_ON: Reason.LIMIT,
    registers.EXECUTIVE: Reason.EXECUTIVE,
    registers.ILLEGAL: Reason.ILLEGAL,
    registers.OUTSIDE: Reason.OUTSIDE_STORE,
    registers.ENDLESS: Reason.ENDLESS_OBEY,
    registers.BREAKPOINT: Reason.BREAKPOINT,
    registers.WATCHPOINT: Reason.WATCHPOINT,
}
_changeover = Changeover()


class State(NamedTuple):
    """All of a processor but its store."""

    pc: int = 0
    carry: bool = False
    overflow: bool = False
    zero_suppression: bool = False
    floating: tuple[int, int] = (0, 0)
    extended_addressing: bool = False
    extended_branching: bool = False
    orders: int = 0


class InHand(NamedTuple):
    """The order last obeyed or stopped at, after any SMO and OBEY."""

    word: int
    operand: int  # N, modified
    next: int  # the address of the order to follow it


class _Flag:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, processor: Processor, owner: type | None = None) -> bool:
        return bool(getattr(processor._cpu, self._name))

    def __set__(self, processor: Processor, value: object) -> None:
        setattr(processor._cpu, self._name, bool(value))


class Processor:
    """An ODRA 1305 with no Executive. Words 0-7 of `store` are the accumulators.

    It has a new store of `store_words` zeros, or works in place on `store`.
    """

    carry = _Flag()
    overflow = _Flag()
    zero_suppression = _Flag()
    extended_addressing = _Flag()
    extended_branching = _Flag()

    def __init__(
        self, store_words: int = DEFAULT_STORE_WORDS, *, store: Words | None = None
    ) -> None:
        check_store_size(store_words if store is None else len(store))
        if store is None:
            store = np.zeros(store_words, np.int32)
        if store.dtype != np.int32 or store.ndim != 1 or not store.flags.carray:
            raise CoreError("a store is one writable, contiguous row of int32; convert it first")
        self._store = store
        self._cpu = Registers()

    @property
    def store(self) -> Words:
        """The words, to read and to change in place. Each must stay within 0 to #77777777."""
        return self._store

    @property
    def pc(self) -> int:
        """The order number: the address of the next order."""
        return self._cpu.pc

    @pc.setter
    def pc(self, address: int) -> None:
        if not 0 <= operator.index(address) <= WIDE:
            raise CoreError(f"{address} is not an address; give one from 0 to {WIDE}")
        self._cpu.pc = operator.index(address)

    @property
    def floating(self) -> tuple[int, int]:
        """The floating accumulator's two words."""
        return self._cpu.a1, self._cpu.a2

    @floating.setter
    def floating(self, words: Iterable[int]) -> None:
        pair = as_words(list(words))
        if pair.shape != (2,):
            raise WordError("the floating accumulator is two words; give a pair")
        self._cpu.a1, self._cpu.a2 = pair.tolist()

    @property
    def orders(self) -> int:
        """How many orders have been obeyed. An SMO or OBEY and the order it leads to are one."""
        return self._cpu.orders

    @orders.setter
    def orders(self, count: int) -> None:
        self._cpu.orders = int(count)

    @property
    def state(self) -> State:
        """The registers as one value, to keep and to put back."""
        return State(*(getattr(self, name) for name in State._fields))

    @state.setter
    def state(self, state: State) -> None:
        for name, value in zip(State._fields, state, strict=True):
            setattr(self, name, value)

    @property
    def in_hand(self) -> InHand:
        """The order that the last run obeyed last, or stopped at."""
        return InHand(self._cpu.order, self._cpu.operand, self._cpu.next)

    def step(self) -> Stop | None:
        """Obey one order. If it cannot be obeyed, nothing changes and the reason is returned."""
        stop = self.run(limit=1)
        return None if stop.orders else stop

    def run(
        self,
        limit: int | None = None,
        *,
        breakpoints: Collection[int] = (),
        watchpoints: Collection[int] = (),
    ) -> Stop:
        """Obey orders until `limit` of them are done, a fault, or an order for the Executive.

        `pc` is left at the order that was not obeyed. The run also stops on coming to an address
        in `breakpoints`, and after an order that changes a word in `watchpoints`.
        """
        cpu, start = self._cpu, self._cpu.orders
        traps = self._breakpoint_flags(breakpoints), self._watched_words(watchpoints)
        while True:
            count = SLICE if limit is None else max(0, min(SLICE, start + limit - cpu.orders))
            _changeover.run(cpu, self._store, int(count), *traps)
            done = cpu.orders - start
            if cpu.signal != registers.GO_ON or (limit is not None and done >= limit):
                return Stop(_REASONS[cpu.signal], cpu.pc, done, self._detail(cpu.signal))

    def _breakpoint_flags(self, addresses: Collection[int]) -> Any:
        if not addresses:
            return NO_BREAKPOINTS
        flags = np.zeros(len(self._store), np.uint8)
        flags[self._checked(addresses)] = 1
        return flags

    def _watched_words(self, addresses: Collection[int]) -> Any:
        if not addresses:
            return NOTHING_WATCHED
        return np.array([(at, self._store[at]) for at in self._checked(addresses)], np.int64)

    def _checked(self, addresses: Collection[int]) -> list[int]:
        for address in addresses:
            if not 0 <= address < len(self._store):
                raise CoreError(outside_store(address, len(self._store)))
        return list(addresses)

    def _detail(self, signal: int) -> str:
        if signal == registers.OUTSIDE:
            return outside_store(self.in_hand.operand, len(self._store))
        if signal == registers.ILLEGAL:
            is_branch = function_code(self.in_hand.word) in BRANCH_CODES
            return "BFP has no condition above 5" if is_branch else "an SMO cannot follow an SMO"
        return ""


def check_store_size(words: int) -> None:
    """Refuse a size that the machine did not come in."""
    if not DEFAULT_STORE_WORDS <= words <= MAX_STORE_WORDS:
        raise CoreError(
            f"the processor cannot have a store of {words:,} words; ask for "
            f"{DEFAULT_STORE_WORDS:,} (32K) to {MAX_STORE_WORDS:,} (256K)"
        )


def outside_store(address: int, words: int) -> str:
    """The message for an address that a store lacks."""
    return f"there is no word {address} (#{address:o}); the store has words 0 to {words - 1}"
