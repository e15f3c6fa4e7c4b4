"""The lines in a GeoPackage, which is an SQLite database laid out by the OGC's standard."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from emulator.host.files import PathLike, host_errors
from sigma1.errors import SourceError
from sigma1.sources.geojson import FeatureCollection

_HEADER_BYTES = 8
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
"""By the code in bits 1 to 3 of a geometry's flags. Well-known binary follows the envelope."""
_LAYERS = """
    SELECT g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
    FROM gpkg_geometry_columns g
    JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'table'
    LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
    WHERE upper(g.geometry_type_name) NOT IN ('POINT', 'MULTIPOINT')
    ORDER BY g.table_name
"""


def holds_only_shapes(path: PathLike) -> bool:
    """Whether it has no raster. One that has is terrain, whatever lies beside that."""
    with _opened(path) as database:
        kinds = {kind for (kind,) in database.execute("SELECT data_type FROM gpkg_contents")}
    return not kinds & {"tiles", "2d-gridded-coverage"}


def read_geopackage(path: PathLike, layer: str | None) -> FeatureCollection:
    """The features of the named layer, or else of its only layer of lines or areas."""
    import shapely

    with _opened(path) as database:
        layers = {name: rest for name, *rest in database.execute(_LAYERS)}
        chosen = [name for name in layers if layer in (None, name)]
        if len(chosen) != 1:
            raise SourceError(
                f"{path}: name its layer of contour lines with --layer (it has "
                f"{', '.join(layers) or 'no layer of lines'})"
            )
        column, authority, code, definition = layers[chosen[0]]
        rows = database.execute('SELECT * FROM "{}"'.format(chosen[0].replace('"', '""')))
        fields = [field for field, *_ in rows.description]
        features = []
        for number, row in enumerate(rows, 1):
            properties = dict(zip(fields, row, strict=True))
            try:
                geometry = _geometry(properties.pop(column))
            except (shapely.errors.ShapelyError, NotImplementedError, LookupError, TypeError):
                raise SourceError(
                    f"{path}, feature {number}: its geometry is malformed, or has curves; export "
                    "it again as plain lines"
                ) from None
            features.append({"geometry": geometry, "properties": properties})
    if str(authority).upper() == "EPSG":
        return FeatureCollection(features, f"EPSG:{code}")
    return FeatureCollection(features, None if definition == "undefined" else definition)


def _geometry(blob: bytes | None) -> Any:
    import shapely

    if blob is None:
        return None
    shape = shapely.from_wkb(blob[_HEADER_BYTES + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
    return None if shape.is_empty else shapely.geometry.mapping(shape)


@contextmanager
def _opened(path: PathLike) -> Iterator[sqlite3.Connection]:
    with host_errors(path):
        file = Path(path).resolve(strict=True)
    # Opening it as immutable leaves no file beside it, but would miss a GIS's unfinished log.
    mode = "mode=ro" if file.with_name(f"{file.name}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{file.as_uri()}?{mode}", uri=True)) as database:
            yield database
    except sqlite3.Error as error:
        raise SourceError(
            f"{path}: is damaged, or is not a GeoPackage ({error}); export it again"
        ) from None
