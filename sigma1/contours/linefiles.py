"""Reading contour lines from GeoJSON, shapefiles and GeoPackages."""

import io
import re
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
from emulator.host.tables import parse_number
from emulator.host.text import counted, decode, read_text
from sigma1.contours.geopackage import holds_only_shapes, read_geopackage
from sigma1.errors import SourceError
from sigma1.sources.geojson import FeatureCollection, parse_geojson
from sigma1.sources.lattice import WGS84, Lattice
from sigma1.sources.overrides import Overrides
from sigma1.sources.prj import read_prj
from sigma1.sources.tables.headings import heading_words
from sigma1.sources.units import HeightUnit, unit_in_heading
from sigma1.terrain.provenance import Origin, origin_described
from sigma1.terrain.rasters import Floats

_LIMIT = 512 << 20
_GEOJSON = (".geojson", ".json", ".geojson.gz", ".json.gz")
_SHAPEFILE = (".shp", ".dbf", ".prj")
_HEIGHT_FIELDS = ["elevation", "elev", "height", "contour", "wysokosc", "rzedna"]
_HEIGHT_FIELDS += ["altitude", "alt", "ele", "level", "z", "h"]
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_NUMBER_AND_UNIT = re.compile(r"(.*\d\.?)\s*(\D*)")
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


class _HeightReader:
    """Reads lines' heights as metres, in the unit that a value, its field or the CRS declares."""

    def __init__(self, name: str, crs: str | None, overrides: Overrides, field: str | None) -> None:
        self._name, self._crs, self._overrides, self._field = name, crs, overrides, field
        self._fields: dict[tuple[str, ...], str | None] = {}
        self._units: dict[tuple[str, str], HeightUnit] = {}

    def read(self, where: str, properties: dict[str, Any], points: Floats) -> float:
        names = tuple(properties)
        if names not in self._fields:
            self._fields[names] = self._height_field(names)
        if name := self._fields[names]:
            value = properties[name]
        elif self._field is None and points.shape[1] > 2 and np.ptp(points[:, 2]) == 0:
            name, value = "z", points[0, 2]
        else:
            wanted = f"field {self._field!r}" if self._field else "field that looks like a height"
            raise SourceError(
                f"{where}: has no {wanted}; name one with --field (it has "
                f"{', '.join(properties) or 'none'})"
            )
        written = _NUMBER_AND_UNIT.fullmatch(str(value).strip())
        number = parse_number(written[1]) if written else None
        height = number * self._unit(name, written[2]).metres if written and number else number
        if height is None or abs(height) > _HIGHEST:
            raise SourceError(f"{where}: its {name}, {value!r}, is no height in metres; correct it")
        return round(height, 6)

    def _height_field(self, names: tuple[str, ...]) -> str | None:
        if self._field:
            return next((name for name in names if name.lower() == self._field.lower()), None)
        # A unit may follow the name, as in ELEV_FT.
        words = {name: heading_words(name) for name in names}
        bare = [n for n in names if len(words[n]) == 1 or (words[n] and unit_in_heading(n))]
        ranked = (name for known in _HEIGHT_FIELDS for name in bare if words[name][0] == known)
        return next(ranked, None)

    def _unit(self, field: str, suffix: str) -> HeightUnit:
        if (field, suffix) not in self._units:
            declared = [unit_in_heading(field), suffix]
            self._units[field, suffix] = self._overrides.unit_of(self._name, declared, self._crs)
        return self._units[field, suffix]


def are_line_files(paths: list[PathLike]) -> bool:
    """Whether sources are contour lines, not terrain. A mixture is an error."""
    lines = [path for path in paths if _is_line_file(path)]
    if lines and len(lines) < len(paths):
        raise SourceError(f"{lines[0]}: holds lines, and other sources do not; give only one kind")
    return bool(lines)


def read_lines(
    paths: list[PathLike], overrides: Overrides, field: str | None, layer: str | None = None
) -> LineSet:
    """`field` is the property that holds the height, and `layer` is one of a GeoPackage's."""
    lines, said, systems = [], "", []
    for path in paths:
        collection = _collection(path, layer)
        heights = _HeightReader(str(path), collection.crs, overrides, field)
        found = [*_lines(path, collection.features, heights)]
        if not found:
            raise SourceError(f"{path}: holds no lines; give a file of contour lines")
        systems.append(_system(path, collection.crs, overrides, found[0].points[0]))
        lines += [line._replace(points=_in_degrees(path, line, systems[-1])) for line in found]
        said += f"{collection.description}\n"
    overrides.report()
    name = str(paths[0])
    if len(paths) > 1:
        name += f" and {len(paths) - 1} more"
    return LineSet(name, origin_described(said), lines, systems[0])


def _is_line_file(path: PathLike) -> bool:
    name = str(path).lower()
    if name.endswith(".zip"):
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            # A terrain tile often comes with a shapefile of its footprint.
            kinds = {Path(member).suffix.lower() for member in archive.namelist()}
            return ".shp" in kinds and not kinds & {".tif", ".tiff", ".hgt", ".asc", ".img", ".xyz"}
    if name.endswith(".gpkg"):
        return holds_only_shapes(path)
    return name.endswith((*_GEOJSON, ".shp"))


def _collection(path: PathLike, layer: str | None) -> FeatureCollection:
    name = str(path).lower()
    if name.endswith(".gpkg"):
        return read_geopackage(path, layer)
    if layer:
        raise SourceError(f"{path}: has no layers, as only a GeoPackage does; leave out --layer")
    if name.endswith(_GEOJSON):
        return parse_geojson(read_text(path, _LIMIT), path)
    return _shapefile(path)


def _shapefile(path: PathLike) -> FeatureCollection:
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
    return FeatureCollection(features, read_prj(decode(parts.get(".prj", b""), path)).crs)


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


def _lines(path: PathLike, features: list[Any], heights: _HeightReader) -> Iterator[ContourLine]:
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
            yield ContourLine(part[:, :2], heights.read(where, properties, part))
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


def _system(path: PathLike, named: str | None, overrides: Overrides, point: Floats) -> str:
    # RFC 7946 has GeoJSON in degrees, but some is saved in metres and does not say so.
    is_geojson, (x, y) = str(path).lower().endswith(_GEOJSON), point.tolist()
    if named is None and is_geojson and abs(x) <= 180 and abs(y) <= 90:
        named = WGS84
    return overrides.crs_of(str(path), named, x, y)


def _in_degrees(path: PathLike, line: ContourLine, crs: str) -> Floats:
    lat, lon = Lattice(crs, (1, 0, 0, 1)).degrees(line.points[:, 1], line.points[:, 0])
    if not ((np.abs(lat) <= 90) & (np.abs(lon) <= 360)).all():
        raise SourceError(f"{path}: its coordinates lie nowhere on Earth in its CRS; check the CRS")
    return np.column_stack([lon, lat])
