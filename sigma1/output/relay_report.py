"""A route or a network as plain values: its JSON, from which every other output is made."""

import math
from typing import TYPE_CHECKING, Any, TypeAlias

from emulator.host.text import counted
from sigma1.relay.breaks import RouteBreak
from sigma1.relay.layout import PlannedHop, RelayLayout
from sigma1.relay.sites import HOP_TEST
from sigma1.terrain.heightmap import HeightMap

if TYPE_CHECKING:
    from sigma1.relay.network import RelayNetwork

RelayReport: TypeAlias = dict[str, Any]

OUR_ADDITION = "Relay planning is our addition: the text of the 1986 report stops at the map."

_RADIO_KEYS = (
    *("channel", "polarisation", "start_sends_mhz", "end_sends_mhz", "loss_db", "received_dbm"),
    *("degradation_db", "fade_margin_db", "availability_percent"),
)


def layout_report(terrain: HeightMap, layout: RelayLayout, title: str) -> RelayReport:
    """The sites and hops, and what the search was allowed."""
    limits, names = layout.limits, [site.name for site in layout.sites]
    return {
        "title": title,
        "sites": [
            {
                "name": site.name,
                "lat": site.lat,
                "lon": site.lon,
                "height": round(site.ground_m, 2),
                "mast_m": site.mast_m,
                "new": site.new,
            }
            for site in layout.sites
        ],
        "hops": [_hop(hop, names) for hop in layout.hops],
        "routes": [[names[at] for at in route] for route in layout.routes],
        "breaks": [_break(each) for each in layout.breaks],
        "failures": [str(each) for each in layout.breaks],
        "warnings": layout.warnings,
        "frequency_mhz": limits.frequency_mhz,
        "max_mast_m": limits.mast_m,
        "min_mast_m": limits.min_mast_m,
        "max_hop_km": limits.max_hop_km,
        "avoid": [area.name for area in limits.barred],
        "hop_test": HOP_TEST,
        "method": OUR_ADDITION,
        "map": terrain.name,
        "synthetic": terrain.synthetic,
        "provenance": terrain.provenance,
    }


def network_report(terrain: HeightMap, network: "RelayNetwork") -> RelayReport:
    """The same, with the channels and what each hop receives."""
    plan, channels = network.plan, network.channels
    report = layout_report(terrain, network.layout, plan.title)
    for site, side in zip(report["sites"], network.sides, strict=True):
        site["side"] = side
    for at, hop in enumerate(report["hops"]):
        hop |= dict.fromkeys(_RADIO_KEYS)
        if channels.tunings:
            tuning, budget = channels.tunings[at], network.budgets[at]
            hop |= tuning._asdict() | {key: round(db, 2) for key, db in budget._asdict().items()}
            hop["availability_percent"] = math.floor(1e5 * budget.availability_percent) / 1e5
            for key, terminal in ("start_sends_mhz", 2 * at), ("end_sends_mhz", 2 * at + 1):
                hop[key] = plan.band.frequency_mhz(tuning.channel, network.sends_high[terminal])
    report["channels"] = [
        {
            "channel": channel,
            "lower_mhz": plan.band.frequency_mhz(channel, upper=False),
            "upper_mhz": plan.band.frequency_mhz(channel, upper=True),
        }
        for channel in channels.used
    ]
    return report | {
        "proved_least": bool(channels.tunings) and len(channels.used) == channels.least,
        "least_channels": channels.least if channels.tunings else None,
        "conflicting_hops": [at + 1 for at in channels.conflict],
        "failures": [*report["failures"], *network.failures()],
        "warnings": [*report["warnings"], *network.warnings()],
        "equipment": plan.equipment.model_dump(),
        "band": plan.band.model_dump(),
        "rules": plan.rules.model_dump() | {"min_mast_m": plan.limits.min_mast_m},
    }


def summary(report: RelayReport) -> list[tuple[str, str]]:
    """The main facts in words, each with a label."""
    sites, hops = report["sites"], report["hops"]
    facts = []
    if hops:
        length = sum(hop["distance_km"] for hop in hops)
        relays = counted(sum(site["new"] for site in sites), "new relay")
        masts = [site["mast_m"] for site in sites]
        facts += [
            ("Hops", f"{len(hops)}, {length:,.1f} km in all, with {relays}"),
            ("Masts", f"{sum(masts):,.1f} m in all; the tallest is {max(masts):g} m"),
        ]
    if channels := report.get("channels"):
        proof = f"not proved the least: at least {report['least_channels']} are needed"
        if report["proved_least"]:
            proof = "proved the least for these hops and sides"
        worst, limit = max(h["degradation_db"] for h in hops), report["rules"]["max_degradation_db"]
        summed = (
            f"summed, it raises a threshold by {worst:.2f} dB at most; the limit is {limit:g} dB"
        )
        facts += [
            ("Channels", f"{len(channels)} of {report['band']['count']}, {proof}"),
            ("Interference", summed),
        ]
    return [
        *facts,
        ("Each hop", f"at {report['frequency_mhz']:g} MHz, {report['hop_test']}"),
        ("Method", report["method"]),
    ]


def _hop(hop: PlannedHop, names: list[str]) -> dict[str, Any]:
    link, path = hop.link, hop.link.profile.path
    return {
        "start": names[hop.first],
        "end": names[hop.second],
        "distance_km": round(path.length_km, 3),
        "azimuth_deg": round(path.azimuth_deg, 2),
        "back_azimuth_deg": round(path.back_azimuth_deg, 2),
        "start_mast_m": link.mast_m,
        "end_mast_m": link.target_m,
    }


def _break(found: RouteBreak) -> dict[str, Any]:
    path = found.gap.profile.path
    return {
        "start": found.ends[0].name,
        "end": found.ends[1].name,
        "gap": [{"lat": lat, "lon": lon} for lat, lon in (path.start, path.end)],
        "gap_km": round(path.length_km, 3),
        "reason": found.reason,
        "remedies": [remedy._asdict() for remedy in found.remedies],
    }
