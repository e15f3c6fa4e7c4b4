"""The points of GPX, KML and GeoJSON files, as the rows of a table.

Each vertex of a track or a line is a row. An area is one row, with no position.
"""

import json
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from emulator.errors import OdraWarning
from emulator.host.tables import Row
from emulator.host.text import counted, decode
from sigma1.errors import SourceError
from sigma1.sources.geojson import parse_geojson
from sigma1.sources.lattice import WGS84
from sigma1.sources.tables.cells import Columns
from sigma1.sources.tables.headings import unused
from sigma1.sources.tables.rows import Rows

_GPX_POINTS = ("wpt", "rtept", "trkpt")
_KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
_KML_PLACES = ("Placemark", "PhotoOverlay")
_DEEPEST_GEOMETRY = 50
_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
# Google Earth writes this attribute without declaring its prefix, which XML parsers refuse.
_SCHEMA_LOCATION = re.compile(r'\sxsi:schemaLocation="[^"<]*"')
_ENCODING = re.compile(rb"""^\s*<\?xml[^>]*encoding=["'](iso-8859-\d+|windows-125\d)""", re.I)


class _Feature(NamedTuple):
    """A point, a line or an area. Each vertex is x, y and perhaps a height, as text."""

    number: int
    vertices: list[Sequence[str]]
    properties: dict[str, str]


def xml_rows(data: bytes, name: str) -> Rows:
    """The waypoints, routes and tracks of GPX, or the placemarks of KML. Both are in WGS 84."""
    root = _parse_xml(data, name)
    if _tag(root) == "gpx":
        return _table(name, _gpx_features(root), "point", WGS84)
    if _tag(root) in _KML_ROOTS:
        return _kml_table([root], name, included=())
    raise SourceError(f"{name}: is XML, but neither GPX nor KML; save its points as one, or as CSV")


def kmz_rows(documents: dict[str, bytes], name: str) -> Rows:
    """The placemarks of all the KML files in a KMZ, given by their names in it.

    GDAL puts each layer in a file of its own, and only links to them in the main file.
    """
    roots = [_parse_xml(data, f"{name}/{member}") for member, data in documents.items()]
    return _kml_table(roots, name, included=documents)


def geojson_rows(data: bytes, name: str) -> Rows:
    """The features of GeoJSON."""
    collection, features = parse_geojson(decode(data, name), name), []
    for number, feature in enumerate(collection.features, 1):
        try:
            vertices = _geojson_vertices(feature.get("geometry"))
            given = dict(feature.get("properties") or {})
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise SourceError(f"{name}, feature {number}: is malformed; export it again") from None
        properties = {"id": feature["id"], **given} if "id" in feature else given
        features.append(_Feature(number, vertices, {k: _text(v) for k, v in properties.items()}))
    return _table(name, features, "feature", collection.crs)


def _table(name: str, found: Iterable[_Feature], noun: str, crs: str | None) -> Rows:
    """Columns of the name, latitude, longitude, any elevation, and the other properties."""
    features = list(found)
    if not features:
        raise SourceError(
            f"{name}: holds no points; give a file of waypoints, placemarks or tracks"
        )
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    keys_before = [key for key in keys if key == "name"]
    keys_after = [key for key in keys if key != "name"]
    has_heights = any(len(v) > 2 and v[2] for feature in features for v in feature.vertices)
    if shapes := [feature.number for feature in features if not feature.vertices]:
        warnings.warn(
            f"{name}, {noun} {shapes[0]}: is not a point or a line, so it gets no height "
            f"({counted(len(shapes), noun)} in all)",
            OdraWarning,
            stacklevel=2,
        )

    def rows() -> Iterator[Row]:
        # The coordinates' headings are left blank, since their names depend on the CRS.
        place_headings = ["", "", "elevation"] if has_heights else ["", ""]
        yield Row(0, [*keys_before, *place_headings, *keys_after])
        for number, vertices, properties in features:
            before = [properties.get(key, "") for key in keys_before]
            after = [properties.get(key, "") for key in keys_after]
            for vertex in vertices or [()]:
                x, y, height = [*vertex, "", "", ""][:3]
                place = [y, x, height] if has_heights else [y, x]
                yield Row(number, [*before, *place, *after])

    columns = Columns.plain(len(keys_before), len(keys_before) + 1, stated=True)
    return Rows(name, rows(), noun, columns=columns, crs=crs)


def _parse_xml(data: bytes, name: str) -> Element:
    """The root element. We detect the encoding, as editors change it and not its declaration."""
    declared = _ENCODING.match(data)
    try:
        try:
            text = data.decode("utf-8" if declared else "ascii")
        except UnicodeDecodeError:
            text = data.decode(declared[1].decode(), "replace") if declared else decode(data, name)
        if "\0" in text:
            text = decode(data, name)
        text = _SCHEMA_LOCATION.sub("", _DECLARATION.sub("", text))
        root: Element = ElementTree.fromstring(text.rstrip("\0\x1a"))
    except DefusedXmlException:
        raise SourceError(
            f"{name}: declares XML entities, which can expand without end; export it again without"
        ) from None
    except (ParseError, LookupError) as error:
        raise SourceError(f"{name}: is not valid XML ({error}); export it again") from None
    return root


