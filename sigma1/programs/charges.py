"""The orders that hosted programs are charged, for the time in 1986.

Each figure is what the program's FORTRAN twin takes on the emulated processor, on real terrain.
A test measures the twins again, and fails if these have gone out of date.
"""

from sigma1.grid.frames import Frame
from sigma1.grid.interpolation import Method

_TO_WRITE_A_SHEET = {"south": 291_800, "poland": 559_300}
_TO_WRITE_A_PEAK = 62
_TO_UNPACK_A_NODE = {"south": 61, "poland": 29}
_FOR_A_HEIGHT = {**dict.fromkeys(Method, 1860), Method.BILINEAR: 1060}
_TO_PASS_A_PEAK = 34
_TO_FIND_A_BEARING, _TO_TRAVEL = 15_100, 7200
_TO_CHECK_A_NODE, _TO_CHECK_A_PEAK = 865, 85_000


def writing(frame: Frame, peaks: int) -> int:
    """PUTSHEET, for one sheet."""
    return _TO_WRITE_A_SHEET[frame.name] + peaks * _TO_WRITE_A_PEAK


def unpacking(frame: Frame) -> int:
    """NODE, for every node of one sheet."""
    return frame.nodes * _TO_UNPACK_A_NODE[frame.name]


def heights(method: Method, points: int, peaks: int) -> int:
    """HEIGHT, for some points. `peaks` counts all the peaks that it searches for them."""
    return points * _FOR_A_HEIGHT[method] + peaks * _TO_PASS_A_PEAK


def following_a_path(points: int) -> int:
    """BEARING once, and TRAVEL for each point of a profile."""
    return _TO_FIND_A_BEARING + points * _TO_TRAVEL


def checking(nodes: int, peaks: int, passes: int) -> int:
    """The check for gross errors, which goes over all the nodes until it sets no more aside.

    It sorts more on rough ground, and we use the number of peaks as a measure of roughness.
    """
    return nodes * passes * _TO_CHECK_A_NODE + peaks * _TO_CHECK_A_PEAK
