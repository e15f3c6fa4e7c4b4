"""Names and their values. A name belongs to its segment, unless #CUE gives it to them all."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass

from emulator.plan.errors import PlanError, UndefinedName

_MOST_TO_SEARCH = 500


@dataclass(eq=False)
class StoreSection:
    """Words that lie together. Most sections get their start only when all have been sized."""

    start: int | None = None
    size: int = 0
    is_data: bool = False
    is_lower: bool = False

    def address(self, offset: int) -> int:
        """The address of one of its words."""
        if self.start is None:
            raise PlanError("an address is not known yet; use numbers and #DEFINE names here")
        return self.start + offset


@dataclass(slots=True)
class StoreLabel:
    """A name for a word: a label, a variable or a cue."""

    name: str
    line: int
    section: StoreSection
    offset: int

    def value(self) -> int:
        """Its address."""
        return self.section.address(self.offset)


@dataclass(slots=True)
class Definition:
    """A #DEFINE. Its value is worked out when first asked for, and kept in `known`."""

    name: str
    line: int
    compute: Callable[[], int]
    known: int | None = None
    busy: bool = False

    def value(self) -> int:
        """The value of its expression."""
        if self.known is None:
            if self.busy:
                raise PlanError(f"{self.name} is defined in terms of itself; give it a value")
            self.busy = True
            try:
                self.known = self.compute()
            except RecursionError:
                raise PlanError(f"{self.name} rests on too long a chain of #DEFINEs") from None
            finally:
                self.busy = False
        return self.known


class Scope:
    """The names that one segment sees: its own, and then the cues of all the segments."""

    def __init__(self, cues: dict[str, StoreLabel], all_names: set[str]) -> None:
        self.own: dict[str, StoreLabel | Definition] = {}
        self._cues, self._all_names = cues, all_names

    def __contains__(self, name: object) -> bool:
        return name in self.own or name in self._cues

    def value(self, name: str) -> int:
        """A name's value."""
        symbol = self.own.get(name) or self._cues.get(name)
        if symbol is not None:
            return symbol.value()
        if name in self._all_names:
            raise PlanError(f"{name} belongs to another segment; share it with #CUE {name}")
        raise undefined(name, [*self.own, *self._cues])

    def lookup_at(self, section: StoreSection, offset: int) -> Callable[[str], int]:
        """`value`, for a line in which `*` is this word."""
        return lambda name: section.address(offset) if name == "*" else self.value(name)


def undefined(name: str, known: Collection[str]) -> UndefinedName:
    """The error for a name that has no value."""
    from difflib import get_close_matches

    close = get_close_matches(name, known, 1, 0.7) if len(known) <= _MOST_TO_SEARCH else []
    remedy = f"did you mean {close[0]}?" if close else "check its spelling, or define it"
    return UndefinedName(name, remedy)