def _tag(element: Element) -> str:
    """Its name without the namespace, which differs between versions."""
    return element.tag.rpartition("}")[2]


def _children(element: Element) -> dict[str, str]:
    return {_tag(child): (child.text or "").strip() for child in element}


def _descendants(element: Element, *tags: str) -> Iterator[Element]:
    """The element and all within it that have one of these names, in the file's order."""
    return (inner for inner in element.iter() if _tag(inner) in tags)


def _gpx_features(root: Element) -> Iterator[_Feature]:
    number = 0
    for parent in root:
        track = _children(parent).get("name") if _tag(parent) in ("rte", "trk") else None
        for point in _descendants(parent, *_GPX_POINTS):
            number += 1
            properties = {tag: text for tag, text in _children(point).items() if text}
            height = properties.pop("ele", "")
            if track:
                properties["track"] = track
            vertex = point.get("lon", "").strip(), point.get("lat", "").strip(), height
            yield _Feature(number, [vertex], properties)


def _kml_table(roots: list[Element], name: str, included: Collection[str]) -> Rows:
    """`included` names the files that are among `roots`, so that a link to one loses nothing."""
    links = [link for root in roots for link in _descendants(root, "NetworkLink")]
    targets = [(href.text or "").strip() for link in links for href in _descendants(link, "href")]
    if any(target not in included for target in targets):
        message = f"{name}: links to other files, which are not followed"
        warnings.warn(message, OdraWarning, stacklevel=2)
    places = [place for root in roots for place in _descendants(root, *_KML_PLACES)]
    features = (
        _Feature(number, _kml_vertices(place, f"{name}, placemark {number}"), _kml_data(place))
        for number, place in enumerate(places, 1)
    )
    return _table(name, features, "placemark", WGS84)


def _kml_data(placemark: Element) -> dict[str, str]:
    """Its name, its description and its extended data."""
    own = _children(placemark)
    properties = {key: own[key] for key in ("name", "description") if own.get(key)}
    for data in _descendants(placemark, "Data", "SimpleData"):
        key = data.get("name", "data")
        value = _children(data).get("value", (data.text or "").strip())
        if properties.get(key, value) != value:
            key = unused(key, list(properties))
        properties[key] = value
    return properties


def _kml_vertices(
    element: Element, place: str, mode: str = "", depth: int = 0
) -> list[Sequence[str]]:
    """The vertices of the points, lines, tracks and models in an element, longitude first.

    An altitude is above the sea only in the mode `absolute`, which a `MultiTrack` may give for all
    its tracks. `place` starts an error's message.
    """
    tag, own = _tag(element), _children(element)
    mode = own.get("altitudeMode", mode)
    if tag in ("Point", "LineString"):
        vertices = _kml_coordinates(own.get("coordinates", ""), place)
    elif tag == "Track":
        vertices = [(coord.text or "").split() for coord in _descendants(element, "coord")]
    elif tag == "Model":
        locations = map(_children, _descendants(element, "Location"))
        axes = "longitude", "latitude", "altitude"
        vertices = [[location.get(axis, "") for axis in axes] for location in locations]
    elif tag in (*_KML_PLACES, "MultiGeometry", "MultiTrack"):
        if depth > _DEEPEST_GEOMETRY:
            raise SourceError(f"{place}: its geometry is nested too deeply; export it again")
        parts = (_kml_vertices(child, place, mode, depth + 1) for child in element)
        return [vertex for part in parts for vertex in part]
    else:
        return []
    return [vertex[:3] if mode == "absolute" else vertex[:2] for vertex in vertices]


def _kml_coordinates(text: str, place: str) -> list[list[str]]:
    """Commas join a vertex's numbers, and spaces part the vertices. People add more spaces."""
    vertices = [word.rstrip(",").split(",") for word in re.sub(r"\s*,\s*", ",", text).split()]
    for vertex in vertices:
        if len(vertex) > 3:
            raise SourceError(
                f"{place}: {','.join(vertex)[:40]!r} has too many commas; write each vertex as "
                "19.9354,50.054, with only spaces between vertices"
            )
    return vertices


def _geojson_vertices(geometry: Any) -> list[Sequence[str]]:
    if geometry and geometry["type"] == "GeometryCollection":
        return [vertex for part in geometry["geometries"] for vertex in _geojson_vertices(part)]
    if not geometry or geometry["type"] not in _NESTING:
        return []
    vertices = [geometry["coordinates"]]
    for _ in range(_NESTING[geometry["type"]]):
        vertices = [inner for part in vertices for inner in part]
    if not all(isinstance(vertex, list) for vertex in vertices):
        raise ValueError
    return [[_text(number) for number in vertex] for vertex in vertices if vertex]


def _text(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)
