"""Coordinate reference systems, as users and files name them."""

from functools import cache
from typing import TYPE_CHECKING

from sigma1.errors import SourceError
from sigma1.sources.lattice import WGS84, to_degrees
from sigma1.sources.units import HeightUnit, known_unit
from sigma1.terrain.positions import Bounds

if TYPE_CHECKING:
    from pyproj import CRS

_DEGREES_BEYOND_USE = 1.0


@cache
def canonical_crs(given: str) -> str:
    """One spelling for each horizontal CRS, so that tiles in the same one join up."""
    crs = _parsed(given).to_2d()
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if not (crs.is_geographic or crs.is_projected):
        raise SourceError(f"the CRS {crs.name!r} has no place on Earth; name one like EPSG:2180")
    if crs.equals(WGS84, ignore_axis_order=True):
        return WGS84
    code = crs.to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else crs.to_wkt()


def is_geographic(crs: str) -> bool:
    """Whether its coordinates are a latitude and a longitude."""
    return crs == WGS84 or _parsed(crs).is_geographic


def area_of_use(crs: str) -> Bounds | None:
    """Where it is meant to be used, if that is known."""
    area = _parsed(crs).area_of_use
    return Bounds(area.south, area.west, area.north, area.east) if area else None


def crs_fits(crs: str, x: float, y: float) -> bool:
    """Whether an easting and a northing lie in or near the area where a CRS is used."""
    lat, lon = to_degrees(crs, x, y)
    area = area_of_use(crs)
    if area is None or area.west > area.east:
        area = Bounds(-90, -180, 90, 180)
    return area.overlaps(Bounds(lat, lon, lat, lon), -_DEGREES_BEYOND_USE)


def crs_name(crs: str) -> str:
    """What messages call it."""
    return crs if crs.startswith("EPSG:") else repr(_parsed(crs).name)


def vertical_unit(crs: str | None) -> HeightUnit | None:
    """The unit of its heights, if it has a vertical part."""
    try:
        axes = _parsed(crs).axis_info if crs else []
    except SourceError:  # a file's own CRS may be unreadable, where --crs stands in for it
        return None
    for axis in axes:
        name, metres = axis.unit_name, axis.unit_conversion_factor
        if axis.direction == "up":
            return known_unit(name) or HeightUnit(name, metres)
        if axis.direction == "down":
            return HeightUnit(f"{name} of depth", -metres)
    return None


def missing_crs(name: str, x: float, y: float) -> SourceError:
    """The error for a file that names no CRS, with a suggestion if its numbers fit one."""
    zones = [
        int(east // 1e6)
        for east, north in ((x, y), (y, x))
        if 5.4e6 <= north <= 6.1e6 and 5e6 <= east < 9e6 and abs(east % 1e6 - 5e5) <= 1.3e5
    ]
    if 100_000 <= x <= 900_000 and 100_000 <= y <= 900_000:
        remedy = "its numbers fit Poland's 1992 grid, so try --crs EPSG:2180"
    elif zones:
        remedy = f"its numbers fit Poland's 2000 grid, so try --crs EPSG:{2171 + zones[0]}"
    elif abs(x) <= 180 and abs(y) <= 90:
        remedy = "its numbers look like degrees, so try --crs EPSG:4326"
    else:
        remedy = "give it with --crs"
    return SourceError(f"{name}: does not name its CRS; {remedy}")


@cache
def _parsed(given: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(given)
    except CRSError:
        raise SourceError(f"{given[:60]!r} is not a CRS; name one like EPSG:2180") from None
