"""A route or a network as a file, in the format that its name tells."""

import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from emulator.host.files import write_bytes
from emulator.host.tables import write_table
from sigma1.output.file_names import PICTURES
from sigma1.output.relay_report import RelayReport
from sigma1.radio.profile import Geodesic
from sigma1.relay.layout import RelayLayout
from sigma1.terrain.heightmap import HeightMap

RELAY_FORMATS = (".html", ".csv", ".kml", ".geojson", ".json", *PICTURES)

_ABOUT = ("title", "failures", "warnings", "method", "synthetic", "provenance")


def save_relays(
    terrain: HeightMap, layout: RelayLayout, report: RelayReport, path: Path, force: bool
) -> None:
    """Write one file. Every format says where its heights came from, and whether it failed."""
    suffix = path.suffix.lower()
    if suffix in PICTURES:
        from sigma1.output.figures import save_figure
        from sigma1.output.relay_map import relay_figure

        save_figure(relay_figure(terrain, layout, report), path, force)
    elif suffix == ".html":
        from sigma1.output.relay_page import relay_page

        write_bytes(path, relay_page(terrain, layout, report).encode(), force)
    elif suffix == ".csv":
        write_table(path, _rows(report), force, mark=True)
    elif suffix == ".kml":
        write_bytes(path, _kml(report), force)
    else:
        document = _geojson(report) if suffix == ".geojson" else report
        write_bytes(path, f"{json.dumps(document, indent=2, allow_nan=False)}\n".encode(), force)


def _notes(report: RelayReport) -> list[str]:
    return [
        *(f"Failed: {text}." for text in report["failures"]),
        *(f"Warning: {text}." for text in report["warnings"]),
        report["method"],
        f"Terrain: {report['provenance']}.",
    ]


def _hops(report: RelayReport) -> Iterator[tuple[dict[str, Any], list[dict[str, Any]]]]:
    """Each hop with its number, and its two sites."""
    sites = {site["name"]: site for site in report["sites"]}
    for number, hop in enumerate(report["hops"], 1):
        yield {"hop": number, **hop}, [sites[hop["start"]], sites[hop["end"]]]


def _rows(report: RelayReport) -> list[list[Any]]:
    """A row for each hop. The notes stand in the first row of a last column."""
    rows = []
    for hop, ends in _hops(report):
        for end, site in zip(("start", "end"), ends, strict=True):
            hop |= {f"{end}_{key}": site[key] for key in ("lat", "lon", "height")}
        rows.append(hop | {"notes": None})
    rows = rows or [{}]
    rows[0]["notes"] = " ".join(_notes(report))
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _geojson(report: RelayReport) -> dict[str, Any]:
    def feature(kind: str, shape: str, coordinates: object, properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}

    def line(ends: list[dict[str, Any]]) -> Any:
        # GeoJSON's lines are straight in degrees, and a hop is not.
        path = Geodesic.between(*((end["lat"], end["lon"]) for end in ends))
        lat, lon = path.positions(np.linspace(0, path.length_km, 2 + int(path.length_km / 5)))
        return np.column_stack([lon, lat]).round(6).tolist()

    features = [
        *(feature("site", "Point", [site["lon"], site["lat"]], site) for site in report["sites"]),
        *(feature("hop", "LineString", line(ends), hop) for hop, ends in _hops(report)),
        *(feature("break", "LineString", line(each["gap"]), each) for each in report["breaks"]),
    ]
    return {"type": "FeatureCollection", **{k: report[k] for k in _ABOUT}, "features": features}


def _kml(report: RelayReport) -> bytes:
    """Sites and hops are at their antennas' heights above the viewer's own ground."""

    def add(parent: ElementTree.Element, tag: str, text: object = "") -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag)
        element.text = str(text)
        return element

    def place(folder: ElementTree.Element, name: str, values: Any, sites: list[Any]) -> None:
        mark = add(folder, "Placemark")
        add(mark, "name", name)
        add(mark, "styleUrl", "#relay")
        data = add(mark, "ExtendedData")
        for key, value in values.items():
            # Viewers take values for HTML, so the users' names stay out of them.
            if key not in ("name", "start", "end") and value is not None:
                add(ElementTree.SubElement(data, "Data", name=key), "value", value)
        shape = add(mark, "Point" if len(sites) == 1 else "LineString")
        add(shape, "extrude", int(len(sites) == 1))
        add(shape, "altitudeMode", "relativeToGround")
        # KML's coordinates are plain decimals, so 5e-05 would be invalid.
        points = (f"{s['lon']:.6f},{s['lat']:.6f},{s.get('mast_m', 0):.2f}" for s in sites)
        add(shape, "coordinates", " ".join(points))

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", report["title"])
    add(document, "description", html.escape(" ".join(_notes(report)), quote=False))
    style = add(ElementTree.SubElement(document, "Style", id="relay"), "LineStyle")
    add(style, "color", "ff1e26b3")
    add(style, "width", 3)
    sites, hops = add(document, "Folder"), add(document, "Folder")
    add(sites, "name", "Sites")
    add(hops, "name", "Hops")
    for site in report["sites"]:
        place(sites, site["name"], site, [site])
    for hop, ends in _hops(report):
        place(hops, f"{hop['start']} – {hop['end']}", hop, ends)
    for each in report["breaks"]:
        name = f"The break between {each['start']} and {each['end']}"
        place(hops, name, {"reason": each["reason"]}, each["gap"])
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
