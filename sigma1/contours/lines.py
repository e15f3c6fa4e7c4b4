"""From users' contour lines to a drawing: joining pieces, finding the map's edge, and checks."""

import warnings
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from emulator.errors import OdraWarning
from sigma1.contours.linefiles import LineSet
from sigma1.contours.rings import Drawing, closed, is_closed
from sigma1.contours.step_grid import StepGrid
from sigma1.errors import SourceError
from sigma1.sources.lattice import Lattice
from sigma1.terrain.positions import Bounds, part_asked
from sigma1.terrain.rasters import Floats

_DECIMALS = 4  # of a metre: ends that agree to this many are joined
_ON_FRAME = 0.005
"""Of the map's shorter side. An end this near to the frame is carried on to it."""
_RAGGED_PIXELS, _MOST_RAGGED = 2.5, 0.025
"""Lines traced from a warped raster stop where its ragged edge does, so this many of their usual
segments short of the frame is on it too, up to that part of the map's shorter side."""
_ON_OUTLINE = 0.08
"""Of the lines' extent. An irregular edge may reach this far into their convex hull."""
_FEWEST_ON_OUTLINE = 6
_HAIR = 0.00125  # metres beyond the frame, so that a line that runs along it is kept
_SLIVER = 0.01  # square metres


def draw(found: LineSet, bounds: Bounds | None, interval: float | None) -> Drawing:
    """The lines within `bounds`, or all of them. `interval` is only checked."""
    lon, lat = np.concatenate([line.points for line in found.lines]).T
    extent = Bounds(*map(float, (lat.min(), lon.min(), lat.max(), lon.max())))
    part_asked(found.name, extent, bounds)
    frame = StepGrid.in_metres(bounds or extent)
    if min(frame.across, frame.up) < 1:
        raise SourceError(f"{found.name}: its lines cover no area; give the map's with --bounds")
    lines, heights = _joined(found, frame)
    lines, outline = _led_out(found, lines, heights, frame, framed=bounds is not None)
    lines, heights = _clipped(lines, heights, frame)
    if not lines:
        raise SourceError(f"{found.name}: has no line in {frame.bounds}; choose other bounds")
    known = shapely.box(0, 0, frame.across, frame.up)
    known = known if outline is None else known & outline
    shapes = np.array([shapely.LineString(line) for line in lines])
    _check_crossings(found.name, shapes, heights, frame, known)
    own = _interval(found, interval)
    closest = _closest(shapely.intersection(shapes, known), heights, frame)
    return Drawing(found.name, found.origin, frame, lines, heights, own, closest, outline)


def _joined(found: LineSet, frame: StepGrid) -> tuple[list[Floats], list[float]]:
    """In metres, each once, with pieces of one height that meet end to end made one."""
    pieces: dict[tuple[float, bytes], Any] = {}
    for points, height in found.lines:
        metres = np.column_stack(frame.position(points[:, 1], points[:, 0])).round(_DECIMALS)
        piece = shapely.normalize(shapely.remove_repeated_points(shapely.LineString(metres)))
        pieces[height, piece.wkb] = piece
    whole, loose = [], defaultdict(list)
    for (height, _), piece in pieces.items():
        if piece.is_closed:
            whole.append((height, piece))
        else:
            loose[height].append(piece)
    for height, parts in loose.items():
        merged = shapely.line_merge(shapely.MultiLineString(parts))
        whole += [(height, line) for line in shapely.get_parts(merged)]
    return [shapely.get_coordinates(line) for _, line in whole], [height for height, _ in whole]


def _led_out(
    found: LineSet, lines: list[Floats], heights: list[float], frame: StepGrid, framed: bool
) -> tuple[list[Floats], Any]:
    """The lines with every end carried out of the frame; and their outline, if it is not that.

    Lines are often cut to a district or a catchment. Many ends round their convex hull are taken
    for such an edge. A few stray ones, or any deep inside, are lines that end in mid-map.
    """
    opened = [index for index, line in enumerate(lines) if not is_closed(line)]
    if not opened:
        return lines, None
    ends = np.concatenate([lines[index][[0, -1]] for index in opened])
    size = np.array([frame.across, frame.up])
    margins = np.hstack([ends, size - ends])
    depth = margins.min(axis=1)
    near = _edge_share(lines, frame)
    loose = depth > near * size.min()
    outline, outwards = None, np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])[margins.argmin(axis=1)]
    if loose.any():
        points = np.concatenate(lines)
        hull = shapely.convex_hull(shapely.linestrings(points))
        within = shapely.distance(hull.boundary, shapely.points(ends))
        irregular = loose.sum() >= max(_FEWEST_ON_OUTLINE, (depth > -1).sum() / 4)
        if hull.area and (
            irregular or (not framed and _cut_square(found.crs, points, ends, frame, near))
        ):
            loose &= within > _ON_OUTLINE * np.ptp(points, axis=0).min()
        if loose.any():
            worst = int(np.argmax(np.where(loose, within + depth, -1)))
            raise SourceError(
                f"{found.name}: the {heights[opened[worst // 2]]:g} m line ends in mid-map, at "
                f"{frame.place(*ends[worst])} (loose ends: {loose.sum():,}); close it, carry it to "
                "the map's edge, or leave that place out with --bounds"
            )
        outline, outwards = _outline(hull, ends, within)
        depth = np.maximum(depth, 0) + np.where(depth > 0, size.sum(), 0)
    beyond = ends + outwards * np.where(depth > -1, depth + 1, 0)[:, np.newaxis]
    lines = [*lines]
    for index, (first, last) in zip(opened, beyond.reshape(-1, 2, 2), strict=True):
        lines[index] = np.vstack([first, lines[index], last])
    return lines, outline


