"""The orders that hand over: to another order, or to the Executive."""

from emulator.processor.registers import (
    AGAIN,
    ENDLESS,
    EXECUTIVE,
    ILLEGAL,
    Registers,
    Store,
    reaches,
)

_SUPPLEMENTED = 1 << 24  # marks even a supplement of 0, and is above every address mask
_LONG_CHAIN = 64


def obey(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """OBEY: obey the order at N as if it stood here."""
    if not reaches(cpu, n):
        return
    if cpu.links_of != cpu.orders:  # this OBEY starts a new chain
        cpu.links, cpu.links_of = 0, cpu.orders
    cpu.links += 1
    if cpu.links > _LONG_CHAIN:
        cpu.until = 0  # this is slow, so let the host look for Ctrl-C after it
    if cpu.links > cpu.words:  # a chain changes nothing, so one that meets a word twice is endless
        cpu.signal = ENDLESS
    else:
        cpu.order, cpu.supplement, cpu.signal = store[n], 0, AGAIN


def supplement(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """SMO: add the word at N to the operand of the next order."""
    if cpu.supplement:
        cpu.signal = ILLEGAL
    elif reaches(cpu, n) and reaches(cpu, cpu.next):
        cpu.order, cpu.supplement, cpu.signal = store[cpu.next], store[n] | _SUPPLEMENTED, AGAIN
        cpu.next = (cpu.next + 1) & cpu.jump_mask


def null(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """NULL: do nothing."""


def executive(cpu: Registers, store: Store, f: int, x: int, n: int) -> None:
    """140-177: stop, so that the Executive can serve the order."""
    cpu.signal = EXECUTIVE
