"""Builds from large sources beside gdalwarp, and memory against a source's or a table's size."""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from sigma1.grid.frames import POLAND, SOUTH
from tests.benchmarks.harness import command, options, peak_mib, race, report, run
from tests.support import write_raster

WEST, NORTH, METRES = 520_000, 260_000, 60_000


NO_SIDECARS = ["--config", "CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"]


def gdalwarp(sources, output, frame=None):
    """The command that resamples sources to a map's nodes, or to its spacing over their extent."""
    if not shutil.which("gdalwarp"):
        sys.exit("the peer, gdalwarp, is missing; install gdal-bin")
    line = ["gdalwarp", "-overwrite", "-r", "bilinear", "-t_srs", "EPSG:4326", *NO_SIDECARS]
    line += ["-tr", 1 / 288, 1 / 444]
    if frame:
        south, west, north, east = frame.bounds
        line += ["-te", west - 1 / 576, south - 1 / 888, east + 1 / 576, north + 1 / 888]
    return [*map(str, [*line, *sources, output])]


def keep_bytecode(folder):
    """pip compiles Python's bytecode when it installs, so our command gets it beforehand."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "bytecode"))


def race_builds(title, ours, peer, repeats, at_most):
    """Time `sigma1 build IMAGE ...` beside its peer. Each run is a new process and a new image."""
    image = Path(ours[ours.index("build") + 1])

    def fresh_build():
        image.unlink(missing_ok=True)
        run(ours)

    fresh_build()  # this writes the bytecode
    mine, theirs = race(fresh_build, lambda: run(peer), repeats)
    report(title, mine, "gdalwarp", theirs, at_most=at_most)
    image.unlink()
    print(f"  peak memory {peak_mib(ours):.0f} MiB (target under 1024)", flush=True)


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


def real_geotiff(terrain, repeats):
    """All the tiles as one GeoTIFF in EPSG:2180, as Polish users hold terrain."""
    with tempfile.TemporaryDirectory() as name:
        image, output, plain = (Path(name, file) for file in ("a.img", "out.tif", "plain.tif"))
        tiles = [f"/vsigzip/{tile}" for tile in sorted(terrain.glob("*.hgt.gz"))]
        making = ["-t_srs", "EPSG:2180", "-tr", "100", "100", "-r", "bilinear", "-ot", "Float32"]
        run(["gdalwarp", *making, "-dstnodata", "-9999", *NO_SIDECARS, *tiles, plain])
        packed = Path(name, "deflated.tif")
        run(["gdal_translate", "-co", "COMPRESS=DEFLATE", plain, packed])
        for source in (plain, packed):
            for frame in (SOUTH, POLAND):
                ours = command("sigma1", "build", image, source, "--map", frame.name)
                title = f"The {frame.name} map from a {source.stem} GeoTIFF at 100 m"
                race_builds(title, ours, gdalwarp([source], output, frame), repeats, 1.2)


def synthetic(title, write, sides, repeats):
    """Memory at two sizes; and for a single file of the larger, the time beside gdalwarp's."""
    for side in sides:
        with tempfile.TemporaryDirectory() as folder:
            source, posts = write(Path(folder), side)
            ours = command("sigma1", "build", Path(folder, "a.img"), source)
            ours += [] if source.is_dir() else ["--crs", "EPSG:2180", "--axes", "east-north"]
            sized = f"{title}, {posts / 1e6:.0f} million posts"
            if side == sides[-1] and source.is_file():
                peer = gdalwarp(["-s_srs", "EPSG:2180", source], Path(folder, "b.tif"))
                race_builds(sized, ours, peer, repeats, 1)
            else:
                print(f"{sized}: {measured(ours)}", flush=True)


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
    parser.set_defaults(repeats=3)
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        keep_bytecode(scratch)
        real_geotiff(chosen.terrain, chosen.repeats)
        synthetic("15 HGT tiles, 3″ and then 1″", hgt_tiles, (1201, 3601), chosen.repeats)
        synthetic("GeoTIFF", geotiff, (6000, 12_000), chosen.repeats)
        synthetic("ASCII grid", ascii_grid, (3000, 6000), chosen.repeats)
        synthetic("XYZ points", xyz_points, (2000, 4000), chosen.repeats)
        points((10**6, 10**7))
