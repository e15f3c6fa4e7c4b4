"""Searching a 46 MB dump for sheets, beside a plain read of it."""

import random
import sys
import tempfile
from pathlib import Path

from sigma1.grid.frames import POLAND
from sigma1.programs.recover import search_dump
from tests.benchmarks.harness import command, options, peak_mib, race, report, run

PLAIN_READ = "import sys, numpy; numpy.fromfile(sys.argv[1], numpy.uint8)"


def search(title, dump, sheets, repeats):
    if (found := len(search_dump(dump))) != sheets:
        sys.exit(f"{title}: found {found} sheets, not {sheets}")
    ours, peer = race(lambda: search_dump(dump), dump.read_bytes, repeats)
    report(f"Search {title}", ours, "a plain read", peer)


def main():
    arguments = options(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        image, dump, noise, new = (Path(name, file) for file in ("i.img", "dump", "noise", "n.img"))
        run(command("sigma1", "build", image, arguments.terrain, "--map", "poland"))
        data, chance = image.read_bytes(), random.Random(1305)
        # Other bytes take the catalogue's place, and one more puts the words out of step.
        dump.write_bytes(chance.randbytes(900_001) + data[900_000:])
        noise.write_bytes(chance.randbytes(len(data)))
        search("an EDS 60 with no catalogue", dump, len(POLAND.generations), arguments.repeats)
        search("as many random bytes", noise, 0, arguments.repeats)
        line = command("sigma1", "recover", dump, "-o", new, "--force")
        plain = [sys.executable, "-c", PLAIN_READ, dump]
        ours, peer = race(lambda: run(line), lambda: run(plain), arguments.repeats)
        report("sigma1 recover, to a new image", ours, "a process that reads it with numpy", peer)
        print(f"  peak memory {peak_mib(line):.0f} MiB")


if __name__ == "__main__":
    main()
