"""The report's worked example (§4.3.1): four heights packed into one REAL, and out again."""

from collections.abc import Sequence

import numpy as np

from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.words.real import Real
from emulator.words.word import Words, signed, wrap
from sigma1.grid.packing import pack

REPORT_HEIGHTS = (900, 1050, 1000, 960)

PACKING_FORTRAN = """\
      COMPRESS INTEGER AND LOGICAL
      FUNCTION PACK(M)
      DIMENSION M(4), K(2)
      EQUIVALENCE (K(1), R)
      K(1) = 3000*M(1) + M(2)
      K(2) = 3000*M(3) + M(4)
      PACK = R
      END
"""


def four_heights_storage(compress: bool = True) -> Declarations:
    """INTEGER K(2), REAL R and EQUIVALENCE (K,R). Without `compress`, R covers only K(1)."""
    return Declarations(compress=compress).integer("K", 2).real("R").equivalence("K", "R")


def pack_four(job: Job, heights: Sequence[int], compress: bool = True) -> tuple[list[int], Real]:
    """A hosted program that packs four heights. Returns K(1) and K(2), and R.

    Unlike the map's own packer, it lets a sum overflow, as the machine would.
    """
    writer = job.declare(four_heights_storage(compress))
    sums = np.array([pack(*heights[:2]), pack(*heights[2:])])
    writer["K"].value = signed(wrap(sums)[0])
    return [writer["K"][1], writer["K"][2]], writer["R"].value


def pack_by_fortran(job: Job, heights: Sequence[int]) -> tuple[list[int], Real]:
    """As `pack_four`, but by compiling `PACKING_FORTRAN` and running it."""
    code = job.compile(PACKING_FORTRAN, "pack.f")
    m = job.declare(Declarations(compress=True).integer("M", 4))["M"]
    m.value = heights
    real = code.function("PACK", m)
    return signed(real.words).tolist(), real


def integers_in(job: Job, words: Words, compress: bool = True) -> list[int]:
    """K(1) and K(2), as a program finds them after it has read two words into R."""
    reader = job.declare(four_heights_storage(compress))
    reader["R"].value = Real.from_words(words)
    return [reader["K"][1], reader["K"][2]]
