"""The accuracy study on real terrain, for the three grids; and how far the arithmetics differ."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from emulator import Real
from sigma1 import open_map
from sigma1.grid.frames import SOUTH
from sigma1.maps.period import generation_number
from tests.benchmarks.harness import command, options, run


def study(image, terrain, *arguments):
    line = command("sigma1", "accuracy", image, terrain, "--json", *arguments)
    tables = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)["tables"]
    print(f"\n{image.stem}", *arguments)
    print("  n  ", *(f"{t['terrain']} {t['n']}" for t in tables[:4]))
    for first in range(0, len(tables), 4):
        row = tables[first : first + 4]
        print(
            f"  {row[0]['formula']} deviation",
            *(f"{t['difference']['deviation']:5.1f}" for t in row),
            " rms",
            *(f"{t['rms']:5.1f}" for t in row),
            f" mountain errors over 60 m {100 * row[3]['share_over_60_m']:.2f}%",
        )


def arithmetics(image):
    random = np.random.default_rng(1305)
    south, west, north, east = SOUTH.bounds
    lat, lon = random.uniform(south, north, 10**6), random.uniform(west, east, 10**6)
    lines = np.round(lat[: 10**5] * 444) / 444, lon[: 10**5]
    with open_map(image) as host:
        odra = host.with_arithmetic("odra")
        print("\nodra - host, m. Of 10^6 random points: how many over 1 mm, the rest's greatest;")
        print("on a row of nodes: the greatest, the mean, % over 1 mm")
        for method in host.methods:
            anywhere, on_rows = (
                np.abs(odra.heights(*points, method) - host.heights(*points, method))
                for points in ((lat, lon), lines)
            )
            figures = [np.sum(anywhere > 1e-3), anywhere[anywhere <= 1e-3].max()]
            figures += [np.nanmax(on_rows), np.nanmean(on_rows), 100 * np.mean(on_rows > 1e-3)]
            print(f"  {method:14}", *(f"{figure:9.3g}" for figure in figures))
    corners = np.array([SOUTH.sheet_bounds(g)[:2] for g in SOUTH.generations]).T
    for what, points in (("random points", (lat, lon)), ("south-west corners", corners)):
        exact = SOUTH.generation(*SOUTH.cell(*SOUTH.position(*points)))
        other = generation_number(SOUTH, *(Real(np.radians(angle)) for angle in points)) != exact
        print(f"  another generation number at {other.sum()} of {len(other):,} {what}")


if __name__ == "__main__":
    tiles = options(__doc__).parse_args().terrain
    with tempfile.TemporaryDirectory() as folder:
        run(command("sigma1", "build", fine := Path(folder, "250 m.img"), tiles))
        study(fine, tiles)
        study(fine, tiles, "--routes", 2000)
        for grid in (500, 1000):
            forms, coarse = Path(folder, f"{grid}"), Path(folder, f"{grid} m.img")
            run(command("sigma1", "forms", "export", fine, "--grid", grid, "-o", forms))
            run(command("sigma1", "forms", "load", coarse, forms))
            study(coarse, tiles, "--routes", 2000)
        arithmetics(fine)
