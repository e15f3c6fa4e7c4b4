"""The placemarks of KML 2.2, in one file or in the several files of a KMZ archive."""

import posixpath
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from emulator.errors import OdraWarning
from emulator.host.text import counted
from sigma1.errors import SourceError
from sigma1.sources.tables.features import Feature
from sigma1.sources.tables.headings import unused
from sigma1.sources.tables.rows import some_names
from sigma1.sources.tables.xml_tree import child_texts, descendants, tag_of

KML_ROOTS = ("kml", "Document", "Folder", "Placemark")

_PLACES = ("Placemark", "PhotoOverlay")
_DEEPEST_GEOMETRY = 50


def kml_features(documents: Mapping[str, Element], name: str) -> Iterator[Feature]:
    """The places in all the documents, which are given by their paths in a KMZ, in its order."""
    _check_links(documents, name)
    roots = documents.values()
    if overlays := [each for root in roots for each in descendants(root, "GroundOverlay")]:
        _warn(f"{name}: {counted(len(overlays), 'image overlay')} passed over")
    # A placemark with a `targetId` is a step of a tour, which changes another placemark.
    places = (p for root in roots for p in descendants(root, *_PLACES) if not p.get("targetId"))
    for number, place in enumerate(places, 1):
        vertices = _vertices(place, f"{name}, placemark {number}")
        is_line = next(descendants(place, "LineString", "Track"), None) is not None
        yield Feature(number, vertices, _properties(place), is_line)


def _check_links(documents: Mapping[str, Element], name: str) -> None:
    """Warn where we read less than Google Earth would show, or more.

    It opens the first KML file in a KMZ, and follows that file's links. GDAL, for one, puts each
    layer in a linked file of its own. A link is a URI, relative to the file that holds it.
    """
    linked, outside = {next(iter(documents))}, []
    for path, root in documents.items():
        for href in _links(root):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), href))
            if found := {target, unquote(target)} & documents.keys():
                linked |= found
            else:
                outside.append(repr(href[:80]))
    if outside:
        _warn(f"{name}: links to other files are not followed: {some_names(outside)}")
    if unlinked := [repr(path) for path in documents if path not in linked]:
        _warn(
            f"{name}: every KML file in it is read, even those that nothing links to, which "
            f"Google Earth would not show: {some_names(unlinked)}"
        )


def _links(root: Element) -> Iterator[str]:
    for network_link in descendants(root, "NetworkLink"):
        for link in descendants(network_link, "Link", "Url"):  # `Url` is the older name
            yield child_texts(link).get("href", "")


def _properties(placemark: Element) -> dict[str, str]:
    """Its name, its description and its extended data."""
    own = child_texts(placemark)
    properties = {key: own[key] for key in ("name", "description") if own.get(key)}
    for data in descendants(placemark, "Data", "SimpleData"):
        key = data.get("name", "data")
        value = child_texts(data).get("value", (data.text or "").strip())
        if properties.get(key, value) != value:
            key = unused(key, list(properties))
        properties[key] = value
    return properties


def _vertices(element: Element, place: str, mode: str = "", depth: int = 0) -> list[Sequence[str]]:
    """The vertices of the points, lines, tracks and models in an element, longitude first.

    An altitude is above the sea only in the mode `absolute`, which a `MultiTrack` may give for all
    its tracks. `place` starts an error's message.
    """
    tag, own = tag_of(element), child_texts(element)
    mode = own.get("altitudeMode", mode)
    if tag in ("Point", "LineString"):
        vertices = _coordinates(own.get("coordinates", ""), place)
    elif tag == "Track":
        vertices = [(coord.text or "").split() for coord in descendants(element, "coord")]
    elif tag == "Model":
        locations = map(child_texts, descendants(element, "Location"))
        axes = "longitude", "latitude", "altitude"
        vertices = [[location.get(axis, "") for axis in axes] for location in locations]
    elif tag in (*_PLACES, "MultiGeometry", "MultiTrack"):
        if depth > _DEEPEST_GEOMETRY:
            raise SourceError(f"{place}: its geometry is nested too deeply; export it again")
        parts = (_vertices(child, place, mode, depth + 1) for child in element)
        return [vertex for part in parts for vertex in part]
    else:
        return []
    return [vertex[:3] if mode == "absolute" else vertex[:2] for vertex in vertices]


def _coordinates(text: str, place: str) -> list[list[str]]:
    """Commas separate a vertex's numbers, and spaces separate vertices. We allow extra spaces."""
    vertices = [word.rstrip(",").split(",") for word in re.sub(r"\s*,\s*", ",", text).split()]
    for vertex in vertices:
        if len(vertex) > 3:
            raise SourceError(
                f"{place}: {','.join(vertex)[:40]!r} has too many commas; write each vertex as "
                "19.9354,50.054, with only spaces between vertices"
            )
    return vertices


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
