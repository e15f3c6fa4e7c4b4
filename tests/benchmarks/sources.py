"""Memory against a source's size, for each kind of source and for tables of points."""

import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import command, options, peak_mib, race, report, run
from tests.support import write_raster

WEST, NORTH, METRES = 520_000, 260_000, 60_000


def hills(rows, side):
    """Heights for some rows of a square `side` posts wide, the same hills at every size."""
    y, x = np.asarray(rows)[:, None] / side, np.arange(side) / side
    rough = np.random.default_rng(rows[0]).random((len(rows), side), np.float32)
    return (600 + 200 * np.sin(40 * x) * np.cos(50 * y)).astype(np.float32) + 3 * rough


def strips(side):
    return (range(top, min(top + 500, side)) for top in range(0, side, 500))


def hgt_tiles(folder, side):
    (folder := folder / "tiles").mkdir()
    posts = np.concatenate([hills(rows, side).astype(">i2") for rows in strips(side)], dtype=">i2")
    for south in (49, 50, 51):
        for west in range(17, 22):
            posts.tofile(folder / f"N{south}E0{west}.hgt")
    return folder, 15 * side * side


def geotiff(folder, side):
    posts = np.concatenate([hills(rows, side) for rows in strips(side)])
    path = write_raster(folder / "a.tif", posts, WEST, NORTH, METRES / side, crs=2180, tiled=True)
    return path, side * side


def ascii_grid(folder, side):
    with (folder / "a.asc").open("w") as file:
        file.write(f"ncols {side}\nnrows {side}\ncellsize {METRES / side}\n")
        file.write(f"xllcorner {WEST}\nyllcorner {NORTH - METRES}\n")
        for rows in strips(side):
            np.savetxt(file, hills(rows, side), "%.1f")
    return folder / "a.asc", side * side


def xyz_points(folder, side):
    step = METRES / side
    with (folder / "a.xyz").open("w") as file:
        line = "".join(f"{WEST + step * column:.1f} Y %.1f\n" for column in range(side))
        for rows in strips(side):
            for row, heights in zip(rows, hills(rows, side).tolist(), strict=True):
                file.write(line.replace("Y", f"{NORTH - step * row:.1f}") % tuple(heights))
    return folder / "a.xyz", side * side


def measured(line):
    start = time.perf_counter()
    return f"{peak_mib(line):.0f} MiB, {time.perf_counter() - start:.1f} s"


def build(title, write, sides, repeats):
    for side in sides:
        with tempfile.TemporaryDirectory() as folder:
            source, posts = write(Path(folder), side)
            ours = command("sigma1", "build", Path(folder, "a.img"), source, "--force")
            ours += [] if source.is_dir() else ["--crs", "EPSG:2180"]
            print(f"{title}, {posts / 1e6:.0f} million posts: {measured(ours)}", flush=True)
            if side == sides[-1] and source.is_file() and shutil.which("gdalwarp"):
                peer = ["gdalwarp", "-overwrite", "-r", "bilinear", "-s_srs", "EPSG:2180"]
                peer += ["-t_srs", "EPSG:4326", "-tr", str(1 / 288), str(1 / 444)]
                peer += [source, Path(folder, "b.tif")]
                mine, theirs = race(partial(run, ours), partial(run, peer), repeats)
                report("  build", mine, f"gdalwarp ({peak_mib(peer):.0f} MiB)", theirs)


def points(counts):
    with tempfile.TemporaryDirectory() as name:
        folder, random = Path(name), np.random.default_rng(1305)
        image, table = folder / "a.img", folder / "points.csv"
        run(command("sigma1", "build", image, hgt_tiles(folder, 1201)[0]))
        batch = random.uniform((49, 17), (51.5, 22), (10**5, 2))
        text = "".join(f"P{n},{lat:.6f},{lon:.6f}\n" for n, (lat, lon) in enumerate(batch))
        for count in counts:
            with table.open("w") as file:
                file.writelines(["name,lat,lon\n", *[text] * (count // len(batch))])
            line = command("sigma1", "height", image, "--points", table, "-o", folder / "b.csv")
            print(f"--points, {count:,} points: {measured([*line, '--force'])}", flush=True)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.set_defaults(repeats=1)
    chosen = parser.parse_args()
    build("15 HGT tiles, 3″ and then 1″", hgt_tiles, (1201, 3601), chosen.repeats)
    build("GeoTIFF", geotiff, (6000, 12_000), chosen.repeats)
    build("ASCII grid", ascii_grid, (3000, 6000), chosen.repeats)
    build("XYZ points", xyz_points, (2000, 4000), chosen.repeats)
    points((10**6, 10**7))
