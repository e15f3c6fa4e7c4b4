"""The contour map's two files. The report gives the record and a node's contents; no more."""

from typing import Any

from construct import Construct, Struct

from emulator.words.fields import Evidence, Field, IntegerField, RealField, Size, TableField

RECORDS_FILE = "CONTOURS"
GRAPH_FILE = "SEARCH GRAPH"
FORMAT_VERSION = 1

_REPORT, _OURS = Evidence.REPORT, Evidence.RECONSTRUCTED
_INTEGER = IntegerField()


def _address_count(this: Any) -> int:
    return int(this.y_max - this.y_min + 2)


def _x_count(this: Any) -> int:
    return int(this.addresses[-1] - this.addresses[0]) if len(this.addresses) else 0


VERSION = Struct(Field("version", _INTEGER, _OURS, "the format's version"))
"""The first word of either file. In CONTOURS, the records follow it with no gaps."""


def record_schema(x_count: Size = _x_count) -> Construct:
    """A record. Its own addresses give the number of x values, unless `x_count` does."""
    return Struct(
        Field("y_min", _INTEGER, _REPORT, "the contour's southernmost row"),
        Field("y_max", _INTEGER, _REPORT, "its northernmost row"),
        Field(
            "addresses",
            IntegerField(_address_count),
            _REPORT,
            "where each row's first x is, and then the next record; this record's first word is 1",
        ),
        Field("x", IntegerField(x_count), _REPORT, "the nodes' columns by rows, in pairs"),
    )


RECORD = record_schema()
"""One contour (report §3.2). That each number is one INTEGER is ours."""

_NODES = TableField(
    lambda this: this.contours + 1,
    Field("height", RealField(), _REPORT, "the contour's height in metres; 0 for U"),
    Field("x_min", _INTEGER, _REPORT, "its westernmost column"),
    Field("x_max", _INTEGER, _REPORT, "its easternmost column"),
    Field("y_min", _INTEGER, _REPORT, "its southernmost row"),
    Field("y_max", _INTEGER, _REPORT, "its northernmost row"),
    Field("address", _INTEGER, _REPORT, "its record's first word in CONTOURS, from 1"),
    Field("length", _INTEGER, _REPORT, "its record's words"),
    Field("yes", _INTEGER, _REPORT, "the next node for a point inside it"),
    Field("no", _INTEGER, _OURS, "the next node for a point outside it"),
)

GRAPH = Struct(
    *VERSION.subcons,
    *(
        Field(side, RealField(), _OURS, f"the map's {side}ern edge, in degrees")
        for side in ("south", "west", "north", "east")
    ),
    Field("across", _INTEGER, _OURS, "grid steps from west to east"),
    Field("up", _INTEGER, _OURS, "grid steps from south to north"),
    Field("interval", RealField(), _OURS, "the contour interval in metres"),
    Field("closest", RealField(), _OURS, "the least distance between contours, in metres"),
    Field("contours", _INTEGER, _OURS, "the number of contours"),
    Field("nodes", _NODES, _OURS, "the search graph: U, which is node 0, and then each contour"),
    Field("sequence_length", _INTEGER, _OURS, "the coding sequence's length"),
    Field(
        "sequence",
        IntegerField(lambda this: this.sequence_length),
        _OURS,
        "the report's coding sequence, as node numbers; -1 is an extremum",
    ),
)
"""The whole of SEARCH GRAPH (report §3.3.4)."""
