"""The report's worked example (§4.3.1): four heights packed into one REAL, and out again."""

from dataclasses import dataclass

from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.words.real import Real
from emulator.words.word import Words
from sigma1.grid.packing import pack, unpack

REPORT_HEIGHTS = (900, 1050, 1000, 960)


@dataclass(frozen=True)
class FourHeights:
    """Four heights on their way into one REAL, and what came out of it again."""

    integers: tuple[int, int]
    real: Real
    decoded: tuple[int, ...]


def pack_four(job: Job, heights: tuple[int, int, int, int], compress: bool = True) -> FourHeights:
    """A hosted program: pack four heights into one REAL, then decode a copy of that REAL."""
    unit = Declarations(compress=compress).integer("K", 2).equivalence("K", "R")
    writer, reader = job.declare(unit), job.declare(unit)
    writer["K"][1], writer["K"][2] = pack(*heights[:2]), pack(*heights[2:])
    reader["R"].value = writer["R"].value
    decoded = (*unpack(reader["K"][1]), *unpack(reader["K"][2]))
    return FourHeights((writer["K"][1], writer["K"][2]), writer["R"].value, decoded)


def integers_in(job: Job, words: Words, compress: bool = True) -> list[int]:
    """K(1) and K(2), as a program finds them after it has read two words into R."""
    reader = job.declare(four_heights_storage(compress))
    reader["R"].value = Real.from_words(words)
    return [reader["K"][1], reader["K"][2]]


def four_heights_storage(compress: bool) -> Declarations:
    return Declarations(compress=compress).integer("K", 2).real("R").equivalence("K", "R")
