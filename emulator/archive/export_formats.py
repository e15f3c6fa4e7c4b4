"""The formats for decoded records, apart from their writers so that every command starts fast."""

from enum import StrEnum
from pathlib import Path

from emulator.errors import OdraError


class Export(StrEnum):
    """The formats that `odra decode` writes."""

    JSON = "json"
    CSV = "csv"
    NPZ = "npz"


def export_for(path: Path | None) -> Export:
    """The format that a file's suffix names."""
    try:
        return Export(path.suffix.lower().removeprefix(".")) if path else Export.JSON
    except ValueError:
        raise OdraError(f"{path}: name a .json, .csv or .npz file, or give --format") from None
