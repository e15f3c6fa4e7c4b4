"""Each job at its usual size and at ten times that. The peer is the same job at the usual size."""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np

from emulator import Disk, create_disk
from sigma1.maps.build import build_demo
from tests.benchmarks.harness import command, options, peak_mib, run, seconds

HEIGHTS = """
import sys, numpy, sigma1
random, count = numpy.random.default_rng(1305), int(sys.argv[2])
with sigma1.open_map(sys.argv[1]) as terrain:
    terrain.heights(random.uniform(49, 51.5, count), random.uniform(15, 23, count))
"""


def compare(title, lines, repeats):
    times = [min(seconds(lambda line=line: run(line)) for _ in range(repeats)) for line in lines]
    memory = [peak_mib(line) for line in lines]
    print(
        f"{title}: {times[0]:.2f} s, {times[1]:.2f} s ({times[1] / times[0]:.1f} times); "
        f"{memory[0]:.0f} MiB, {memory[1]:.0f} MiB ({memory[1] / memory[0]:.1f} times)",
        flush=True,
    )


def disks(folder, repeats):
    """409 generations on a tenth of an EDS 60, and 4,096 that fill it."""
    images = [folder / "tenth.img", folder / "full.img"]
    for image, generations in zip(images, (409, 4096), strict=True):
        create_disk(image)
        words = np.random.default_rng(1305).integers(0, 1 << 24, (generations, 28 * 128))
        with Disk(image, write=True) as disk, disk.transaction():
            for generation, row in enumerate(words):
                disk.put("DATA", row, generation)
            if generations == 4096:
                disk.put("REST", np.ones(128 * (disk.free_blocks - 1), int))
    (folder / "word").write_bytes(b"abc")
    jobs = {
        "ls": lambda image: [image],
        "check": lambda image: [image],
        "put": lambda image: [image, folder / "word", "--name", "A", "--generation", 1, "--force"],
        "unpack": lambda image: [image, image.with_suffix(""), "--force"],
        "pack": lambda image: [image.with_suffix(""), folder / "packed.img", "--force"],
        "salvage": lambda image: [image, "-o", folder / "saved.img", "--force"],
    }
    for name, arguments in jobs.items():
        lines = [command("odra", "disk", name, *arguments(image)) for image in images]
        compare(f"odra disk {name}, 409 and 4,096 generations", lines, repeats)


def points(demo, repeats):
    lines = [[sys.executable, "-c", HEIGHTS, demo, str(count)] for count in (10**6, 10**7)]
    compare("heights, 1 and 10 million points", lines, repeats)


def dumps(folder, demo, repeats):
    paths, chance, disk = [folder / "46", folder / "460"], random.Random(1305), demo.read_bytes()
    for path, times in zip(paths, (1, 10), strict=True):
        with path.open("wb") as file:
            file.writelines(chance.randbytes(len(disk)) for _ in range(times - 1))
            file.write(chance.randbytes(900_000) + disk[900_000:])
    output = ["-o", folder / "found.img", "--force"]
    lines = [command("sigma1", "recover", path, *output) for path in paths]
    compare("sigma1 recover, 46 and 460 MB", lines, repeats)
    lines = [
        command("odra", "convert", p, folder / "out", "--to", "le32", "--force") for p in paths
    ]
    compare("odra convert, 46 and 460 MB", lines, repeats)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.set_defaults(repeats=2)
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        build_demo(built := Path(name, "demo.img"))
        disks(Path(name), chosen.repeats)
        points(built, chosen.repeats)
        dumps(Path(name), built, chosen.repeats)
