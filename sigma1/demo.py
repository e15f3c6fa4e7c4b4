"""The demo's disk, and the report's worked example."""

from dataclasses import dataclass

from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.words.real import Real
from sigma1.grid.build import BuildReport, build_from
from sigma1.grid.frames import SOUTH
from sigma1.grid.packing import pack, unpack
from sigma1.sources.synthetic import SyntheticTerrain

REPORT_HEIGHTS = (900, 1050, 1000, 960)


@dataclass(frozen=True)
class Packed:
    """Four heights on their way into one REAL, and what came out of it again."""

    integers: tuple[int, int]
    real: Real
    decoded: tuple[int, ...]


def build_demo(
    image: PathLike, force: bool = False, progress: Progress = no_progress
) -> BuildReport:
    """Write a new image with the whole southern map, from synthetic terrain."""
    return build_from(SyntheticTerrain(), image, SOUTH, force=force, fresh=True, progress=progress)


def pack_four(job: Job, heights: tuple[int, int, int, int], compress: bool = True) -> Packed:
    """A hosted program: pack four heights into one REAL, then decode a copy of that REAL."""
    unit = Declarations(compress=compress).integer("K", 2).equivalence("K", "R")
    writer, reader = job.declare(unit), job.declare(unit)
    writer["K"][1], writer["K"][2] = pack(*heights[:2]), pack(*heights[2:])
    reader["R"].value = writer["R"].value
    decoded = (*unpack(reader["K"][1]), *unpack(reader["K"][2]))
    return Packed((writer["K"][1], writer["K"][2]), writer["R"].value, decoded)
