"""A table of points, written again with each point's height."""

import json
import math
from collections.abc import Iterator
from itertools import chain, repeat
from typing import TextIO

import numpy as np

from emulator.host.progress import Progress, no_progress
from emulator.host.tables import write_rows
from sigma1.sources.points import Points, PointTable
from sigma1.sources.tables.headings import unused
from sigma1.terrain.heightmap import HeightMap


class PointHeights:
    """A map's answers for a table of points. The counts are complete once it has been written."""

    def __init__(self, terrain: HeightMap, table: PointTable, method: str) -> None:
        self._terrain, self._table, self._method = terrain, table, method
        self.points = self.unknown = 0
        self.progress: Progress = no_progress

    def write_csv(self, stream: TextIO) -> None:
        """The table's own columns, delimiter and decimal mark, and a column more.

        If the terrain's licence asks for notices, they stand in the first row of a last column.
        """
        table = self._table
        width, mark = len(table.headings), "," if table.decimal_comma else "."
        taken = "height" in map(str.casefold, table.headings)
        headings = [[*table.headings, unused("map_height" if taken else "height", table.headings)]]
        added: Iterator[list[str]] = repeat([])
        if licence := self._terrain.licence:
            headings[0].append(unused("terrain_licence", table.headings))
            added = chain([[licence]], repeat([""]))
        for batch, heights in self._answers():
            texts = ("" if math.isnan(h) else f"{h:z.2f}".replace(".", mark) for h in heights)
            rows = (
                [*cells[:width], *[""] * (width - len(cells)), text, *next(added), *cells[width:]]
                for (_, cells), text in zip(batch.rows, texts, strict=True)
            )
            write_rows(stream, [*headings, *rows], table.delimiter)
            headings = []  # they wait for the first batch, so that a refused file prints nothing
        write_rows(stream, headings, table.delimiter)

    def write_json(self, stream: TextIO) -> None:
        """A list with an object for each point, on a line of its own.

        The first has any notices that the terrain's licence asks for.
        """
        names, synthetic, opening = self._table.headings, self._terrain.synthetic, "["
        for batch, heights in self._answers():
            places = zip(batch.lat.tolist(), batch.lon.tolist(), heights, strict=True)
            for numbers, (_, cells) in zip(places, batch.rows, strict=True):
                lat, lon, height = (value if math.isfinite(value) else None for value in numbers)
                columns = dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
                for at in range(len(names), len(cells)):
                    columns[unused(f"column_{at + 1}", names)] = cells[at]
                point = {"lat": lat, "lon": lon, "height": height, "columns": columns}
                point["synthetic"] = synthetic
                if opening == "[" and self._terrain.licence:
                    point["terrain_licence"] = self._terrain.licence
                stream.write(f"{opening}\n  {json.dumps(point)}")
                opening = ","
        stream.write("\n]\n" if self.points else "[]\n")

    def _answers(self) -> Iterator[tuple[Points, list[float]]]:
        for batch in self._table:
            placed = np.isfinite(batch.lat) & np.isfinite(batch.lon)
            heights = np.full(len(placed), np.nan)
            heights[placed] = self._terrain.heights(
                batch.lat[placed], batch.lon[placed], self._method
            )
            self.points += len(heights)
            self.unknown += int(np.isnan(heights).sum())
            yield batch, heights.tolist()
            self.progress(self.points, 0)
