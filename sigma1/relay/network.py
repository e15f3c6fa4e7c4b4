"""A whole network: its layout, then its channels, then what each receiver gets."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

from emulator.host.progress import Progress, no_progress
from emulator.host.text import counted
from sigma1.radio.fading import link_outage_percent
from sigma1.radio.link import Link
from sigma1.radio.quantities import Polarisation
from sigma1.relay.interference import Coupling, Tuning
from sigma1.relay.layout import RelayLayout
from sigma1.relay.plan_file import NetworkPlan
from sigma1.relay.steps import counting
from sigma1.relay.topology import high_and_low, lay_out_network, search_for
from sigma1.relay.tuning import ChannelPlan, tune
from sigma1.sources.tables.rows import some_names
from sigma1.terrain.heightmap import HeightMap


class Budget(NamedTuple):
    """A hop's weaker direction. The margin is what is left after the interference."""

    loss_db: float
    received_dbm: float
    degradation_db: float
    """The larger of the two receivers'."""
    fade_margin_db: float
    availability_percent: float


class RelayNetwork(NamedTuple):
    """What was planned. There are `budgets`, one a hop, only if the hops have channels."""

    plan: NetworkPlan
    layout: RelayLayout
    sends_high: list[bool]
    """For each terminal: the first and the second of the first hop, and so on."""
    channels: ChannelPlan
    budgets: list[Budget]
    unknown_paths: list[str]
    """The paths of interference that cross unknown ground, by name."""

    @property
    def sides(self) -> list[str]:
        """For each site: `high`, `low`, or `both` where an exception had to be made."""
        halves: list[set[bool]] = [set() for _ in self.layout.sites]
        ends = (site for hop in self.layout.hops for site in hop[:2])
        for site, high in zip(ends, self.sends_high, strict=True):
            halves[site].add(high)
        return ["both" if len(half) > 1 else "high" if True in half else "low" for half in halves]

    def failures(self) -> Iterator[str]:
        """Why the plan cannot be used as it is, apart from the routes that broke."""
        channels, band = self.channels, counted(self.plan.band.count, "channel")
        remedy = "add channels, use larger antennas or less power, or raise max_degradation_db"
        if channels.conflict:
            fixed = "free a fixed channel, " if self.plan.fixed else ""
            yield (
                f"the band is too small: with {band}, these hops conflict: "
                f"{self._named(channels.conflict)}; {fixed}{remedy}"
            )
        elif channels.tunings is None:
            yield f"no plan with {band} was found or ruled out; raise rules.seconds, or {remedy}"
        if weak := [at for at, budget in enumerate(self.budgets) if budget.fade_margin_db <= 0]:
            yield f"the signal is below the threshold on {self._named(weak)}; raise min_margin_db"

    def warnings(self) -> Iterator[str]:
        """What the user should know of a plan that can be used."""
        rules, sites = self.plan.rules, self.layout.sites
        if both := [s.name for s, side in zip(sites, self.sides, strict=True) if side == "both"]:
            yield (
                f"as an exception, {', '.join(both)} must send in both halves of the band, because "
                "of a ring with an odd number of hops or of the sides that were given; this counts "
                f"on {self.plan.equipment.isolation_db:g} dB between the antennas there"
            )
        if self.plan.limits.max_hop_km < rules.max_hop_km:
            yield (
                f"hops are kept to {self.plan.limits.max_hop_km:g} km, so that this equipment has "
                f"a fade margin of {rules.min_margin_db:g} dB"
            )
        margins = enumerate(budget.fade_margin_db for budget in self.budgets)
        if thin := [at for at, margin in margins if 0 < margin < rules.min_margin_db]:
            yield f"the fade margin is under {rules.min_margin_db:g} dB on {self._named(thin)}"
        if self.unknown_paths:
            paths = counted(len(self.unknown_paths), "path")
            yield (
                f"unknown ground lies on {paths} of interference "
                f"({some_names(self.unknown_paths)}); even a small gap in the map makes us assume "
                "free space along the whole path, so the interference is probably overstated"
            )

    def _named(self, hops: list[int]) -> str:
        return ", ".join(map(self.layout.hop_name, hops))


def plan_network(
    terrain: HeightMap,
    plan: NetworkPlan,
    stage: Callable[[str], AbstractContextManager[Progress]] = lambda _: nullcontext(no_progress),
) -> RelayNetwork:
    """Plan it. `stage` is given each stage's title, and gives its `Progress`."""
    with stage("Connections") as progress:
        search = search_for(terrain, plan, no_progress)
        layout = lay_out_network(search, plan, progress)
    if not layout.hops:
        return RelayNetwork(plan, layout, [], ChannelPlan([], 0, []), [], [])
    sends_high = _halves(layout, plan)
    with stage("Paths of interference") as progress:
        coupling = Coupling(search.region, layout, plan, sends_high, progress)
    with stage("Steps of the search for channels") as progress:
        channels = tune(coupling, layout, plan, counting(progress))
    budgets = []
    if channels.tunings:
        heard = coupling.when_tuned(channels.tunings).sum(axis=1).tolist()
        with stage("Fade margins") as progress:
            for at, (hop, tuning) in enumerate(zip(layout.hops, channels.tunings, strict=True)):
                receivers = [(not sends_high[end], heard[end]) for end in (2 * at, 2 * at + 1)]
                budgets.append(_budget(terrain, plan, hop.link, tuning, receivers))
                progress(at + 1, len(layout.hops))
    return RelayNetwork(plan, layout, sends_high, channels, budgets, coupling.unknown_paths)


def _halves(layout: RelayLayout, plan: NetworkPlan) -> list[bool]:
    """Whether each terminal sends in the upper half of the band.

    Where a hop's sites are on the same side, one makes an exception. If the user has set the side
    of only one of them, the other makes it.
    """
    sites = enumerate(layout.sites)
    given = {at: plan.sides[site.name] for at, site in sites if site.name in plan.sides}
    high, _ = high_and_low([hop[:2] for hop in layout.hops], given)
    halves = []
    for first, second, _ in layout.hops:
        first_sends_high = not high[second] if second in given else high[first]
        halves += [first_sends_high, not first_sends_high]
    return halves


def _budget(
    terrain: HeightMap,
    plan: NetworkPlan,
    link: Link,
    tuning: Tuning,
    receivers: list[tuple[bool, float]],
) -> Budget:
    """Each receiver is whether it listens in the upper half, and its interference over noise."""
    radio, directions = plan.equipment, []
    for upper, over_noise in receivers:
        mhz = plan.band.frequency_mhz(tuning.channel, upper)
        tuned = replace(link, frequency_mhz=mhz, polarisation=Polarisation(tuning.polarisation))
        loss = tuned.total_loss_db
        received = radio.power_dbm + 2 * (radio.antenna_gain_dbi(mhz) - radio.feeder_db) - loss
        degradation = 10 * math.log10(1 + over_noise)
        margin = received - radio.threshold_dbm - degradation
        directions.append((Budget(loss, received, degradation, margin, math.nan), tuned))
    weaker, tuned = min(directions, key=lambda direction: direction[0].fade_margin_db)
    return weaker._replace(
        degradation_db=max(budget.degradation_db for budget, _ in directions),
        availability_percent=100 - link_outage_percent(terrain, tuned, weaker.fade_margin_db),
    )
