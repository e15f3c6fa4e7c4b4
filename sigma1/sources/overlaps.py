"""Noticing sources that cover the same ground, and disagree widely about its height."""

import math
from collections.abc import Iterator

import numpy as np

from sigma1.sources.layer import Layer
from sigma1.sources.tile import Tile
from sigma1.terrain.positions import METRES_PER_DEGREE, Bounds, format_position
from sigma1.terrain.rasters import Floats

_WIDE_METRES, _WIDE_PER_SPACING = 25.0, 0.1
"""Two good models may differ by 25 m, as one includes trees. A coarse model also smooths the hills,
so we allow a tenth of its spacing on top of that."""
_WIDE_SHARE = 0.25
_LEAST_COMPARED = 3
_POINTS_IN_ALL = 1000
_LEAST_SIDE, _MOST_SIDE = 3, 9


def disagreements(tiles: list[Tile], area: Bounds | None) -> list[str]:
    """A warning for each two tiles that differ widely at a quarter of the places compared."""
    pairs = list(overlapping_pairs(tiles, area))
    side = round(math.sqrt(_POINTS_IN_ALL / max(len(pairs), 1)))
    side = min(max(side, _LEAST_SIDE), _MOST_SIDE)
    return [message for pair in pairs if (message := _compared(*pair, side))]


def overlapping_pairs(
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


def _compared(a: Tile, b: Tile, shared: Bounds, side: int) -> str | None:
    shares = (np.arange(side) + 0.5) / side
    lat = np.repeat(shared.south + (shared.north - shared.south) * shares, side)
    lon = np.tile(shared.west + (shared.east - shared.west) * shares, side)
    layers = Layer(a.lattice, [a]), Layer(b.lattice, [b])
    first, second = (_one_at_a_time(layer, lat, lon) for layer in layers)
    gaps = np.abs(first - second)
    spacing = math.sqrt(max(layer.post_area for layer in layers)) * METRES_PER_DEGREE
    wide = gaps > _WIDE_METRES + _WIDE_PER_SPACING * spacing * math.sqrt(shared.narrowing)
    compared = np.count_nonzero(~np.isnan(gaps))
    if compared < _LEAST_COMPARED or wide.sum() < _WIDE_SHARE * compared:
        return None
    worst = np.nanargmax(gaps)
    winner = "the higher" if a.lattice == b.lattice else "the finer"
    return (
        f"{a.name} and {b.name} disagree widely at {wide.sum()} of {compared} places compared, "
        f"such as {first[worst]:.0f} m and {second[worst]:.0f} m at "
        f"{format_position(lat[worst], lon[worst])}; {winner} is used, so check that both are "
        "heights, in the same unit"
    )


def _one_at_a_time(layer: Layer, lat: Floats, lon: Floats) -> Floats:
    """Heights at scattered points. Asking for all at once would read everything between them."""
    return np.concatenate([layer.heights(lat[[at]], lon[[at]]) for at in range(len(lat))])
