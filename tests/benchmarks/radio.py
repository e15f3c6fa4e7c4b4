"""Viewsheds beside gdal_viewshed, and coverage beside pycraf, on the real southern map.

A whole command stands beside a whole command, and a warm call beside a warm call. For the latter,
GDAL's viewshed is called in a loop, from the library that its command uses.
"""

import gzip
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import rasterio
from scipy.ndimage import zoom

from emulator.host.cores import cores
from emulator.host.native.loops import NativeLoop
from sigma1 import build_map, open_map
from sigma1.radio import find_viewshed, plan_link, predict_coverage
from sigma1.radio.ground import node_on_plane
from sigma1.radio.profile import ELLIPSOID
from sigma1.radio.rays import Samples, whole_path
from sigma1.radio.region import Region, node_degrees
from sigma1.terrain.rasters import Raster, Summits
from tests.benchmarks.harness import command, options, race, report, run, seconds
from tests.support import write_raster

SITES = {
    "Mountain (Babia Góra)": (49.5731, 19.5294),
    "Foothill (Chorągwica)": (49.9560, 20.0820),
    "Lowland (Opole)": (50.6700, 17.9300),
}
MAST, TARGET, K, RADIUS_KM = 30, 2, 4 / 3, 100
FINER = 4
COVERAGE_KM, FREQUENCY_MHZ, RECEIVER = 50, 600, 10

# It has a process of its own, because rasterio has loaded another GDAL into this one.
GDAL = """
import ctypes, ctypes.util, json, sys
from ctypes import c_char_p, c_double, c_int, c_void_p

source, *heights, curvature = json.loads(sys.argv[1])
gdal = ctypes.CDLL(ctypes.util.find_library("gdal"))
for name in ("GDALOpen", "GDALGetRasterBand", "GDALViewshedGenerate"):
    getattr(gdal, name).restype = c_void_p
gdal.GDALViewshedGenerate.argtypes = [
    *(c_void_p, c_char_p, c_char_p, c_void_p), *[c_double] * 9,
    *(c_int, c_double, c_void_p, c_void_p, c_int, c_void_p),
]
gdal.GDALAllRegister()
band = gdal.GDALGetRasterBand(c_void_p(gdal.GDALOpen(source.encode(), 0)), 1)
for _ in sys.stdin:  # after the first turn, the heights are in GDAL's block cache
    seen = gdal.GDALViewshedGenerate(
        band, b"MEM", b"", None, 0, 0, *heights, 1, 0, 0, -1, curvature, 2, 0, None, None, 1, None
    )
    assert seen
    gdal.GDALClose(c_void_p(seen))
    print(flush=True)
"""

PYCRAF = """
import json, os, sys, time
import numpy as np
from astropy import units as u
from pycraf import pathprof

tiles, lat, lon, size, step, mhz, mast, receiver, threads = json.loads(sys.argv[1])
pathprof.SrtmConf.set(srtm_dir=tiles, download="never")
pathprof.set_num_threads(threads)
answers, sys.stdout = sys.stdout, open(os.devnull, "w")
for _ in sys.stdin:
    start = time.perf_counter()
    ground = pathprof.height_map_data(
        lon * u.deg, lat * u.deg, size * u.deg, size * u.deg, map_resolution=step * u.deg
    )
    middle = time.perf_counter()
    loss = pathprof.atten_map_fast(
        mhz * u.MHz, 290 * u.K, 1013 * u.hPa, mast * u.m, receiver * u.m, 50 * u.percent, ground
    )
    end = time.perf_counter()
    print(json.dumps([end - start, end - middle, loss["L_b"].size]), file=answers, flush=True)
"""


def viewshed_of(terrain, site):
    return find_viewshed(terrain, site, radius_km=RADIUS_KM, mast_m=MAST, target_m=TARGET).visible


