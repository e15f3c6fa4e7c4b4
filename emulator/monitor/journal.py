"""The past of a machine, kept as moves that can be undone.

A move is one change by the user, or any number of ordinary orders and then at most one Executive
order. Ordinary orders depend only on the processor, so a point within a move is found by running
it again.
"""

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from emulator.executive.changes import Changes
from emulator.executive.services import Served
from emulator.monitor.explain import Step, observe
from emulator.monitor.facts import Moment
from emulator.processor.processor import InHand, Processor, State
from emulator.words.word import WORD_BYTES, Words

HISTORY_WORDS = 4_000_000

_WORDS_PER_MOVE = 200  # about what a move costs besides the words that it changed
_FIRST_STRETCH = 64


@dataclass(frozen=True)
class Move:
    """What to put back to undo a move."""

    state: State
    addresses: Any
    old_words: Words
    changes: tuple[Changes, ...]  # outside the processor, in the order in which they were made
    orders: int
    in_hand: InHand
    served: Served | None

    @property
    def cost(self) -> int:
        """Its memory, in words."""
        file_words = sum(changes.bytes_kept for changes in self.changes) // WORD_BYTES
        return len(self.addresses) + file_words + _WORDS_PER_MOVE

    def undo_on(self, processor: Processor) -> None:
        """Put back the store and the registers."""
        processor.store[self.addresses] = self.old_words
        processor.state = self.state


class Journal:
    """A processor's latest moves. The oldest are forgotten, to bound the memory.

    What a move changed is found by comparing the store with a copy. Within a run, that copy is
    brought up to date word by word, since copying a large store for each move would be slow.
    """

    def __init__(self, processor: Processor, most_words: int = HISTORY_WORDS) -> None:
        self._processor, self._most_words = processor, most_words
        self._state, self._old_store = moment_of(processor)
        self._last_changed: Any = []
        self._moves: deque[Move] = deque()
        self._cost = 0

    @property
    def orders(self) -> int:
        """How many orders can be undone."""
        return sum(move.orders for move in self._moves)

    def look_at_store(self) -> Moment:
        """Copy the whole store again. Call this if it may have changed since the last move.

        The result shares that copy, so it stays valid during the next move only.
        """
        self._old_store[:], self._last_changed = self._processor.store, []
        return Moment(self._processor.state, self._old_store)

    def begin_move(self) -> None:
        """Call this just before a move."""
        if len(self._last_changed):
            self._old_store[self._last_changed] = self._processor.store[self._last_changed]
        self._state = self._processor.state

    def end_move(self, changes: tuple[Changes, ...], served: Served | None) -> None:
        """Remember the move, if it changed anything."""
        processor, before = self._processor, self._state
        where = self._last_changed = (self._old_store != processor.store).nonzero()[0]
        orders = processor.orders - before.orders
        if not orders and not len(where) and processor.state == before:
            return
        old = self._old_store[where]
        move = Move(before, where, old, changes, orders, processor.in_hand, served)
        self._moves.append(move)
        self._cost += move.cost
        while self._cost > self._most_words and len(self._moves) > 1:
            self._cost -= self._moves.popleft().cost

    def pop(self) -> Move:
        """Forget the last move, and return it."""
        self._cost -= self._moves[-1].cost
        return self._moves.pop()

    def steps(self, count: int, names: Mapping[int, str]) -> list[Step]:
        """The last orders that were obeyed, oldest first. It works on a copy."""
        copy, steps = _copy_of(self._processor), list[Step]()
        for move in reversed(self._moves):
            if len(steps) >= count:
                break
            after = moment_of(copy)
            move.undo_on(copy)
            wanted = min(move.orders, count - len(steps))
            steps[:0] = _last_steps(move, _copy_of(copy), after, wanted, names)
        return steps

    def orders_since(self, addresses: Collection[int], moves: int | None) -> tuple[int, bool]:
        """How many orders ago the processor last stood at one of these addresses, and True.

        If it did not within so many moves, it gives the orders that were searched, and False.
        """
        copy, since = _copy_of(self._processor), 0
        for move in islice(reversed(self._moves), moves):
            move.undo_on(copy)
            since += move.orders
            found = _last_visit(copy, move.orders, addresses)
            if found is not None:
                return since - found, True
        return since, False


def moment_of(processor: Processor) -> Moment:
    """A copy of a processor as it is now."""
    return Moment(processor.state, processor.store.copy())


def _copy_of(processor: Processor) -> Processor:
    copy = Processor(store=processor.store.copy())
    copy.state = processor.state
    return copy


def _last_steps(
    move: Move, processor: Processor, after: Moment, count: int, names: Mapping[int, str]
) -> Iterator[Step]:
    """The last orders of a move, found by running it again from its start."""
    processor.run(move.orders - count)
    for _ in range(count - (move.served is not None)):
        before = moment_of(processor)
        processor.step()
        yield observe(before, Moment(processor.state, processor.store), processor.in_hand, names)
    if move.served is not None:
        yield observe(moment_of(processor), after, move.in_hand, names, move.served)


def _last_visit(start: Processor, orders: int, addresses: Collection[int]) -> int | None:
    """Find a move's last visit to one of these addresses, as a count of orders from its start.

    The end of the move does not count. Stopping at every visit is slow, so it searches a short
    stretch before the end first, and then longer ones before that.
    """
    stop, width = orders, _FIRST_STRETCH
    while stop > 0:
        first, processor = max(stop - width, 0), _copy_of(start)
        processor.run(first)
        done, found = first, None
        while True:
            if processor.pc in addresses:
                found = done
            ran = processor.run(stop - 1 - done, breakpoints=addresses).orders
            if not ran:
                break
            done += ran
        if found is not None:
            return found
        stop, width = first, width * 8
    return None
