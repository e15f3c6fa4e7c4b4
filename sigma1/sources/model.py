"""Any number of elevation files, as one source."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from sigma1.errors import NotTerrainError, SourceError
from sigma1.sources.ascii_grid import AsciiGridTile, is_ascii_grid
from sigma1.sources.crs import canonical_crs
from sigma1.sources.hgt import HgtTile
from sigma1.sources.lattice import Lattice
from sigma1.sources.layer import Layer
from sigma1.sources.source import Source
from sigma1.sources.source_file import SourceFile, find_files
from sigma1.sources.spool import Spool
from sigma1.sources.text_file import TextFile
from sigma1.sources.tile import BoundedCache, Tile
from sigma1.sources.xyz import ScatteredError, XyzTile, xyz_layout
from sigma1.terrain.positions import Bounds
from sigma1.terrain.provenance import Origin, mixed_origin
from sigma1.terrain.rasters import Floats, Summits

_WINDOWS_ROOM = 24 << 20


class ElevationModel(Source):
    """The first layer that knows a height answers, and later ones fill its voids."""

    def __init__(self, name: str, layers: list[Layer]) -> None:
        self.name, self.layers = name, layers
        self._tiles = [tile for layer in layers for tile in layer.tiles]
        self.footprints = [tile.footprint for tile in self._tiles]
        self.origin = Origin(mixed_origin(tile.origin for tile in self._tiles))

    def filled_from(self, other: "ElevationModel") -> "ElevationModel":
        """This terrain, with another wherever it has no height."""
        return ElevationModel(self.name, [*self.layers, *other.layers])

    def swapped_bounds(self) -> Bounds | None:
        areas = [area for tile in self._tiles if (area := tile.swapped_footprint())]
        return Bounds.around(areas) if areas else None

    def name_at(self, lat: float, lon: float) -> str:
        return next((t.name for t in self._tiles if t.footprint.contains(lat, lon)), self.name)

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        return _heights(self.layers, lat.ravel(), lon.ravel()).reshape(lat.shape)

    def summit_batches(self, area: Bounds, above: float) -> Iterator[Summits]:
        layers = [layer for layer in self.layers if layer.reach.overlaps(area, -1e-9)]
        others = partial(_heights, self.layers) if len(self.layers) > 1 else None
        for rank, layer in enumerate(layers):
            for found in layer.summits(area, above, others):
                hidden = ~np.isnan(_first_known(layers[:rank], found.lat, found.lon))
                yield found.where(~hidden) if rank else found


@contextmanager
def open_sources(paths: Iterable[PathLike], crs: str | None = None) -> Iterator[ElevationModel]:
    """Open files, folders and zips, the finest first. `crs` is for the files that name none."""
    names = [os.fspath(path) for path in paths]
    name = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
    crs = canonical_crs(crs) if crs else None
    with closing(BoundedCache()) as shelf, closing(Spool()) as spool:
        by_lattice: defaultdict[Lattice, list[Tile]] = defaultdict(list)
        for file in find_files(names):
            try:
                tile = _open_tile(file, shelf, spool, crs)
                by_lattice[tile.lattice].append(tile)
            except NotTerrainError as error:
                if file.must_be_terrain:
                    raise
                if isinstance(error, ScatteredError):
                    warnings.warn(f"passed over {error}", OdraWarning, stacklevel=3)
        if not by_lattice:
            raise SourceError(
                f"{name or 'the sources'}: no elevation file is there; give GeoTIFFs, HGT tiles, "
                "ASCII grids, XYZ points or other rasters that GDAL reads"
            )
        windows = BoundedCache(_WINDOWS_ROOM)
        layers = [Layer(lattice, tiles, windows) for lattice, tiles in by_lattice.items()]
        layers.sort(key=lambda layer: (layer.post_area, layer.lattice))
        yield ElevationModel(name, layers)


def _open_tile(file: SourceFile, shelf: BoundedCache, spool: Spool, crs: str | None) -> Tile:
    if file.suffix == ".hgt":
        return HgtTile(file, shelf)
    if file.suffix in (".geojson", ".shp", ".shx", ".dbf"):
        raise NotTerrainError(
            f"{file.name}: holds shapes, not a raster; contour lines go to `sigma1 contours "
            "build`, as .geojson or .shp"
        )
    if not file.path.is_dir():
        if not file.stored_bytes:
            raise NotTerrainError(f"{file.name}: is empty; fetch it again")
        text = TextFile(file)
        if is_ascii_grid(text):
            return AsciiGridTile(text, spool, crs)
        if layout := xyz_layout(text):
            return XyzTile(text, layout, spool, crs)
    from sigma1.sources.gdal import GdalTile

    return GdalTile(file, shelf, crs)


def _heights(layers: Sequence[Layer], lat: Floats, lon: Floats) -> Floats:
    if len(layers) == 1:
        return layers[0].heights(lat, lon)
    result = _first_known(layers, lat, lon)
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
