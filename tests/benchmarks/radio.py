"""Viewsheds beside gdal_viewshed, and coverage beside pycraf, on the real southern map."""

import gzip
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numba
import numpy as np
import rasterio
from scipy.ndimage import zoom

from emulator.host.cores import cores
from sigma1 import build_map, open_map
from sigma1.output.geotiff import write_geotiff
from sigma1.radio import find_viewshed, plan_link, predict_coverage
from sigma1.radio.ground import Surroundings, node_degrees
from sigma1.radio.profile import ELLIPSOID
from sigma1.radio.rays import Samples, node_on_plane, whole_path
from sigma1.terrain.rasters import Raster, Summits
from tests.benchmarks.harness import options, race, report, run
from tests.support import write_raster

SITES = {
    "Mountain (Babia Góra)": (49.5731, 19.5294),
    "Foothill (Chorągwica)": (49.9560, 20.0820),
    "Lowland (Opole)": (50.6700, 17.9300),
}
MAST, TARGET, K, RADIUS_KM = 30, 2, 4 / 3, 100
FINER = 4
COVERAGE_KM, FREQUENCY_MHZ, RECEIVER = 50, 600, 10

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


def viewshed(terrain, site, folder, chosen):
    def ours():
        return find_viewshed(terrain, site, radius_km=RADIUS_KM, mast_m=MAST, target_m=TARGET)

    def ours_to_a_file():
        write_geotiff(ours().visible, folder / "ours.tif", "uint8", 255, "", {}, force=True)

    found = ours().visible
    known = ~np.isnan(found.values)
    print(f"  {known.sum():,} cells, {np.mean(found.values[known]):.1%} of them visible")
    around = Surroundings.within(terrain, site, RADIUS_KM)
    ground = around.ground
    every_path = lines_of_sight(ground, known, Samples.for_any_line(ground))
    agreement("each cell's own path", found.values[known], every_path[known], 99.5)

    rows, columns = np.random.default_rng(1305).permutation(np.argwhere(known))[: chosen.links].T
    ends = found.bounds.south + rows * found.lat_step, found.bounds.west + columns * found.lon_step
    links = [
        plan_link(terrain, site, end, frequency_mhz=100, mast_m=MAST, target_m=TARGET).line_of_sight
        for end in zip(*ends, strict=True)
    ]
    agreement(f"{len(links):,} random links", found.values[rows, columns], np.array(links), 99.5)

    peer = gdal_command(around.raster, site, folder)
    for what, work in (("Viewshed", ours), ("With its GeoTIFF written", ours_to_a_file)):
        mine, theirs = race(work, lambda: run(peer), chosen.repeats)
        report(f"  {what}", mine, "gdal_viewshed", theirs, at_most=1)
    with rasterio.open(peer[-1]) as result:
        theirs = result.read(1)[::-1]
    agreement("gdal_viewshed, which lacks the peaks,", found.values[known], theirs[known], 97)

    with mock.patch.object(terrain, "summits", return_value=Summits.joined([])):
        bare = ours().visible.values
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
    for corner in FINER * np.argwhere(around.ground.peak_at):
        for row, column in corner + 1 + np.argwhere(np.ones((FINER - 1, FINER - 1))):
            fine.values[row, column] = around.height_at(lat[row], lon[column])
    return fine


@numba.njit
def lines_of_sight(ground, wanted, room):
    """A link's test at every node, on the link's own samples."""
    seen = np.ones(wanted.shape)
    for row, column in np.argwhere(wanted):
        place, height = node_on_plane(ground, row, column), ground.heights[row, column]
        if math.hypot(*place) > 1:
            count = whole_path(ground, place, height, room)
            length, eye = room.distances[count - 1], ground.height + MAST
            for at in range(1, count - 1):
                km = room.distances[at]
                top = room.heights[at] + 500 * km * (length - km) / (K * 6371)
                if top > eye + (height + TARGET - eye) * km / length:
                    seen[row, column] = 0
                    break
    return seen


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


def main():
    parser = options(__doc__)
    parser.add_argument("--pycraf", help="a Python that has pycraf; without it, no coverage")
    parser.add_argument("--links", type=int, default=2000, help="random links to check at a site")
    chosen = parser.parse_args()
    if not shutil.which("gdal_viewshed"):
        sys.exit("the peer, gdal_viewshed, is missing; install gdal-bin")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build_map(folder / "south.img", chosen.terrain)
        for tile in chosen.terrain.glob("N[45][901]E0*.hgt.gz") if chosen.pycraf else ():
            (folder / tile.stem).write_bytes(gzip.decompress(tile.read_bytes()))
        with open_map(folder / "south.img") as terrain:
            for title, (lat, lon) in SITES.items():
                print(title)
                node = round(lat * 444) / 444, round(lon * 288) / 288  # GDAL stands only on nodes
                viewshed(terrain, node, folder, chosen)
                if chosen.pycraf:
                    coverage(terrain, node, folder, chosen)


if __name__ == "__main__":
    main()
