"""Every raster that GDAL reads, through rasterio."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from emulator.host.cores import cores
from sigma1.errors import NotHeightsError, NotTerrainError, SourceError
from sigma1.sources.copernicus import copernicus_product, product_shaped_like
from sigma1.sources.lattice import WGS84, Lattice
from sigma1.sources.overrides import Overrides
from sigma1.sources.source_file import SourceFile
from sigma1.sources.tables.headings import HEIGHT, columns_named
from sigma1.sources.tile import Posts, Tile, without_marks, without_usual_marks
from sigma1.sources.tile_cache import TileCache
from sigma1.sources.units import is_angle_or_share, known_unit
from sigma1.terrain.provenance import DESCRIPTION_TAG, RESULT_TAG, Origin, origin_described

_LEAST_BLOCK_CACHE, _MOST_BLOCK_CACHE = 48 << 20, 448 << 20
_ROWS_IN_USE = 2600
"""A build moves down a raster in bands of up to about this many rows."""
_UNIT_TAGS = ("units", "unit", "vertical_units", "vertical_unit", "z_units", "zunits")
_LABEL_TAGS = ("long_name", "standard_name", "netcdf_varname", "description", "title")


def block_cache(band_bytes: int) -> Any:
    """A context in which GDAL's cache is just large enough to unpack each block about once."""
    return rasterio.Env(GDAL_CACHEMAX=min(_LEAST_BLOCK_CACHE + band_bytes, _MOST_BLOCK_CACHE))


