"""The processor's state apart from the store, and the small steps that many orders share."""

from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np

from emulator.words.floating import likely
from emulator.words.word import SIGN_BIT, WORD_MASK, Ints, signed

Store: TypeAlias = Ints
"""The words of the store: a memoryview in Python, and a bare pointer in compiled code."""

NARROW = (1 << 15) - 1
WIDE = (1 << 22) - 1
LOW_23 = SIGN_BIT - 1

# The values of `Registers.signal`.
GO_ON, AGAIN, EXECUTIVE, ILLEGAL, OUTSIDE, ENDLESS, BREAKPOINT, WATCHPOINT = range(8)


@dataclass(slots=True)
class Registers:
    """The fields of the record that orders work on. Each is a 64-bit integer; a flag is 0 or 1."""

    pc: int = 0
    carry: int = 0
    overflow: int = 0
    zero_suppression: int = 0
    a1: int = 0  # the floating accumulator's two words
    a2: int = 0
    extended_addressing: int = 0
    extended_branching: int = 0
    orders: int = 0  # obeyed so far

    # Fixed for one call of the loop.
    words: int = 0  # in the store
    data_mask: int = 0
    jump_mask: int = 0
    last_word: int = 0  # before the order number wraps round or leaves the store
    until: int = 0  # the value of `orders` at which to return

    # The order in hand, or the last one.
    order: int = 0  # after any SMO and OBEY
    operand: int = 0  # its modified N; after a fault, the address outside the store
    supplement: int = 0  # from an SMO
    links: int = 0  # the OBEYs followed to reach it
    links_of: int = 0  # the value of `orders` when those were counted
    next: int = 0  # where to go after it
    signal: int = 0


FIELDS = [field.name for field in fields(Registers)]
RECORD = np.dtype([(name, np.int64) for name in FIELDS], align=True)


def reaches(cpu: Registers, address: int) -> bool:
    """Whether an address is in the store. If not, the order stops there."""
    if likely(address < cpu.words):
        return True
    cpu.signal, cpu.operand = OUTSIDE, address
    return False


def following(x: int) -> int:
    """X*: the accumulator after X."""
    return (x + 1) & 7


def double(first: int, second: int) -> int:
    """The 47-bit number in two words."""
    value: int = (signed(first) << 23) | (second & LOW_23)
    return value


def get_double(store: Store, x: int) -> int:
    """The double-length number in X and X*."""
    return double(store[x], store[following(x)])


def put_double(store: Store, x: int, value: int) -> None:
    """Leave the low 47 bits of a number in X and X*."""
    store[x] = (value >> 23) & WORD_MASK
    store[following(x)] = value & LOW_23


def fits(value: int, bits: int) -> bool:
    """Whether a signed number fits so many bits."""
    return (value + (1 << (bits - 1))) >> bits == 0


def with_lost_sign(value: int, bits: int) -> int:
    """What an overflowed number of so many bits really was: one bit longer, of opposite sign."""
    return value + (1 << bits) if value < 0 else value - (1 << bits)
