"""Every raster that GDAL reads, through rasterio."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from sigma1.errors import NotTerrainError, SourceError
from sigma1.sources.copernicus import copernicus_product
from sigma1.sources.crs import canonical_crs, missing_crs
from sigma1.sources.lattice import Lattice
from sigma1.sources.source_file import SourceFile
from sigma1.sources.tile import BoundedCache, Posts, Tile, without_marks
from sigma1.terrain.provenance import DESCRIPTION_TAG, RESULT_TAG, origin_described

_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}


def gdal_settings() -> Any:
    """A context in which GDAL leaves no file beside a source, and keeps its cache small."""
    return rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO", GDAL_CACHEMAX=32 << 20)


def whole_geotiff_centre(path: Path) -> tuple[float, float] | None:
    """The y and x of a GeoTIFF's centre, or None unless it is one that reads to its end."""
    try:
        with _opened(path.absolute(), "GTiff") as dataset, gdal_settings():
            for _, window in dataset.block_windows(1):
                dataset.read(1, window=window)
            x, y = dataset.xy(dataset.height // 2, dataset.width // 2)
    except RasterioError:
        return None
    return y, x


class GdalTile(Tile):
    """The first band of a raster. `crs` is for a file that names none."""

    def __init__(self, file: SourceFile, shelf: BoundedCache, crs: str | None) -> None:
        self._file, self._shelf = file, shelf
        with self._open() as dataset:
            _check_is_terrain(file.name, dataset)
            said = origin_described(dataset.tags().get(DESCRIPTION_TAG, ""))
            self.origin = copernicus_product(file.base_name) or said
            t, rows, columns = dataset.transform, dataset.height, dataset.width
            x, y = t.c + (t.a + t.b) / 2, t.f + (t.d + t.e) / 2  # the first pixel's centre
            named = dataset.crs.to_wkt() if dataset.crs else crs
            if named is None:
                raise missing_crs(file.name, x, y)
            unit = _METRES_PER_UNIT.get((dataset.units[0] or "").lower(), 1.0)
            self._scale, self._offset = dataset.scales[0] * unit, dataset.offsets[0] * unit
            if dataset.dtypes[0] == "float64" or (self._scale, self._offset) != (1, 0):
                self.dtype = np.float64
        try:
            named = canonical_crs(named)
        except SourceError as error:
            raise SourceError(f"{file.name}: {error}") from None
        lattice, row, column = Lattice.through(
            named, (t.a, t.b, t.d, t.e), x, y, max(rows, columns)
        )
        super().__init__(
            file.name, lattice, range(row, row + rows), range(column, column + columns)
        )

    def read(self, rows: slice, columns: slice) -> Posts:
        dataset = self._shelf.get(self, self._open)
        try:
            with gdal_settings():
                band = dataset.read(1, window=Window.from_slices(rows, columns), masked=True)
        except RasterioError as error:
            raise SourceError(
                f"{self.name}: rows {rows.start} to {rows.stop - 1} cannot be read "
                f"({error.__cause__ or error}); fetch the file again"
            ) from None
        posts: Posts = band.astype(self.dtype).filled(np.nan)
        if (self._scale, self._offset) != (1, 0):
            # With an offset, heights may be packed into the whole range of the type.
            posts = (posts if self._offset else without_marks(posts)) * self._scale + self._offset
        return without_marks(posts)

    def _open(self) -> Any:
        try:
            return _opened(self._file.gdal_path)
        except RasterioError as error:
            raise NotTerrainError(
                f"{self._file.name}: GDAL cannot read it ({str(error).rstrip('.')}); "
                "give an elevation raster, such as a GeoTIFF or an HGT tile"
            ) from None


def _opened(path: str | Path, driver: str | None = None) -> Any:
    with gdal_settings(), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(path, driver=driver)


def _check_is_terrain(name: str, dataset: Any) -> None:
    if not dataset.count:
        raise SourceError(
            f"{name}: holds {len(dataset.subdatasets)} rasters; take the heights out with "
            "gdal_translate"
        )
    if dataset.colorinterp[0] in (ColorInterp.red, ColorInterp.palette):
        raise NotTerrainError(f"{name}: is a picture, not heights; give an elevation raster")
    if what := dataset.tags().get(RESULT_TAG):
        raise NotTerrainError(f"{name}: holds a result ({what}), not terrain; leave it out")
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise NotTerrainError(
            f"{name}: does not say where it lies; georeference it, or put its world file beside it"
        )
