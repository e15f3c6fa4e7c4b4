"""Logic, and the orders that move parts of words or blocks of them."""

from emulator.processor.registers import Registers, Store, following, reaches
from emulator.words.word import WORD_MASK

_DEX, _DSA, _DLA = 0o035, 0o036, 0o037


def logic_to_x(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDX, ORX and ERX."""
    if reaches(cpu, n):
        store[x] = _combine(cpu, f, store[x], store[n])


def logic_to_store(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDS, ORS and ERS."""
    if reaches(cpu, n):
        store[n] = _combine(cpu, f, store[n], store[x])


def logic_literal(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDN, ORN and ERN."""
    store[x] = _combine(cpu, f, store[x], n)


def _combine(cpu: Registers, f: int, a: int, b: int) -> int:
    cpu.carry = 0
    return a & b if f & 3 == 0 else a | b if f & 3 == 1 else a ^ b


def load_exponent(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LDEX."""
    if reaches(cpu, n):
        store[x] = store[n] & 0o777
        cpu.carry = 0


def deposit(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """DEX, DSA, DLA and STOZ."""
    if reaches(cpu, n):
        field = 0o777 if f == _DEX else 0o7777 if f == _DSA else 0o77777 if f == _DLA else 0
        store[n] = (store[n] & ~field) | (store[x] & field) if field else 0
        cpu.carry = 0


def load_count(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LDCT."""
    store[x] = (n & 0o777) << 15


def move(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """MOVE."""
    source, target, count = store[x], store[following(x)], block_length(n)
    if reaches_block(cpu, source, count) and reaches_block(cpu, target, count):
        for offset in range(count):
            store[(target + offset) & cpu.data_mask] = store[(source + offset) & cpu.data_mask]


def check_sum(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """SUM."""
    source, count, total = store[following(x)], block_length(n), 0
    if reaches_block(cpu, source, count):
        for offset in range(count):
            total += store[(source + offset) & cpu.data_mask]
        store[x] = total & WORD_MASK


def block_length(n: int) -> int:
    """N as a count: modulo 512, with 0 meaning 512."""
    return ((n - 1) & 0o777) + 1


def reaches_block(cpu: Registers, pointer: int, words: int) -> bool:
    """As `reaches`, for some words from the address in a pointer. They may wrap."""
    first = pointer & cpu.data_mask
    return reaches(cpu, first) and reaches(cpu, min(first + words - 1, cpu.data_mask))
