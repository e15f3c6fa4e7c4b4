"""How `route` and `network` end: they write their files, print, and fail if the plan did."""

from collections.abc import Sequence
from pathlib import Path

from emulator.host.terminal import print_facts, print_json, print_table, warn
from sigma1.errors import PlanningError
from sigma1.output.relay_files import save_relays
from sigma1.output.relay_report import RelayReport, summary
from sigma1.output.relay_tables import hop_table, site_table
from sigma1.relay.layout import RelayLayout
from sigma1.terrain.heightmap import HeightMap


def show_relays(
    terrain: HeightMap,
    layout: RelayLayout,
    report: RelayReport,
    outputs: Sequence[Path],
    force: bool,
    as_json: bool,
) -> None:
    """A plan that failed is written too, since its map shows where."""
    for path in outputs:
        save_relays(terrain, layout, report, path, force)
    if as_json:
        print_json(report)
    else:
        if report["hops"]:
            for table in (site_table(report), hop_table(report)):
                print_table(*table)
                print()
        written = [("Written", path) for path in outputs]
        print_facts([*summary(report), ("Terrain", terrain.provenance), *written])
    for warning in report["warnings"]:
        warn(warning)
    if report["failures"]:
        raise PlanningError("\nerror: ".join(report["failures"]))
