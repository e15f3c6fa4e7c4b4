"""SIGMA-1's FORTRAN beside its hosted twins: whole commands, and their agreement."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from sigma1 import open_map
from tests.benchmarks.harness import command, options, race, report, run
from tests.support import sha256

POINTS = 10_000


def builds(folder, terrain, name, repeats):
    def build(image, *more):
        image.unlink(missing_ok=True)
        run(command("sigma1", "build", image, terrain, "--map", name, *more))

    hosted, compiled = folder / f"{name}.img", folder / f"{name}-fortran.img"
    build(compiled, "--fortran")  # so that the processor has been compiled
    ours, peer = race(lambda: build(compiled, "--fortran"), lambda: build(hosted), repeats)
    report(f"build {name} --fortran", ours, "hosted", peer, at_most=5)
    print(f"  the same SHA-256: {sha256(compiled) == sha256(hosted)}")
    return hosted


def heights(folder, image):
    """Some of the points lie outside the map."""
    points = np.random.default_rng(1).uniform((48.9, 14.4), (51.6, 23.5), (POINTS, 2)).round(6)
    np.savetxt(folder / "points.txt", points, "%.6f")
    run(command("sigma1", "programs", "height", "-o", folder / "height.f"))
    line = command(
        "odra", "run", folder / "height.f", "--disk", image, "--cards", folder / "points.txt"
    )
    words = [row.split()[-1] for row in subprocess.check_output(line, text=True).splitlines()]
    printed = np.array([np.nan if word == "UNKNOWN" else float(word) for word in words])
    with open_map(image) as terrain:
        hosted = terrain.heights(*points.T)
    print(
        f"{POINTS:,} heights: the largest difference is {np.nanmax(abs(printed - hosted)):.4f} m; "
        f"{np.isnan(hosted).sum()} are unknown, and the twins disagree on that "
        f"{(np.isnan(printed) != np.isnan(hosted)).sum()} times"
    )


def main():
    arguments = options(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        south = builds(Path(name), arguments.terrain, "south", arguments.repeats)
        builds(Path(name), arguments.terrain, "poland", arguments.repeats)
        heights(Path(name), south)


if __name__ == "__main__":
    main()
