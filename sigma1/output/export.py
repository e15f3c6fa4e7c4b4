"""Rasters, peaks and contours for a GIS. Each node is the centre of a pixel, in EPSG:4326."""

import json
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from emulator.host.files import PathLike, check_output, write_bytes
from sigma1.output.file_names import GEOTIFFS, checked_suffix
from sigma1.output.geotiff import GIS_NO_DATA, write_geotiff
from sigma1.output.sidecars import raster_output
from sigma1.terrain.heightmap import Contoured, HeightMap
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import DESCRIPTION_TAG
from sigma1.terrain.rasters import Raster

_GEOJSON = (".geojson", ".json")
_WGS84_PRJ = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def export_map(
    terrain: HeightMap, path: PathLike, bounds: Bounds | None = None, force: bool = False
) -> str:
    """Write a map's heights, or as GeoJSON its peaks or contours. Returns what, in words."""
    suffix = checked_suffix(path, (*GEOTIFFS, ".asc", *_GEOJSON))
    if suffix in _GEOJSON:
        if isinstance(terrain, Contoured):
            what, name, features = "contours", terrain.title, _contours(terrain, bounds)
        else:
            what, name, features = "peaks", f"{terrain.title} peaks", _peaks(terrain, bounds)
        about = {"type": "FeatureCollection", "name": name, "description": terrain.provenance}
        write_bytes(path, json.dumps({**about, "features": features}).encode() + b"\n", force)
        return f"{len(features):,} {what}"
    raster = terrain.raster(bounds)
    description = f"SIGMA-1 {terrain.title}: {terrain.provenance}"
    if suffix in GEOTIFFS:
        whole = np.array_equal(raster.values, np.rint(raster.values), equal_nan=True)
        dtype, tags = "int16" if whole else "float32", {DESCRIPTION_TAG: description}
        write_geotiff(raster, path, dtype, GIS_NO_DATA, "m", tags, force)
    else:
        write_ascii_grid(raster, path, description, force)
    rows, columns = raster.values.shape
    return f"{columns:,} x {rows:,} nodes, {raster.bounds}"


def write_ascii_grid(raster: Raster, path: PathLike, description: str, force: bool = False) -> None:
    """Write an ESRI ASCII grid, its `.prj`, and its description in GDAL's `.aux.xml`.

    Cells are not square, so it has GDAL's dx and dy.
    """
    item = f'<MDI key="{DESCRIPTION_TAG}">{escape(description)}</MDI>'
    sidecars = {
        Path(path).with_suffix(".prj"): _WGS84_PRJ,
        Path(f"{path}.aux.xml"): f"<PAMDataset><Metadata>{item}</Metadata></PAMDataset>\n",
    }
    for sidecar in sidecars:
        check_output(sidecar, force)
    rows, columns = raster.values.shape
    edge = raster.pixel_bounds
    header = {
        "ncols": columns,
        "nrows": rows,
        "xllcorner": float(edge.west),
        "yllcorner": float(edge.south),
        "dx": float(raster.lon_step),
        "dy": float(raster.lat_step),
        "NODATA_value": GIS_NO_DATA,
    }
    with raster_output(path, force) as scratch, scratch.open("w", newline="\n") as file:
        file.writelines(f"{name} {value!r}\n" for name, value in header.items())
        np.savetxt(file, np.nan_to_num(raster.values[::-1], nan=GIS_NO_DATA), fmt="%g")
    for sidecar, text in sidecars.items():
        write_bytes(sidecar, text.encode(), force)


def _peaks(terrain: HeightMap, bounds: Bounds | None) -> list[dict[str, Any]]:
    summits = terrain.summits(bounds and terrain.area(bounds))
    return [
        _feature("Point", [round(lon, 8), round(lat, 8)], height)
        for lat, lon, height in np.transpose(summits).tolist()
    ]


def _contours(terrain: Contoured, bounds: Bounds | None) -> list[dict[str, Any]]:
    """The contours, without the lines that only close them."""
    features = []
    for number, height, parts in terrain.lines(bounds):
        # A contour of one node is a line of no length, so that the layer has lines only.
        lines = [part.round(8).tolist() * (2 if len(part) == 1 else 1) for part in parts]
        if len(lines) == 1:
            features.append(_feature("LineString", lines[0], height, contour=number))
        else:
            features.append(_feature("MultiLineString", lines, height, contour=number))
    return features


def _feature(kind: str, coordinates: list[Any], height: float, **more: int) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    properties = {"height": int(height) if height.is_integer() else height, **more}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
