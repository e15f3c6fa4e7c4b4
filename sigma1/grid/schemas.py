"""A sheet as it lies on the disk (report §4.3.1, §4.3.2)."""

from enum import StrEnum
from functools import cache
from typing import Any

from construct import Construct, GreedyBytes, IfThenElse, Pointer, Struct

from emulator.errors import WordError
from emulator.words.fields import Evidence, Field, IntegerField, RealField, TableField, WordField
from emulator.words.word import INTEGER_MAX, WORD_BYTES
from sigma1.grid.frames import ROWS, SOUTH, Frame

ANGLES = {
    "lon_min": "the western edge",
    "lon_max": "the eastern edge",
    "lat_min": "the southern edge",
    "lat_max": "the northern edge",
    "lon_step": "the step between columns",
    "lat_step": "the step between rows",
}
NODE_COUNT_WORD = 2 * len(ANGLES)


class Counts(StrEnum):
    """The type of the counts, and of a peak's number and height. The report does not say.

    We write INTEGERs, and read both.
    """

    INTEGER = "INTEGER"
    REAL = "REAL"


def counts_of(node_count_word: int) -> Counts:
    """Tell the two forms apart by word 12: a positive REAL has its top fraction bit set."""
    return Counts.REAL if node_count_word >> 22 == 1 else Counts.INTEGER


def node_counts(frame: Frame) -> tuple[int, int]:
    """What a header may give as its number of nodes: the heights, or the REALs that hold them."""
    return frame.nodes, ROWS * frame.reals_per_row


@cache
def sheet_schema(frame: Frame, counts: Counts = Counts.INTEGER) -> Construct:
    """One generation of a map's file."""
    count = IntegerField() if counts is Counts.INTEGER else RealField()
    ours = Evidence.RECONSTRUCTED
    # The report lists the fields of the southern map only.
    listed = Evidence.REPORT if frame is SOUTH else ours
    typed = f"listed in the report; that it is {counts} is ours" if frame is SOUTH else "ours"
    packed = "four heights" if frame.heights_per_integer == 2 else "two heights"
    peaks = TableField(
        _peak_count,
        Field("number", count, ours, f"its number, from 1 ({typed})"),
        Field("height", count, ours, f"its height in metres ({typed})"),
        Field("lon", RealField(), listed, "its longitude in radians"),
        Field("lat", RealField(), listed, "its latitude in radians"),
    )
    return Struct(
        *(Field(name, RealField(), listed, f"{what}, in radians") for name, what in ANGLES.items()),
        Field("nodes", count, ours, f"the number of nodes ({typed})"),
        Field("peak_count", count, ours, f"the number of peaks ({typed})"),
        Field(
            "heights",
            RealField(ROWS, frame.reals_per_row),
            Evidence.REPORT,
            f"{packed} in each REAL, west to east, rows from the south (the spare 0s are ours)",
        ),
        Field("peaks", peaks, Evidence.REPORT, "summits between the nodes, not packed"),
    )


@cache
def any_sheet(frame: Frame) -> Construct:
    """For reading: `sheet` in whichever form it has, and the `tail` of words after it."""
    return Struct(
        "node_count_word" / Pointer(NODE_COUNT_WORD * WORD_BYTES, WordField()),
        "sheet"
        / IfThenElse(
            lambda this: counts_of(this.node_count_word) is Counts.INTEGER,
            sheet_schema(frame, Counts.INTEGER),
            sheet_schema(frame, Counts.REAL),
        ),
        "tail" / GreedyBytes,
    )


def _peak_count(this: Any) -> int:
    count = float(this.peak_count)
    if not (0 <= count <= INTEGER_MAX and count.is_integer()):
        raise WordError(f"the header counts {count:g} peaks")
    return int(count)
