"""Whole commands from a cold start, each beside `python -c "import numpy"`."""

import os
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.harness import command, options, race, report, run

PEER = [sys.executable, "-c", "import numpy"]
FORTRAN = """\
      MASTER ROOTS
      DO 10 I = 1, 10
      X = SQRT(FLOAT(I))
   10 WRITE (2, 20) I, X
   20 FORMAT (1X, I3, F10.6)
      STOP
      END
      FINISH
"""


def cases(folder):
    """Each command's name and line, whether it starts with an empty cache, and its target."""
    image, roots = folder / "demo" / "demo.img", folder / "roots.f"
    run(command("sigma1", "demo", image.parent))
    roots.write_text(FORTRAN)
    return [
        ("odra run primes, the first time", command("odra", "run", "primes"), True, 5),
        ("odra run primes, later", command("odra", "run", "primes"), False, 3.5),
        ("odra word", command("odra", "word", "12345670"), False, 2),
        ("odra disk ls", command("odra", "disk", "ls", image), False, 2),
        ("sigma1 height", command("sigma1", "height", image, 50, 20), False, 2),
        ("odra run roots.f, the first time", command("odra", "run", roots), True, 5),
    ]


def compare(what, line, is_first, target, folder, repeats):
    def ours():
        cache = tempfile.mkdtemp(dir=folder) if is_first else folder / "cache"
        os.environ["NUMBA_CACHE_DIR"] = str(cache)
        run(line)

    ours()
    mine, peer = race(ours, lambda: run(PEER), repeats)
    report(what, mine, "import numpy", peer, target)


def main():
    parser = options(__doc__)
    parser.set_defaults(repeats=15)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # pip compiles Python's bytecode when it installs, so both sides get theirs beforehand.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        for case in cases(folder):
            compare(*case, folder, repeats)


if __name__ == "__main__":
    main()
