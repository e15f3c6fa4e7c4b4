"""Viewsheds and coverage as files: a GeoTIFF, or else a picture, as the name tells."""

from pathlib import Path
from typing import NamedTuple

from emulator.host.files import PathLike
from sigma1.output.file_names import GEOTIFFS
from sigma1.output.geotiff import GIS_NO_DATA, write_geotiff
from sigma1.radio.coverage import Coverage
from sigma1.radio.viewshed import Viewshed
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.provenance import DESCRIPTION_TAG, RESULT_TAG
from sigma1.terrain.rasters import Raster


class _Band(NamedTuple):
    """A raster of answers, what it is called, and how a GeoTIFF stores it."""

    raster: Raster
    title: str
    settings: object
    unit: str
    dtype: str = "float32"
    no_data: int = GIS_NO_DATA


def save_answers(
    terrain: HeightMap,
    found: Viewshed | Coverage,
    path: PathLike,
    force: bool = False,
    *,
    needed: bool = False,
) -> None:
    """Write a coverage map or a viewshed. `needed` asks for a viewshed's heights to be seen at."""
    if Path(path).suffix.lower() not in GEOTIFFS:
        from sigma1.output.figures import save_figure
        from sigma1.output.radio_maps import answers_figure

        save_figure(answers_figure(terrain, found, needed), path, force)
        return
    raster, title, settings, unit, dtype, no_data = _band(found, needed)
    description = f"SIGMA-1 {title}; {settings}; {terrain.title}: {terrain.provenance}"
    tags = {DESCRIPTION_TAG: description, RESULT_TAG: title}
    write_geotiff(raster, path, dtype, no_data, unit, tags, force)


def _band(found: Viewshed | Coverage, needed: bool) -> _Band:
    if isinstance(found, Coverage):
        settings = f"{found.signal}; {found.station}; {found.model}"
        return _Band(found.field, "field strength", settings, "dBuV/m")
    if needed:
        return _Band(found.needed, "height above ground needed to be seen", found.station, "m")
    title = "viewshed, 1 visible and 0 hidden"
    return _Band(found.visible, title, found.station, unit="", dtype="uint8", no_data=255)
