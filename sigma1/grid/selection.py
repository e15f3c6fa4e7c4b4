"""Which sheets a build makes, and which tiles it must fetch for them."""

from collections.abc import Iterable

import numpy as np

from sigma1.errors import MapError, SourceError
from sigma1.grid.frames import POLAND, Frame
from sigma1.sources.copernicus import Square, squares_of
from sigma1.sources.source import TerrainSource
from sigma1.terrain.positions import Bounds

_ROUNDED_DEGREES = 1e-4
"""Bounds typed to four decimals do not bring in the next sheet."""


def sheets_within(frame: Frame, bounds: Bounds | None) -> list[int]:
    """The sheets that overlap `bounds`. Finding none is an error."""
    if bounds is None:
        return list(frame.generations)
    for margin in (_ROUNDED_DEGREES, 0.0):
        if found := [
            g for g in frame.generations if frame.sheet_bounds(g).overlaps(bounds, margin)
        ]:
            return found
    raise MapError(
        f"the bounds {bounds} miss the {frame.name} map's frame, {frame.bounds}; "
        + _remedy(frame, bounds)
    )


def area_within(frame: Frame, bounds: Bounds | None) -> Bounds:
    """The area that those sheets cover."""
    first, *rest = sheets_within(frame, bounds)
    return Bounds.around(map(frame.sheet_bounds, [first, *rest[-1:]]))


def sheets_to_try(source: TerrainSource, frame: Frame, bounds: Bounds | None) -> list[int]:
    """Those of them that a source touches. Finding none is an error that says where it lies."""
    _check_reaches(source, frame, bounds)
    wanted = sheets_within(frame, bounds)
    return _in_reading_order(
        frame, (g for g in wanted if source.touches(frame.sheet_bounds(g), margin=-1e-9))
    )


def squares_lacking(
    source: TerrainSource | None, frame: Frame, bounds: Bounds | None
) -> set[Square]:
    """The Copernicus tiles for the nodes to which a source gives no height."""
    if source:
        _check_reaches(source, frame, bounds)
    squares: set[Square] = set()
    for generation in _in_reading_order(frame, sheets_within(frame, bounds)):
        lat, lon = np.meshgrid(*frame.sheet_nodes(generation))
        unknown = np.isnan(source.heights(lat, lon)) if source else np.ones(lat.shape, bool)
        squares |= squares_of(lat[unknown], lon[unknown])
    return squares


def _in_reading_order(frame: Frame, generations: Iterable[int]) -> list[int]:
    """A degree of latitude at a time, west to east, so that few source tiles are open at once."""
    return sorted(generations, key=lambda g: (frame.sheet_bounds(g).south // 1, frame.origin(g)))


def _check_reaches(source: TerrainSource, frame: Frame, bounds: Bounds | None) -> None:
    area = area_within(frame, bounds)
    if source.touches(area, margin=1e-9):
        return
    what, remedy = f"the {frame.name} map's frame, {frame.bounds}", None
    if bounds:
        what, remedy = f"the bounds, {bounds}", "change --bounds"
    elif source.touches(POLAND.bounds, margin=1e-9):
        remedy = "use --map poland"
    swapped = source.swapped_bounds()
    if swapped and swapped.overlaps(area if remedy else POLAND.bounds):
        axes = "latitude and longitude" if _same(swapped, source.bounds.swapped()) else "x and y"
        hint = f"{axes} look swapped, so exchange them (for XYZ points, with --axes)"
        remedy = f"{hint}, or else {remedy}" if remedy else hint
    raise SourceError(
        f"{source.name}: the terrain lies at {source.bounds}, outside {what}; "
        + (remedy or "check the source's CRS, or use other terrain")
    )


def _same(one: Bounds, other: Bounds) -> bool:
    return bool(np.allclose(one, other, atol=0.01))


def _remedy(frame: Frame, bounds: Bounds) -> str:
    if frame is not POLAND and POLAND.bounds.overlaps(bounds):
        return "use --map poland"
    remedy = "give them as south west north east"
    if POLAND.bounds.overlaps(bounds.swapped()):
        return f"latitude and longitude look swapped: {remedy}"
    return remedy
