"""Names and their values. A name belongs to its segment, unless #CUE gives it to them all."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from emulator.plan.errors import PlanError

EVERY_SEGMENT = -1

_MOST_TO_SEARCH = 500


@dataclass
class StoreSection:
    """Words that lie together. Most sections get their start only when all have been sized."""

    start: int | None = None
    size: int = 0

    def here(self) -> Callable[[], int]:
        """The address of its next word, to be asked for later."""
        offset = self.size

        def address() -> int:
            if self.start is None:
                raise PlanError("an address is not known yet; use numbers and #DEFINE names here")
            return self.start + offset

        return address


@dataclass
class _Symbol:
    line: int
    compute: Callable[[], int]
    is_address: bool
    value: int | None = None
    busy: bool = False


class Symbols:
    """The assembler's names. Values are worked out when first asked for."""

    def __init__(self) -> None:
        self._symbols: dict[tuple[int, str], _Symbol] = {}

    def define(
        self, segment: int, name: str, line: int, value: Callable[[], int], is_address: bool = True
    ) -> None:
        """Give a name its meaning, once."""
        if old := self._symbols.get((segment, name)):
            raise PlanError(f"{name} is already defined on line {old.line}; rename one of them")
        self._symbols[segment, name] = _Symbol(line, value, is_address)

    def value(self, segment: int, name: str) -> int:
        """A name's value, as a segment sees it."""
        symbol = self._symbols.get((segment, name)) or self._symbols.get((EVERY_SEGMENT, name))
        if symbol is None:
            if any(name == other for _, other in self._symbols):
                raise PlanError(f"{name} belongs to another segment; share it with #CUE {name}")
            raise undefined(name, dict.fromkeys((other for _, other in self._symbols), 0))
        if symbol.value is None:
            if symbol.busy:
                raise PlanError(f"{name} is defined in terms of itself; give it a value")
            symbol.busy = True
            try:
                symbol.value = symbol.compute()
            except RecursionError:
                raise PlanError(f"{name} rests on too long a chain of #DEFINEs") from None
            finally:
                symbol.busy = False
        return symbol.value

    def addresses(self) -> dict[str, int]:
        """The labels and cues. Where segments share a name, a cue wins, and then the first."""
        found: dict[str, int] = {}
        for (segment, name), symbol in self._symbols.items():
            if symbol.is_address and (segment == EVERY_SEGMENT or name not in found):
                found[name] = self.value(segment, name)
        return found


def undefined(name: str, known: Mapping[str, int]) -> PlanError:
    """The error for a name that has no value."""
    close = get_close_matches(name, known, 1, 0.7) if len(known) <= _MOST_TO_SEARCH else []
    remedy = f"did you mean {close[0]}?" if close else "check its spelling, or define it"
    return PlanError(f"{name} is not defined; {remedy}")
