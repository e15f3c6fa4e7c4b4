"""Coordinate reference systems, as users and files name them."""

from pyproj import CRS
from pyproj.exceptions import CRSError

from sigma1.errors import SourceError
from sigma1.sources.lattice import WGS84


def canonical_crs(given: str) -> str:
    """One spelling for each horizontal CRS, so that tiles in the same one join up."""
    try:
        crs = CRS.from_user_input(given).to_2d()
    except CRSError:
        raise SourceError(f"--crs {given!r} is not a CRS; name one like EPSG:2180") from None
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if not (crs.is_geographic or crs.is_projected):
        raise SourceError(f"the CRS {crs.name!r} has no place on Earth; name one like EPSG:2180")
    if crs.equals(WGS84, ignore_axis_order=True):
        return WGS84
    code = crs.to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else crs.to_wkt()


def missing_crs(name: str, x: float, y: float) -> SourceError:
    """The error for a file that names no CRS, with a suggestion if its numbers fit one."""
    if 100_000 <= x <= 900_000 and 100_000 <= y <= 900_000:
        remedy = "its numbers fit Poland's 1992 grid, so try --crs EPSG:2180"
    elif abs(x) <= 180 and abs(y) <= 90:
        remedy = "its numbers look like degrees, so try --crs EPSG:4326"
    else:
        remedy = "give it with --crs"
    return SourceError(f"{name}: does not name its CRS; {remedy}")
