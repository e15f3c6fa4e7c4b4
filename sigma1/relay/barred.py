"""Areas in which no relay may be built: circles, boxes, a GeoJSON file's polygons, and abroad."""

import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from emulator.host.documents import MALFORMED
from emulator.host.tables import parse_number
from emulator.host.text import read_text
from sigma1.errors import PositionError
from sigma1.radio.profile import travelled
from sigma1.radio.quantities import RADIUS
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.outline import BORDER_ERROR_KM, border
from sigma1.terrain.positions import METRES_PER_DEGREE, POLAND_AREA, Bounds
from sigma1.terrain.rasters import Floats
from sigma1.terrain.typed_positions import ambiguous_comma

_OFFSHORE = [(14.3, 54.5), (17.0, 55.0), (19.3, 55.0)]  # closes the land border through the Baltic
_CIRCLE = re.compile(r"(?P<place>.+?)[,;]?\s+(?P<km>\d+(?:[.,]\d+)?)\s*km", re.IGNORECASE)
_LARGEST_FILE = 1 << 27


class BarredArea(NamedTuple):
    """An area as the user named it, and its shapely geometry with longitude as x."""

    name: str
    geometry: Any
    file: Path | None

    @property
    def outlines(self) -> list[Floats]:
        """Each ring's points, as rows of longitude and latitude."""
        rings = shapely.get_rings(shapely.get_parts(self.geometry))
        return [shapely.get_coordinates(ring) for ring in rings]


def barred_area(text: str, terrain: HeightMap, folder: Path = Path()) -> BarredArea:
    """From `PLACE 10 km`, `SOUTH WEST NORTH EAST`, a GeoJSON file's name, or `abroad`."""
    text, file = text.strip(), None
    # Where spaces separate the numbers, a comma within one is a decimal comma.
    edges = [word.rstrip(",;") for word in text.split()] if " " in text else text.split(",")
    if text.lower() == "abroad":
        south, west, north, east = POLAND_AREA
        geometry = shapely.box(west - 5, south - 5, east + 5, north + 5) - inner_poland()
    elif text.lower().endswith((".geojson", ".json")):
        file = folder / text
        geometry = _read_polygons(file)
    elif circle := _CIRCLE.fullmatch(text):
        if doubt := ambiguous_comma(circle["km"]):
            raise PositionError(doubt)
        radius = RADIUS.checked(float(circle["km"].replace(",", ".")))
        # The polygon's sides, and not only its corners, must lie outside the circle.
        lat, lon = travelled(terrain.locate(circle["place"]), np.arange(360), radius * 1.0001)
        geometry = shapely.Polygon(np.column_stack([lon, lat]))
    elif len(edges) == 4 and all(parse_number(edge) is not None for edge in edges):
        south, west, north, east = Bounds.checked(edges)
        geometry = shapely.box(west, south, east, north)
    else:
        raise PositionError(
            f'{text!r} is no area; give a circle as "49.25 19.95 10 km", a box as '
            '"SOUTH WEST NORTH EAST", a .geojson file of polygons, or "abroad"'
        )
    west, south, east, north = geometry.bounds
    extent = Bounds(south, west, north, east)
    if terrain.bounds.overlaps(extent.swapped()) and not terrain.bounds.overlaps(extent):
        raise PositionError(f"{text!r} is off the map; exchange its latitudes and longitudes")
    shapely.prepare(geometry)
    return BarredArea(text, geometry, file)


@cache
def inner_poland() -> Any:
    """Poland with its coastal waters, less the strip along the border that may be abroad."""
    # The main line runs clockwise from the Vistula Spit; a short one crosses the island of Usedom.
    main, island = sorted(border(), key=len, reverse=True)
    # With longitudes narrowed, a degree is about as long in both directions.
    scale = np.array([POLAND_AREA.narrowing, 1])
    land_border = np.vstack([main, island]) * scale
    country = shapely.Polygon(np.vstack([land_border, _OFFSHORE * scale]))
    strip = shapely.LineString(land_border).buffer(1000 * BORDER_ERROR_KM / METRES_PER_DEGREE, 2)
    return shapely.transform(shapely.make_valid(country) - strip, lambda points: points / scale)


def _read_polygons(path: Path) -> Any:
    text = read_text(path, _LARGEST_FILE)
    try:
        parts = [shapely.make_valid(shape(each)) for each in _geometries(json.loads(text))]
    except (*MALFORMED, ShapelyError) as error:
        raise PositionError(f"{path}: this is not GeoJSON ({error}); export it again") from None
    if not parts or any(part.area == 0 for part in parts):
        raise PositionError(f"{path}: only polygons bar an area; give polygons and nothing else")
    geometry = shapely.union_all(parts)
    if np.abs(geometry.bounds).max() > 180:
        raise PositionError(f"{path}: its positions are not in degrees; export it in EPSG:4326")
    return geometry


def _geometries(item: Any) -> Iterator[Any]:
    if item["type"] == "FeatureCollection":
        for feature in item["features"]:
            yield from _geometries(feature)
    else:
        yield item["geometry"] if item["type"] == "Feature" else item
