"""The contour programs move every word through their own core store."""

import numpy as np
import pytest

from emulator import Disk, Executive
from emulator.errors import CoreError
from sigma1.maps.contour_build import build_contours
from sigma1.programs.contours import read_graph, read_records, write_contours
from tests.sigma1.contours.support import SQUARE, circle, write_lines


@pytest.fixture
def hill(image, tmp_path):
    """The graph and the records of a map of two rings, which is on `image`."""
    lines = [(100, circle(500, 500, 400)), (110, circle(500, 500, 200))]
    build_contours(image, write_lines(tmp_path / "hill.geojson", lines), bounds=SQUARE, step=20)
    with Executive(image) as executive:
        graph = executive.run(read_graph)
        return graph, list(executive.run(read_records, graph, range(3)).values())


def core_after(image, program, *arguments):
    def run(job):
        program(job, *arguments)
        return job.core.store.tobytes()

    with Executive(image, write=True) as executive:
        return executive.run(run)


def stored(image, name):
    with Disk(image) as disk:
        return np.asarray(disk.read(name), np.int32).tobytes()


def test_the_last_words_read_or_written_are_left_in_the_core(image, hill):
    graph, records = hill
    assert stored(image, "SEARCH GRAPH") in core_after(image, read_graph)
    core = core_after(image, write_contours, graph, records, "")
    assert stored(image, "SEARCH GRAPH") in core
    edge = stored(image, "CONTOURS")[: 4 * records[0].length]
    assert edge in core_after(image, read_records, graph, [0])


def test_they_cannot_run_in_a_store_that_has_no_room_for_their_array(image, hill):
    with Executive(image, store_words=8192) as executive, pytest.raises(CoreError):
        executive.run(read_graph)
