"""Reading contour lines from GeoJSON and shapefiles."""

import io
import json
import math
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, read_bytes
from emulator.host.text import counted, decode, read_text
from sigma1.errors import SourceError
from sigma1.sources.lattice import WGS84, Lattice
from sigma1.terrain.provenance import Origin, origin_described
from sigma1.terrain.rasters import Floats

_LIMIT = 512 << 20
_GEOJSON = (".geojson", ".json", ".geojson.gz", ".json.gz")
_SHAPEFILE = (".shp", ".dbf", ".prj")
_HEIGHT_FIELDS = ["elevation", "elev", "height", "contour", "wysokosc", "wysokość", "rzedna"]
_HEIGHT_FIELDS += ["altitude", "alt", "ele", "level", "z", "h"]
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_HIGHEST = 12_000  # metres, up or down


class ContourLine(NamedTuple):
    """A line as its file has it, in longitudes and latitudes."""

    points: Floats
    height: float


@dataclass(frozen=True)
class LineSet:
    """All the lines in some files."""

    name: str
    origin: Origin
    lines: list[ContourLine]
    crs: str
    """The first file's own."""


class _Features(NamedTuple):
    features: list[Any]
    crs: str | None
    description: str = ""


def are_line_files(paths: list[PathLike]) -> bool:
    """Whether sources are contour lines, not terrain. A mixture is an error."""
    lines = [path for path in paths if _is_line_file(path)]
    if lines and len(lines) < len(paths):
        raise SourceError(f"{lines[0]}: holds lines, and other sources do not; give only one kind")
    return bool(lines)


def read_lines(paths: list[PathLike], crs: str | None, field: str | None) -> LineSet:
    """`crs` is for files that name none. `field` is the property that holds the height."""
    lines, said, systems = [], "", []
    for path in paths:
        layer = _geojson(path) if str(path).lower().endswith(_GEOJSON) else _shapefile(path)
        found = [*_lines(path, layer.features, field)]
        if not found:
            raise SourceError(f"{path}: holds no lines; give a file of contour lines")
        systems.append(_system(path, layer.crs or crs, found[0].points[0]))
        lines += [line._replace(points=_in_degrees(path, line, systems[-1])) for line in found]
        said += f"{layer.description}\n"
    name = str(paths[0]) + f" and {len(paths) - 1} more" * (len(paths) > 1)
    return LineSet(name, origin_described(said), lines, systems[0])


def _is_line_file(path: PathLike) -> bool:
    name = str(path).lower()
    if name.endswith(".zip"):
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            # A terrain tile often comes with a shapefile of its footprint.
            kinds = {Path(member).suffix.lower() for member in archive.namelist()}
            return ".shp" in kinds and not kinds & {".tif", ".tiff", ".hgt", ".asc", ".img", ".xyz"}
    return name.endswith((*_GEOJSON, ".shp"))


def _geojson(path: PathLike) -> _Features:
    try:
        top = json.loads(read_text(path, _LIMIT))
        features = top["features"] if top["type"] == "FeatureCollection" else [top]
        crs = ((top.get("crs") or {}).get("properties") or {}).get("name")
        return _Features([*features], crs, str(top.get("description", "")))
    except json.JSONDecodeError as error:
        raise SourceError(
            f"{path}, line {error.lineno}: is not valid JSON ({error.msg.lower()}); export it again"
        ) from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise SourceError(f"{path}: is not GeoJSON; give a FeatureCollection of lines") from None


def _shapefile(path: PathLike) -> _Features:
    import shapefile

    try:
        parts = _shapefile_parts(Path(path))
        if ".dbf" not in parts:
            raise SourceError(f"{path}: its .dbf, which has the heights, is missing; put it beside")
        files = {suffix[1:]: io.BytesIO(parts[suffix]) for suffix in (".shp", ".dbf")}
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(**files, encodingErrors="replace")
            pairs = zip(reader.iterShapes(), reader.iterRecords(), strict=True)
            features = [_feature(shape, record.as_dict()) for shape, record in pairs]
    except (shapefile.ShapefileException, zipfile.BadZipFile, struct.error, ValueError, KeyError):
        raise SourceError(f"{path}: the shapefile is damaged or cut short; copy it again") from None
    return _Features(features, decode(parts.get(".prj", b""), path).strip() or None)


