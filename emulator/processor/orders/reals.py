"""Floating point. The arithmetic itself is `emulator.words.floating`, as FORTRAN storage has it."""

from emulator.processor.registers import (
    LOW_23,
    Registers,
    Store,
    double,
    following,
    get_double,
    reaches,
    with_lost_sign,
)
from emulator.words import floating
from emulator.words.floating import EXPONENT_BIAS, FLAG, FRACTION_BITS, likely
from emulator.words.word import SIGN_BIT, WORD_MASK, signed

UNROUNDED, UNNORMALISED, SWAPPED = 1, 2, 4  # the bits of X in 132-135

_NORM_DOUBLE, _FAD, _FSB, _FMPY = 0o115, 0o132, 0o133, 0o134
_CLEARS = 1  # the bit of X in LFPZ and SFPZ


def to_floating(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """FLOAT: load the floating accumulator from the fixed-point number at N and N+1.

    A set B0 in the second word sets the floating overflow flag.
    """
    if _reaches_pair(cpu, n):
        fraction = store[_second(cpu, n)]
        first, second = floating.round_real(double(store[n], fraction), -23, 1)
        cpu.a1, cpu.a2 = first, second | (fraction & FLAG)
        cpu.carry = 0


def to_fixed(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """FIX: store the floating accumulator as a whole part at N and a fraction at N+1."""
    if _reaches_pair(cpu, n):
        mantissa, scale = floating.split(cpu.a1, cpu.a2)
        left = scale + 23
        value = mantissa << min(left, 63) if left >= 0 else mantissa >> min(-left, 63)
        store[n], store[_second(cpu, n)] = (value >> 23) & WORD_MASK, value & LOW_23
        too_large = mantissa != 0 and floating.magnitude_bits(mantissa) + left > 46
        cpu.overflow |= too_large or cpu.a2 & FLAG != 0
        cpu.carry = 0


def calculate(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """FAD, FSB, FMPY and FDVD: add, subtract, multiply or divide by the REAL at N."""
    if not _reaches_pair(cpu, n):
        return
    cpu.carry = 0
    a1, a2, b1, b2 = cpu.a1, cpu.a2, store[n], store[_second(cpu, n)]
    if likely(x == 0) and likely(_is_normalised(a1)) and likely(_is_normalised(b1)):
        cpu.a1, cpu.a2 = _usual_result(f, a1, a2, b1, b2)
    else:
        cpu.a1, cpu.a2 = _any_result(f, x, a1, a2, b1, b2)


def load_floating(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LFP loads the floating accumulator, and LFPZ clears it."""
    if x & _CLEARS:
        cpu.a1 = cpu.a2 = cpu.carry = 0
    elif _reaches_pair(cpu, n):
        cpu.a1, cpu.a2 = store[n], store[_second(cpu, n)]
        cpu.carry = 0


def store_floating(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """SFP stores the floating accumulator, and SFPZ then clears it too."""
    if _reaches_pair(cpu, n):
        store[n], store[_second(cpu, n)] = cpu.a1, cpu.a2
        cpu.overflow |= cpu.a2 & FLAG != 0
        cpu.carry = 0
        if x & _CLEARS:
            cpu.a1 = cpu.a2 = 0


def normalise(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """NORM: make a REAL in X and X* from the fraction there and the exponent N."""
    fraction, bits = (get_double(store, x), 47) if f == _NORM_DOUBLE else (signed(store[x]), 24)
    if cpu.overflow:
        fraction = with_lost_sign(fraction, bits)
    first, second = floating.round_real(fraction if n else 0, n - EXPONENT_BIAS - (bits - 1), 1)
    store[x], store[following(x)] = first, second
    cpu.overflow = second & FLAG != 0


def _is_normalised(first: int) -> bool:
    """Whether a REAL's sign differs from the top bit of its fraction. Zero's does not."""
    return (first ^ (first << 1)) & SIGN_BIT != 0


def _usual_result(f: int, a1: int, a2: int, b1: int, b2: int) -> tuple[int, int]:
    """132-135 with X = 0 and normalised operands. It is `_any_result` without its rare cases."""
    a, a_scale = floating.split(a1, a2)
    b, b_scale = floating.split(b1, b2)
    if f <= _FSB:
        mantissa, scale = floating.exact_sum(a, a_scale, b if f == _FAD else -b, b_scale)
    elif f == _FMPY:
        mantissa, scale = floating.exact_product(a, a_scale, b, b_scale)
    else:
        mantissa, scale = floating.exact_quotient(a, a_scale, b, b_scale)
    first, second = floating.round_real(mantissa, scale, 1)
    return first, second | ((a2 | b2) & FLAG)


def _any_result(f: int, x: int, a1: int, a2: int, b1: int, b2: int) -> tuple[int, int]:
    """132-135 with any X and any operands."""
    if x & SWAPPED:
        a1, a2, b1, b2 = b1, b2, a1, a2
    half = 0 if x & UNROUNDED else 1
    if x & UNNORMALISED:
        first, second = _operate(f, a1, a2, b1, b2, 0)
        mantissa, scale = floating.split(first, second)
        kept = _kept_scale(f, floating.split(a1, a2)[1], floating.split(b1, b2)[1])
        if scale < kept and not second & FLAG:
            return floating.join(((mantissa >> min(kept - scale - 1, 63)) + half) >> 1, kept)
    return _operate(f, a1, a2, b1, b2, half)


def _kept_scale(f: int, a: int, b: int) -> int:
    """An unnormalised result has the exponent that its operands give it. This reading is ours."""
    if f <= _FSB:
        return max(a, b)
    return a + b + FRACTION_BITS if f == _FMPY else a - b - FRACTION_BITS


def _operate(f: int, a1: int, a2: int, b1: int, b2: int, half: int) -> tuple[int, int]:
    if f == _FAD:
        return floating.add(a1, a2, b1, b2, half)
    if f == _FSB:
        return floating.subtract(a1, a2, b1, b2, half)
    if f == _FMPY:
        return floating.multiply(a1, a2, b1, b2, half)
    return floating.divide(a1, a2, b1, b2, half)


def _second(cpu: Registers, n: int) -> int:
    return (n + 1) & cpu.data_mask


def _reaches_pair(cpu: Registers, n: int) -> bool:
    return reaches(cpu, n) and reaches(cpu, _second(cpu, n))