def whole_geotiff_centre(path: Path) -> tuple[float, float] | None:
    """The y and x of a GeoTIFF's centre, or None unless it is one that reads to its end."""
    try:
        with _settings(), _opened_quietly(path.absolute(), "GTiff") as dataset:
            for _, window in dataset.block_windows(1):
                dataset.read(1, window=window)
            x, y = dataset.xy(dataset.height // 2, dataset.width // 2)
    except RasterioError:
        return None
    return y, x


class GdalTile(Tile):
    """The first band of a raster."""

    def __init__(self, file: SourceFile, cache: TileCache, overrides: Overrides) -> None:
        self.name, self._file, self._cache = file.name, file, cache
        try:
            with _settings(), _opened_quietly(file.gdal_path) as dataset:
                _check_is_terrain(file.name, dataset)
                lattice, row, column = self._describe(dataset, overrides)
                rows, columns = dataset.shape
        except RasterioError as error:
            if file.suffix == ".gpkg":
                raise NotTerrainError(
                    f"{file.name}: holds no raster; contour lines go to `sigma1 contours build`"
                ) from None
            raise NotTerrainError(
                f"{file.name}: GDAL cannot read it ({str(error).rstrip('.')}); "
                "give an elevation raster, such as a GeoTIFF or an HGT tile"
            ) from None
        super().__init__(
            file.name, lattice, range(row, row + rows), range(column, column + columns)
        )

    def read(self, rows: slice, columns: slice) -> Posts:
        window = Window.from_slices(rows, columns)
        try:
            with _settings(self._direct), self._cache.using(self, self._open) as dataset:
                posts: Posts = dataset.read(1, window=window, out_dtype=self.dtype)
                if self._masked:
                    posts[dataset.read_masks(1, window=window) == 0] = np.nan
        except RasterioError as error:
            raise SourceError(
                f"{self.name}: rows {rows.start} to {rows.stop - 1} cannot be read "
                f"({error.__cause__ or error}); fetch the file again"
            ) from None
        posts = without_marks(posts, self._marks)
        if (self._scale, self._offset) != (1, 0):
            # With an offset, heights may be packed into the whole range of the type.
            posts = posts if self._offset else without_usual_marks(posts)
            posts = posts * self._scale + self._offset
        return without_usual_marks(posts)

    def _open(self) -> Any:
        return rasterio.open(self._file.gdal_path)

    def _describe(self, dataset: Any, overrides: Overrides) -> tuple[Lattice, int, int]:
        """Note how its values are to be read, and find where it lies."""
        stored, (rows, columns) = np.dtype(dataset.dtypes[0]), dataset.shape
        scale, offset = dataset.scales[0], dataset.offsets[0]
        if stored.itemsize == 1 and (scale, offset) == (1, 0):
            self.doubt = "its values have only 8 bits, like a hillshade's or a mask's"
        bands = sum(colour != ColorInterp.alpha for colour in dataset.colorinterp)
        if bands > 1 and not columns_named([_label(dataset)], HEIGHT):
            self.doubt = f"it has {bands} bands, and does not say that the first is of heights"
        if any(map(known_unit, _declared_units(dataset))):
            self.doubt = None
        t, own_crs = dataset.transform, dataset.crs.to_wkt() if dataset.crs else None
        middle = t.c + (t.a * columns + t.b * rows) / 2, t.f + (t.d * columns + t.e * rows) / 2
        try:
            crs = overrides.crs_of(self.name, own_crs, *middle)
        except SourceError as error:
            raise (NotHeightsError(str(error)) if self.doubt else error) from None
        self.origin, self.label = _origin(self._file, dataset), _label(dataset)
        self.surely_heights = copernicus_product(self._file.base_name) is not None
        self.remarks = tuple(_remarks(dataset, crs, self.origin))
        self.unit = overrides.unit_of(self.name, _declared_units(dataset), own_crs)
        self._scale, self._offset = scale * self.unit.metres, offset * self.unit.metres
        if not np.can_cast(stored, np.float32) or (self._scale, self._offset) != (1, 0):
            self.dtype = np.float64
        self._marks = [_as_stored(m, stored) for m in overrides.marks_of(self.name, dataset.nodata)]
        self._masked = not {MaskFlags.all_valid, MaskFlags.nodata} & {*dataset.mask_flag_enums[0]}
        self._direct = _is_whole_and_plain(self._file, dataset)
        in_rows = dataset.block_shapes[0][1] == columns or dataset.driver == "VRT"
        band_bytes = min(rows, _ROWS_IN_USE) * columns * stored.itemsize
        self.cached_bytes = band_bytes if in_rows and not self._direct else 0
        x, y = t.c + (t.a + t.b) / 2, t.f + (t.d + t.e) / 2  # the first pixel's centre
        return Lattice.through(crs, (t.a, t.b, t.d, t.e), x, y, max(rows, columns))


def _settings(direct: bool = False) -> Any:
    """A context in which GDAL leaves no file beside a source, and unpacks on all the cores."""
    return rasterio.Env(
        CPL_VSIL_GZIP_WRITE_PROPERTIES="NO", GDAL_NUM_THREADS=cores(), GTIFF_DIRECT_IO=direct
    )


def _opened_quietly(path: str | Path, driver: str | None = None) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(path, driver=driver)


def _is_whole_and_plain(file: SourceFile, dataset: Any) -> bool:
    """Whether GDAL may read it past its cache, which does not notice a file that is cut short."""
    if dataset.driver != "GTiff" or dataset.compression or file.gdal_path != file.path.absolute():
        return False
    block_rows, block_columns = dataset.block_shapes[0]
    last = f"{(dataset.width - 1) // block_columns}_{(dataset.height - 1) // block_rows}"
    start, size = (dataset.get_tag_item(f"BLOCK_{k}_{last}", "TIFF", 1) for k in ("OFFSET", "SIZE"))
    values_bytes = dataset.width * dataset.height * np.dtype(dataset.dtypes[0]).itemsize
    return bool(start) and max(int(start) + int(size), values_bytes) <= file.stored_bytes


def _as_stored(mark: float, stored: np.dtype[Any]) -> float:
    """A no-data value, rounded as the file's own numbers are."""
    with np.errstate(over="ignore"):
        return float(stored.type(mark)) if stored.kind == "f" else mark


def _declared_units(dataset: Any) -> list[str]:
    """The band's own unit; or else one in its metadata, where some programs put it."""
    if dataset.units[0]:
        return [dataset.units[0]]
    tags = {name.lower(): value for name, value in dataset.tags(1).items()}
    tags |= {name.lower(): v for name, v in dataset.tags().items() if name.lower()[:1] in "vz"}
    return [tags[name] for name in _UNIT_TAGS if name in tags]


def _label(dataset: Any) -> str:
    """What the first band is called. SAGA, GRASS and netCDF files often name theirs."""
    tags = {name.lower(): value for name, value in dataset.tags(1).items()}
    labels = [dataset.descriptions[0], *(tags.get(name) for name in _LABEL_TAGS)]
    return next(filter(None, labels), "")


def _origin(file: SourceFile, dataset: Any) -> Origin:
    """By its name; or else by its description, or by the names of the tiles in a mosaic."""
    if named := copernicus_product(file.base_name):
        return named
    description = dataset.tags().get(DESCRIPTION_TAG, "")
    if (described := origin_described(description)) != Origin.RECREATED:
        return described
    members = [Path(member).name for member in dataset.files]
    return copernicus_product(description, _label(dataset), *members) or Origin.RECREATED


def _remarks(dataset: Any, crs: str, origin: Origin) -> Iterator[str]:
    # A Copernicus tile's metadata do not name it, so a renamed one is known only by its layout.
    middle_lat = (dataset.bounds.bottom + dataset.bounds.top) / 2
    product = product_shaped_like(dataset.height, dataset.width, middle_lat)
    if product and origin == Origin.RECREATED and _is_degree_of_float_posts(dataset, crs):
        yield (
            f"is laid out like a tile of Copernicus {product}, but does not say so; if it is one, "
            f"put {product} in its name, and the map will carry the notices that its licence needs"
        )


def _is_degree_of_float_posts(dataset: Any, crs: str) -> bool:
    spans = np.multiply(dataset.res, (dataset.width, dataset.height))
    return (
        crs == WGS84
        and dataset.dtypes[0] == "float32"
        and dataset.tags().get("AREA_OR_POINT") == "Point"
        and np.allclose(spans, 1, atol=0.002)
    )


def _check_is_terrain(name: str, dataset: Any) -> None:
    if not dataset.count:
        raise SourceError(
            f"{name}: holds {len(dataset.subdatasets)} rasters; take the heights out with "
            "gdal_translate"
        )
    if dataset.colorinterp[0] in (ColorInterp.red, ColorInterp.palette):
        raise NotHeightsError(f"{name}: is a picture, not heights; give an elevation raster")
    if what := dataset.tags().get(RESULT_TAG):
        raise NotHeightsError(f"{name}: holds a result ({what}), not terrain; leave it out")
    if unit := next(filter(is_angle_or_share, _declared_units(dataset)), None):
        raise NotHeightsError(f"{name}: its unit, {unit!r}, is not one of height; leave it out")
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise NotHeightsError(
            f"{name}: does not say where it lies; georeference it, or put its world file beside it"
        )
