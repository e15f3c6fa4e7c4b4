"""Removing what a GIS kept beside a raster that we have replaced.

GDAL trusts those files over the raster itself, so a GIS would go on showing the old overviews,
statistics and mask.
"""

import warnings
from collections.abc import Collection
from pathlib import Path

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, host_errors

# After the raster's whole name: overviews, statistics, masks and attribute tables.
_AFTER_NAME = (
    *(".ovr", ".aux.xml", ".ovr.aux.xml", ".aux"),
    *(".msk", ".msk.ovr", ".msk.aux.xml", ".vat.dbf", ".vat.cpg"),
)
_ERDAS_SUFFIXES = (".aux", ".rrd")
_ERDAS_MAGIC = b"EHFA_HEADER_TAG"
_ERDAS_HEADER_BYTES = 1 << 16


def remove_stale_sidecars(path: PathLike, force: bool, keep: Collection[Path] = ()) -> None:
    """Call this once a raster has been written. `keep` is the sidecars that were written with it.

    Without `force` there was no such raster, so its leftovers go with a warning.
    """
    raster = Path(path)
    with host_errors(raster.parent):
        stale = [file for file in raster.parent.iterdir() if _belongs_to(raster, file)]
    for file in sorted(set(stale) - set(keep)):
        with host_errors(file):
            file.unlink()
        if not force:
            message = f"{file}: removed, since it described an earlier {raster.name}"
            warnings.warn(message, OdraWarning, stacklevel=1)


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
