"""The FORTRAN compiler's four speed targets, beside numpy's import, forterp and gfortran.

Every time is that of a whole command, from starting Python to the last line printed.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from emulator.compiler.driver import Options, Source, compile_program
from emulator.monitor.machine import Machine
from emulator.processor.stops import ENDINGS
from tests.benchmarks.harness import command, options, race, report, run, seconds

PROGRAMS = Path(__file__).with_name("fortran_programs")
START_TARGET, COMPILE_TARGET_SECONDS, FORTERP_TARGET = 5, 2, 10
CHECKS_TARGET = 1.3
STATEMENTS = 2000

SUBROUTINE = """\
      SUBROUTINE S{n}(A, N, TOTAL)
      DIMENSION A(N), W(10, 10)
      COMMON /SHARED/ SCALE, LIMIT, TABLE(100)
      K = 0
      DO 20 I = 1, 10
      DO 10 J = 1, 10
      W(I, J) = A(J)*SCALE + FLOAT(I - J)/{n}.5
      IF (W(I, J) .GT. TOTAL .AND. K .LT. LIMIT) K = K + 1
   10 CONTINUE
      TABLE(I + K/2) = SQRT(ABS(W(I, 1))) + SIN(A(I))**2
   20 CONTINUE
      IF (K - {n}) 30, 40, 50
   30 TOTAL = TOTAL + (W(1, 2) - W(2, 1))*(A(1) + A(N))/2.0
      GO TO 50
   40 WRITE (6, 100) K, (W(I, I), I = 1, 10)
  100 FORMAT (1X, I5, 10F8.3)
   50 LIMIT = MOD(LIMIT*7 + K, 100)
      RETURN
      END
"""


def long_program():
    """A main program and enough subroutines to make 2,000 statements."""
    numbers = range(math.ceil(STATEMENTS / (SUBROUTINE.count("\n") + 1)))
    calls = "".join(f"      CALL S{n}(A, 10, TOTAL)\n" for n in numbers)
    main = f"      DIMENSION A(10)\n      DATA A /10*1.0/, TOTAL /0.0/\n{calls}      END\n"
    return main + "".join(SUBROUTINE.format(n=n) for n in numbers)


def printed(line, **environment):
    """The numbers that a command prints, and the seconds that it takes."""
    outputs = []

    def work():
        done = subprocess.run(line, check=True, capture_output=True, env=os.environ | environment)
        outputs.append(done.stdout)

    taken = seconds(work)
    return [float(word.replace(b"D", b"E")) for word in outputs[0].split()], taken


def short_program(folder, repeats):
    line = command("odra", "run", PROGRAMS / "short.f")
    numpy = [sys.executable, "-c", "import numpy"]
    ours, peer = race(lambda: run(line), lambda: run(numpy), repeats)
    report("A short program", ours, "import numpy", peer, at_most=START_TARGET)

    def first_time():
        printed(line, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))

    ours, peer = race(first_time, lambda: run(numpy), repeats)
    report("The same, with an empty cache", ours, "import numpy", peer, at_most=START_TARGET)


def compiling(folder, repeats):
    source, text = folder / "long.f", long_program()
    source.write_text(text)
    line = command("odra", "compile", source, "-o", folder / "long.json", "--force")
    best = min(seconds(lambda: run(line)) for _ in range(repeats))
    verdict = "met" if best <= COMPILE_TARGET_SECONDS else "MISSED"
    print(
        f"Compiling {len(text.splitlines()):,} statements: {best:.3g} s "
        f"(target at most {COMPILE_TARGET_SECONDS} s: {verdict})",
        flush=True,
    )


def best_of(line, repeats, expected=None, **environment):
    """A command's numbers and its best time. They must agree with `expected`, if it is given."""
    runs = [printed(line, **environment) for _ in range(repeats)]
    numbers = runs[0][0]
    pairs = zip(numbers, numbers if expected is None else expected, strict=True)
    if not numbers or not all(math.isclose(a, b, rel_tol=1e-3) for a, b in pairs):
        sys.exit(f"{line} printed {numbers}, but odra printed {expected}")
    return numbers, min(taken for _, taken in runs)


def computing(source, folder, forterp, repeats):
    numbers, ours = best_of(command("odra", "run", source), repeats)
    line = f"{source.name}: {ours:.3g} s"
    if forterp:
        interpreter = [sys.executable, "-m", "forterp", source]
        _, peer = best_of(interpreter, 1, numbers, PYTHONPATH=str(forterp / "src"))
        verdict = "met" if peer >= FORTERP_TARGET * ours else "MISSED"
        line += f"; forterp {peer:.3g} s, so {peer / ours:.1f} times as fast"
        line += f" (target {FORTERP_TARGET}: {verdict})"
    if shutil.which("gfortran"):
        binary = folder / source.stem
        build = ["gfortran", "-O0", "-std=legacy", source, "-o", binary]
        built = min(seconds(lambda: run(build)) for _ in range(repeats))
        _, ran = best_of([binary], repeats, numbers)
        line += f"; {ours / (built + ran):.1f} times as long as gfortran -O0 to compile and run"
        line += f" ({built:.2g} s + {ran:.2g} s)"
    print(line, flush=True)


def checking(source, repeats):
    """What the default checks of subscripts cost. The count of orders leaves out the start."""
    checked, unchecked = (command("odra", "run", source, *more) for more in ([], ["--checks", 1]))
    ours, peer = race(lambda: run(checked), lambda: run(unchecked), repeats)
    report(f"{source.name}, checked", ours, "with --checks 1", peer, at_most=CHECKS_TARGET)
    print(f"  and {orders(source, None) / orders(source, 1):.2f} times the orders", flush=True)


def orders(source, checks):
    program = compile_program([Source(source.name, source.read_text())], Options(trace=checks))
    machine = Machine(program.program, reversible=False)
    assert machine.run(10**10).reason in ENDINGS
    return machine.processor.orders


def main():
    parser = options(__doc__)
    parser.add_argument("--forterp", type=Path, help="a checkout of github.com/nyxcraft/forterp")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short_program(folder, arguments.repeats)
        compiling(folder, arguments.repeats)
        for source in sorted(set(PROGRAMS.glob("*.f")) - {PROGRAMS / "short.f"}):
            computing(source, folder, arguments.forterp, arguments.repeats)
        for source in sorted(PROGRAMS.glob("*.f")):
            checking(source, arguments.repeats)


if __name__ == "__main__":
    main()
