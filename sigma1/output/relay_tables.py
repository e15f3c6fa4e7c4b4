"""The tables of sites and hops, which the terminal and the HTML report both show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sigma1.output.relay_report import RelayReport

# A heading, which starts with > if its column is on the right; and the format of a cell.
_SITES = [
    ("Site", "{name}"),
    (">Latitude", "{lat:.6f}"),
    (">Longitude", "{lon:.6f}"),
    (">Ground m", "{height:z.1f}"),
    (">Mast m", "{mast_m:g}"),
]
_HOPS = [
    (">Hop", "{number}"),
    ("From", "{start}"),
    ("To", "{end}"),
    (">km", "{distance_km:.1f}"),
    (">Azimuth", "{azimuth_deg:.1f}°"),
    (">Back", "{back_azimuth_deg:.1f}°"),
    (">Masts m", "{start_mast_m:g}/{end_mast_m:g}"),
]
_RADIO = [
    (">Channel", "{channel} {polarisation:.1}"),
    (">Sends MHz", "{start_sends_mhz:.10g}/{end_sends_mhz:.10g}"),
    (">dBm", "{received_dbm:.1f}"),
    (">Margin dB", "{fade_margin_db:.1f}"),
    (">Available %", "{availability_percent:.5f}"),
]


class TextTable(NamedTuple):
    """As `print_table` takes it."""

    headings: list[str]
    rows: list[list[str]]


def site_table(report: RelayReport) -> TextTable:
    """Where the masts stand."""
    side = [("Sends", "{side}")] if "channels" in report else []
    return _table([*_SITES, *side], report["sites"])


def hop_table(report: RelayReport) -> TextTable:
    """The hops, with their channels if they have any."""
    return _table([*_HOPS, *_RADIO] if report.get("channels") else _HOPS, report["hops"])


def _table(columns: Sequence[tuple[str, str]], items: Sequence[dict[str, Any]]) -> TextTable:
    rows = [
        [cell.format(number=number, **item) for _, cell in columns]
        for number, item in enumerate(items, 1)
    ]
    return TextTable([heading for heading, _ in columns], rows)
