"""Fixed-point arithmetic: add, subtract, compare, multiply and divide."""

from emulator.processor.registers import (
    LOW_23,
    Registers,
    Store,
    fits,
    following,
    get_double,
    put_double,
    reaches,
)
from emulator.words.floating import likely
from emulator.words.word import WORD_MASK, signed

_ADDS_TO_TARGET, _NEGATES, _CARRIES = 1, 2, 4  # the bits of the last digit of F
_TXU, _MPR, _MPA, _DVR, _DVS = 0o026, 0o041, 0o042, 0o045, 0o046


def add_to_x(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """000-007: load, add, negate or subtract the word at N into X."""
    if reaches(cpu, n):
        store[x] = _add(cpu, f, store[x], store[n])


def add_to_store(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """010-017: the same four operations, from X into the word at N."""
    if reaches(cpu, n):
        store[n] = _add(cpu, f, store[n], store[x])


def add_literal(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """100-107: the same four operations, with N itself as the number."""
    store[x] = _add(cpu, f, store[x], n)


def _add(cpu: Registers, f: int, target: int, source: int) -> int:
    if not f & (_ADDS_TO_TARGET | _NEGATES | _CARRIES) and likely(cpu.carry == 0):
        return source  # the commonest order of all is a plain copy
    if not f & _CARRIES:
        target, source = signed(target), signed(source)
    amount = source + cpu.carry
    result = (target if f & _ADDS_TO_TARGET else 0) + (-amount if f & _NEGATES else amount)
    if f & _CARRIES:
        cpu.carry = result < 0 if f & _NEGATES else (result >> 23) & 1
        return result & LOW_23
    cpu.carry = 0
    cpu.overflow |= not fits(result, 24)
    return result & WORD_MASK


def compare(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """TXU and TXL: set the carry if X is unequal to the word at N, or less than it."""
    if reaches(cpu, n):
        if f == _TXU:
            cpu.carry |= store[x] != store[n]
        else:
            cpu.carry = store[x] < store[n] + cpu.carry


def multiply(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """MPY, MPR and MPA: the double-length product; plain, rounded, or with X* added."""
    if reaches(cpu, n):
        product = signed(store[x]) * signed(store[n])
        if f == _MPR:
            product += 1 << 22
        elif f == _MPA:
            product += store[following(x)] & LOW_23
        put_double(store, x, product)
        cpu.overflow |= not fits(product, 47)
        cpu.carry = 0


def divide(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """DVD, DVR and DVS: leave the quotient in X* and the remainder in X. DVR rounds."""
    if not reaches(cpu, n):
        return
    cpu.carry = 0
    divisor = signed(store[n])
    if divisor == 0:
        cpu.overflow = 1
        return
    dividend = signed(store[following(x)]) if f == _DVS else get_double(store, x)
    quotient = (2 * dividend + divisor) // (2 * divisor) if f == _DVR else dividend // divisor
    store[x] = (dividend - quotient * divisor) & WORD_MASK
    store[following(x)] = quotient & WORD_MASK
    cpu.overflow |= not fits(quotient, 24)
