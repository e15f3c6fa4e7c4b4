"""A channel problem in general: each variable takes one option, and some pairs of options clash."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Objection: TypeAlias = list[tuple[int, tuple[int, ...]]]
"""Variables, each with some of its options. They may not all take one of those."""

NO_OPTION = -1

_CLIQUE_STARTS = 200


@dataclass
class ChannelProblem:
    """`options` has, for each variable, the frequencies that each of its options would use."""

    options: Sequence[Sequence[frozenset[float]]]
    clashes: dict[tuple[int, int], NDArray[np.bool_]] = field(default_factory=dict)
    """For two variables, the lower first: a row for each option of one, a column for the other."""
    objections: Callable[[Sequence[int]], Iterable[Objection]] | None = None
    """Rules too many to list: those that a choice breaks. A variable may have `NO_OPTION`."""

    def forbid(self, first: int, second: int, clash: NDArray[np.bool_]) -> None:
        """Add to the pairs of options that two variables may not have together."""
        if second < first:
            first, second, clash = second, first, clash.T
        if clash.any():
            self.clashes[first, second] = clash | self.clashes.get((first, second), False)

    def used(self, chosen: Sequence[int]) -> set[float]:
        """The frequencies that a choice of options uses."""
        return {f for options, at in zip(self.options, chosen, strict=True) for f in options[at]}

    def clique(self) -> list[int]:
        """Many variables of which no two can share a frequency, found greedily."""
        column = {f: at for at, f in enumerate(self.frequencies())}
        uses = [np.zeros((len(options), len(column)), np.float32) for options in self.options]
        for table, options in zip(uses, self.options, strict=True):
            for row, option in zip(table, options, strict=True):
                row[[column[f] for f in option]] = 1
        apart: list[set[int]] = [set() for _ in self.options]
        for (first, second), clash in self.clashes.items():
            if clash[uses[first] @ uses[second].T > 0].all():
                apart[first].add(second)
                apart[second].add(first)
        best: list[int] = []
        for start in sorted(range(len(apart)), key=lambda v: -len(apart[v]))[:_CLIQUE_STARTS]:
            clique, rest = [start], apart[start]
            while rest and len(clique) + len(rest) > len(best):
                clique.append(max((len(apart[v] & rest), v) for v in rest)[1])
                rest = rest & apart[clique[-1]]
            best = max(best, clique, key=len)
        return sorted(best)

    def frequencies(self, variables: Sequence[int] | None = None) -> list[float]:
        """All that some variables, or all of them, could use."""
        wanted = self.options if variables is None else [self.options[v] for v in variables]
        return sorted({f for options in wanted for option in options for f in option})

    def least_for(self, clique: Sequence[int]) -> int:
        """How many frequencies a clique needs at least."""
        return sum(min(map(len, self.options[v]), default=0) for v in clique)
