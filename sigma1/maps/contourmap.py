"""The contour map on a disk, as terrain."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.executive.executive import Executive
from emulator.host.text import counted
from sigma1.contours import search
from sigma1.contours.chains import lines_of
from sigma1.contours.graph import U, node_name, parents_in
from sigma1.contours.schemas import RECORDS_FILE
from sigma1.contours.step_grid import ground_size
from sigma1.contours.stored import ADDRESS, EDGE_DECIMALS, LENGTH, X_MAX, X_MIN, Y_MAX, Y_MIN
from sigma1.contours.summary import describe
from sigma1.errors import MapError
from sigma1.grid.interpolation import Method, method_named
from sigma1.programs.contours import list_contour_files, read_graph, read_records
from sigma1.terrain.heightmap import Contour, Contoured, Reading
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats, Raster, Summits

_RASTER_NODES = 250_000
_POINTS_AT_ONCE = 1 << 16  # so that Ctrl-C is not kept waiting


class Walk(NamedTuple):
    """A search: each node visited, with whether it holds the point; and the loop that ends it."""

    visits: list[tuple[int, bool]]
    loop: list[int]


class ContourMap(Contoured):
    """Records are read when first needed, and then kept on the host."""

    methods = (Method.IDW,)

    def __init__(self, executive: Executive) -> None:
        entries = executive.run(list_contour_files)
        super().__init__(executive, "contours", RECORDS_FILE, (e.remark for e in entries))
        self.graph = executive.run(read_graph)
        self.interval = self.graph.interval
        self._nodes = self.graph.nodes
        self._words_on_disk = sum(entry.words for entry in entries)
        self._parents = np.array(parents_in(self.graph.sequence))
        self._words = np.zeros(self._nodes[-1, ADDRESS] + self._nodes[-1, LENGTH], np.int32)
        self._loaded = np.zeros(len(self._nodes), bool)

    @property
    def bounds(self) -> Bounds:
        """The area of its grid."""
        return self.graph.grid.bounds

    def heights(self, lat: ArrayLike, lon: ArrayLike, method: str = "idw") -> Floats:
        """Heights by formula 3-2, which is the only method; NaN if unknown."""
        if method_named(method) not in self.methods:
            raise MapError(
                f"{self.executive.image_name}: the contour map has only formula 3-2, not "
                f"{method}; leave out --method, or give idw"
            )
        lats, lons = np.broadcast_arrays(np.asarray(lat, np.float64), np.asarray(lon, np.float64))
        result = np.full(lats.size, np.nan)
        on_grid = np.flatnonzero(self._on_grid(lats, lons))
        for start in range(0, len(on_grid), _POINTS_AT_ONCE):
            part = on_grid[start : start + _POINTS_AT_ONCE]
            result[part] = self._heights(*self._position(lats.flat[part], lons.flat[part]))
        return result.reshape(lats.shape)

    def walk(self, lat: float, lon: float) -> Walk:
        """The way through the search graph for a point (report §3.3.4)."""
        holder, trail = search.OFF_MAP, np.zeros(len(self._nodes), np.int32)
        if self._on_grid(lat, lon):
            x, y = self._position(np.array([lat]), np.array([lon]))
            self._load(search.records_wanted(self._nodes, x, y))
            holder, count = search.walk(self._words, self._nodes, x[0], y[0], trail)
        if holder == search.OFF_MAP:
            return Walk([(U, False)], [U])
        nodes = trail[:count].tolist()
        holding = {holder, *self._parents[nodes].tolist()}
        return Walk([(node, node in holding) for node in nodes], nodes[nodes.index(holder) :])

    def reading(self, lat: float, lon: float, method: str = "idw") -> Reading:
        """One point's height, with the walk and the distance to each neighbour."""
        height, walk = float(self.heights(lat, lon, method)), self.walk(lat, lon)
        near = self._neighbours(lat, lon, walk) if walk.visits[0][1] else []
        details = {"method": Method.IDW.value, "neighbours": near}
        steps = [*self._walk_in_words(walk)]
        steps += [
            f"contour {one['contour']}: H = {one['height']:g} m, d = {one['distance']:.1f} m"
            for one in near
        ]
        on = [one for one in near if one["distance"] < search.ON_CONTOUR * self.graph.grid.step]
        if not self._on_grid(lat, lon):
            basis = f"it is outside the contour map, {self.bounds}"
        elif math.isnan(height):
            basis = "the contour map's source had no data there"
        elif on:
            touching = "" if height == on[0]["height"] else " and others that touch it there"
            basis = f"on contour {on[0]['contour']}{touching}"
        else:
            basis = f"from {counted(len(near), 'contour')} by formula 3-2"
            steps.append(f"H = sum(H/d) / sum(1/d) = {height:z.1f} m")
        return Reading(height, basis, details, steps)

    def raster(self, bounds: Bounds | None = None) -> Raster:
        """Heights on an even grid, of about 250,000 nodes at most: the map's own is far finer."""
        area = self.area(bounds)
        width, height = ground_size(area)
        step = max(self.graph.grid.step, math.sqrt(width * height / _RASTER_NODES))
        lat = np.linspace(area.south, area.north, math.ceil(height / step) + 1)
        lon = np.linspace(area.west, area.east, math.ceil(width / step) + 1)
        return Raster(self.heights(lat[:, np.newaxis], lon).astype(np.float32), area)

    def summits(self, bounds: Bounds | None = None) -> Summits:
        """None: the contour map keeps no peaks."""
        return Summits.joined([])

    def summary(self) -> dict[str, Any]:
        """The figures that `sigma1 info` gives."""
        origin = {"name": self.title, "provenance": self.provenance, "synthetic": self.synthetic}
        return describe(self.graph, self._words_on_disk) | origin

    def lines(self, bounds: Bounds | None = None) -> Iterator[Contour]:
        """The contours as the records have them, cut to `bounds`."""
        area, nodes, grid = self.area(bounds), self._nodes, self.graph.grid
        x, y = self._position(np.array(area[0::2]), np.array(area[1::2]))
        box = np.rint([*x, *y]).astype(np.int64)
        wanted = (nodes[:, X_MAX] >= box[0]) & (nodes[:, X_MIN] <= box[1])
        wanted &= (nodes[:, Y_MAX] >= box[2]) & (nodes[:, Y_MIN] <= box[3])
        wanted[U] = True
        self._load(wanted)
        for node in np.flatnonzero(wanted)[1:].tolist():
            if parts := lines_of(self._words, nodes, node, box):
                placed = [np.column_stack(grid.degrees(*part.T)[::-1]) for part in parts]
                yield Contour(node, float(self.graph.heights[node]), placed)

    def _on_grid(self, lat: Any, lon: Any) -> Any:
        (south, west, north, east), hair = self.bounds, 10.0**-EDGE_DECIMALS
        return Bounds(south - hair, west - hair, north + hair, east + hair).contains(lat, lon)

    def _position(self, lat: Any, lon: Any) -> tuple[Floats, Floats]:
        grid = self.graph.grid
        x, y = grid.position(lat, lon)
        return x.clip(0, grid.across), y.clip(0, grid.up)

    def _heights(self, x: Floats, y: Floats) -> Floats:
        if not self._loaded.all():
            self._load(search.records_wanted(self._nodes, x, y))
        holders = search.holders(self._words, self._nodes, x, y)
        self._load(np.isin(self._parents, holders))
        return search.heights(self._words, self._nodes, self.graph.heights, x, y, holders)

    def _load(self, wanted: NDArray[np.bool_]) -> None:
        missing = np.flatnonzero(wanted & ~self._loaded).tolist()
        records = self.executive.run(read_records, self.graph, missing) if missing else {}
        for node, record in records.items():
            at = self._nodes[node, ADDRESS] - 1
            np.concatenate([record[:2], *record[2:]], out=self._words[at : at + record.length])
            self._loaded[node] = True

    def _neighbours(self, lat: float, lon: float, walk: Walk) -> list[dict[str, Any]]:
        x, y = map(float, self._position(np.array(lat), np.array(lon)))
        found = []
        for node in (node for node in walk.loop if node != U):
            steps = search.native_distance(self._words, self._nodes, node, x, y, math.inf)
            if steps < math.inf:
                height, metres = float(self.graph.heights[node]), steps * self.graph.grid.step
                found.append({"contour": node, "height": height, "distance": metres})
        return found

    def _walk_in_words(self, walk: Walk) -> Iterator[str]:
        """The walk, with a line for each node that holds the point."""
        line = ""
        for node, inside in walk.visits:
            label = node_name(node) + (f" ({self.graph.heights[node]:g} m)" if node != U else "")
            if inside:
                yield f"{line}inside {label}? yes"
                line = ""
            else:
                line += f"inside {node_name(node)}? no; "
        yield f"{line}back at {node_name(walk.loop[0])}"
        yield f"the loop is {', '.join(map(node_name, walk.loop))}"
