"""The formats that outputs' names tell."""

from collections.abc import Sequence
from pathlib import Path

from emulator.errors import OdraError
from emulator.host.files import PathLike, check_output, real_path
from sigma1.output.sidecars import check_sidecars

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
GEOTIFFS = (".tif", ".tiff")

_NOT_TEXT = (".xlsx", ".xls", ".ods", ".geojson", ".gpkg", ".shp", ".gz", ".zip", *PICTURES)
_NOT_SUGGESTED = (".jpg", ".jpeg", ".tiff", ".json")


def checked_suffix(path: PathLike, kinds: Sequence[str]) -> str:
    """A name's ending, in small letters. It must be one of `kinds`."""
    if (suffix := Path(path).suffix.lower()) in kinds:
        return suffix
    *some, last = (kind for kind in kinds if kind not in _NOT_SUGGESTED)
    raise OdraError(
        f"{path}: the name tells no format of this command; end it with {', '.join(some)} or {last}"
    )


def check_table_name(path: PathLike) -> None:
    """A table of text may have any name but one that promises another format."""
    if Path(path).suffix.lower() in _NOT_TEXT:
        raise OdraError(f"{path}: the table is written as text; end its name with .csv")


def check_outputs(paths: Sequence[Path], kinds: Sequence[str], force: bool, image: Path) -> None:
    """Refuse, before the work starts, any output that could not be written."""
    for index, path in enumerate(paths):
        check_output(path, force, image)
        if checked_suffix(path, kinds) in (*PICTURES, *GEOTIFFS):
            check_sidecars(path, force)
        if real_path(path) in (real_path(earlier) for earlier in paths[:index]):
            raise OdraError(f"{path}: is named twice; give each output its own name")
