"""Viewsheds and coverage as files: a GeoTIFF, or else a picture, as the name tells."""

from pathlib import Path

from emulator.host.files import PathLike
from sigma1.output.export import NO_DATA, write_geotiff
from sigma1.output.names import GEOTIFFS
from sigma1.radio.coverage import MODEL, Coverage
from sigma1.radio.viewshed import Viewshed
from sigma1.terrain import DESCRIPTION_TAG, RESULT_TAG, HeightMap

_NO_VERDICT = 255


def save_viewshed(terrain: HeightMap, found: Viewshed, path: PathLike, force: bool = False) -> None:
    """Where the target is visible."""
    if _is_geotiff(path):
        tags = _tags(terrain, "viewshed, 1 visible and 0 hidden", found.station)
        write_geotiff(found.visible, path, "uint8", _NO_VERDICT, "", tags, force)
    else:
        from sigma1.output import figures, radio_maps

        figures.save_figure(radio_maps.viewshed_figure(terrain, found), path, force)


def save_needed(terrain: HeightMap, found: Viewshed, path: PathLike, force: bool = False) -> None:
    """The height above ground that is needed to be seen."""
    if _is_geotiff(path):
        tags = _tags(terrain, "height above ground needed to be seen", found.station)
        write_geotiff(found.needed, path, "float32", NO_DATA, "m", tags, force)
    else:
        from sigma1.output import figures, radio_maps

        figures.save_figure(radio_maps.needed_figure(terrain, found), path, force)


def save_coverage(terrain: HeightMap, found: Coverage, path: PathLike, force: bool = False) -> None:
    """The field strength."""
    if _is_geotiff(path):
        tags = _tags(terrain, "field strength", f"{found.signal}; {found.station}; {MODEL}")
        write_geotiff(found.field, path, "float32", NO_DATA, "dBuV/m", tags, force)
    else:
        from sigma1.output import figures, radio_maps

        figures.save_figure(radio_maps.coverage_figure(terrain, found), path, force)


def _is_geotiff(path: PathLike) -> bool:
    return Path(path).suffix.lower() in GEOTIFFS


def _tags(terrain: HeightMap, what: str, settings: object) -> dict[str, str]:
    description = f"SIGMA-1 {what}; {settings}; {terrain.title}: {terrain.provenance}"
    return {DESCRIPTION_TAG: description, RESULT_TAG: what}
