"""Logic, and the orders that move parts of words or blocks of them."""

from emulator.processor.registers import Registers, Store, following, reaches
from emulator.words.word import WORD_MASK

_DEX, _DSA, _DLA = 0o035, 0o036, 0o037
_AND, _OR = 0, 1  # the last two bits of F


def logic_to_x(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDX, ORX and ERX: AND, OR or exclusive OR the word at N into X."""
    if reaches(cpu, n):
        store[x] = _combine(cpu, f, store[x], store[n])


def logic_to_store(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDS, ORS and ERS: the same operations, from X into the word at N."""
    if reaches(cpu, n):
        store[n] = _combine(cpu, f, store[n], store[x])


def logic_literal(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """ANDN, ORN and ERN: the same operations, with N itself as the bits."""
    store[x] = _combine(cpu, f, store[x], n)


def _combine(cpu: Registers, f: int, a: int, b: int) -> int:
    cpu.carry = 0
    if f & 3 == _AND:
        return a & b
    if f & 3 == _OR:
        return a | b
    return a ^ b


def load_exponent(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LDEX: load the last 9 bits of the word at N, where a REAL keeps its exponent."""
    if reaches(cpu, n):
        store[x] = store[n] & 0o777
        cpu.carry = 0


def deposit(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """DEX, DSA and DLA put the last 9, 12 or 15 bits of X in the word at N. STOZ clears it."""
    if not reaches(cpu, n):
        return
    if f == _DEX:
        store[n] = _with_field(store[n], store[x], 0o777)
    elif f == _DSA:
        store[n] = _with_field(store[n], store[x], 0o7777)
    elif f == _DLA:
        store[n] = _with_field(store[n], store[x], 0o77777)
    else:
        store[n] = 0
    cpu.carry = 0


def _with_field(word: int, source: int, mask: int) -> int:
    return (word & ~mask) | (source & mask)


def load_count(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LDCT: put N in the top 9 bits of X, where BUX keeps its count."""
    store[x] = (n & 0o777) << 15


def move(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """MOVE: copy N words from the address in X to the address in X*."""
    source, target, count = store[x], store[following(x)], block_length(n)
    if reaches_block(cpu, source, count) and reaches_block(cpu, target, count):
        for offset in range(count):
            store[(target + offset) & cpu.data_mask] = store[(source + offset) & cpu.data_mask]


def check_sum(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """SUM: add up N words from the address in X*, into X."""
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
