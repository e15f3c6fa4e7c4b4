"""What a GIS keeps beside a raster, which must go when the raster is replaced.

GDAL trusts those files over the raster itself, so a GIS would go on showing the old overviews,
statistics and mask.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emulator.errors import OdraError
from emulator.host.files import PathLike, atomic_output, check_output, host_errors

# After the raster's whole name: overviews, statistics, masks and attribute tables.
_AFTER_NAME = (
    *(".ovr", ".aux.xml", ".ovr.aux.xml", ".aux"),
    *(".msk", ".msk.ovr", ".msk.aux.xml", ".vat.dbf", ".vat.cpg"),
)
_ERDAS_SUFFIXES = (".aux", ".rrd")
_ERDAS_MAGIC = b"EHFA_HEADER_TAG"
_ERDAS_HEADER_BYTES = 1 << 16


def check_sidecars(path: PathLike, force: bool) -> None:
    """Without `force`, refuse to write a raster beside the sidecars of another."""
    if not force and (found := _sidecars_of(Path(path))):
        raise OdraError(
            f"{path}: a GIS would read it with {' and '.join(file.name for file in found)}, "
            "already there; choose another name, or use --force, which deletes them"
        )


@contextmanager
def raster_output(path: PathLike, force: bool) -> Iterator[Path]:
    """As `atomic_output`. With `force`, the old sidecars go once the raster is written."""
    check_output(path, force)
    check_sidecars(path, force)
    with atomic_output(path, force) as scratch:
        yield scratch
    for file in _sidecars_of(Path(path)) if force else ():
        with host_errors(file):
            file.unlink()


def _sidecars_of(raster: Path) -> list[Path]:
    with host_errors(raster.parent):
        return sorted(file for file in raster.parent.iterdir() if _belongs_to(raster, file))


def _belongs_to(raster: Path, file: Path) -> bool:
    if not (file.name.startswith(raster.stem) and file.is_file()):
        return False
    if file.name.startswith(raster.name) and file.name[len(raster.name) :].lower() in _AFTER_NAME:
        return True
    if file.stem != raster.stem:
        return False
    suffix, own = file.suffix.lower(), raster.suffix.lower()
    if suffix in (f"{own[:2]}{own[-1:]}w", f"{own}w"):  # a world file, such as .tfw
        return True
    if suffix not in _ERDAS_SUFFIXES:
        return False
    # Other programs use these suffixes too. Erdas overviews name the raster that they are for.
    with file.open("rb") as stream:
        header = stream.read(_ERDAS_HEADER_BYTES)
    return header.startswith(_ERDAS_MAGIC) and raster.name.encode(errors="replace") in header
