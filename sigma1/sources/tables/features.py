"""The points, lines and areas of a map file, as the rows of a table."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from emulator.errors import OdraWarning
from emulator.host.tables import Row
from emulator.host.text import counted
from sigma1.errors import SourceError
from sigma1.sources.tables.cells import Columns
from sigma1.sources.tables.rows import Rows


class Feature(NamedTuple):
    """A point, a line or an area. Each vertex is x, y and perhaps a height, as text."""

    number: int
    vertices: list[Sequence[str]]
    """An area has none."""
    properties: dict[str, str]
    is_line: bool
    """Whether it is a line, or a part of one, such as a point of a GPX track."""


def feature_rows(
    name: str, found: Iterable[Feature], noun: str, crs: str | None, sites_only: bool
) -> Rows:
    """Columns of the name, latitude, longitude, any elevation, and the other properties.

    Each vertex of a line is a row, and an area is one row with no position. With `sites_only`,
    lines and areas are left out.
    """
    features = list(found)
    if sites_only:
        features = _single_points(name, features, noun)
    if not features:
        raise SourceError(
            f"{name}: holds no points; give a file of waypoints, placemarks or tracks"
        )
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    keys_before = [key for key in keys if key == "name"]
    keys_after = [key for key in keys if key != "name"]
    has_heights = any(len(v) > 2 and v[2] for feature in features for v in feature.vertices)
    if shapes := [feature.number for feature in features if not feature.vertices]:
        warnings.warn(
            f"{name}, {noun} {shapes[0]}: is not a point or a line, so it has no position "
            f"({counted(len(shapes), noun)} in all)",
            OdraWarning,
            stacklevel=2,
        )

    def rows() -> Iterator[Row]:
        # The coordinates' headings are left blank, since their names depend on the CRS.
        place_headings = ["", "", "elevation"] if has_heights else ["", ""]
        yield Row(0, [*keys_before, *place_headings, *keys_after])
        for number, vertices, properties, _ in features:
            before = [properties.get(key, "") for key in keys_before]
            after = [properties.get(key, "") for key in keys_after]
            for vertex in vertices or [()]:
                x, y, height = [*vertex, "", "", ""][:3]
                place = [y, x, height] if has_heights else [y, x]
                yield Row(number, [*before, *place, *after])

    columns = Columns.plain(len(keys_before), len(keys_before) + 1, stated=True)
    return Rows(name, rows(), noun, columns=columns, crs=crs)


def _single_points(name: str, features: list[Feature], noun: str) -> list[Feature]:
    """Leave out lines and areas, with a warning. A file that has nothing else is kept whole."""
    points = [feature for feature in features if feature.vertices and not feature.is_line]
    others = [feature for feature in features if feature.is_line or not feature.vertices]
    if not points or not others:
        return features
    first = others[0]
    title = first.properties.get("name") or first.properties.get("track")
    place = f"{name}, {noun} {first.number}" + (f" ({title[:40]!r})" if title else "")
    warnings.warn(
        f"{place}: is passed over, since only single points are sites, and not lines, tracks or "
        f"areas ({counted(len(others), noun)} in all)",
        OdraWarning,
        stacklevel=2,
    )
    return points
