"""Changes to peripherals that can be taken back, so that the monitor can step back over PERI."""

from collections.abc import Callable
from functools import partial
from typing import Any


class Changes:
    """Makes changes, and remembers how to undo each."""

    def __init__(self) -> None:
        self._undoers: list[Callable[[], None]] = []
        self.bytes_kept = 0
        """How much of a file or tape is still in memory only so that this can be undone."""

    def assign(self, owner: object, name: str, value: object) -> None:
        """Set an attribute."""
        old = getattr(owner, name)
        self._undoers.append(lambda: setattr(owner, name, old))
        setattr(owner, name, value)

    def preserve(self, owner: object) -> None:
        """Call this before changing any attributes of a small object."""
        attributes = vars(owner)
        self._undoers.append(partial(attributes.update, attributes.copy()))

    def protect(self, sequence: Any, start: int, stop: int) -> None:
        """Call this before overwriting part of a list or bytearray, or adding to its end."""
        length, old = len(sequence), sequence[start:stop]
        if isinstance(old, bytearray):
            self.bytes_kept += len(old)

        def undo() -> None:
            del sequence[length:]
            sequence[start : start + len(old)] = old

        self._undoers.append(undo)

    def append(self, sequence: list[Any], item: object) -> None:
        """Add to a list."""
        self.protect(sequence, 0, 0)
        sequence.append(item)

    def undo(self) -> None:
        """Take them all back."""
        while self._undoers:
            self._undoers.pop()()
