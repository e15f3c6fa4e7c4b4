"""The report's own results (§5), as printed. Our copy lacks Tables 5.5, 5.9 and 5.10.

Three readings are ours. Table 5.13 is captioned 5-3 but sums 5.14 to 5.16, so it is 5-4's. The
scan's "5.9" and "5.H" stand where 5.8 and 5.11 belong. Table 5.3's greatest map height is scanned
as 323, where its range needs 823.
"""

from typing import NamedTuple

from sigma1.accuracy.classes import TerrainClass
from sigma1.accuracy.statistics import Comparison, RegressionLine, Summary
from sigma1.grid.interpolation import Method

AIMS = {TerrainClass.FLAT: 5, TerrainClass.HILLY: 10, TerrainClass.MOUNTAIN: 20}
"""The greatest RMS error wanted, in metres (§2)."""

LARGE_ERROR = 60
"""Fewer than one error in a thousand was greater than this, even in mountains."""

_REFERENCES = {
    TerrainClass.ALL: (6117, Summary(486, 222, 1300, 135, 1165, 0.56)),
    TerrainClass.FLAT: (1242, Summary(229, 51, 390, 135, 255, 0.45)),
    TerrainClass.HILLY: (1524, Summary(369, 100, 840, 200, 640, 1.39)),
    TerrainClass.MOUNTAIN: (3351, Summary(635, 178, 1300, 260, 1040, 0.45)),
}

# The table; then the map's heights and the differences, each as mean, deviation, maximum, minimum,
# range and skewness; then A1 A0, B1 B0, C1 C0 and R.
_PRINTED = """
1   486 221 1338 134 1204 .56   0 12  67  -75 143  -.07  .995   1.9 1.0016 -.2  .9967  1.1 .998
2   228  51  388 134  253 .46   0  4  19  -30  50 -1.49  .9962   .4  .9967 1.2  .9998  -.4 .996
3   368  98  823 199  623 1.42 -1 10  40  -47  87  -.21  .9812  5.6 1.0078 -1.5 .9866  3.6 .994
4   635 176 1338 260 1078 .46   0 15  67  -75 143  -.06  .9859  8.8 1.0065 -4.0 .9897  6.4 .996
6   228  51  387 134  253 .45   0  4  19  -31  50 -1.49  .9932  1.0  .9995  .7  .9969   .1 .996
7   368  99  830 199  630 1.42 -1 10  38  -49  87  -.27  .9881  2.9 1.0012 1.1  .9934   .9 .995
8   635 177 1333 260 1073 .47   0 16  72  -96 168  -.03  .9897  7.0 1.0019 -1.7 .9939  4.4 .996
11  368  99  833 199  634 1.41 -1 10  45  -49  94  -.23  .9847  4.5 1.0054 -.3  .9896  2.6 .995
12  635 178 1318 260 1057 .46   0 14  71  -86 157  -.15  .9882  7.4 1.0054 -3.3 .9914  5.3 .997
13  488 226 1440 134 1306 .61   1 30 170 -141 311   .26 1.0067 -1.3  .9756 10.0 1.0160 -5.9 .991
14  228  51  392 134  258 .48   0  7  30  -40  70  -.30  .9912  1.8  .9892 2.6 1.0010  -.4 .990
15  369 103  825 199  626 1.46  0 22 103  -91 194   .14 1.0047 -2.4  .9469 20.3 1.0309 -12.0 .975
16  639 182 1440 263 1177 .55   3 37 170 -141 311   .11  .9991  4.4  .9585 22.7 1.0214 -9.8 .979
"""


class Published(NamedTuple):
    """A table of the report, and its number."""

    table: str
    comparison: Comparison


def _parsed(line: str) -> tuple[tuple[str, TerrainClass], Published]:
    number, *v = map(float, line.split())
    formula, subset = divmod(int(number) - 1, len(TerrainClass))
    terrain = list(TerrainClass)[subset]
    lines = RegressionLine(*v[12:14]), RegressionLine(*v[14:16]), RegressionLine(*v[16:18])
    comparison = Comparison(
        *_REFERENCES[terrain], Summary(*v[:6]), Summary(*v[6:12]), *lines, v[18]
    )
    return (list(Method)[formula], terrain), Published(f"5.{number:.0f}", comparison)


PUBLISHED = dict(map(_parsed, _PRINTED.strip().splitlines()))
"""By method and terrain."""
