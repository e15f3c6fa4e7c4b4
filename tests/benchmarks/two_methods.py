"""The tables in docs/contours.md: both methods on the same ground, and real contour lines."""

import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import rasterio

from emulator import Disk
from emulator.errors import OdraWarning
from sigma1 import build_map, open_map
from sigma1.grid.frames import SOUTH
from sigma1.maps.contour_build import build_contours
from sigma1.sources.model import open_sources
from tests.benchmarks.harness import command, options

POINTS = 20_000
MAPS = [
    ("Tatras", 22, {}),
    ("Tatras", 22, {"interval": 20}),
    ("Tatras", 22, {"interval": 20, "step": 25}),
    ("Tatras", 22, {"interval": 100, "step": 250}),
    ("Opole plain", 224, {}),
    ("Opole plain", 224, {"interval": 5}),
]


def errors(error):
    return f"{np.sqrt(np.nanmean(error**2)):.1f} m | {np.nanmax(np.abs(error)):.0f} m"


def compare(image, terrain, ground, generation, settings):
    south, west, north, east = area = SOUTH.sheet_bounds(generation)
    if settings:
        facts = build_contours(image, terrain, bounds=area, **settings).facts
        name = f"contours every {facts['interval_m']:g} m, step {facts['step_m']:.3g} m"
    else:
        build_map(image, terrain, bounds=area)
        name = "grid"
    random = np.random.default_rng(1986)
    lat, lon = random.uniform(south, north, POINTS), random.uniform(west, east, POINTS)
    with open_map(image) as built, open_sources([terrain]) as source:
        error = built.heights(lat, lon) - source.heights(lat, lon)
    with Disk(image) as disk:
        words = sum(entry.words for entry in disk.entries)
    ends = south + 0.02, west + 0.02, north - 0.02, east - 0.02
    profile = json.loads(
        subprocess.check_output(command("sigma1", "profile", image, *ends, "--json"))
    )
    reads, seconds = profile["clock"]["reads"], profile["clock"]["seconds"]
    print(f"| {ground} | {name} | {errors(error)} | {words:,} | {reads:,} | {seconds:.1f} s |")


def real_lines(image, samples, name):
    facts = build_contours(image, samples / name).facts
    with rasterio.open(samples / "bodity_reprojected.tif") as dem:
        posts = dem.read(1, masked=True).astype(float).filled(np.nan)
        rows, columns = np.array(np.nonzero(~np.isnan(posts))) + 0.5
        lat, lon = dem.bounds.top - rows * dem.res[1], dem.bounds.left + columns * dem.res[0]
    with open_map(image) as built:
        error = built.heights(lat, lon) - posts[~np.isnan(posts)]
    answered = 1 - np.isnan(error).mean()
    print(
        f"| {name} | {facts['contours']} | {facts['interval_m']:g} m | {facts['step_m']:.1f} m | "
        f"{errors(error)} | {answered:.1%} of {len(error):,} | {facts['words']:,} |"
    )


if __name__ == "__main__":
    chosen = options(__doc__).parse_args()
    warnings.simplefilter("ignore", OdraWarning)
    with tempfile.TemporaryDirectory() as folder:
        for number, row in enumerate(MAPS):
            compare(Path(folder, f"{number}.img"), chosen.terrain, *row)
        for lines in ("contour.geojson", "contours_15m.shp"):
            real_lines(Path(folder, f"{lines}.img"), chosen.terrain.parent / "samples", lines)