def viewshed_speed(terrain, site, folder, chosen):
    peer = gdal_command(Region.round_site(terrain, site, 1000 * RADIUS_KM).raster, site, folder)
    settings = "--mast", MAST, "--target", TARGET, "--radius", RADIUS_KM
    output = "-o", folder / "ours.tif", "--force"
    line = command("sigma1", "viewshed", folder / "south.img", *site, *settings, *output)
    run(line)
    mine, theirs = race(lambda: run(line), lambda: run(peer), chosen.repeats)
    report("  sigma1 viewshed", mine, "gdal_viewshed", theirs, at_most=6)
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)):
        report("  The first time, with compiling", seconds(lambda: run(line)), "the same", theirs)

    warm = [sys.executable, "-c", GDAL, json.dumps([str(peer[-2]), MAST, TARGET, 1 / K])]
    with subprocess.Popen(warm, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as gdal:

        def one_turn():
            print(file=gdal.stdin, flush=True)
            if not gdal.stdout.readline():
                sys.exit("GDAL's library could not find the viewshed")

        mine, theirs = race(lambda: viewshed_of(terrain, site), one_turn, chosen.repeats + 1)
    report(f"  find_viewshed, warm, on {cores()} cores", mine, "GDALViewshedGenerate", theirs)


def viewshed_agreement(terrain, site, folder, chosen):
    found = viewshed_of(terrain, site)
    known = ~np.isnan(found.values)
    print(f"  {known.sum():,} cells, {np.mean(found.values[known]):.1%} of them visible")
    around = Region.round_site(terrain, site, 1000 * RADIUS_KM)
    ground, every_path = around.seen_from(around.site(site, MAST)), np.ones(known.shape)
    LINES_OF_SIGHT(ground, known, Samples.for_any_line(around.surface), every_path)
    agreement("each cell's own path", found.values[known], every_path[known], 99.5)

    rows, columns = np.random.default_rng(1305).permutation(np.argwhere(known))[: chosen.links].T
    ends = found.bounds.south + rows * found.lat_step, found.bounds.west + columns * found.lon_step
    links = [
        plan_link(terrain, site, end, frequency_mhz=100, mast_m=MAST, target_m=TARGET).line_of_sight
        for end in zip(*ends, strict=True)
    ]
    agreement(f"{len(links):,} random links", found.values[rows, columns], np.array(links), 99.5)

    peer = gdal_command(around.raster, site, folder)
    run(peer)
    with rasterio.open(peer[-1]) as result:
        theirs = result.read(1)[::-1]
    agreement("gdal_viewshed, which lacks the peaks,", found.values[known], theirs[known], 97)

    with mock.patch.object(terrain, "summits", return_value=Summits.joined([])):
        bare = viewshed_of(terrain, site).values
    both = ~np.isnan(bare)
    agreement("gdal_viewshed, neither having peaks,", bare[both], theirs[both], 97)

    run(gdal_command(with_peaks(around), site, folder))
    with rasterio.open(peer[-1]) as result:
        theirs = result.read(1)[::-FINER, ::FINER]
    agreement("gdal_viewshed, both having peaks,", found.values[known], theirs[known], 97)


def with_peaks(around):
    """Our ground on a finer grid, which is how a peak between nodes can be shown to GDAL."""
    nodes, bounds = around.raster.values, around.raster.bounds
    times = [(FINER * (size - 1) + 1) / size for size in nodes.shape]
    fine = Raster(zoom(nodes, times, order=1), bounds)
    lat, lon = node_degrees(fine)
    inside = 1 + np.argwhere(np.ones((FINER - 1, FINER - 1)))
    rows, columns = (FINER * np.argwhere(around.surface.peak_at)[:, np.newaxis] + inside).T
    fine.values[rows, columns] = around.heights(lat[rows], lon[columns])
    return fine


def lines_of_sight(ground, wanted, room, seen):
    """A link's test at every node, on the link's own samples."""
    for row in range(wanted.shape[0]):
        for column in range(wanted.shape[1]):
            place, height = node_on_plane(ground, row, column), ground.surface.heights[row, column]
            if not wanted[row, column] or math.hypot(*place) <= 1:
                continue
            count = whole_path(ground, place, height, room)
            length, eye = room.distances[count - 1], ground.site.height + MAST
            for at in range(1, count - 1):
                km = room.distances[at]
                top = room.heights[at] + 500 * km * (length - km) / (K * 6371)
                if top > eye + (height + TARGET - eye) * km / length:
                    seen[row, column] = 0
                    break


LINES_OF_SIGHT = NativeLoop(lines_of_sight, "the benchmark's own link test")


def gdal_command(nodes, site, folder):
    """GDAL needs metres, so it gets the same nodes, spaced as they are at the site."""
    lat, lon = site
    dx = ELLIPSOID.inv(lon, lat, lon + nodes.lon_step, lat)[2]
    dy = ELLIPSOID.inv(lon, lat, lon, lat + nodes.lat_step)[2]
    west = (nodes.bounds.west - lon) / nodes.lon_step * dx
    north = (nodes.bounds.north - lat) / nodes.lat_step * dy
    crs = f"+proj=aeqd +lat_0={lat} +lon_0={lon} +R=6371000"
    source = write_raster(folder / "nodes.tif", nodes.values[::-1], west, north, dx, dy, crs)
    words = f"gdal_viewshed -q -ox 0 -oy 0 -oz {MAST} -tz {TARGET} -cc {1 / K} -vv 1 -iv 0"
    return [*words.split(), source, folder / "gdal.tif"]


def agreement(peer, ours, theirs, at_least):
    same = 100 * np.mean(ours == theirs)
    overlap = np.sum((ours == 1) & (theirs == 1)) / np.sum((ours == 1) | (theirs == 1))
    print(
        f"  Agrees with {peer} on {same:.3f}% of cells (target at least {at_least}%: "
        f"{'met' if same >= at_least else 'MISSED'}); the visible areas overlap by {overlap:.1%}",
        flush=True,
    )


def coverage(terrain, site, folder, chosen):
    def ours():
        signal = {"frequency_mhz": FREQUENCY_MHZ, "erp_w": 1000, "target_m": RECEIVER}
        return predict_coverage(terrain, site, radius_km=COVERAGE_KM, mast_m=MAST, **signal).field

    field = ours()
    # pycraf maps a square of square cells: ours is given the circle's area and a cell's area.
    size = math.sqrt(math.pi) * COVERAGE_KM / 111.2
    step = math.sqrt(field.lat_step * field.lon_step * math.cos(math.radians(site[0])))
    given = [str(folder), *site, size, step, FREQUENCY_MHZ, MAST, RECEIVER, cores()]
    line = [chosen.pycraf, "-W", "ignore", "-c", PYCRAF, json.dumps(given)]
    times = []
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        for _ in range(2):  # each takes seconds; the first also loads the tiles
            print(file=peer.stdin, flush=True)
            whole, last_stage, cells = json.loads(peer.stdout.readline())
            start, cpu = time.perf_counter(), time.process_time()
            ours()
            times.append(
                (time.perf_counter() - start, time.process_time() - cpu, whole, last_stage)
            )
    mine, cpu, _, _ = min(times)
    whole, last_stage = np.min(times, axis=0)[2:]
    ours_cells = np.isfinite(field.values).sum()
    print(f"  Coverage: {ours_cells:,} cells on {cpu / mine:.1f} cores; pycraf: {cells:,} cells")
    report("  Coverage", mine, "pycraf's height_map_data and atten_map_fast", whole, at_most=1)
    report("  Coverage", mine, "atten_map_fast alone", last_stage)


def site_heights(terrain):
    """How far the ground of a link differs from `sigma1 height`, at places chosen at random."""
    region, random = Region(terrain, terrain.bounds), np.random.default_rng(1305)
    tops = region.summits
    south, west, north, east = terrain.bounds
    beside_peaks = random.uniform(-0.001, 0.001, (2, len(tops.lat))) + tops[:2]
    for where, (lat, lon) in {
        "the whole map": random.uniform((south, west), (north, east), (100_000, 2)).T,
        "within about 100 m of a stored peak": beside_peaks,
        "the Tatras": random.uniform((49.15, 19.7), (49.28, 20.3), (100_000, 2)).T,
    }.items():
        apart = np.abs(region.heights(lat, lon) - terrain.heights(lat, lon))
        median, most, worst = np.nanpercentile(apart, [50, 99, 100])
        print(f"  {where}: median {median:.1f} m, 99% under {most:.0f} m, at most {worst:.0f} m")


def main():
    parser = options(__doc__)
    parser.add_argument("--pycraf", help="a Python that has pycraf; without it, no coverage")
    parser.add_argument("--links", type=int, default=2000, help="random links to check at a site")
    chosen = parser.parse_args()
    if not shutil.which("gdal_viewshed"):
        sys.exit("the peer, gdal_viewshed, is missing; install gdal-bin")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # pip compiles Python's bytecode when it installs, so our command gets it beforehand.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        build_map(folder / "south.img", chosen.terrain)
        for tile in chosen.terrain.glob("N[45][901]E0*.hgt.gz") if chosen.pycraf else ():
            (folder / tile.stem).write_bytes(gzip.decompress(tile.read_bytes()))
        with open_map(folder / "south.img") as terrain:
            for title, (lat, lon) in SITES.items():
                print(title)
                node = round(lat * 444) / 444, round(lon * 288) / 288  # GDAL stands only on nodes
                viewshed_speed(terrain, node, folder, chosen)
                viewshed_agreement(terrain, node, folder, chosen)
                if chosen.pycraf:
                    coverage(terrain, node, folder, chosen)
            print("A link's ground, less `sigma1 height`")
            site_heights(terrain)


if __name__ == "__main__":
    main()
