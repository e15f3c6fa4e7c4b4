"""The points of GPX, KML and GeoJSON files, as the rows of a table.

Each vertex of a track or a line is a row. An area is one row, with no position.
"""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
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
from sigma1.sources.tables.rows import Rows

_GPX_POINTS = ("wpt", "rtept", "trkpt")
_GPX_DETAILS = ("name", "time", "desc", "cmt", "sym", "type")
_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
_ENCODING = re.compile(rb"""^\s*<\?xml[^>]*encoding=["'](iso-8859-\d+|windows-125\d)""", re.I)


class _Feature(NamedTuple):
    """Its number in the file, its vertices as x, y and perhaps a height, and what else it says."""

    number: int
    vertices: list[Sequence[str]]
    properties: dict[str, str]


def xml_rows(data: bytes, name: str) -> Rows:
    """The waypoints, routes and tracks of GPX, or the placemarks of KML. Both are in WGS 84."""
    root = _parse_xml(data, name)
    if _tag(root) == "gpx":
        return _table(name, _gpx_features(root), "point", WGS84)
    if _tag(root) in ("kml", "Document", "Folder", "Placemark"):
        if any(_tag(element) == "NetworkLink" for element in root.iter()):
            message = f"{name}: links to other files, which are not followed"
            warnings.warn(message, OdraWarning, stacklevel=2)
        return _table(name, _kml_features(root), "placemark", WGS84)
    raise SourceError(f"{name}: is XML, but neither GPX nor KML; save its points as one, or as CSV")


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
    features = list(found)
    if not features:
        raise SourceError(
            f"{name}: holds no points; give a file of waypoints, placemarks or tracks"
        )
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    before = [key for key in keys if key == "name"]
    after = [key for key in keys if key != "name"]
    width = 3 if any(len(v) > 2 and v[2] for f in features for v in f.vertices) else 2
    if shapes := [feature.number for feature in features if not feature.vertices]:
        warnings.warn(
            f"{name}, {noun} {shapes[0]}: is not a point or a line, so it gets no height "
            f"({counted(len(shapes), noun)} in all)",
            OdraWarning,
            stacklevel=2,
        )

    def rows() -> Iterator[Row]:
        yield Row(0, [*before, *["", "", "elevation"][:width], *after])
        for number, vertices, properties in features:
            left, right = ([properties.get(key, "") for key in part] for part in (before, after))
            for vertex in vertices or [()]:
                x, y, height = [*vertex, "", "", ""][:3]
                yield Row(number, [*left, *[y, x, height][:width], *right])

    columns = Columns.plain(len(before), len(before) + 1, stated=True)
    return Rows(name, rows(), noun, columns=columns, crs=crs)


def _parse_xml(data: bytes, name: str) -> Element:
    """Decode it ourselves, since editors save a file again without changing its declaration."""
    declared = _ENCODING.match(data)
    try:
        try:
            text = data.decode("utf-8" if declared else "ascii")
        except UnicodeDecodeError:
            text = data.decode(declared[1].decode(), "replace") if declared else decode(data, name)
        if "\0" in text:
            text = decode(data, name)
        root: Element = ElementTree.fromstring(_DECLARATION.sub("", text).rstrip("\0\x1a"))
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


def _gpx_features(root: Element) -> Iterator[_Feature]:
    number = 0
    for parent in root:
        group = _children(parent).get("name") if _tag(parent) in ("rte", "trk") else None
        for point in (element for element in parent.iter() if _tag(element) in _GPX_POINTS):
            number, said = number + 1, _children(point)
            properties = {key: said[key] for key in _GPX_DETAILS if said.get(key)}
            vertex = point.get("lon", "").strip(), point.get("lat", "").strip(), said.get("ele", "")
            yield _Feature(number, [vertex], {**properties, **({"track": group} if group else {})})


def _kml_features(root: Element) -> Iterator[_Feature]:
    placemarks = (element for element in root.iter() if _tag(element) == "Placemark")
    for number, placemark in enumerate(placemarks, 1):
        said, vertices = _children(placemark), []
        properties = {key: said[key] for key in ("name", "description") if said.get(key)}
        for element in placemark.iter():
            if _tag(element) == "Data":
                properties[element.get("name", "data")] = _children(element).get("value", "")
            elif _tag(element) == "SimpleData":
                properties[element.get("name", "data")] = (element.text or "").strip()
            elif _tag(element) in ("Point", "LineString", "Track"):
                vertices += _kml_vertices(element)
        yield _Feature(number, vertices, properties)


def _kml_vertices(geometry: Element) -> list[Sequence[str]]:
    """The longitude comes first. An altitude is above the sea only in the mode `absolute`."""
    said = _children(geometry)
    tuples = re.sub(r"\s*,\s*", ",", said.get("coordinates", "")).split()
    vertices = [text.split(",") for text in tuples]
    vertices += [(child.text or "").split() for child in geometry if _tag(child) == "coord"]
    return [vertex[: 3 if said.get("altitudeMode") == "absolute" else 2] for vertex in vertices]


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
