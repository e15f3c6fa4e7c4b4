"""The sites that a user offers to a route, and the names of the route's ends."""

import math
import warnings
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.text import counted
from sigma1.relay.site_table import read_site_table
from sigma1.relay.sites import RelaySite
from sigma1.sources.tables.rows import some_names
from sigma1.terrain.gazetteer import Place, landmark_named, landmarks
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Position

_SAME_PLACE_KM = 0.5


def read_offers(terrain: HeightMap, path: Path, crs: str | None) -> list[RelaySite]:
    """A table's sites. Those on unknown ground are left out, with a warning."""
    sites = read_site_table(path, crs, terrain.bounds)
    lat, lon = np.reshape([site.position for site in sites], (-1, 2)).T
    known = ~np.isnan(terrain.heights(lat, lon, "bilinear"))
    if unknown := [site.name for site, ok in zip(sites, known, strict=True) if not ok]:
        some = some_names(unknown)
        message = f"{path}: {counted(len(unknown), 'site')} on unknown ground left out: {some}"
        warnings.warn(message, OdraWarning, stacklevel=1)
    return [site for site, ok in zip(sites, known, strict=True) if ok]


def own_place(place: Place, offered: Sequence[RelaySite]) -> Place:
    """A name means the user's own site of that name, if there is one."""
    if isinstance(place, str):
        for site in offered:
            if landmark_named(site.name) == landmark_named(place):
                return site.position
    return place


def named_ends(positions: Sequence[Position], offered: Sequence[RelaySite]) -> list[RelaySite]:
    """An end is the offered site at its position; or it is called after a town, or by a letter."""
    offered_at = {site.position: site for site in reversed(offered)}
    taken, ends = {site.name for site in offered}, []
    for position, letter in zip(positions, "AB", strict=True):
        near = [p.name for p in landmarks() if math.hypot(*p.offset_km(*position)) < _SAME_PLACE_KM]
        names = chain(near, [letter], (f"{letter}{n}" for n in count(1)))
        end = RelaySite.at(position, next(name for name in names if name not in taken))
        taken.add(end.name)
        ends.append(offered_at.get(end.position, end))
    return ends
