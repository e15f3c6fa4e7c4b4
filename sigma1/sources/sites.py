"""A table of named sites, read by the same rules as any table of points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from emulator.host.files import PathLike
from emulator.host.tables import Row
from sigma1.errors import PositionError
from sigma1.sources.points import BY_RULE, PointTable, open_points
from sigma1.sources.tables.headings import columns_named
from sigma1.sources.tables.layout import ColumnChoice
from sigma1.terrain.positions import POLAND_AREA, Bounds, Position

_NAME = "name nazwa site station stacja obiekt miejsce place label callsign znak id"


@dataclass(frozen=True)
class NamedSite:
    """A row of a table of sites. `place` is its file and line, with which to start a message."""

    name: str
    position: Position
    cells: dict[str, str]
    """The whole row, by heading."""
    place: str


def read_sites(
    path: PathLike,
    crs: str | None = None,
    *,
    area: Bounds = POLAND_AREA,
    choice: ColumnChoice = BY_RULE,
) -> list[NamedSite]:
    """The sites in a file, in order. Each must have a name of its own.

    Names are from a column headed like `name`, or else from one before the coordinates. Where
    there is none, a site is called by its number. A row with no position is left out.
    """
    sites: dict[str, NamedSite] = {}
    with open_points(path, crs, area=area, choice=choice, sites_only=True) as table:
        column = _name_column(table)
        for number, (row, position) in enumerate(_placed_rows(table), 1):
            name = (row.cell(column) if column is not None else "") or str(number)
            place = table.place(row.line)
            if name in sites and sites[name].place == place:
                raise PositionError(
                    f"{place}: {name!r} has several positions; give each site as a single point"
                )
            if name in sites:
                raise PositionError(f"{place}: an earlier site is called {name!r} too; rename one")
            cells = {heading: row.cell(at) for at, heading in enumerate(table.headings)}
            sites[name] = NamedSite(name, position, cells, place)
    return list(sites.values())


def _name_column(table: PointTable) -> int | None:
    named = columns_named(table.headings, _NAME)
    leading = range(table.columns.all[0])
    return next((at for at in (*named, *leading) if at not in table.columns.all), None)


def _placed_rows(table: PointTable) -> Iterator[tuple[Row, Position]]:
    for batch in table:
        for row, lat, lon in zip(batch.rows, batch.lat.tolist(), batch.lon.tolist(), strict=True):
            if math.isfinite(lat + lon):
                yield row, (lat, lon)
