"""Assigning frequencies that must be some distance apart, or exactly some distance apart."""

import math
import time
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from sigma1.errors import ChannelError, RadioError
from sigma1.relay.channel_problem import ChannelProblem
from sigma1.relay.sat import solve

Name = TypeVar("Name", bound=Hashable)

_DECIMALS = 9  # so that 438.65 − 431.05 is 7.6, and no more


@dataclass(frozen=True)
class ChannelAssignment(Generic[Name]):
    """Each name's frequency. `proved` says that no assignment is better."""

    frequencies: dict[Name, float]
    proved: bool
    timed_out: bool
    """Whether the clock ended the search, in which case another run may give another answer."""


def assign_channels(
    domains: Mapping[Name, Iterable[float]],
    apart: Iterable[tuple[Name, Name, float]],
    paired: Iterable[tuple[Name, Name, float]] = (),
    minimise: str = "count",
    seconds: float = 10,
) -> ChannelAssignment[Name]:
    """Give each name one of the frequencies in its domain, so that all the rules hold.

    A rule `(a, b, k)` in `apart` asks that abs(fa − fb) > k. In `paired`, it asks that
    abs(fa − fb) = k. Frequencies may be in any one unit.

    `minimise="count"` uses as few different frequencies as possible. `minimise="highest"` keeps the
    highest frequency as low as possible.

    `seconds` is roughly the longest that the search may take. It also sets an allowance of the
    solver's work, which a fast computer uses up sooner. When either runs out, the result is the
    best assignment so far, and its `proved` is False. Its `timed_out` is True if the clock ran out
    first, and only then may another run give another answer.

    Raises an `OdraError` if there is no assignment: its `conflict` lists names that cannot all be
    served. If the search ends before it finds one or rules one out, `conflict` is empty.
    """
    if minimise not in ("count", "highest"):
        raise RadioError(f"cannot minimise {minimise!r}; choose 'count' or 'highest'")
    if not seconds > 0:
        raise RadioError(f"the search cannot take {seconds} seconds; give more than 0")
    deadline = time.monotonic() + seconds
    values = {name: sorted(set(domain)) for name, domain in domains.items()}
    if not all(math.isfinite(f) for domain in values.values() for f in domain):
        raise RadioError("a domain has a frequency that is not a finite number; remove it")
    rules = [(a, b, k, True) for a, b, k in paired] + [(a, b, k, False) for a, b, k in apart]
    for a, b, k, _ in rules:
        if a not in values or b not in values or math.isnan(k):
            raise RadioError(f"the rule {(a, b, k)} needs a number, and two names with domains")

    # A duplex pair is one variable, whose options are rows with a frequency for each of its names.
    groups = list(_groups(values, [(a, b, k) for a, b, k, exact in rules if exact]))
    place = {name: (v, at) for v, (names, _) in enumerate(groups) for at, name in enumerate(names)}
    for a, b, k, exact in rules:
        (variable, one), (other_variable, other) = place[a], place[b]
        if variable == other_variable:
            rows = groups[variable][1]
            rows[:] = [row for row in rows if not _breaks(row[one] - row[other], k, exact)]
    problem = ChannelProblem([[frozenset(row) for row in rows] for _, rows in groups])
    column = {name: [row[at] for row in groups[v][1]] for name, (v, at) in place.items()}
    for a, b, k, exact in rules:
        if place[a][0] != place[b][0]:
            gaps = np.subtract.outer(np.array(column[a], float), column[b])
            problem.forbid(place[a][0], place[b][0], _breaks(gaps, k, exact))

    choice = solve(problem, minimise, seconds, deadline=deadline)
    if choice.chosen is not None:
        frequencies = {name: column[name][choice.chosen[place[name][0]]] for name in values}
        return ChannelAssignment(frequencies, choice.proved, choice.timed_out)
    if not choice.proved:
        raise ChannelError(f"no assignment was found or ruled out in {seconds:g} s; allow longer")
    conflict = [name for variable in choice.conflict for name in groups[variable][0]]
    raise ChannelError(
        f"no frequencies suit all of {', '.join(map(str, conflict))}; give them more to choose "
        "from, or ease the rules between them",
        conflict,
    )


def _breaks(gaps: float | np.ndarray, k: float, exact: bool) -> np.ndarray:
    beyond = np.round(np.abs(gaps) - float(k), _DECIMALS)
    return np.asarray(beyond != 0 if exact else beyond <= 0)


def _groups(
    values: Mapping[Name, list[float]], paired: Iterable[tuple[Name, Name, float]]
) -> Iterator[tuple[tuple[Name, ...], list[tuple[float, ...]]]]:
    """Each name is joined to one partner at most; any other pairing stays a rule."""
    single = dict(values)
    for a, b, k in paired:
        if a != b and a in single and b in single:
            first, second = single.pop(a), single.pop(b)
            fits = ~_breaks(np.subtract.outer(np.array(first, float), second), k, True)
            yield (a, b), [(first[i], second[j]) for i, j in np.argwhere(fits)]
    for name, domain in single.items():
        yield (name,), [(f,) for f in domain]
