"""Finding terrain files in folders and zip archives."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from emulator.host.files import PathLike, host_errors, real_path
from emulator.host.gzipped import gunzipped, is_gzipped
from sigma1.errors import SourceError

_SIDECARS = re.compile(
    r"\.(aux|cpg|dbf|hdr|html?|(geo)?json|kml|md5?|msk|num|ovr|pdf|pgw|prj|properties|qml|rrd"
    r"|sha256|shp|shx|stx|tfw|wld|xml)$",
    re.IGNORECASE,
)
_TERRAIN = re.compile(r"\.(asc|bil|dem|dt[012]|flt|hgt|tiff?|vrt|xyz)$")


@dataclass(frozen=True)
class SourceFile:
    """A host file, or a `member` of a zip. `named` is true if the user gave this very file."""

    path: Path
    member: str | None = None
    named: bool = False
    folders: tuple[str, ...] = ()
    """Those between the folder that the user gave and the file."""

    @property
    def name(self) -> str:
        """What messages call it."""
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def own_path(self) -> str:
        """The part of its name that is below what the user gave, or else its last part."""
        return "/".join([*self.folders, self.member or self.path.name])

    @property
    def base_name(self) -> str:
        """Its own name, in small letters and without `.gz`."""
        own = PurePosixPath(self.member).name if self.member else self.path.name
        return own.lower().removesuffix(".gz")

    @property
    def suffix(self) -> str:
        """The ending that tells its format."""
        return PurePosixPath(self.base_name).suffix

    @property
    def must_be_terrain(self) -> bool:
        """Whether failing to read it is an error, and not a reason to pass over it."""
        return self.named or self.path.is_dir() or bool(_TERRAIN.search(self.base_name))

    @property
    def stored_bytes(self) -> int:
        """Its length out of any zip, but before any gzip is undone."""
        with _unpacking(self.name):
            if not self.member:
                return self.path.stat().st_size
            with zipfile.ZipFile(self.path) as archive:
                return archive.getinfo(self.member).file_size

    @property
    def gzipped(self) -> bool:
        """Whether its content is gzipped, whatever its name says."""
        with self.open(gunzip=False) as stream:
            return is_gzipped(stream)

    @property
    def gdal_path(self) -> str | Path:
        """How GDAL reaches it."""
        path = self.path.absolute()
        if path.is_dir() or not (self.member or self.gzipped):
            return path
        inner = f"/vsizip/{{{path}}}/{self.member}" if self.member else str(path)
        return f"/vsigzip/{inner}" if self.gzipped else inner

    def sidecar(self, suffix: str) -> "SourceFile | None":
        """The file beside it that differs only in its ending, if there is one."""
        own = PurePosixPath(self.member or self.path.name)
        own = own.with_suffix("") if own.suffix.lower() == ".gz" else own
        names = [str(own.with_name(own.stem + ending)) for ending in (suffix, suffix.upper())]
        if not self.member:
            paths = map(self.path.with_name, names)
            return next((SourceFile(path) for path in paths if path.is_file()), None)
        with _unpacking(self.name), zipfile.ZipFile(self.path) as archive:
            return next((SourceFile(self.path, n) for n in names if n in archive.namelist()), None)

    @contextmanager
    def open(self, gunzip: bool = True) -> Iterator[IO[bytes]]:
        """Its content."""
        with _unpacking(self.name), ExitStack() as stack:
            stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
            if self.member:
                archive = stack.enter_context(zipfile.ZipFile(stream))
                stream = stack.enter_context(archive.open(self.member))
            if gunzip and is_gzipped(stream):
                stream = stack.enter_context(gunzipped(stream, self.name))
            yield stream


def find_files(paths: Iterable[PathLike]) -> list[SourceFile]:
    """Every file that may be terrain, each once, in an order that does not depend on `paths`."""
    found: dict[tuple[str, str], SourceFile] = {}
    given = [Path(path) for path in paths]
    for path in given:
        with host_errors(path):
            path.stat()
            if len(given) > 1 and path.is_file() and _SIDECARS.search(path.name):
                continue  # the shell brought it in, with `tiles/*`
            for file in _walk(path, None, set()):
                key = str(real_path(file.path)), file.member or ""
                if file.named or key not in found:
                    found[key] = file
    return [found[key] for key in sorted(found)]


def _walk(path: Path, folders: tuple[str, ...] | None, seen: set[Path]) -> Iterator[SourceFile]:
    """`folders` lead down to `path` from what the user gave, and are None for that itself."""
    itself = SourceFile(path, named=folders is None, folders=folders or ())
    if (path / "hdr.adf").is_file():  # an Arc/Info grid is a folder
        yield itself
    elif path.is_dir():
        if real_path(path) not in seen:
            seen.add(real_path(path))
            for child in sorted(path.iterdir()):
                if _may_be_terrain(child.name):
                    yield from _walk(child, () if folders is None else (*folders, path.name), seen)
    elif path.suffix.lower() == ".zip":
        with _unpacking(str(path)), zipfile.ZipFile(path) as archive:
            members = [info.filename for info in archive.infolist() if not info.is_dir()]
        for member in members:
            if all(map(_may_be_terrain, PurePosixPath(member).parts)):
                yield SourceFile(path, member, folders=itself.folders)
    elif path.is_file() or itself.must_be_terrain:
        yield itself


def _may_be_terrain(name: str) -> bool:
    return not name.startswith((".", "__MACOSX")) and not _SIDECARS.search(name)


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    with host_errors(name):
        try:
            yield
        except (zipfile.BadZipFile, EOFError, zlib.error) as error:
            raise SourceError(
                f"{name}: the archive is damaged or cut short ({error}); fetch it again"
            ) from None
        except (RuntimeError, NotImplementedError) as error:  # zipfile: a password, or Deflate64
            raise SourceError(f"{name}: cannot be unpacked ({error}); unzip it first") from None
