"""Building, decoding and querying the grid maps, each beside its peer."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from emulator import Disk, Executive
from sigma1 import open_map
from sigma1.grid.frames import POLAND, SOUTH
from sigma1.programs.sheets import SheetCoder
from tests.benchmarks.harness import command, options, race, report, run
from tests.benchmarks.sources import gdalwarp, keep_bytecode, race_builds


def build(image, terrain, repeats):
    """Each whole command beside gdalwarp, which is given only the tiles that it needs."""
    for frame, at_most in ((SOUTH, 0.5), (POLAND, 0.3)):
        south, west, north, east = frame.bounds
        tiles = [
            f"/vsigzip/{tile}"
            for tile in sorted(terrain.glob("*.hgt.gz"))
            if south - 1 < int(tile.name[1:3]) < north and west - 1 < int(tile.name[4:7]) < east
        ]
        ours = command("sigma1", "build", image, terrain, "--map", frame.name)
        peer = gdalwarp(tiles, image.with_suffix(".tif"), frame)
        race_builds(f"The {frame.name} map from {len(tiles)} tiles", ours, peer, repeats, at_most)


def decode(image, repeats):
    with Disk(image) as disk:
        runs = [entry.byte_runs()[0] for entry in disk.entries]
    start, end = runs[0][0], sum(runs[-1])

    def decode_all(job):
        coder = SheetCoder(job, POLAND)
        return [coder.read(generation) for generation in POLAND.generations]

    def ours():
        with Executive(image) as executive:
            return executive.run(decode_all)

    def peer():
        triples = np.fromfile(image, np.uint8, end - start, offset=start).reshape(-1, 3)
        high, middle, low = (triples[:, byte].astype(np.int32) for byte in range(3))
        return high << 16 | middle << 8 | low

    mine, theirs = race(ours, peer, 3 * repeats)
    report("Open and decode 504 sheets", mine, "numpy read and widen", theirs, at_most=5)


def query(image, repeats):
    random = np.random.default_rng(1305)
    lat, lon = random.uniform(49, 55, 10**6), random.uniform(14, 24, 10**6)
    points = np.column_stack([lat, lon])
    with open_map(image) as terrain:
        nodes = terrain.raster().values.astype(np.float64)
        axes = 49 + np.arange(2665) / 444, 13 + 50 / 60 + np.arange(3025) / 288
        peer = RegularGridInterpolator(axes, nodes)
        mine, theirs = race(
            lambda: terrain.heights(lat, lon, "bilinear"), lambda: peer(points), repeats
        )
        report("A million bilinear heights", mine, "RegularGridInterpolator", theirs, at_most=1)
        gap = np.nanmax(np.abs(terrain.heights(lat, lon, "bilinear") - peer(points)))
        print(f"  greatest difference {gap:.1g} m")


def start_up(image, repeats):
    bare = [sys.executable, "-c", "import numpy"]
    for line in (("odra", "disk", "ls", image), ("sigma1", "height", image, "50.7358", "15.74")):
        mine, theirs = race(lambda line=line: run(command(*line)), lambda: run(bare), repeats)
        report(" ".join(line[: line.index(image)]), mine, "importing numpy", theirs)


if __name__ == "__main__":
    chosen = options(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        keep_bytecode(folder)
        built = Path(folder, "poland.img")
        build(built, chosen.terrain, chosen.repeats)
        for benchmark in (decode, query, start_up):
            benchmark(built, chosen.repeats)
