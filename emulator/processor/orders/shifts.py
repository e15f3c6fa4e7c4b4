"""Shifts. The top two bits of the 12 in N give the kind, and the other ten the count."""

from emulator.processor.registers import (
    Registers,
    Store,
    following,
    get_double,
    put_double,
    with_lost_sign,
)
from emulator.words.floating import likely, magnitude_bits
from emulator.words.word import WORD_MASK, signed

CIRCULAR, LOGICAL, ARITHMETIC, AFTER_OVERFLOW = range(4)
COUNT_BITS = 10
COUNT_MASK = (1 << COUNT_BITS) - 1

_RIGHT = 2  # a bit of F
_EVERY_BIT = 50  # a longer shift gives the same, but the host's would be undefined from 64


def shift_single(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """110 and 112: shift X left or right."""
    kind, count = (n >> COUNT_BITS) & 3, n & COUNT_MASK
    if kind == CIRCULAR:
        store[x] = _rotate(f, store[x], count, 24)
    elif kind == LOGICAL:
        store[x] = _shift_bits(f, store[x], count, 24)
    else:
        store[x] = _shift_number(cpu, f, kind, signed(store[x]), count, 24) & WORD_MASK
    cpu.carry = 0


def shift_double(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """111 and 113: shift X and X* together, left or right."""
    kind, count = (n >> COUNT_BITS) & 3, n & COUNT_MASK
    if kind < ARITHMETIC:
        bits = (store[x] << 24) | store[following(x)]
        bits = _rotate(f, bits, count, 48) if kind == CIRCULAR else _shift_bits(f, bits, count, 48)
        store[x], store[following(x)] = bits >> 24, bits & WORD_MASK
    else:
        put_double(store, x, _shift_number(cpu, f, kind, get_double(store, x), count, 47))
    cpu.carry = 0


def _rotate(f: int, bits: int, count: int, width: int) -> int:
    count = count if likely(count < width) else count % width
    left = width - count if f & _RIGHT else count
    return ((bits << left) | (bits >> (width - left))) & ((1 << width) - 1)


def _shift_bits(f: int, bits: int, count: int, width: int) -> int:
    count = min(count, _EVERY_BIT)
    bits = bits >> count if f & _RIGHT else bits << count
    return bits & ((1 << width) - 1)


def _shift_number(cpu: Registers, f: int, kind: int, value: int, count: int, width: int) -> int:
    count = min(count, _EVERY_BIT)
    if not f & _RIGHT:
        cpu.overflow |= value != 0 and magnitude_bits(value) + count >= width
        return value << count
    if kind == AFTER_OVERFLOW and cpu.overflow:
        value, cpu.overflow = with_lost_sign(value, width), 0
    half = (1 << count) >> 1 if width == 24 else 0  # only a single shift rounds
    return (value + half) >> count
