"""Refusing sources that cover the same ground, and disagree about its height."""

import math
from collections.abc import Iterator

import numpy as np

from sigma1.errors import SourceError
from sigma1.sources.layer import Layer
from sigma1.sources.tile import Tile
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, format_position
from sigma1.terrain.rasters import Floats

_WIDE_METRES, _WIDE_PER_SPACING, _WIDE_PER_HEIGHT = 25.0, 0.1, 0.2
"""Two good models may differ by 25 m, as one includes trees. On top of that we allow a tenth of the
spacing, since a coarse model smooths the hills; and a fifth of the height, since models of cliffs
differ by hundreds of metres. Heights in the wrong unit differ by more."""
_ROUNDING_METRES = 1.0
"""All that is allowed between rasters with the very same posts. A GIS gives a model's grid to all
that it works out from it, and a lowland's slopes are within 25 m of its heights."""
_WIDE_SHARE = 0.25
_LEAST_COMPARED = 3
_POINTS_IN_ALL = 1000
_LEAST_SIDE, _MOST_SIDE = 3, 9


def check_agreement(tiles: list[Tile], area: Bounds | None) -> None:
    """Refuse any two tiles that differ by more than is allowed at a quarter of the places tried."""
    pairs = list(_overlapping_pairs(tiles, area))
    side = round(math.sqrt(_POINTS_IN_ALL / max(len(pairs), 1)))
    side = min(max(side, _LEAST_SIDE), _MOST_SIDE)
    for pair in pairs:
        _compare(*pair, side)


def _overlapping_pairs(
    tiles: list[Tile], area: Bounds | None
) -> Iterator[tuple[Tile, Tile, Bounds]]:
    """Each two tiles that overlap within `area`, with the part of it that they share."""
    edges = np.array([t.footprint.shared_with(area) if area else t.footprint for t in tiles])
    for index, tile in enumerate(tiles):
        starts = np.maximum(edges[:index, :2], edges[index, :2])
        ends = np.minimum(edges[:index, 2:], edges[index, 2:])
        for earlier in np.flatnonzero((ends - starts > 1e-9).all(axis=1)):
            other = tiles[earlier]
            if other.lattice != tile.lattice or _share_posts(tile, other):
                yield other, tile, Bounds(*starts[earlier], *ends[earlier])


def _share_posts(a: Tile, b: Tile) -> bool:
    """Whether tiles on one lattice share posts. In degrees, tiles that only abut may overlap."""
    spans = (a.rows, b.rows), (a.columns, b.columns)
    return all(min(p.stop, q.stop) - max(p.start, q.start) > 1 for p, q in spans)


def _compare(a: Tile, b: Tile, shared: Bounds, side: int) -> None:
    shares = (np.arange(side) + 0.5) / side
    lat = np.repeat(shared.south + (shared.north - shared.south) * shares, side)
    lon = np.tile(shared.west + (shared.east - shared.west) * shares, side)
    layers = Layer(a.lattice, [a]), Layer(b.lattice, [b])
    first, second = (_one_at_a_time(layer, lat, lon) for layer in layers)
    gaps = np.abs(first - second)
    spacing = math.sqrt(max(layer.post_area for layer in layers)) * METRES_PER_DEGREE
    allowed = _WIDE_METRES + _WIDE_PER_SPACING * spacing * math.sqrt(shared.narrowing)
    wide = gaps > allowed + _WIDE_PER_HEIGHT * np.fmin(np.abs(first), np.abs(second))
    same_posts = (a.lattice, a.rows, a.columns) == (b.lattice, b.rows, b.columns)
    if same_posts and not (a.surely_heights and b.surely_heights):
        wide = gaps > _ROUNDING_METRES
    compared = np.count_nonzero(~np.isnan(gaps))
    if compared < _LEAST_COMPARED or wide.sum() < _WIDE_SHARE * compared:
        return
    worst = np.nanargmax(gaps)
    winner = "the higher" if a.lattice == b.lattice else "the finer"
    raise SourceError(
        f"{a.name} and {b.name} disagree at {wide.sum()} of {compared} places compared, such as "
        f"{first[worst]:.0f} m and {second[worst]:.0f} m at "
        f"{format_position(lat[worst], lon[worst])}; leave one out, or if both are heights in the "
        f"same unit, add --allow-differences to use {winner}"
    )


def _one_at_a_time(layer: Layer, lat: Floats, lon: Floats) -> Floats:
    """Heights at scattered points. Asking for all at once would read everything between them."""
    return np.concatenate([layer.heights(lat[[at]], lon[[at]]) for at in range(len(lat))])
