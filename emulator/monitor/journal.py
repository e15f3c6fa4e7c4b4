"""The past of a machine, kept as moves that can be undone.

A move is one Executive order, one change by the user, or any number of ordinary orders. Ordinary
orders depend only on the processor, so a point within such a move is found by running it again.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from emulator.executive.changes import Changes
from emulator.executive.services import Served
from emulator.monitor.explain import Step, observe
from emulator.monitor.facts import Moment
from emulator.processor.processor import InHand, Processor, State
from emulator.words.word import Words

_MOST_WORDS = 4_000_000
_WORDS_PER_MOVE = 200  # about what a move costs besides the words that it changed


@dataclass(frozen=True)
class Move:
    """What to put back to undo a move."""

    state: State
    addresses: Any
    old_words: Words
    changes: Changes
    orders: int
    in_hand: InHand
    served: Served | None

    @property
    def cost(self) -> int:
        """Its memory, in words."""
        return len(self.addresses) + _WORDS_PER_MOVE

    def undo_on(self, processor: Processor) -> None:
        """Put back the store and the registers."""
        processor.store[self.addresses] = self.old_words
        processor.state = self.state


class Journal:
    """The latest moves. The oldest are forgotten, to bound the memory."""

    def __init__(self) -> None:
        self._moves: deque[Move] = deque()
        self._cost = 0

    @property
    def orders(self) -> int:
        """How many orders can be undone."""
        return sum(move.orders for move in self._moves)

    def add(self, move: Move) -> None:
        """Remember a move."""
        self._moves.append(move)
        self._cost += move.cost
        while self._cost > _MOST_WORDS:
            self._cost -= self._moves.popleft().cost

    def pop(self) -> Move:
        """Forget the last move, and return it."""
        self._cost -= self._moves[-1].cost
        return self._moves.pop()

    def steps(self, processor: Processor, count: int, names: Mapping[int, str]) -> list[Step]:
        """The last orders that led to this processor, oldest first. It works on a copy."""
        copy, steps = Processor(store=processor.store.copy()), list[Step]()
        copy.state = processor.state
        for move in reversed(self._moves):
            if len(steps) >= count:
                break
            after = moment_of(copy)
            move.undo_on(copy)
            if move.served:
                steps.insert(0, observe(moment_of(copy), after, move.in_hand, names, move.served))
            elif move.orders:
                steps[:0] = _replay(copy, move.orders, min(move.orders, count - len(steps)), names)
        return steps


def moment_of(processor: Processor) -> Moment:
    """A copy of a processor as it is now."""
    return Moment(processor.state, processor.store.copy())


def _replay(start: Processor, orders: int, last: int, names: Mapping[int, str]) -> Iterator[Step]:
    processor = Processor(store=start.store.copy())
    processor.state = start.state
    processor.run(orders - last)
    for _ in range(last):
        before = moment_of(processor)
        processor.step()
        yield observe(before, Moment(processor.state, processor.store), processor.in_hand, names)
