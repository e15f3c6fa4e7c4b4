"""The run loop on three machine-code loops, beside SIMH's ICL 1900 simulator."""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from emulator import Processor
from tests.benchmarks.harness import options
from tests.support import SHARED

PASSES_WORD = 0o100
TARGET, AIM = 7, 10


def store_of(loop, passes):
    return {**dict(loop["store"]), PASSES_WORD: passes}


def run_ours(loop, passes):
    """The processor after the run, and the CPU seconds that it took."""
    processor, store = Processor(), store_of(loop, passes)
    processor.store[list(store)] = list(store.values())
    processor.pc = loop["start"]
    start = time.process_time()
    processor.run()
    return processor, time.process_time() - start


def run_simh(simh, loop, passes):
    """Its accumulators after the run, and its CPU seconds, start-up included."""
    import resource

    lines = [
        "set cpu 1905e",
        *(f"d {at:o} {word:o}" for at, word in store_of(loop, passes).items()),
    ]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "run.ini")
        script.write_text("\n".join([*lines, f"d C {loop['start']:o}", "go", "ex 0-7", "quit\n"]))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        printed = subprocess.check_output([simh, script], stdin=subprocess.DEVNULL, text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    accumulators = [int(word, 8) for word in re.findall(r"^[0-7]:\s+([0-7]{8})", printed, re.M)]
    return accumulators, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(loop, simh, share, repeats):
    processor, _ = run_ours(loop, dict(loop["store"])[PASSES_WORD])
    if processor.orders != loop["orders"] or any(
        processor.store[address] != word for address, word in loop["expected"]
    ):
        sys.exit(f"{loop['name']}: our result is wrong")
    passes = max(2, round(dict(loop["store"])[PASSES_WORD] * share))
    ours, theirs, start_up = [], [], []
    for _ in range(repeats):  # in turns, so that a busy machine slows both
        processor, seconds = run_ours(loop, passes)
        ours.append(seconds)
        if simh:
            accumulators, seconds = run_simh(simh, loop, passes)
            if accumulators != processor.store[:8].tolist():
                sys.exit(f"{loop['name']}: SIMH ended with other accumulators, {accumulators}")
            theirs.append(seconds)
            start_up.append(run_simh(simh, loop, 1)[1])
    line = f"{loop['name']}: {processor.orders / min(ours) / 1e6:.0f} million orders a second"
    if simh:
        peer = min(theirs) - min(start_up)
        ratio = peer / min(ours)
        line += f"; SIMH {processor.orders / peer / 1e6:.1f}; {ratio:.1f} times as fast"
        line += f" (target {TARGET}: {'met' if ratio >= TARGET else 'MISSED'};"
        line += f" aim {AIM}: {'met' if ratio >= AIM else 'missed'})"
        # A virtual machine's speed can double within a run, even in CPU seconds.
        turns = [(run - min(start_up)) / own for run, own in zip(theirs, ours, strict=True)]
        line += f"; turn by turn {min(turns):.1f} to {max(turns):.1f}"
    print(line, flush=True)


def main():
    parser = options(__doc__)
    parser.add_argument("--simh", type=Path, help="the path of SIMH's icl1900 binary")
    parser.add_argument("--loops", type=Path, default=SHARED / "machine" / "benchmarks.json")
    parser.add_argument("--share", type=float, default=1, help="the part of the passes to time")
    arguments = parser.parse_args()
    Processor().run(100_000_000)  # long enough to change to the compiled loop
    for loop in json.loads(arguments.loops.read_text()):
        compare(loop, arguments.simh, arguments.share, arguments.repeats)


if __name__ == "__main__":
    main()
