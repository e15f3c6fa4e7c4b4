"""Giving each hop a channel and a polarisation, so that every receiver's interference is bearable.

The solver starts with the rules for pairs of hops, and pairs do not bound the sum. So the sum is
checked after each assignment that it finds, and whatever overloads a receiver becomes a new rule.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from emulator.host.progress import Progress
from sigma1.relay.channel_problem import NO_OPTION, ChannelProblem, Objection
from sigma1.relay.interference import Coupling, Tuning
from sigma1.relay.layout import RelayLayout
from sigma1.relay.plan_file import NetworkPlan
from sigma1.relay.sat import solve
from sigma1.terrain.rasters import Floats


class ChannelPlan(NamedTuple):
    """Each hop's tuning, if there is a plan. If there is none, the hops in `conflict` show why."""

    tunings: list[Tuning] | None
    least: int
    """It is proved that no plan for these hops has fewer channels."""
    conflict: list[int]

    @property
    def used(self) -> list[int]:
        """The channels' numbers."""
        return sorted({tuning.channel for tuning in self.tunings or []})


def tune(
    coupling: Coupling, layout: RelayLayout, plan: NetworkPlan, progress: Progress
) -> ChannelPlan:
    """Use as few channels as the search can. The clock plays no part, so the plan repeats."""
    options = _options(layout, plan)
    bearable = math.pow(10, plan.rules.max_degradation_db / 10) - 1
    problem = _Receivers(coupling, options, bearable).problem()
    choice = solve(problem, "count", plan.rules.seconds, progress)
    if choice.chosen is None:
        return ChannelPlan(None, 0, choice.conflict)
    tunings = [hop[at] for hop, at in zip(options, choice.chosen, strict=True)]
    if not any(entry.channel for entry in plan.fixed):  # then only the differences matter
        spare = min(tuning.channel for tuning in tunings) - 1
        tunings = [tuning._replace(channel=tuning.channel - spare) for tuning in tunings]
    return ChannelPlan(tunings, choice.least, [])


def _options(layout: RelayLayout, plan: NetworkPlan) -> list[list[Tuning]]:
    every = [
        Tuning(channel, polarisation)
        for polarisation in dict.fromkeys(plan.band.polarisations)
        for channel in range(1, plan.band.count + 1)
    ]
    fixed = {
        frozenset(entry.hop): [
            tuning
            for tuning in every
            if entry.channel in (None, tuning.channel)
            and entry.polarisation in (None, tuning.polarisation)
        ]
        for entry in plan.fixed
    }
    names = (frozenset(layout.sites[at].name for at in hop[:2]) for hop in layout.hops)
    return [fixed.get(hop, every) for hop in names]


class _Receivers:
    """What the receivers can bear, as rules on the hops' options."""

    def __init__(
        self, coupling: Coupling, options: Sequence[Sequence[Tuning]], bearable: float
    ) -> None:
        self._coupling, self._options, self._bearable = coupling, options, bearable
        self._channels = [np.array([each.channel for each in hop]) for hop in options]
        self._planes = [np.array([each.polarisation for each in hop]) for hop in options]

    def problem(self) -> ChannelProblem:
        """Two tunings clash if either hop alone would overload a receiver of the other."""
        channels = [[frozenset([each.channel]) for each in hop] for hop in self._options]
        problem = ChannelProblem(channels, objections=self._overloads)
        for receiver, source in self._coupling.within_earshot(self._bearable).tolist():
            problem.forbid(receiver // 2, source, self._heard(receiver, source) > self._bearable)
        return problem

    def _overloads(self, chosen: Sequence[int]) -> Iterator[Objection]:
        """For each overloaded receiver, forbid any tunings that make its loudest hops as loud."""
        tunings = [hop[at] for hop, at in zip(self._options, chosen, strict=True)]
        on_air = np.not_equal(chosen, NO_OPTION)
        heard = self._coupling.when_tuned(tunings).reshape(-1, len(chosen), 2).sum(axis=2)
        heard *= np.outer(on_air.repeat(2), on_air)
        for receiver in np.flatnonzero(heard.sum(axis=1) > self._bearable).tolist():
            loudest = np.argsort(-heard[receiver], kind="stable")
            # The fewest hops whose sum is too much already.
            count = 1 + np.searchsorted(heard[receiver, loudest].cumsum(), self._bearable, "right")
            as_loud = {
                source: self._heard(receiver, source) >= heard[receiver, source] * (1 - 1e-9)
                for source in loudest[:count].tolist()
            }
            for option in range(len(self._options[receiver // 2])):
                sources = [
                    (source, tuple(np.flatnonzero(table[option]).tolist()))
                    for source, table in as_loud.items()
                ]
                if all(options for _, options in sources):
                    yield [(receiver // 2, (option,)), *sources]

    def _heard(self, receiver: int, source: int) -> Floats:
        """From both ends of a hop. Rows are the receiver's options, columns the hop's."""
        victim, over_noise = receiver // 2, self._coupling.over_noise
        up = self._channels[source] - self._channels[victim][:, np.newaxis]
        crossed = self._planes[source] != self._planes[victim][:, np.newaxis]
        first, second = (over_noise(receiver, 2 * source + end, up, crossed) for end in (0, 1))
        return first + second
