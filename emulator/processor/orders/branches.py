"""Branches. Their N is 15 bits and is never modified, so they take it from the order itself."""

from emulator.processor.orders.characters import next_character
from emulator.processor.registers import ILLEGAL, NARROW, WIDE, Registers, Store
from emulator.words.floating import FLAG, likely, split
from emulator.words.word import SIGN_BIT, WORD_MASK

RELATIVE_BITS = 14
RELATIVE_MASK = (1 << RELATIVE_BITS) - 1

_BZE, _BNZ, _BPZ, _BDX = 0o050, 0o052, 0o054, 0o062
_BRN, _BVS, _BVSR, _BVC, _BVCR, _BCS, _BCC, _BVCI = range(8)
_ONE_IN_COUNT = NARROW + 1


def branch_on_x(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """BZE, BNZ, BPZ and BNG: branch if X is zero, not zero, not negative or negative."""
    tested = store[x] if f <= _BNZ else store[x] & SIGN_BIT
    cpu.carry = 0
    if (tested == 0) == (f in (_BZE, _BPZ)):
        _jump(cpu, store)


def branch_on_index(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """BUX and BDX: step the address in X by 1 or 2, and branch until its count runs out."""
    index = _step_address(cpu, store[x], 2 if f == _BDX else 1)
    if not cpu.extended_addressing:
        index = (index - _ONE_IN_COUNT) & WORD_MASK
    store[x], cpu.carry = index, 0
    if likely(cpu.extended_addressing != 0 or index > NARROW):
        _jump(cpu, store)


def branch_on_character(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """BCHX: step X to the next character, and branch until its count runs out."""
    index = next_character(store[x], cpu.data_mask)
    if not cpu.extended_addressing:
        index = (index & ~WIDE) | ((index - _ONE_IN_COUNT) & WIDE)
    store[x], cpu.carry = index, 0
    if cpu.extended_addressing or index & WIDE > NARROW:
        _jump(cpu, store)


def branch_on_count(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """BCT: take 1 from the address part of X, and branch unless that leaves zero."""
    index = _step_address(cpu, store[x], -1)
    store[x], cpu.carry = index, 0
    if index & cpu.data_mask:
        _jump(cpu, store)


def call(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """CALL: keep the return address and two flags in X, and branch."""
    store[x] = cpu.next | (cpu.overflow << 23) | (cpu.zero_suppression * (cpu.jump_mask + 1))
    cpu.overflow = cpu.carry = 0
    _jump(cpu, store)


def leave(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """EXIT: return to N words after the address in X, and restore the flags that CALL kept."""
    link = store[x]
    cpu.overflow |= (link >> 23) & 1
    cpu.zero_suppression = link & (cpu.jump_mask + 1) != 0
    cpu.carry = 0
    cpu.next = (link + signed_field(cpu.order, 15) + cpu.supplement) & cpu.jump_mask


def branch_on_flag(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """074: BRN, and the branches on V and C."""
    if x == _BRN:
        taken = True
    elif x in (_BCS, _BCC):
        taken = cpu.carry == (x == _BCS)
        cpu.carry = 0
    else:
        taken = cpu.overflow == (x <= _BVSR)
        if x == _BVCI:
            cpu.overflow ^= 1
        elif x in (_BVSR, _BVCR):
            cpu.overflow = 0
    if taken:
        _jump(cpu, store)


def branch_on_floating(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """BFP. X goes in pairs, a condition and its opposite: zero, not negative, flag clear."""
    if x > 5:
        cpu.signal = ILLEGAL
        return
    flagged = cpu.a2 & FLAG != 0
    mantissa = split(cpu.a1, cpu.a2)[0]
    if x < 2:
        holds = mantissa == 0
    elif x < 4:
        holds = mantissa >= 0
    else:
        holds = not flagged
    cpu.overflow |= flagged and x < 4
    is_opposite = x & 1 == 1
    if holds != is_opposite:
        _jump(cpu, store)


def signed_field(word: int, bits: int) -> int:
    """The low bits of a word as a signed number."""
    sign = 1 << (bits - 1)
    return ((word & (2 * sign - 1)) ^ sign) - sign


def _step_address(cpu: Registers, index: int, step: int) -> int:
    return (index & ~cpu.data_mask) | ((index + step) & cpu.data_mask)


def _jump(cpu: Registers, store: Store) -> None:
    if likely(cpu.extended_branching == 0):
        target = cpu.order & NARROW
    elif cpu.order & (1 << RELATIVE_BITS):
        target = store[cpu.order & RELATIVE_MASK]  # within even the smallest store
    else:
        target = cpu.next - 1 + signed_field(cpu.order, RELATIVE_BITS)
    cpu.next = (target + cpu.supplement) & cpu.jump_mask
