"""Routes, the CELAR frequency assignments, and networks of 16 and 160 towns."""

import json
import subprocess
import tempfile
import time
from functools import partial
from importlib.resources import files
from itertools import pairwise
from pathlib import Path

import sigma1
from sigma1.radio import plan_link
from sigma1.relay.plan_file import MEASURED_SITES
from sigma1.terrain.gazetteer import landmarks
from sigma1.terrain.positions import Bounds
from tests.benchmarks import celar
from tests.benchmarks.harness import command, options, peak_mib, run, seconds
from tests.support import SHARED

KRAKOW, WARSAW, ZAKOPANE = (50.0614, 19.9366), (52.2319, 21.0067), (49.2992, 19.9496)
ROUTES = [
    ("Kraków to Warsaw", KRAKOW, WARSAW, 5800, 7),
    ("Kraków to Warsaw", KRAKOW, WARSAW, 435, 9),
    ("Zakopane to Kraków", ZAKOPANE, KRAKOW, 5800, 3),
]
INLAND = Bounds(49.3, 14.4, 54.6, 23.7)
PARTS = ("routes", "celar", "cities", "towns")


def verdict(met):
    return "met" if met else "MISSED"


def bad_hops(image, report):
    """How many hops `plan_link` does not pass, from either end, with the printed figures."""
    sites, bad = {site["name"]: site for site in report["sites"]}, 0
    hops = {frozenset(pair) for route in report["routes"] for pair in pairwise(route)}
    with sigma1.open_map(image) as terrain:
        for first, second in hops:
            links = [
                plan_link(
                    terrain,
                    *((site["lat"], site["lon"]) for site in (a, b)),
                    frequency_mhz=report["frequency_mhz"],
                    mast_m=a["mast_m"],
                    target_m=b["mast_m"],
                    k=k,
                )
                for a, b in ((sites[first], sites[second]), (sites[second], sites[first]))
                for k in (4 / 3, 2 / 3)
            ]
            clear = all(link.verdict == "clear" for link in links[::2])
            bad += not (clear and all(link.line_of_sight for link in links))
    return bad


def routes(image, folder):
    for name, start, end, mhz, most in ROUTES:
        outputs = "-o", folder / "route.png", "--force", "--json"
        line = command("sigma1", "route", image, *start, *end, "--frequency", mhz, *outputs)
        report = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)
        taken, hops, bad = seconds(partial(run, line)), len(report["hops"]), bad_hops(image, report)
        met = verdict(hops <= most and taken <= 10 and not bad)
        print(f"{name}, {mhz} MHz: {hops} hops, {bad} bad, {taken:.1f} s ({most} in 10 s: {met})")


def assignments(folder):
    for name, (minimise, best) in celar.BEST_KNOWN.items():
        instance, start = celar.read_instance(folder / name), time.perf_counter()
        found = sigma1.relay.assign_channels(*instance, minimise=minimise)
        taken, reached = time.perf_counter() - start, celar.value(found.frequencies, minimise)
        broken = len(celar.faults(instance, found.frequencies))
        met = verdict(reached <= best and taken <= 10 and not broken)
        proof = "proved" if found.proved else "timed out" if found.timed_out else "not proved"
        print(
            f"{name}: {minimise} {reached}, {proof}, {broken} rules broken, {taken:.1f} s "
            f"({best} in 10 s: {met})"
        )


def network(image, folder, count, star=False):
    """The gazetteer's first towns, with the example's equipment, channels and rules."""
    towns = [p for p in landmarks() if not p.is_summit and INLAND.contains(p.lat, p.lon)][:count]
    example = files("sigma1.relay").joinpath("example.toml").read_text("utf-8")
    spokes = [[towns[0].name, town.name] for town in towns[1:]]
    lines = [f"connections = {spokes}" if star else "", "[sites]"]
    lines += [f'"{town.name}" = [{town.lat}, {town.lon}]' for town in towns]
    plan, result = folder / "plan.toml", folder / "plan.json"
    plan.write_text("\n".join([*lines, example[example.index("[equipment]") :]]), "utf-8")
    outputs = [f"--output={folder}/plan.{kind}" for kind in ("html", "kml", "csv", "json")]
    start = time.perf_counter()
    mib = peak_mib(command("sigma1", "network", image, plan, *outputs, "--force"))
    taken, report = time.perf_counter() - start, json.loads(result.read_bytes())
    bad = bad_hops(image, report)
    target = f" (60 s and 1 GiB: {verdict(taken <= 60 and mib <= 1024 and not bad)})"
    print(
        f"{count} towns, {'each to Warsaw' if star else 'joined'}: {len(report['hops'])} hops, "
        f"{bad} bad, {len(report['channels'])} channels (at least {report['least_channels']}), "
        f"{taken:.0f} s, {mib:.0f} MiB{target if count == 16 else ''}"
    )


def main():
    parser = options(__doc__)
    parser.add_argument("--celar", type=Path, default=SHARED / "relay" / "celar")
    parser.add_argument("--image", type=Path, help="a whole-country map, to save building one")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--quick", action="store_true", help="leave out the slow 160 towns")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, image = Path(name), given.image
        if "celar" in given.only:
            assignments(given.celar)
        if not image and set(given.only) != {"celar"}:
            image = folder / "poland.img"
            sigma1.build_map(image, given.terrain, map="poland")
        if "routes" in given.only:
            routes(image, folder)
        if "cities" in given.only:
            network(image, folder, 16)
            network(image, folder, 16, star=True)
        if "towns" in given.only and not given.quick:
            network(image, folder, MEASURED_SITES)


if __name__ == "__main__":
    main()