def _edge_share(lines: list[Floats], frame: StepGrid) -> float:
    """The part of the map's shorter side within which an end is on its edge."""
    segments = np.concatenate([np.hypot(*np.diff(line, axis=0).T) for line in lines])
    ragged = _RAGGED_PIXELS * float(np.median(segments)) / min(frame.across, frame.up)
    return min(max(ragged, _ON_FRAME), _MOST_RAGGED)


def _cut_square(crs: str, points: Floats, ends: Floats, frame: StepGrid, near: float) -> bool:
    """Whether every end is on the lines' bounding box in their own CRS, as on a map sheet."""
    own = Lattice(crs, (1, 0, 0, 1))
    points, ends = (np.column_stack(own.posts(*frame.degrees(*p.T))) for p in (points, ends))
    depth = np.hstack([ends - points.min(axis=0), points.max(axis=0) - ends]).min(axis=1)
    return bool((depth <= near * np.ptp(points, axis=0).min()).all())


def _outline(hull: Any, ends: Floats, within: Floats) -> tuple[Any, Floats]:
    """The polygon through the ends and the hull's corners, and the way out of it at each end."""
    centre = shapely.get_coordinates(hull.centroid)[0]
    on_edge = within <= _ON_OUTLINE * np.ptp(shapely.get_coordinates(hull), axis=0).min()
    corners = np.unique(np.vstack([shapely.get_coordinates(hull), ends[on_edge]]), axis=0)
    corners = corners[np.argsort(np.arctan2(*(corners - centre).T))]
    outwards = ends - centre
    outwards /= np.maximum(np.hypot(*outwards.T), 1e-9)[:, np.newaxis]
    return shapely.Polygon(corners).buffer(0), outwards


def _clipped(
    lines: list[Floats], heights: list[float], frame: StepGrid
) -> tuple[list[Floats], list[float]]:
    parts, kept = [], []
    low, high = -_HAIR, np.array([frame.across, frame.up]) + _HAIR
    for line, height in zip(lines, heights, strict=True):
        pieces = [line]
        if line.min() < low or (line.max(axis=0) > high).any():
            shape = shapely.remove_repeated_points(shapely.LineString(line))
            cut = shapely.clip_by_rect(shape, low, low, *high)
            pieces = [*map(shapely.get_coordinates, shapely.get_parts(cut))]
            if is_closed(line) and len(pieces) > 1 and (pieces[-1][-1] == pieces[0][0]).all():
                pieces[0] = np.vstack([pieces.pop()[:-1], pieces[0]])
        parts += pieces
        kept += [height] * len(pieces)
    return parts, kept


def _check_crossings(
    name: str, lines: Any, heights: list[float], frame: StepGrid, known: Any
) -> None:
    """Lines may touch, as at a cliff or a saddle. They cross if their insides partly overlap."""

    def ring(index: int) -> Any:
        points = closed(shapely.get_coordinates(lines[index]), frame)
        return shapely.Polygon(np.vstack([points, points[:1], points[:1]]))

    def refuse(what: str, places: Any) -> None:
        if not (places := places & known).is_empty:
            place = frame.place(*shapely.get_coordinates(places)[0])
            raise SourceError(f"{name}: {what} at {place}; contours cannot cross, so correct it")

    for index in np.flatnonzero(~shapely.is_simple(lines)).tolist():
        if abs(shapely.make_valid(ring(index)).area - ring(index).area) > _SLIVER:
            pieces = shapely.get_parts(shapely.node(lines[index]))
            tips = shapely.get_coordinates([shapely.get_point(pieces, end) for end in (0, -1)])
            places, meeting = np.unique(tips, axis=0, return_counts=True)
            knots = shapely.multipoints(places[meeting > 2])
            refuse(f"the {heights[index]:g} m line crosses itself", knots)
    for a, b in shapely.STRtree(lines).query(lines, predicate="intersects").T:
        if a < b:
            one, other = (shapely.make_valid(ring(i), method="structure") & known for i in (a, b))
            if min((one & other).area, (one - other).area, (other - one).area) > _SLIVER:
                refuse(
                    f"the {heights[a]:g} m and {heights[b]:g} m lines cross", lines[a] & lines[b]
                )


def _interval(found: LineSet, given: float | None) -> float:
    """The commonest gap between the lines' heights."""
    gaps = np.diff(np.unique([line.height for line in found.lines])).round(6)
    if not len(gaps):
        if given is None:
            raise SourceError(f"{found.name}: all its lines have one height; give the --interval")
        return given
    values, counts = np.unique(gaps, return_counts=True)
    own = float(values[counts.argmax()])
    if given is not None and given != own:
        warnings.warn(
            f"{found.name}: its lines are {own:g} m apart, not {given:g} m; all of them are used",
            OdraWarning,
            stacklevel=2,
        )
    return own


def _closest(lines: Any, heights: list[float], frame: StepGrid) -> float:
    """The least distance between one level and the next; with only one, the map's size."""
    levels = [shapely.geometrycollections(lines[np.equal(heights, h)]) for h in np.unique(heights)]
    levels = [level for level in levels if not level.is_empty]
    shapely.prepare(levels)
    gaps = (shapely.shortest_line(low, high).length for low, high in pairwise(levels))
    return float(min(gaps, default=max(frame.across, frame.up)))