def _shapefile_parts(path: Path) -> dict[str, bytes]:
    if path.suffix.lower() != ".zip":
        parts = {".shp": read_bytes(path, _LIMIT)}
        for other in path.parent.iterdir():
            if other.stem.lower() == path.stem.lower() and other.suffix.lower() in _SHAPEFILE[1:]:
                parts[other.suffix.lower()] = read_bytes(other, _LIMIT)
        return parts
    with zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.filename.startswith("__MACOSX")]
        members = [m for m in members if m.filename.lower().endswith(_SHAPEFILE)]
        suffixes = {m.filename[-4:].lower() for m in members}
        if len(suffixes) < len(members) or any(m.file_size > _LIMIT for m in members):
            raise SourceError(f"{path}: holds several shapefiles, or a huge one; unzip it first")
        return {m.filename[-4:].lower(): archive.read(m) for m in members}


def _feature(shape: Any, properties: dict[str, Any]) -> dict[str, Any]:
    starts, points = getattr(shape, "parts", []), np.array(shape.points)
    if not len(starts) or len(points) < 2:
        return {"geometry": None}
    if len(getattr(shape, "z", ())) == len(points):
        points = np.column_stack([points[:, :2], shape.z])
    geometry = {"type": "MultiLineString", "coordinates": np.split(points, starts[1:])}
    return {"geometry": geometry, "properties": properties}


def _lines(path: PathLike, features: list[Any], field: str | None) -> Iterator[ContourLine]:
    passed = 0
    for number, feature in enumerate(features, 1):
        where = f"{path}, feature {number}"
        try:
            parts = [part for part in _parts(feature.get("geometry")) if len(part) > 1]
            properties = dict(feature.get("properties") or {})
            if not all(part.shape[1] >= 2 and np.isfinite(part).all() for part in parts):
                raise ValueError
        except (ValueError, TypeError, KeyError, AttributeError, IndexError):
            raise SourceError(f"{where}: its geometry is malformed; export it again") from None
        passed += not parts
        for part in parts:
            yield ContourLine(part[:, :2], _height(where, properties, field, part))
    if 0 < passed < len(features):
        message = f"{path}: passed over {counted(passed, 'feature')} with no line"
        warnings.warn(message, OdraWarning, stacklevel=2)


def _parts(geometry: Any) -> list[Floats]:
    if geometry and geometry["type"] == "GeometryCollection":
        return [part for member in geometry["geometries"] for part in _parts(member)]
    if not geometry or geometry["type"] not in _DEPTHS:
        return []
    parts = [geometry["coordinates"]]
    for _ in range(_DEPTHS[geometry["type"]]):
        parts = [inner for part in parts for inner in part]
    return [np.array(part, np.float64) for part in parts]


def _height(where: str, properties: dict[str, Any], field: str | None, points: Floats) -> float:
    names = {name.lower(): name for name in properties}
    wanted = _HEIGHT_FIELDS if field is None else [field.lower()]
    if name := next((names[known] for known in wanted if known in names), None):
        value = properties[name]
    elif field is None and points.shape[1] > 2 and np.ptp(points[:, 2]) == 0:
        name, value = "z", points[0, 2]
    else:
        raise SourceError(
            f"{where}: has no {f'field {field!r}' if field else 'field that looks like a height'}; "
            f"name one with --field (it has {', '.join(properties) or 'none'})"
        )
    height = math.nan
    with suppress(ValueError):
        height = float(str(value).replace(",", ".").replace("−", "-").strip().removesuffix("m"))
    if not abs(height) <= _HIGHEST:
        raise SourceError(f"{where}: its {name}, {value!r}, is no height in metres; correct it")
    return round(height, 6)


def _system(path: PathLike, named: str | None, point: Floats) -> str:
    from sigma1.sources.crs import canonical_crs, missing_crs

    if named is None:
        # RFC 7946 has GeoJSON in degrees, but some is saved in metres and does not say so.
        if str(path).lower().endswith(_GEOJSON) and abs(point[0]) <= 180 and abs(point[1]) <= 90:
            return WGS84
        raise missing_crs(str(path), *point)
    try:
        return canonical_crs(named)
    except SourceError as error:
        raise SourceError(f"{path}: {error}") from None


def _in_degrees(path: PathLike, line: ContourLine, crs: str) -> Floats:
    lat, lon = Lattice(crs, (1, 0, 0, 1)).degrees(line.points[:, 1], line.points[:, 0])
    if not ((np.abs(lat) <= 90) & (np.abs(lon) <= 360)).all():
        raise SourceError(f"{path}: its coordinates lie nowhere on Earth in its CRS; check the CRS")
    return np.column_stack([lon, lat])
