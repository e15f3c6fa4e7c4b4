"""GPX, KML, KMZ and GeoJSON files, as tables. `sites_only` is explained at `feature_rows`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from emulator.host.text import decode
from sigma1.errors import SourceError
from sigma1.sources.geojson import parse_geojson
from sigma1.sources.lattice import WGS84
from sigma1.sources.tables.features import Feature, feature_rows
from sigma1.sources.tables.kml import KML_ROOTS, kml_features
from sigma1.sources.tables.rows import Rows
from sigma1.sources.tables.xml_tree import child_texts, descendants, parse_xml, tag_of

_GPX_POINTS = ("wpt", "rtept", "trkpt")
_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}


def xml_rows(data: bytes, name: str, sites_only: bool) -> Rows:
    """The waypoints, routes and tracks of GPX, or the placemarks of KML. Both are in WGS 84."""
    root = parse_xml(data, name)
    if tag_of(root) == "gpx":
        return feature_rows(name, _gpx_features(root, sites_only), "point", WGS84, sites_only)
    if tag_of(root) in KML_ROOTS:
        return feature_rows(name, kml_features({"": root}, name), "placemark", WGS84, sites_only)
    raise SourceError(f"{name}: is XML, but neither GPX nor KML; save its points as one, or as CSV")


def kmz_rows(documents: Mapping[str, bytes], name: str, sites_only: bool) -> Rows:
    """The placemarks of all the KML files in a KMZ, which are given by their paths in it."""
    roots = {path: parse_xml(data, f"{name}/{path}") for path, data in documents.items()}
    return feature_rows(name, kml_features(roots, name), "placemark", WGS84, sites_only)


def geojson_rows(data: bytes, name: str, sites_only: bool) -> Rows:
    """The features of GeoJSON."""
    collection, features = parse_geojson(decode(data, name), name), []
    for number, feature in enumerate(collection.features, 1):
        try:
            geometry = feature.get("geometry")
            vertices = _geojson_vertices(geometry)
            given = dict(feature.get("properties") or {})
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise SourceError(f"{name}, feature {number}: is malformed; export it again") from None
        if "id" in feature:
            given = {"id": feature["id"], **given}
        properties = {key: _text(value) for key, value in given.items()}
        is_line = len(vertices) > 1 and geometry["type"] != "MultiPoint"
        features.append(Feature(number, vertices, properties, is_line))
    return feature_rows(name, features, "feature", collection.crs, sites_only)


def _gpx_features(root: Element, with_extensions: bool) -> Iterator[Feature]:
    """GDAL and QGIS keep a point's other columns, such as a site's mast, in its extensions."""
    number, names = 0, set()
    for parent in root:
        track = child_texts(parent).get("name") if tag_of(parent) in ("rte", "trk") else None
        for point in descendants(parent, *_GPX_POINTS):
            number += 1
            texts = child_texts(point)
            if with_extensions:
                for extensions in descendants(point, "extensions"):
                    texts |= {k: v for k, v in child_texts(extensions).items() if k not in texts}
            properties = {tag: text for tag, text in texts.items() if text}
            height = properties.pop("ele", "")
            if track:
                properties["track"] = track
            vertex = point.get("lon", "").strip(), point.get("lat", "").strip(), height
            # A route may pass through waypoints again, and its unnamed points only give it shape.
            name = properties.get("name")
            is_line = tag_of(point) == "trkpt"
            if tag_of(point) == "rtept":
                is_line = not name or name in names
            names.add(name)
            yield Feature(number, [vertex], properties, is_line)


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
