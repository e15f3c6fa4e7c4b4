"""The contour map of a Tatra sheet at 20 m: building beside contourpy, heights beside shapely."""

import gzip
import tempfile
import warnings
from pathlib import Path

import numpy as np
import shapely
from contourpy import contour_generator

from emulator.errors import OdraWarning
from sigma1 import open_map
from sigma1.contours.rings import closed
from sigma1.contours.tracing import trace
from sigma1.maps.contour_build import build_contours
from sigma1.sources.model import open_sources
from sigma1.terrain.positions import Bounds
from tests.benchmarks.harness import command, options, peak_mib, race, report, run, seconds
from tests.support import SHEET_22

INTERVAL = 20
POINTS = 10_000


def sheet_posts(tiles):
    """The sheet's 301 x 301 posts, rows from the south, read without our code."""
    west, east = (
        np.frombuffer(gzip.decompress(tile.read_bytes()), ">i2").reshape(1201, 1201)[:899:-1]
        for tile in tiles
    )
    return np.hstack([west[:, 1000:1200], east[:, :101]]).astype(float)


def build(image, tiles, repeats):
    posts = sheet_posts(tiles)
    levels = np.arange(-(-posts.min() // INTERVAL) * INTERVAL, posts.max(), INTERVAL)

    def ours():
        image.unlink(missing_ok=True)
        return build_contours(image, tiles, interval=INTERVAL, bounds=SHEET_22).facts

    facts = ours()  # the first run compiles
    mine, theirs = race(ours, lambda: contour_generator(z=posts).multi_lines(levels), repeats)
    report("Build sheet 22, tiles to disk image", mine, "contourpy's tracing", theirs, at_most=20)
    print("  {contours:,} contours, a step of {step_m:.2f} m, {words:,} words".format(**facts))
    line = command("sigma1", "contours", "build", image, *tiles, "--interval", INTERVAL, "--force")
    line += ["--bounds", *map(str, SHEET_22)]
    print(f"  as a command {seconds(lambda: run(line)):.2g} s, {peak_mib(line):.0f} MiB")


def shapely_heights(tiles):
    """Formula 3-2 through an STRtree, on the same contours before snapping."""
    with open_sources(tiles) as source:
        drawing = trace(source, Bounds(*SHEET_22), INTERVAL)
    levels = np.array(drawing.heights)
    lines = np.array([shapely.LineString(line) for line in drawing.lines])
    insides = np.array([shapely.Polygon(closed(line, drawing.frame)) for line in drawing.lines])
    areas = shapely.area(insides)
    shapely.prepare(insides)
    shapely.prepare(lines)

    def smallest_round(points, larger_than):
        ring, point = shapely.STRtree(points).query(insides, predicate="contains")
        order = np.argsort(-areas[ring])
        order = order[areas[ring[order]] > larger_than[point[order]]]
        result = np.full(len(points), -1)
        result[point[order]] = ring[order]
        return result

    parents = smallest_round(shapely.line_interpolate_point(lines, 0.5, normalized=True), areas)
    loops = {r: [*np.flatnonzero(parents == r), *[r] * (r >= 0)] for r in range(-1, len(lines))}

    def heights(lat, lon):
        points = shapely.points(*drawing.frame.position(lat, lon))
        near = [loops[ring] for ring in smallest_round(points, np.zeros(len(points))).tolist()]
        point, ring = np.repeat(np.arange(len(near)), [*map(len, near)]), np.concatenate(near)
        # Unlike `distance`, `shortest_line` uses the prepared lines' index.
        weights = 1 / shapely.length(shapely.shortest_line(lines[ring], points[point]))
        return np.bincount(point, levels[ring] * weights) / np.bincount(point, weights)

    return heights


def query(image, tiles, repeats):
    south, west, north, east = SHEET_22
    random = np.random.default_rng(1305)
    lat, lon = random.uniform(south, north, POINTS), random.uniform(west, east, POINTS)
    peer = shapely_heights(tiles)

    def from_the_image():
        with open_map(image) as terrain:
            return terrain.heights(lat, lon)

    gap = from_the_image() - peer(lat, lon)
    with open_map(image) as terrain:
        mine, theirs = race(lambda: terrain.heights(lat, lon), lambda: peer(lat, lon), repeats)
    report(f"{POINTS:,} heights", mine, "shapely's STRtree", theirs, at_most=1)
    print(f"  {seconds(from_the_image):.2g} s with opening the image and reading the records")
    print(f"  RMS difference from shapely {np.sqrt(np.mean(gap**2)):.2f} m")


def accuracy(image, tiles):
    lat, lon = SHEET_22[0] + np.arange(301) / 1200, SHEET_22[1] + np.arange(301) / 1200
    with open_map(image) as terrain:
        error = terrain.heights(lat[:, np.newaxis], lon) - sheet_posts(tiles)
    rms = np.sqrt(np.mean(error**2))
    verdict = "met" if rms < INTERVAL / 2 else "MISSED"
    print(f"RMS error at all {error.size:,} posts: {rms:.2f} m (target under 10: {verdict})")


if __name__ == "__main__":
    chosen = options(__doc__).parse_args()
    sources = [chosen.terrain / f"N49E0{degree}.hgt.gz" for degree in (19, 20)]
    warnings.simplefilter("ignore", OdraWarning)
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "contours.img")
        build(built, sources, chosen.repeats)
        query(built, sources, chosen.repeats)
        accuracy(built, sources)
