"""The maps on the image: where they lie, where their heights came from, and their relief."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from emulator.errors import OdraError
from emulator.executive.executive import Executive
from sigma1.maps.gridmap import GridMap
from sigma1.maps.opening import attached_map, chosen_maps, held_maps
from sigma1.terrain.gazetteer import Place, landmark_at, landmark_named, landmarks
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.positions import Position
from sigma1.terrain.provenance import Origin, is_recreated, licence_notices
from sigma1.terrain.sea import is_sea
from sigma1.terrain.shading import relief_colours
from sigma1.web.advice import without_folder
from sigma1.web.answers import Answer, picture
from sigma1.web.scenery import outline_of, places_in, thinned

_BABIA_GORA = 49.5726, 19.5303  # beside the summit, so that every sample has some weight


class Atlas:
    """Opens each map when it is first asked for, and lends it to one thread at a time."""

    def __init__(self, executive: Executive) -> None:
        self._executive = executive
        self.names = [name.value for name in held_maps(executive)]
        self._maps: dict[str | None, HeightMap] = {}
        self._views: dict[str, Answer] = {}
        self._turn = threading.RLock()

    @contextmanager
    def opened(self, name: str | None) -> Iterator[HeightMap]:
        """The map of this name, or the image's default map."""
        with self._turn:
            if name not in self._maps:
                self._maps[name] = self.spare(name)
            self._maps[name].executive.console.lines.clear()  # or it would only grow
            yield self._maps[name]

    def spare(self, name: str | None) -> HeightMap:
        """The same map afresh, for one thread to keep."""
        executive = Executive(self._executive.disk)
        return attached_map(executive, chosen_maps(executive, name)[0])

    def view(self, name: str) -> Answer:
        """All that the page needs to draw a map."""
        with self.opened(name) as terrain:
            if name not in self._views:
                self._views[name] = _described(terrain) | _relief(terrain)
            return self._views[name]


def origins_of(executive: Executive) -> Answer:
    """Where the heights on a disk came from, with the notice that their licence asks for."""
    remarks = {entry.remark for entry in executive.disk.entries} if executive.disk else set()
    return {
        "synthetic": Origin.SYNTHETIC in remarks,
        "recreated": any(map(is_recreated, remarks)),
        "credit": licence_notices(remarks),
    }


def _described(terrain: HeightMap) -> Answer:
    sheets = []
    if isinstance(terrain, GridMap):
        bounds_of = terrain.frame.sheet_bounds
        sheets = [{"generation": g, **bounds_of(g)._asdict()} for g in terrain.generations]
    start, end = _first_points(terrain)
    return {
        "map": terrain.name,
        "synthetic": terrain.synthetic,
        "methods": terrain.methods,
        "bounds": terrain.bounds._asdict(),
        "sheets": sheets,
        **places_in(terrain),
        "start": {"lat": start[0], "lon": start[1]},
        "end": {"lat": end[0], "lon": end[1]},
    }


def _relief(terrain: HeightMap) -> Answer:
    """One damaged sheet spoils the picture, but the other sheets can still be followed."""
    try:
        raster = terrain.raster()
        contours = terrain.lines() if isinstance(terrain, Contoured) else ()
        lines = thinned(part for contour in contours for part in contour.parts)
    except OdraError as error:
        outline = outline_of(terrain.bounds, None)
        problem = without_folder(str(error), terrain.executive.image_name)
        return {"relief": None, "lines": [], "problem": problem, **outline}
    return {
        "relief": picture(raster, relief_colours(raster, is_sea(raster)), "jpeg"),
        "lines": lines,
        "problem": None,
        **outline_of(terrain.bounds, raster),
    }


def _first_points(terrain: HeightMap) -> tuple[Position, Position]:
    """Two places with heights, so that every step has something to show before any click.

    They are towns or summits, if the map has any.
    """
    areas = [terrain.bounds]
    if isinstance(terrain, GridMap):
        areas += map(terrain.frame.sheet_bounds, terrain.generations)
    others = [
        (round(south + (north - south) * share, 4), round(west + (east - west) * share, 4))
        for south, west, north, east in areas
        for share in (0.47, 0.71, 0.23)
    ]
    shown_first = landmark_at(*_BABIA_GORA), landmark_named("Rysy")
    named = [place.name for place in landmarks() if place not in shown_first]
    places: list[Place] = [_BABIA_GORA, "Rysy", *named, *others]
    found = []
    for place in places:
        with suppress(OdraError):
            position = terrain.locate(place)
            if not math.isnan(terrain.heights(*position)):
                found.append(position)
        if len(found) == 2:
            break
    start, end = [*found, *others][:2]
    return start, end
