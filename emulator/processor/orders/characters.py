"""Characters, and conversion between decimal and binary."""

from emulator.processor.orders.logic import block_length, reaches_block
from emulator.processor.registers import (
    LOW_23,
    WIDE,
    Registers,
    Store,
    following,
    put_double,
    reaches,
)
from emulator.words.characters import SPACE

_LOW_46 = (1 << 46) - 1


def load_character(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """LDCH: load one character of the word at N into X."""
    if reaches(cpu, n):
        store[x] = character_of(store[n], position_of(cpu.order, store))
        cpu.carry = 0


def deposit_character(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """DCH: put the last character of X into the word at N."""
    if reaches(cpu, n):
        store[n] = _with_character(store[n], position_of(cpu.order, store), store[x])
        cpu.carry = 0


def move_characters(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """MVCH: copy N characters from where X points to where X* points, and advance both."""
    source, target, count = store[x], store[following(x)], block_length(n)
    if not (
        reaches_block(cpu, source, ((source >> 22) + count + 3) >> 2)
        and reaches_block(cpu, target, ((target >> 22) + count + 3) >> 2)
    ):
        return
    for _ in range(count):
        character = character_of(store[source & cpu.data_mask], source >> 22)
        address = target & cpu.data_mask
        store[address] = _with_character(store[address], target >> 22, character)
        source, target = next_character(source, WIDE), next_character(target, WIDE)
    store[x], store[following(x)] = source, target


def decimal_to_binary(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """CDB: append a decimal digit to the number in X and X*. Any other character sets the carry."""
    if not reaches(cpu, n):
        return
    digit = character_of(store[n], position_of(cpu.order, store))
    if digit > 9:
        cpu.carry = 1
    else:
        value = 10 * _unsigned_double(store, x) + digit
        put_double(store, x, value & _LOW_46)
        cpu.overflow |= value > _LOW_46


def binary_to_decimal(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """CBD: take the next decimal digit off the fraction in X and X*, and store it at N."""
    if reaches(cpu, n):
        value = 10 * _unsigned_double(store, x)
        digit = value >> 46
        cpu.zero_suppression &= digit == 0
        character = SPACE if cpu.zero_suppression else digit
        store[n] = _with_character(store[n], position_of(cpu.order, store), character)
        put_double(store, x, value & _LOW_46)


def set_mode(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """MODE: turn on or off the suppression of leading zeros by CBD."""
    cpu.zero_suppression = n & 1


def position_of(order: int, store: Store) -> int:
    """Which character of its word an order means: B0-B1 of its modifier, or else the last."""
    modifier = (order >> 12) & 3
    return (store[modifier] >> 22) & 3 if modifier else 3


def character_of(word: int, position: int) -> int:
    """One character of a word. Position 0 is the top."""
    return (word >> (18 - 6 * position)) & 0o77


def next_character(pointer: int, address_mask: int) -> int:
    """A character pointer, one on. Its address wraps within the mask, and other bits stay."""
    position = (pointer >> 22) + 1
    address = (pointer + (position >> 2)) & address_mask
    return ((position & 3) << 22) | (pointer & WIDE & ~address_mask) | address


def _with_character(word: int, position: int, character: int) -> int:
    shift = 18 - 6 * position
    return (word & ~(0o77 << shift)) | ((character & 0o77) << shift)


def _unsigned_double(store: Store, x: int) -> int:
    value: int = ((store[x] & LOW_23) << 23) | (store[following(x)] & LOW_23)
    return value
