"""A profile on the line printer, with distance running down the paper. The layout is ours."""

import math
import textwrap

import numpy as np

from emulator.executive.job import Job
from emulator.executive.printing import PRINTER_COLUMNS
from sigma1.grid.frames import FRAMES
from sigma1.programs import charges
from sigma1.radio.profile import Profile
from sigma1.terrain.heightmap import HeightMap

_MARGIN = 18  # columns for the distance and the height
_DIVISIONS, _DIVISION = 9, 10
_METRES_A_DIVISION = [step * 10**power for power in range(7) for step in (1, 2, 3, 5)]


def printed_profile(terrain: HeightMap, profile: Profile) -> str:
    """Run `print_profile` on the map's Executive, and return what it printed."""
    if terrain.name in FRAMES:  # only the grid maps have a twin in FORTRAN
        terrain.executive.clock.orders += charges.following_a_path(len(profile.height))
    return terrain.executive.run(print_profile, profile, f"{terrain.title}: {terrain.provenance}")


def print_profile(job: Job, profile: Profile, note: str) -> str:
    """A hosted program: a line for each point, and a bar for its height. Returns its lines."""
    paper = job.executive.printer.lines
    first = len(paper)
    base, division = _scale(profile)
    labels = (f"{base + division * mark:<{_DIVISION}}" for mark in range(_DIVISIONS + 1))
    rule = " " * _MARGIN + ("+" + "-" * (_DIVISION - 1)) * _DIVISIONS + "+"
    note = textwrap.fill(note.replace("©", "(C)"), PRINTER_COLUMNS, break_on_hyphens=False)
    job.print(f"PROFILE FROM {profile.path}, {profile.path.length_km:.3f} KM\n{note}\n")
    job.print(f"{'KM':>8}{'METRES':>8}  {''.join(labels)}\n{rule}")
    for km, height in zip(profile.distance_km, profile.height, strict=True):
        if math.isnan(height):
            job.print(f"{km:8.3f} UNKNOWN")
        else:
            job.print(
                f"{km:8.3f}{height:z8.1f}  {'.' * round((height - base) / division * _DIVISION)}*"
            )
    job.print(rule)
    return "".join(f"{line}\n" for line in paper[first:])


def _scale(profile: Profile) -> tuple[int, int]:
    """The height at the left of the plot, and the metres in each division."""
    heights = profile.height[~np.isnan(profile.height)].round(6)  # 169.99999999 is 170
    low, high = (heights.min(), heights.max()) if len(heights) else (0, 0)
    scales = ((math.floor(low / metres) * metres, metres) for metres in _METRES_A_DIVISION)
    return next((base, metres) for base, metres in scales if high <= base + _DIVISIONS * metres)
