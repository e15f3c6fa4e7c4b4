"""What ASCII grids and XYZ points share: any encoding, any length, and a CRS from elsewhere."""

import io
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import IO

from emulator.host.text import decode, detect_encoding, without_padding
from sigma1.errors import SourceError
from sigma1.sources.copernicus import copernicus_product
from sigma1.sources.crs import area_of_use
from sigma1.sources.prj import PrjFile, read_prj
from sigma1.sources.source_file import SourceFile
from sigma1.sources.tile import Tile
from sigma1.terrain.provenance import Origin, origin_described

_HEAD_BYTES = 1 << 14
_CHUNK = 1 << 19
_LONGEST_LINE = 1 << 24
_LONGEST_SIDECAR = 1 << 20
_UNIT_TYPE = re.compile(r"<UnitType>([^<]*)</UnitType>")


class TextFile:
    """A file that may be text. `head` is its first lines, and is empty if it is not."""

    def __init__(self, file: SourceFile) -> None:
        self.name, self._file = file.name, file
        with file.open() as stream:
            start = stream.read(_HEAD_BYTES)
        self._encoding = detect_encoding(start)
        text = _cleaned(self._decoded(io.BytesIO(start)).read())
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
                chunk = _cleaned(chunk + rest)
                yield line, chunk
                line += chunk.count("\n")

    @cached_property
    def projection(self) -> PrjFile:
        """What the `.prj` file beside it says."""
        if not (sidecar := self._file.sidecar(".prj")):
            return PrjFile()
        with sidecar.open() as stream:
            return read_prj(decode(stream.read(_HEAD_BYTES), sidecar.name))

    @property
    def declared_units(self) -> list[str | None]:
        """The units of height that the files beside it name in words."""
        return [self.projection.unit, *_UNIT_TYPE.findall(self._gdal_notes)[:1]]

    @property
    def origin(self) -> Origin:
        """Where its heights are from. Our exports say so in GDAL's `.aux.xml`."""
        return copernicus_product(self._file.base_name) or origin_described(self._gdal_notes)

    @cached_property
    def _gdal_notes(self) -> str:
        endings = (f"{own}.aux.xml" for own in (self._file.suffix, self._file.suffix.upper()))
        if not (sidecar := next(filter(None, map(self._file.sidecar, endings)), None)):
            return ""
        with sidecar.open() as stream:
            return stream.read(_LONGEST_SIDECAR).decode(errors="replace")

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
    """Without byte-order marks, which joined files have in the middle too, or padding."""
    return without_padding(text.replace("\ufeff", ""))
