"""What one FORT order works on: the program's store, its peripherals, and the changes to them."""

import warnings
from typing import Any

from emulator.errors import OdraError, OdraWarning
from emulator.executive.changes import Changes
from emulator.executive.peripherals import Peripherals
from emulator.executive.resources import Resources
from emulator.executive.runtime.state import RuntimeState
from emulator.executive.transfer import Refusal
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.processor.processor import Processor
from emulator.processor.registers import NARROW, WIDE
from emulator.processor.stops import Reason
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import Words

_POSITION_SHIFT = 22  # a character pointer has its place within the word in B0-B1


class RecordError(OdraError):
    """A record cannot be read or written. ERR= and IOSTAT= can take this; they cannot a fault."""


def fault(detail: str) -> Refusal:
    """What stops the program. The detail gives the reason and the remedy."""
    return Refusal(detail, Reason.FAULT)


class OrderContext:
    """The machine as the services see it. `is_output` is set if an order makes something."""

    changes: Changes
    state: RuntimeState
    is_output: bool

    def __init__(self, job: Resources, processor: Processor, peripherals: Peripherals) -> None:
        self.job, self.peripherals = job, peripherals
        self.store, self._processor = processor.store, processor

    def start_order(self, changes: Changes) -> None:
        """Record what follows in these changes."""
        self.changes, self.is_output = changes, False
        if self.peripherals.fortran is None:
            changes.assign(self.peripherals, "fortran", RuntimeState())
        assert self.peripherals.fortran
        self.state = self.peripherals.fortran

    def remember(self, table: str, key: object, value: object) -> None:
        """Add to one of the state's tables."""
        old: dict[Any, Any] = getattr(self.state, table)
        self.changes.assign(self.state, table, {**old, key: value})

    def say_once(self, topic: str, message: str) -> None:
        """Warn, unless this program has had a warning on the topic."""
        if topic in self.state.said:
            return
        self.state.said.add(topic)
        if self.peripherals.on_warning:
            self.peripherals.on_warning(message)
        else:
            warnings.warn(message, OdraWarning, stacklevel=2)

    def place_of(self, pointer: int) -> int:
        """A character pointer as a number of characters from the start of the store."""
        return self.address_of(pointer) * CHARACTERS_PER_WORD + (pointer >> _POSITION_SHIFT)

    def address_of(self, pointer: int) -> int:
        """The word that an accumulator names, in the program's addressing mode."""
        return pointer & (WIDE if self._processor.extended_addressing else NARROW)

    def words(self, address: int, count: int) -> Words:
        """A live view of some of the program's words."""
        if address + count > len(self.store):
            raise fault(
                f"{count:,} words from word {address:,} would pass the end of the store; "
                "check the subscripts and the sizes of the arrays, or run with TRACE 2"
            )
        return self.store[address : address + count]

    def text(self, place: int, length: int) -> str:
        """Some characters of the store."""
        if length <= 0:
            return ""
        words, first = self._words_round(place, length)
        return text_in(words.tolist())[first : first + length]

    def put_text(self, place: int, text: str) -> None:
        """Change some characters of the store."""
        words, first = self._words_round(place, len(text))
        old = text_in(words.tolist())
        words[:] = words_for(old[:first] + text + old[first + len(text) :])

    def _words_round(self, place: int, length: int) -> tuple[Words, int]:
        address, first = divmod(place, CHARACTERS_PER_WORD)
        return self.words(address, -(-(first + length) // CHARACTERS_PER_WORD)), first
