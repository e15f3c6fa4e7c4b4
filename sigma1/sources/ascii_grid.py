"""ESRI ASCII grids.

GDAL reads these too, but not in UTF-16, and it takes a word for a height of 0.
"""

import re
import threading
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from emulator.host.tables import parse_number
from sigma1.errors import SourceError
from sigma1.sources.decimals import plain_decimals
from sigma1.sources.lattice import Lattice
from sigma1.sources.overrides import Overrides
from sigma1.sources.spool import BLOCK_SIDE, Spool, SpooledPosts
from sigma1.sources.text_file import TextFile, check_axes
from sigma1.sources.tile import Posts, Tile, without_marks, without_usual_marks
from sigma1.sources.workers import map_in_order

_HEADER = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)"
    r"([ \t;,=]+)([^\s;]*?)[\s;,]*",
    re.IGNORECASE,
)


def is_ascii_grid(text: TextFile) -> bool:
    """Whether it starts as one, whatever its name."""
    return any(
        (found := _HEADER.fullmatch(line)) and found[1].lower() in ("ncols", "nrows")
        for line in text.head[:20]
    )


class AsciiGridTile(Tile):
    """One grid. Its heights are parsed when first read."""

    def __init__(self, text: TextFile, spool: Spool, overrides: Overrides) -> None:
        self.name, self._text, self._spool = text.name, text, spool
        self.origin = text.origin
        self._posts: SpooledPosts | None = None
        self._turn = threading.Lock()
        found = {n: m for n, line in enumerate(text.head, 1) if (m := _HEADER.fullmatch(line))}
        self._header = {m[1].lower().replace("centre", "center"): m[3] for m in found.values()}
        self._header_lines = max(found)
        self._delimiter = next((d for d in ";," if d in found[max(found)][2]), None)
        rows, columns = (int(self._positive(key)) for key in ("nrows", "ncols"))
        dx, dy = (self._positive("cellsize", key) for key in ("dx", "dy"))
        x, y = self._first_centre("x", dx), self._first_centre("y", dy) + (rows - 1) * dy
        mark = self._header.get("nodata_value") or self._header.get("nodata") or "-9999"
        self._mark_text = mark.lower()
        self._marks = overrides.marks_of(self.name, parse_number(mark))
        own_crs, middle = text.projection.crs, (x + columns * dx / 2, y - rows * dy / 2)
        crs = overrides.crs_of(self.name, own_crs, *middle)
        self.unit = overrides.unit_of(self.name, text.declared_units, own_crs)
        lattice, row, column = Lattice.through(crs, (dx, 0, 0, -dy), x, y, max(rows, columns))
        super().__init__(
            text.name, lattice, range(row, row + rows), range(column, column + columns)
        )
        check_axes(self, "xll… must be the easting and yll… the northing")

    def read(self, rows: slice, columns: slice) -> Posts:
        with self._turn:
            self._posts = self._posts or self._parsed()
        return self._posts.read(rows, columns)

    def _parsed(self) -> SpooledPosts:
        """The heights in order, wherever the lines break."""
        posts, width = SpooledPosts(self._spool), len(self.columns)
        bands, count, waiting = 0, 0, []
        with closing(map_in_order(lambda run: self._heights(*run), self._chunks())) as runs:
            for heights in runs:
                waiting.append(heights)
                count += len(heights)
                while count >= (bands + 1) * BLOCK_SIDE * width:
                    joined = np.concatenate(waiting) if len(waiting) > 1 else waiting[0]
                    band, rest = np.split(joined, [BLOCK_SIDE * width])
                    posts.put_band(bands, band.reshape(-1, width))
                    bands, waiting = bands + 1, [rest]
        if count != len(self.rows) * width:
            raise self._wrong_count(count)
        posts.put_band(bands, np.concatenate(waiting).reshape(-1, width))
        return posts

    def _wrong_count(self, count: int) -> SourceError:
        rows, columns = len(self.rows), len(self.columns)
        widths = {line: n for line, text in self._lines() if (n := len(text.split()))}
        odd = [line for line, width in widths.items() if width != columns]
        if len(widths) == rows and odd[0] != max(widths) and len(odd) < rows:
            return SourceError(
                f"{self.name}, line {odd[0]}: has {widths[odd[0]]:,} heights, where ncols is "
                f"{columns:,}; correct it, with the no-data value for each height that is unknown"
            )
        remedy = "it looks cut short, so fetch it again" if count < rows * columns else None
        return SourceError(
            f"{self.name}: has {count:,} heights, where its header gives {rows:,} rows of "
            f"{columns:,}; {remedy or 'check ncols and nrows'}"
        )

    def _chunks(self) -> Iterator[tuple[int, str]]:
        """The heights' text, with spaces between them and decimal points."""
        for line, chunk in self._text.chunks(self._header_lines):
            if self._delimiter:
                chunk = "\n".join(
                    self._spaced(row.split(self._delimiter)) for row in chunk.split("\n")
                )
            yield line, chunk.replace(",", ".")

    def _spaced(self, cells: list[str]) -> str:
        """A row from a spreadsheet, in which an empty cell is a void."""
        inside, beyond = cells[: len(self.columns)], cells[len(self.columns) :]
        blank = not "".join(cells).strip()
        return "" if blank else " ".join([*(cell.strip() or "nan" for cell in inside), *beyond])

    def _lines(self) -> Iterator[tuple[int, str]]:
        for line, chunk in self._chunks():
            yield from enumerate(chunk.split("\n"), line)

    def _heights(self, line: int, text: str) -> Posts:
        """Metres, from text that starts on this line. Text that is not plain is read slowly."""
        values = plain_decimals(text)
        if values is None:
            try:
                words = [text.replace("\n", " ") + " nan"]  # one more, as numpy warns of none
                values = np.loadtxt(words, comments=None, ndmin=1)[:-1]
            except ValueError:
                lines = enumerate(text.split("\n"), line)
                values = np.array([self._height(w, n) for n, row in lines for w in row.split()])
        with np.errstate(over="ignore"):
            heights = without_usual_marks(without_marks(values.astype(np.float32), self._marks))
        return heights * self.unit.metres

    def _height(self, word: str, line: int) -> float:
        if word.lower() in (self._mark_text, "nan"):
            return np.nan
        if (height := parse_number(word)) is None:
            raise SourceError(
                f"{self.name}, line {line}: {word[:40]!r} is not a height; correct it, or "
                "write the no-data value"
            )
        return height

    def _number(self, *keys: str) -> float:
        for key in keys:
            if (value := parse_number(self._header.get(key, ""))) is not None:
                return value
        raise SourceError(f"{self.name}: its header has no number for {keys[0]}; add it")

    def _positive(self, *keys: str) -> float:
        value, count = self._number(*keys), keys[0].startswith("n")
        if value <= 0 or (count and (value % 1 or value >= 1 << 31)):
            raise SourceError(f"{self.name}: {keys[0]} cannot be {value:g}; correct its header")
        return value

    def _first_centre(self, axis: str, step: float) -> float:
        if f"{axis}llcenter" in self._header:
            return self._number(f"{axis}llcenter")
        return self._number(f"{axis}llcorner") + step / 2
