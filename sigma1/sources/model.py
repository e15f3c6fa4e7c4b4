"""Any number of elevation files, as one source."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.host.files import PathLike
from sigma1.errors import NotTerrainError, SourceError
from sigma1.sources.ascii_grid import AsciiGridTile, is_ascii_grid
from sigma1.sources.choosing import choose_tiles
from sigma1.sources.hgt import HgtTile, is_hgt
from sigma1.sources.lattice import Lattice
from sigma1.sources.layer import Layer, RecentWindows
from sigma1.sources.overlaps import check_agreement
from sigma1.sources.overrides import Overrides
from sigma1.sources.source import TerrainSource
from sigma1.sources.source_file import SourceFile, find_files
from sigma1.sources.spool import Spool
from sigma1.sources.summits import Thresholds
from sigma1.sources.text_file import TextFile
from sigma1.sources.tile import Tile
from sigma1.sources.tile_cache import TileCache
from sigma1.sources.xyz import XyzTile, xyz_layout
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin, mixed_origin
from sigma1.terrain.rasters import Floats, Summits

OUTSIDE = "it lies outside the map"


class ElevationModel(TerrainSource):
    """The first layer that knows a height answers, and later ones fill its voids."""

    def __init__(self, name: str, layers: list[Layer], passed_over: dict[str, str]) -> None:
        self.name, self.layers = name, layers
        self.passed_over = passed_over
        """The files that were found and not used, each with the reason."""
        self.tiles = [tile for layer in layers for tile in layer.tiles]
        self.footprints = [tile.footprint for tile in self.tiles]
        self.origin = Origin(mixed_origin(tile.origin for tile in self.tiles))

    def filled_from(self, other: "ElevationModel") -> "ElevationModel":
        """This terrain, with another wherever it has no height."""
        return ElevationModel(self.name, [*self.layers, *other.layers], self.passed_over)

    def account(self, area: Bounds) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
        """The files that are used in an area, with their units; and the rest, with the reasons."""
        used, reasons = [], dict(self.passed_over)
        for tile in self.tiles:
            if tile.footprint.overlaps(area, -1e-9):
                used.append({"file": tile.name, "unit": tile.unit.name})
            else:
                reasons[tile.name] = OUTSIDE
        return used, [{"file": file, "reason": reason} for file, reason in reasons.items()]

    def swapped_bounds(self) -> Bounds | None:
        areas = [area for tile in self.tiles if (area := tile.swapped_footprint())]
        return Bounds.around(areas) if areas else None

    def name_at(self, lat: float, lon: float) -> str:
        return next((t.name for t in self.tiles if t.footprint.contains(lat, lon)), self.name)

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        return _heights(self.layers, lat.ravel(), lon.ravel()).reshape(lat.shape)

    def post_area(self, area: Bounds) -> float:
        return min((layer.post_area for layer in self._layers_near(area)), default=math.inf)

    def grid_heights(self, lat: Floats, lon: Floats) -> Floats:
        if len(self.layers) == 1:
            return self.layers[0].grid_heights(lat, lon)
        result = np.full((len(lat), len(lon)), np.nan)
        for layer in _reaching(self.layers, lat, lon):
            if (gap := np.isnan(result)).any():
                result[gap] = layer.grid_heights(lat, lon)[gap]
        rows, columns = np.nonzero(np.isnan(result))
        result[rows, columns] = _across_joins(self.layers, lat[rows], lon[columns])
        return result

    def summit_batches(self, area: Bounds, above: float | NDArray[Any]) -> Iterator[Summits]:
        layers, thresholds = self._layers_near(area), Thresholds(area, above)
        others = partial(_heights, self.layers) if len(self.layers) > 1 else None
        for rank, layer in enumerate(layers):
            for found in layer.summits(thresholds, others):
                hidden = ~np.isnan(_first_known(layers[:rank], found.lat, found.lon))
                yield found.where(~hidden) if rank else found

    def _layers_near(self, area: Bounds) -> list[Layer]:
        return [layer for layer in self.layers if layer.reach.overlaps(area, -1e-9)]


@contextmanager
def open_sources(
    paths: Iterable[PathLike],
    crs: str | None = None,
    *,
    nodata: float | Iterable[float] | None = None,
    unit: str | None = None,
    axes: str | None = None,
    allow_differences: bool = False,
    area: Bounds | None = None,
) -> Iterator[ElevationModel]:
    """Open files, folders and zips, the finest first.

    `crs`, `nodata` and `unit` override what the files say. `axes` is the `AxisOrder` of XYZ points.
    Files that overlap must agree, within `area` if that is given, unless `allow_differences`.
    """
    names = [os.fspath(path) for path in paths]
    name = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
    overrides = Overrides.given(crs, nodata, unit, axes)
    with ExitStack() as stack:
        cache = stack.enter_context(closing(TileCache()))
        spool = stack.enter_context(closing(Spool()))
        open_tile = partial(_open_tile, cache, spool, overrides)
        choice = choose_tiles(find_files(names), open_tile, area, bool(unit))
        if not choice.tiles:
            raise _no_terrain(name, choice.passed_over)
        overrides.report()
        if band_bytes := [t.cached_bytes for t in choice.tiles if t.cached_bytes is not None]:
            from sigma1.sources.gdal import block_cache

            stack.enter_context(block_cache(max(band_bytes)))
        if not allow_differences:
            check_agreement(choice.tiles, area)
        by_lattice: defaultdict[Lattice, list[Tile]] = defaultdict(list)
        for tile in choice.tiles:
            by_lattice[tile.lattice].append(tile)
        recent = RecentWindows()
        stack.callback(recent.windows.clear)
        layers = [Layer(lattice, tiles, recent) for lattice, tiles in by_lattice.items()]
        layers.sort(key=lambda layer: (layer.post_area, layer.lattice))
        yield ElevationModel(name, layers, choice.passed_over)


def _no_terrain(name: str, passed_over: dict[str, str]) -> SourceError:
    listed = "".join(f"\n  passed over {file}: {why}" for file, why in [*passed_over.items()][:8])
    return SourceError(
        f"{name or 'the sources'}: no elevation file is there; give GeoTIFFs, HGT tiles, ASCII "
        f"grids, XYZ points or other rasters that GDAL reads, or name the file itself{listed}"
    )


def _open_tile(cache: TileCache, spool: Spool, overrides: Overrides, file: SourceFile) -> Tile:
    if is_hgt(file):
        return HgtTile(file, cache, overrides)
    if file.suffix in (".geojson", ".shp", ".shx", ".dbf"):
        raise NotTerrainError(
            f"{file.name}: holds shapes, not a raster; contour lines go to `sigma1 contours build`"
        )
    if not file.path.is_dir():
        if not file.stored_bytes:
            raise NotTerrainError(f"{file.name}: is empty; fetch it again")
        text = TextFile(file)
        if is_ascii_grid(text):
            return AsciiGridTile(text, spool, overrides)
        if layout := xyz_layout(text):
            return XyzTile(text, layout, spool, overrides)
    from sigma1.sources.gdal import GdalTile

    return GdalTile(file, cache, overrides)


def _heights(layers: Sequence[Layer], lat: Floats, lon: Floats) -> Floats:
    if len(layers) == 1:
        return layers[0].heights(lat, lon)
    result = _first_known(layers, lat, lon)
    gap = np.isnan(result)
    result[gap] = _across_joins(layers, lat[gap], lon[gap])
    return result


def _across_joins(layers: Sequence[Layer], lat: Floats, lon: Floats) -> Floats:
    """Heights at points that no layer knows alone, where one borrows posts from the others."""
    result = np.full(len(lat), np.nan)
    for layer in _reaching(layers, lat, lon):
        if len(gap := np.flatnonzero(np.isnan(result) & layer.reach.contains(lat, lon))):
            others = partial(_first_known, [other for other in layers if other is not layer])
            result[gap] = layer.joined_heights(lat[gap], lon[gap], others)
    return result


def _reaching(layers: Sequence[Layer], lat: Floats, lon: Floats) -> list[Layer]:
    edges = [np.fmin.reduce(part, initial=np.inf) for part in (lat, lon)]
    edges += [np.fmax.reduce(part, initial=-np.inf) for part in (lat, lon)]
    return [layer for layer in layers if layer.reach.overlaps(Bounds(*edges), -1e-9)]


def _first_known(layers: Sequence[Layer], lat: Floats, lon: Floats) -> Floats:
    result = np.full(len(lat), np.nan)
    for layer in _reaching(layers, lat, lon):
        if len(gap := np.flatnonzero(np.isnan(result) & layer.reach.contains(lat, lon))):
            result[gap] = layer.heights(lat[gap], lon[gap])
    return result
