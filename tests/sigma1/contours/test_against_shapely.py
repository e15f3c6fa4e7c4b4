"""Random contours, with shapely as the judge."""

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from sigma1.contours import search
from sigma1.contours.chains import lines_of
from sigma1.contours.rings import nesting
from sigma1.contours.snapping import record_of, snap
from tests.sigma1.contours.support import box

seeds = st.integers(0, 2**32)
HALF_DIAGONAL = 0.5**0.5 + 1e-9


def random_ring(random):
    """From smaller than a cell to 60 steps wide, with bays, necks and spikes."""
    size = random.choice([0.4, 3, 12, 60])
    points = shapely.multipoints(20 + random.uniform(0, size, (random.integers(3, 60), 2)))
    return shapely.get_coordinates(shapely.concave_hull(points, random.uniform(0, 0.5)).exterior)


def stored(ring):
    """The words and nodes of a map that has one contour."""
    records = [record_of([np.array(box(0, 0, 100, 100), float)]), record_of([ring])]
    words = np.concatenate([part for record in records for part in (record[:2], *record[2:])])
    edge, contour = records
    nodes = [
        (*edge.box, 1, edge.length, 1, 0),
        (*contour.box, edge.length + 1, contour.length, 1, 0),
    ]
    assert contour.fault(np.array(nodes[1])) is None
    return words.astype(np.int32), np.array(nodes, np.int32), edge.length


def points_round(ring, random):
    return random.uniform(ring.min(axis=0) - 3, ring.max(axis=0) + 3, (150, 2))


@given(seeds)
def test_a_chain_is_closed_with_single_steps_and_keeps_to_its_line(seed):
    ring = random_ring(np.random.default_rng(seed))
    chain = snap(ring)
    assert (chain[0] == chain[-1]).all()
    assert (np.abs(np.diff(chain, axis=0)).sum(axis=1) == 1).all()
    assert shapely.distance(shapely.LineString(ring), shapely.points(chain)).max() < HALF_DIAGONAL


@given(seeds)
def test_a_node_is_inside_just_if_it_is_in_the_polygon_or_on_the_chain(seed):
    random = np.random.default_rng(seed)
    ring = random_ring(random)
    words, _, at = stored(ring)
    chain, polygon = {*map(tuple, snap(ring).tolist())}, shapely.Polygon(ring)
    for x, y in np.rint(points_round(ring, random)).tolist():
        expected = (x, y) in chain or shapely.contains_xy(polygon, x, y)
        assert search.inside(words, at, x, y) == expected


@given(seeds)
def test_inside_agrees_wherever_snapping_cannot_matter(seed):
    random = np.random.default_rng(seed)
    ring = random_ring(random)
    words, _, at = stored(ring)
    points = points_round(ring, random)
    points = points[shapely.distance(shapely.LineString(ring), shapely.points(points)) > 1.42]
    found = [search.inside(words, at, x, y) for x, y in points.tolist()]
    assert found == shapely.contains_xy(shapely.Polygon(ring), *points.T).tolist()


@given(seeds)
def test_distance_is_to_the_nearest_node(seed):
    random = np.random.default_rng(seed)
    ring = random_ring(random)
    words, nodes, _ = stored(ring)
    points = np.vstack([points_round(ring, random), random.uniform(0, 100, (30, 2))])
    found = np.array([search.distance(words, nodes, 1, x, y, np.inf) for x, y in points.tolist()])
    points = shapely.points(points)
    assert np.allclose(found, shapely.distance(shapely.multipoints(snap(ring)), points))
    assert np.abs(found - shapely.distance(shapely.LineString(ring), points)).max() < HALF_DIAGONAL


@given(seeds)
def test_lines_found_again_are_closed_and_follow_the_chain(seed):
    ring = random_ring(np.random.default_rng(seed))
    words, nodes, _ = stored(ring)
    parts = lines_of(words, nodes, 1, np.array([0, 100, 0, 100]))
    corners = np.vstack(parts)
    assert all((part[0] == part[-1]).all() for part in parts)
    assert {*map(tuple, corners.tolist())} <= {*map(tuple, snap(ring).tolist())}
    assert np.array_equal(np.ptp(corners, axis=0), np.ptp(snap(ring), axis=0))


@settings(max_examples=40)
@given(seeds)
def test_each_parent_is_the_smallest_ring_round_its_child(seed):
    random = np.random.default_rng(seed)
    blobs = shapely.union_all(shapely.buffer(shapely.points(random.uniform(0, 60, (40, 2))), 5))
    shrunk = shapely.get_parts(shapely.buffer(blobs, [3, 1, -1, -3, -4.5]))
    shapes = random.permutation(shapely.polygons(shapely.get_rings(shrunk)))
    rings = [shapely.get_coordinates(shape)[:: random.choice([1, -1])].copy() for shape in shapes]
    holds = shapely.contains_properly(shapes[:, np.newaxis].copy(), shapes)
    areas = np.where(holds, shapely.area(shapes)[:, np.newaxis], np.inf)
    assert nesting(rings, rings)[1:] == np.where(holds.any(0), areas.argmin(0) + 1, 0).tolist()
