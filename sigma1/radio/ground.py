"""The ground as the ray loops read it: plain arrays, projected on the plane of one site."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sigma1.radio.plane import Pair, Plane, plane_at
from sigma1.terrain.rasters import ON_LINE, Floats


class Surface(NamedTuple):
    """A region's arrays, which serve every site in it."""

    heights: NDArray[np.float32]
    peak_at: NDArray[np.int32]
    """Each cell's row in `peaks`, or 0."""
    peaks: Floats
    """X, Y, Z and height."""
    zones: NDArray[np.uint8]
    """Each node's radio-climatic zone. It has no rows where all are inland."""
    parallels: Floats
    """Each row's distance from the Earth's axis, and from the plane of the equator."""
    meridians: Floats
    """The sine and cosine of each column's longitude."""
    south_west: Pair
    steps: Pair
    """Degrees between rows, and between columns."""


class Site(NamedTuple):
    """A position, and the height of its ground above the sea."""

    lat: float
    lon: float
    height: float


class ProjectedNodes(NamedTuple):
    """The nodes on a site's plane. A node's east is `r·sin`, and its north is `n − m·cos`."""

    rows: Floats
    """Each row's r, n and m."""
    columns: Floats
    """Each column's sin and cos."""

    @classmethod
    def blank(cls, surface: Surface) -> "ProjectedNodes":
        """Room for `ground_round` to fill."""
        rows, columns = surface.heights.shape
        return cls(np.zeros((rows, 3)), np.zeros((columns, 2)))


class Ground(NamedTuple):
    """A surface, seen from a site."""

    surface: Surface
    site: Site
    plane: Plane
    nodes: ProjectedNodes
    origin: Pair
    """The site, in steps east and north of the south-west node."""


def ground_round(
    surface: Surface,
    site: Site,
    room: ProjectedNodes,
    rows: tuple[int, int],
    columns: tuple[int, int],
) -> Ground:
    """Project the nodes in a range of rows and a range of columns. Rays must keep to those."""
    plane = plane_at(site.lat, site.lon)
    for row in range(max(rows[0], 0), min(rows[1], len(room.rows))):
        r, z = surface.parallels[row, 0], surface.parallels[row, 1]
        room.rows[row, 0] = r
        room.rows[row, 1] = plane.cos_lat * (z - plane.z) + plane.sin_lat * plane.r
        room.rows[row, 2] = plane.sin_lat * r
    for column in range(max(columns[0], 0), min(columns[1], len(room.columns))):
        sin, cos = surface.meridians[column, 0], surface.meridians[column, 1]
        room.columns[column, 0] = sin * plane.cos_lon - cos * plane.sin_lon
        room.columns[column, 1] = cos * plane.cos_lon + sin * plane.sin_lon
    return Ground(surface, site, plane, room, in_steps(surface, site.lat, site.lon))


def in_steps(surface: Surface, lat: float, lon: float) -> Pair:
    """A position's steps east and north of the south-west node."""
    x = (lon - surface.south_west[1]) / surface.steps[1]
    y = (lat - surface.south_west[0]) / surface.steps[0]
    return _on_line(x), _on_line(y)


def node_on_plane(ground: Ground, row: int, column: int) -> Pair:
    """A node's metres east and north of the site."""
    j, i = np.uintp(row), np.uintp(column)  # a signed index costs a test for counting from the end
    rows, columns = ground.nodes
    return rows[j, 0] * columns[i, 0], rows[j, 1] - rows[j, 2] * columns[i, 1]


def _on_line(steps: float) -> float:
    nearest = np.rint(steps)
    return float(nearest) if abs(steps - nearest) < ON_LINE else steps
