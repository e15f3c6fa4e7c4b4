"""What ASCII grids and XYZ points share: any encoding, any length, and a CRS from elsewhere."""

import io
from collections.abc import Iterator
from itertools import islice
from typing import IO

from emulator.host.text import decode, detect_encoding
from sigma1.errors import SourceError
from sigma1.sources.crs import area_of_use, canonical_crs, missing_crs
from sigma1.sources.source_file import SourceFile
from sigma1.sources.tile import Tile
from sigma1.terrain.provenance import Origin, origin_described

_HEAD_BYTES = 1 << 14
_CHUNK = 1 << 20
_LONGEST_LINE = 1 << 24


class TextFile:
    """A file that may be text. `head` is its first lines, and is empty if it is not."""

    def __init__(self, file: SourceFile) -> None:
        self.name, self._file = file.name, file
        with file.open() as stream:
            start = stream.read(_HEAD_BYTES)
        self._encoding = detect_encoding(start)
        text = _cleaned(self._decoded(io.BytesIO(start)).read()).rstrip("\0")
        lines = [] if "\0" in text else [f"{line}\n" for line in text.split("\n")]
        self.head = lines if len(start) < _HEAD_BYTES else lines[:-1]

    def chunks(self, skip: int) -> Iterator[tuple[int, str]]:
        """The text after `skip` lines, in runs of whole lines, each with its first's number."""
        with self._file.open() as stream:
            text = self._decoded(stream)
            line = 1 + sum(1 for _ in islice(text, skip))
            while chunk := text.read(_CHUNK):
                rest = text.readline(_LONGEST_LINE)
                if len(rest) == _LONGEST_LINE:
                    raise SourceError(f"{self.name}, line {line}: never ends; break it into lines")
                chunk = _cleaned(chunk + rest).rstrip("\0")
                yield line, chunk
                line += chunk.count("\n")

    def crs(self, given: str | None, x: float, y: float) -> str:
        """The CRS in the `.prj` file beside it, or else the given one. x, y is one of its posts."""
        if sidecar := self._file.sidecar(".prj"):
            with sidecar.open() as stream:
                named = decode(stream.read(_HEAD_BYTES), sidecar.name).strip()
            try:
                return canonical_crs(named)
            except SourceError as error:
                if given is None:
                    raise SourceError(f"{sidecar.name}: {error}, with --crs") from None
        if given is None:
            raise missing_crs(self.name, x, y)
        return canonical_crs(given)

    def origin(self) -> Origin:
        """What GDAL's `.aux.xml` beside it says of its heights. Our exports write one."""
        endings = (f"{own}.aux.xml" for own in (self._file.suffix, self._file.suffix.upper()))
        if not (sidecar := next(filter(None, map(self._file.sidecar, endings)), None)):
            return Origin.RECREATED
        with sidecar.open() as stream:
            return origin_described(stream.read(_CHUNK).decode(errors="replace"))

    def _decoded(self, stream: IO[bytes]) -> IO[str]:
        return io.TextIOWrapper(stream, self._encoding, "replace")


def check_axes(tile: Tile, remedy: str) -> None:
    """Refuse a tile that lies where its CRS is used only if x and y are exchanged."""
    area, swapped = area_of_use(tile.lattice.crs), tile.swapped_footprint()
    if area and swapped and area.overlaps(swapped) and not area.overlaps(tile.footprint):
        raise SourceError(
            f"{tile.name}: x and y look swapped, as they put it at {tile.footprint}; {remedy}"
        )


def _cleaned(text: str) -> str:
    """Without byte-order marks, which joined files have in the middle too, or DOS's end mark."""
    return text.replace("\ufeff", "").replace("\x1a", "")
