"""A user's table of sites, with the heights of the masts that stand there already."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from emulator.errors import OdraWarning
from emulator.host.tables import parse_number
from sigma1.errors import PositionError, RadioError
from sigma1.radio.quantities import MAST
from sigma1.relay.sites import RelaySite
from sigma1.sources.sites import NamedSite, read_sites
from sigma1.sources.tables.cells import says_no_value
from sigma1.sources.tables.headings import heading_words
from sigma1.sources.tables.rows import some_names
from sigma1.sources.units import METRE, HeightUnit, known_unit
from sigma1.terrain.positions import Bounds

# Headings in English and Polish, as plain words. Polish adds endings: `wysokość masztu`.
_MAST = re.compile(r"\b(masts?|maszt(u|y|ow)?|towers?|wiez[ay])\b")
_ANTENNA = re.compile(r"\b(antennas?|anten[ay]?|ant|agl|n ?p ?t)\b")
_ANTENNA_ALONE = re.compile(r"(antennas?|anten[ay]?|ant)( cm)?")
"""Such a column may give the antenna's band or its size, as `2 m` or `70 cm`."""
_HEIGHT = re.compile(
    r"\b(heights?|h|of|above|ground|level|wysokosc|wys|zawieszenia|nad|ziemia|terenem)\b"
)
_ABOVE_THE_SEA = re.compile(r"\b(a ?(m ?)?s ?l|msl|sea|n ?p ?m|morza)\b")
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*(\D+)")


def read_site_table(path: Path, crs: str | None, area: Bounds) -> list[RelaySite]:
    """The sites, in order. `area` is where they should lie."""
    rows = read_sites(path, crs, area=area)
    if not rows:
        warnings.warn(f"{path}: has headings, but no sites", OdraWarning, stacklevel=1)
    heading = _mast_heading(rows, path)
    return [
        RelaySite.at(row.position, row.name, _mast_m(row, heading) if heading else None)
        for row in rows
    ]


def _mast_heading(rows: Sequence[NamedSite], path: Path) -> str | None:
    """The column of the masts' heights. Other columns about masts or antennas get a warning."""
    filled = dict.fromkeys(heading for row in rows for heading, cell in row.cells.items() if cell)
    masts = [heading for heading in filled if _MAST.search(_plain(heading))]
    antennas = [heading for heading in filled if _ANTENNA.search(_plain(heading))]
    about_masts = list(dict.fromkeys(masts + antennas))
    heights = [
        heading
        for heading in about_masts
        if _height_unit(heading) and any(_length(row.cells[heading]) for row in rows)
    ]
    # A mast's own height goes before an antenna's, and a column headed `mast` before any other.
    heights = [heading for heading in heights if heading in masts] or heights
    heights = [heading for heading in heights if _plain(heading) == "mast"] or heights
    if len(heights) > 1:
        raise RadioError(
            f"{path}: both `{heights[0]}` and `{heights[1]}` may give the masts' heights; "
            "head the right one, and no other, `mast`"
        )
    chosen = heights[0] if heights else None
    if others := [f"`{heading}`" for heading in about_masts if heading != chosen]:
        source = f"are read from `{chosen}`, and not" if chosen else "are not read from"
        warnings.warn(
            f"{path}: the masts' heights {source} {some_names(others)}; if that is wrong, give "
            "them in metres above the ground, in a column headed `mast`",
            OdraWarning,
            stacklevel=1,
        )
    return chosen


def _height_unit(heading: str) -> HeightUnit | None:
    """Feet for `Mast height [ft]`; None for other things, as `Antenna gain` or `Mast [m ASL]`."""
    rest = _plain(heading)
    if _ABOVE_THE_SEA.search(rest) or _ANTENNA_ALONE.fullmatch(rest):
        return None
    for known in (_MAST, _ANTENNA, _HEIGHT):
        rest = known.sub("", rest)
    return known_unit(rest) if rest.strip() else METRE


def _mast_m(row: NamedSite, heading: str) -> float | None:
    cell = row.cells[heading]
    if not cell or says_no_value(cell):
        return None
    if not (length := _length(cell)):
        raise PositionError(
            f"{row.place}: its {heading}, {cell!r}, is not a height above the ground; give a "
            "number, or leave the cell empty"
        )
    number, unit = length
    unit = unit or _height_unit(heading) or METRE
    try:
        return MAST.checked(number * unit.metres)
    except RadioError as error:
        raise RadioError(f"{row.place}: {error}") from None


def _length(cell: str) -> tuple[float, HeightUnit | None] | None:
    """The number in a cell such as `12` or `12 m`, and its unit; None if it is anything else."""
    unit = None
    if (parts := _NUMBER_AND_UNIT.fullmatch(cell)) and not _ABOVE_THE_SEA.search(_plain(cell)):
        unit = known_unit(parts[2])
        if unit:
            cell = parts[1]
    number = parse_number(cell)
    return None if number is None else (number, unit)


def _plain(text: str) -> str:
    return " ".join(heading_words(text))
