"""Recognising slopes, aspects or shading with no terrain beside them, by their values alone.

Real ground can look like any of them, so a likeness is only ever a reason to warn. The limits were
set on parts of the SRTM tiles of Poland, and on the slopes, aspects and hillshades of those parts.
"""

from itertools import product

import numpy as np

from sigma1.sources.tile import Posts, Tile

_PATCH_SIDE = 32  # posts
_PATCH_PLACES = (0.5, 0.2, 0.8)  # of the way down the raster, and of the way across it
_FEWEST_PATCHES = 3
_FEWEST_POSTS = _PATCH_SIDE**2 * 3 // 4
_LOWEST, _HIGHEST = -1, 400
"""Some programs give level ground an aspect of -1, and few slopes are steeper than 400%."""


def likeness(tile: Tile) -> str | None:
    """What a raster's values look like, if that is something other than heights."""
    patches = _patches(tile)
    if patches is None:
        return None
    if _are_like_aspects(patches):
        return "its values go round from 360 to 0, like aspects"
    if _are_like_slopes(patches):
        return "its values are small and jump from post to post, like slopes"
    # In a small raster the patches overlap, so any noisy plain would seem to keep to one level.
    is_small = min(len(tile.rows), len(tile.columns)) < 3 * _PATCH_SIDE
    if not is_small and _are_like_shading(patches):
        return "its values keep returning to one level, like a hillshade's"
    return None


def _patches(tile: Tile) -> Posts | None:
    """Squares of posts that are not level, by patch, row and column.

    Returns None if there are too few, or as soon as one has a value that only a height can have.
    """
    spare_rows, spare_columns = len(tile.rows) - _PATCH_SIDE, len(tile.columns) - _PATCH_SIDE
    if min(spare_rows, spare_columns) < 0:
        return None
    patches = []
    for down, across in product(_PATCH_PLACES, repeat=2):
        top, left = int(down * spare_rows), int(across * spare_columns)
        patch = tile.read(slice(top, top + _PATCH_SIDE), slice(left, left + _PATCH_SIDE))
        known = patch[~np.isnan(patch)]
        if ((known < _LOWEST) | (known > _HIGHEST)).any():
            return None
        if len(known) >= _FEWEST_POSTS and known.min() < known.max():
            patches.append(patch)
    return np.array(patches) if len(patches) >= _FEWEST_PATCHES else None


def _are_like_aspects(patches: Posts) -> bool:
    """Where the ground faces north, neighbouring posts are nearly a whole turn apart."""
    turns = np.abs(np.diff(patches)) > 300
    return bool(np.nanmax(patches) <= 360 and turns.mean() > 0.003)


def _are_like_slopes(patches: Posts) -> bool:
    """Neighbours differ by about 30% of their value. Heights differ by about 1%."""
    return bool(np.nanmin(patches) >= 0 and _change(patches, 1) > 0.09 * np.nanmean(patches))


def _are_like_shading(patches: Posts) -> bool:
    """With the usual light, level ground is 180 out of 255, or 0.71 out of 1.

    Every patch is near that on average. Unlike heights, posts that are far apart differ hardly more
    than posts that are close.
    """
    brightest = 1 if np.nanmax(patches) <= 1 else 255
    if np.nanmin(patches) < 0 or np.nanmax(patches) > brightest:
        return False
    near, far = _change(patches, 4), _change(patches, 16)
    return bool(
        0.6 < np.nanmedian(patches) / brightest < 0.77
        and np.ptp(np.nanmean(patches, axis=(1, 2))) < 2.5 * near
        and far < 1.55 * near
    )


def _change(patches: Posts, apart: int) -> float:
    """The mean difference between posts that are so many apart in a row or a column."""
    across = patches[:, :, apart:] - patches[:, :, :-apart]
    down = patches[:, apart:] - patches[:, :-apart]
    return float(np.nanmean(np.abs(np.append(across, down))))
