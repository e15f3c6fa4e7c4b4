"""Every worked example in §3 of the report."""

import numpy as np
import pytest

from sigma1.contours import graph, search
from sigma1.contours.graph import EXTREMUM, U
from sigma1.contours.schemas import RECORD
from sigma1.contours.snapping import record_of
from sigma1.contours.step_grid import error_bound
from tests.sigma1.contours.support import FIGURE_3_8, at
from tests.support import be24, words_of

FIGURE_3_4 = [(0, 0), (3, 0), (3, 1), (7, 1), (7, 2), (6, 2), (6, 3), (5, 3), (5, 5), (3, 5)]
FIGURE_3_4 += [(3, 4), (2, 4), (2, 2), (0, 2), (0, 0)]
RECORD_WORDS = [0, 5, 10, 14, 20, 26, 30, 34, 38]
RECORD_WORDS += [0, 1, 2, 3, 0, 3, 4, 5, 6, 7, 0, 1, 2, 6, 7, 7, 2, 5, 6, 6, 2, 3, 3, 5, 3, 4, 5, 5]
SEQUENCE = [EXTREMUM, 1, 2, 3, 9, EXTREMUM, 4, 5, 9, EXTREMUM, 6, 7, 8, 9, 10, 11, U]
TABLE_3_1 = [
    "1 T 1",
    "2 T 1 N 2",
    "3 T 2 N 3",
    "9 T 8 N 5 N 3 N 9",
    "",
    "4 T 4",
    "5 T 4 N 5",
    "",
    "",
    "6 T 6",
    "7 T 6 N 7",
    "8 T 7 N 8",
    "",
    "10 T 9 N 10",
    "11 T 10 N 11",  # misprinted as 11 T 10 N 10
    "U T 11 N U",
    "U N U",
]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("start", range(14))
def test_the_record_from_any_start_either_way_round(start, way):
    ring = np.array(FIGURE_3_4[start:-1] + FIGURE_3_4[: start + 1], float)[::way].copy()
    assert words_of(RECORD.build(record_of([ring])._asdict())) == RECORD_WORDS


def test_the_record_parses():
    found = RECORD.parse(be24(RECORD_WORDS))
    assert (found.y_min, found.y_max, found.addresses[-1], len(found.x)) == (0, 5, 38, 28)


def test_the_pair_test_on_the_records_rows():
    words = np.array(RECORD_WORDS, np.int32)
    rows = [[x for x in range(-1, 9) if search.in_a_pair(words, 0, float(x), y)] for y in range(7)]
    spans = [(0, 3), (0, 7), (0, 7), (2, 6), (2, 5), (3, 5), (0, -1)]
    assert rows == [[*range(first, last + 1)] for first, last in spans]


@pytest.mark.parametrize(
    ("x", "y", "inside"),
    [(4.0, 2.5, True), (1.0, 2.5, False), (5.0, 0.5, False), (1.5, 0.5, True), (1.5, 1.5, True)],
)
def test_between_rows_a_point_must_be_inside_on_both(x, y, inside):
    assert search.inside(np.array(RECORD_WORDS, np.int32), 0, x, y) == inside


def test_the_coding_sequence():
    parents = [U, 2, 3, 9, 5, 9, 7, 8, 9, 10, 11, U]
    assert graph.coding_sequence(parents) == SEQUENCE
    assert graph.parents_in(SEQUENCE) == parents
    assert graph.written(SEQUENCE) == "∅ 1 2 3 9 ∅ 4 5 9′ ∅ 6 7 8 9′ 10 11 U"


def test_table_3_1():
    def printed(row):
        words = [graph.node_name(edge.source) for edge in row[:1]]
        for edge in row:
            assert graph.node_name(edge.source) == words[-1]
            words += ["T" if edge.inside else "N", graph.node_name(edge.target)]
        return " ".join(words)

    assert [printed(row) for row in graph.transitions(SEQUENCE)] == TABLE_3_1


def test_the_loop_9_8_5_3_on_a_disk(contoured):
    terrain = contoured(FIGURE_3_8, step=1)
    assert terrain.graph.sequence == SEQUENCE
    walk = terrain.walk(*at(500, 450))
    assert walk.loop == [9, 8, 5, 3]
    assert walk.visits == [(n, n in (U, 11, 10, 9)) for n in (U, 11, 10, 9, 8, 5, 3)]
    side = np.hypot(200, 100) - 100
    weights = 1 / np.array([340, side, 170, side])
    expected = weights @ [130, 140, 140, 140] / weights.sum()
    assert terrain.heights(*at(500, 450)) == pytest.approx(expected, abs=0.02)


def test_the_error_bound():
    assert error_bound(20, 10, 5) == 5  # formula 3-10
    assert error_bound(20, 10, 1) == pytest.approx(1.8)
    assert error_bound(20, 10, 5.1) is None
