"""Any number of elevation files, as one source."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

import numpy as np

from emulator.host.files import PathLike
from sigma1.errors import NotTerrainError, SourceError
from sigma1.positions import Bounds
from sigma1.sources.files import SourceFile, find_files
from sigma1.sources.hgt import HgtTile
from sigma1.sources.lattice import Lattice
from sigma1.sources.layer import Layer
from sigma1.sources.source import Source
from sigma1.sources.tile import Shelf, Tile
from sigma1.terrain import Floats, Origin, Summits


class ElevationModel(Source):
    """The finest layer answers, and coarser ones fill its voids."""

    origin = Origin.RECREATED

    def __init__(self, name: str, tiles: list[Tile]) -> None:
        self.name = name
        self.footprints = [tile.footprint for tile in tiles]
        by_lattice: defaultdict[Lattice, list[Tile]] = defaultdict(list)
        for tile in tiles:
            by_lattice[tile.lattice].append(tile)
        finest_first = sorted(by_lattice, key=lambda lattice: (lattice.post_area(), lattice))
        self.layers = [Layer(lattice, by_lattice[lattice]) for lattice in finest_first]

    def name_at(self, lat: float, lon: float) -> str:
        tiles = (tile for layer in self.layers for tile in layer.tiles)
        return next((t.name for t in tiles if t.footprint.contains(lat, lon)), self.name)

    def heights(self, lat: Floats, lon: Floats) -> Floats:
        return _first_known(self.layers, lat.ravel(), lon.ravel()).reshape(lat.shape)

    def summits(self, area: Bounds, above: float) -> Summits:
        parts = []
        for rank, layer in enumerate(self.layers):
            found = layer.summits(area, above)
            if finer := self.layers[:rank]:
                found = found.where(np.isnan(_first_known(finer, found.lat, found.lon)))
            parts.append(found)
        return Summits.joined(parts)


@contextmanager
def open_sources(paths: Iterable[PathLike], crs: str | None = None) -> Iterator[ElevationModel]:
    """Open files, folders and zips. `crs` is for the files that name none."""
    names = [os.fspath(path) for path in paths]
    name = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
    with closing(Shelf()) as shelf:
        tiles = []
        for file in find_files(names):
            try:
                tiles.append(_open_tile(file, shelf, crs))
            except NotTerrainError:
                if file.must_be_terrain:
                    raise
        if not tiles:
            raise SourceError(
                f"{name or 'the sources'}: no elevation file is there; give GeoTIFFs, HGT tiles "
                "or other rasters that GDAL reads"
            )
        yield ElevationModel(name, tiles)


def _open_tile(file: SourceFile, shelf: Shelf, crs: str | None) -> Tile:
    if file.suffix == ".hgt":
        return HgtTile(file, shelf)
    from sigma1.sources.gdal import GdalTile

    return GdalTile(file, shelf, crs)


def _first_known(layers: list[Layer], lat: Floats, lon: Floats) -> Floats:
    result = layers[0].heights(lat, lon)
    for layer in layers[1:]:
        unknown = np.isnan(result)
        if unknown.any():
            result[unknown] = layer.heights(lat[unknown], lon[unknown])
    return result
