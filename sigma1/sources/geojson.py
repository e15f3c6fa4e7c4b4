"""The features in a GeoJSON file."""

import json
from typing import Any, NamedTuple

from emulator.host.files import PathLike
from sigma1.errors import SourceError


class FeatureCollection(NamedTuple):
    """Features as GeoJSON has them, the CRS that their file names, and what it says of itself."""

    features: list[Any]
    crs: str | None
    description: str = ""


def parse_geojson(text: str, name: PathLike) -> FeatureCollection:
    """A collection, or a lone feature or geometry as a collection of one."""
    try:
        top = json.loads(text)
        if top["type"] == "FeatureCollection":
            features = top["features"]
        else:
            features = [top if top["type"] == "Feature" else {"geometry": top}]
        crs = ((top.get("crs") or {}).get("properties") or {}).get("name")
        return FeatureCollection([*features], crs and str(crs), str(top.get("description", "")))
    except json.JSONDecodeError as error:
        raise SourceError(
            f"{name}, line {error.lineno}: is not valid JSON ({error.msg.lower()}); export it again"
        ) from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        raise SourceError(f"{name}: is not GeoJSON; give a FeatureCollection") from None
