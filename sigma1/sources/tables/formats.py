"""Telling a table's format by its content, and opening it."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emulator.host.files import PathLike, host_errors, read_bytes
from emulator.host.gzipped import gunzipped, is_gzipped
from emulator.host.tables import open_table
from emulator.host.text import detect_encoding
from sigma1.errors import SourceError
from sigma1.sources.tables.rows import Rows, check_expansion, unpacked_limit

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XML = re.compile(r"\s*<(\?xml|!|[\w:]+(\s+xmlns|\s+\w+\s*=|>\s*<))")
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')


@contextmanager
def open_rows(path: PathLike, sites_only: bool = False) -> Iterator[dict[str, Rows]]:
    """A file's tables by their titles. Only a workbook has more than one.

    `sites_only` leaves out the lines and areas of a map file.
    """
    start = _start(path)
    text = start.decode(detect_encoding(start), "replace").lstrip("\ufeff")
    if start.startswith(_ZIP):
        with _open_zip(path, sites_only) as tables:
            yield tables
    elif start.startswith(_OLD_EXCEL):
        raise SourceError(f"{path}: is an old or a locked workbook; save it as .xlsx or as CSV")
    elif _XML.match(text) or _JSON.match(text):
        from sigma1.sources.tables.map_files import geojson_rows, xml_rows

        data = read_bytes(path, unpacked_limit(Path(path).stat().st_size), gunzip=True)
        read = xml_rows if _XML.match(text) else geojson_rows
        yield {"": read(data, str(path), sites_only)}
    else:
        with open_table(path) as table:
            yield {"": Rows(str(path), iter(table), delimiter=table.delimiter)}


def _start(path: PathLike) -> bytes:
    """Its first bytes. A pipe can be read only once, so it is taken for delimited text."""
    if not Path(path).is_file():
        return b""
    with host_errors(path), Path(path).open("rb") as file:
        return (gunzipped(file, path) if is_gzipped(file) else file).read(4096)


@contextmanager
def _open_zip(path: PathLike, sites_only: bool) -> Iterator[dict[str, Rows]]:
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked, names = check_expansion(archive, path), archive.namelist()
            documents = {name: archive.read(name) for name in names if _is_kml(name)}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError):
        raise SourceError(f"{path}: the archive is damaged or locked; save it again") from None
    if documents:
        from sigma1.sources.tables.map_files import kmz_rows

        yield {"": kmz_rows(documents, str(path), sites_only)}
    elif "[Content_Types].xml" in names:
        from sigma1.sources.tables.workbook import open_worksheets

        with Path(path).open("rb") as stream, open_worksheets(stream, path, unpacked) as sheets:
            yield sheets
    else:
        raise SourceError(f"{path}: is neither an .xlsx workbook nor a KMZ; save the table as CSV")


def _is_kml(member: str) -> bool:
    return member.lower().endswith(".kml") and not member.startswith("__MACOSX/")
