"""One PERI: its control area, and the program's words that it names.

The first four words are ICL's (www.icl1900.co.uk). The types, modes and reply bits are ours.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from emulator.errors import OdraError
from emulator.executive.changes import Changes
from emulator.processor.processor import Processor, outside_store
from emulator.processor.registers import NARROW, WIDE
from emulator.processor.stops import Reason
from emulator.words.characters import join_characters, split_characters
from emulator.words.word import Words

MODE, REPLY, COUNT, ADDRESS = range(4)

# The modes.
READ, WRITE = 0, 1
BACKSPACE, SKIP_TO_MARK, WRITE_MARK, REWIND = 3, 4, 5, 7
OPEN, UPDATE, CREATE, CLOSE = 0o100, 0o200, 0o300, 0o400

# The reply. Its low 15 bits count what was transferred; B0, "busy", is never seen.
ENDED = 1 << 22  # no more input, a tape mark, or no such file or bucket
FAULTY = 1 << 21  # the tape record is damaged
LONGER = 1 << 20  # there was more than the count asked for


class Device(IntEnum):
    """The types of peripheral."""

    TAPE_READER = 0
    TAPE_PUNCH = 1
    LINE_PRINTER = 2
    CARD_READER = 3
    CARD_PUNCH = 4
    MAGNETIC_TAPE = 5
    DISK = 6

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


class Refusal(OdraError):
    """The Executive cannot serve an order, and stops the program at it."""

    def __init__(self, detail: str, reason: Reason = Reason.PERIPHERAL) -> None:
        super().__init__(detail)
        self.reason = reason


def device_of(number: int) -> Device:
    """The peripheral of a type number."""
    if number > max(Device):
        raise Refusal(f"peripheral type {number}; types 0 to 6 are served", Reason.NOT_EMULATED)
    return Device(number)


def words_at(processor: Processor, address: int, count: int) -> Words:
    """A live view of some of the program's words."""
    size = len(processor.store)
    if address + count > size:
        raise Refusal(outside_store(max(address, size), size), Reason.OUTSIDE_STORE)
    return processor.store[address : address + count]


def characters_at(processor: Processor, pointer: int, count: int) -> Words:
    """The codes of some characters, from a character pointer."""
    words, first = _character_words(processor, pointer, count)
    return split_characters(words)[first : first + count]


class Transfer:
    """A PERI order on `unit`, with its control area at `address`."""

    def __init__(self, processor: Processor, unit: int, address: int, changes: Changes) -> None:
        self.unit, self.changes = unit, changes
        self._processor, self._address = processor, address
        first, _, self.count, self._pointer = self.area(ADDRESS + 1).tolist()
        self.device, self.mode = device_of(first >> 15), first & NARROW

    @property
    def is_output(self) -> bool:
        """Whether it makes something that the host must keep."""
        if self.device in (Device.MAGNETIC_TAPE, Device.DISK):
            return self.mode in (WRITE, WRITE_MARK, CREATE)
        return self.device not in (Device.TAPE_READER, Device.CARD_READER)

    def area(self, words: int) -> Words:
        """The control area, live."""
        return words_at(self._processor, self._address, words)

    def buffer(self, most: int = NARROW) -> Words:
        """The words that it names, live."""
        address = self._pointer & _data_mask(self._processor)
        return words_at(self._processor, address, self._count_up_to(most))

    def characters(self, most: int = NARROW) -> Words:
        """The characters that it names."""
        return characters_at(self._processor, self._pointer, self._count_up_to(most))

    def give_characters(self, codes: ArrayLike) -> int:
        """Put as many of these characters in the store as it asks for, and return the reply."""
        words, first = _character_words(self._processor, self._pointer, self._count_up_to(NARROW))
        given, old = np.asarray(codes)[: self.count], split_characters(words)
        old[first : first + len(given)] = given
        words[:] = join_characters(old)
        return len(given)

    def unknown_mode(self) -> Refusal:
        """The error for a mode that its device lacks."""
        return Refusal(f"mode #{self.mode:o} of the {self.device}", Reason.NOT_EMULATED)

    def _count_up_to(self, most: int) -> int:
        if not 1 <= self.count <= most:
            raise Refusal(f"the count for the {self.device} is {self.count}; make it 1 to {most}")
        return int(self.count)


def _data_mask(processor: Processor) -> int:
    return WIDE if processor.extended_addressing else NARROW


def _character_words(processor: Processor, pointer: int, count: int) -> tuple[Words, int]:
    first = (pointer >> 22) & 3
    return words_at(processor, pointer & _data_mask(processor), (first + count + 3) // 4), first
