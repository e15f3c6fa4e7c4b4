"""Timing our code and a peer in one run. Each benchmark is `python -m tests.benchmarks.NAME`."""

import argparse
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

from tests.support import SHARED


def options(description):
    """A parser that already has --terrain and --repeats. It prints the machine."""
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--terrain",
        type=Path,
        default=SHARED / "terrain" / "poland",
        help="a folder with the 60 3″ tiles N49E014.hgt.gz to N54E023.hgt.gz",
    )
    parser.add_argument("--repeats", type=int, default=5)
    return parser


def race(ours, peer, repeats):
    """The best seconds of each. They take turns, so that a busy machine slows both."""
    times = [(seconds(ours), seconds(peer)) for _ in range(repeats)]
    return min(mine for mine, _ in times), min(theirs for _, theirs in times)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(what, ours, peer_name, peer, at_most=None):
    """Print two times and their ratio, against the greatest ratio that the target allows."""
    line = f"{what}: {ours:.3g} s; {peer_name}: {peer:.3g} s; ratio {ours / peer:.2f}"
    if at_most is not None:
        line += f" (target at most {at_most:g}: {'met' if ours <= at_most * peer else 'MISSED'})"
    print(line, flush=True)


def command(program, *arguments):
    """The command line for `odra` or `sigma1` in this Python."""
    package = {"odra": "emulator", "sigma1": "sigma1"}[program]
    return [sys.executable, "-m", f"{package}.cli", *map(str, arguments)]


def run(line):
    subprocess.run(line, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def peak_mib(line):
    """A command's greatest resident memory. A child would inherit ours, so a grandchild runs it."""
    probe = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    used = int(subprocess.check_output([sys.executable, "-c", probe, *map(str, line)]))
    return used / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def _processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
