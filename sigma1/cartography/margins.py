"""What stands under a map: its legend, scale bar, locator, captions and credits."""

import math
from collections.abc import Sequence
from itertools import pairwise

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from sigma1.cartography import frame
from sigma1.cartography.lettering import Typeface
from sigma1.cartography.page import DOTS_PER_INCH, INK, add_notices, add_paragraphs, lengthen
from sigma1.terrain.gazetteer import landmarks
from sigma1.terrain.positions import POLAND_AREA, Bounds

_CREDIT = "Border and coast: made with Natural Earth. Towns: GeoNames (geonames.org), CC BY 4.0."
_KEY_TYPE = Typeface(9)
_KEY_ROW = 0.22  # inches
_KEY_SYMBOL = 0.62  # inches, with the gap between columns
_SCALE_ROW = 0.42
_FARTHEST_TOWN_KM = 60
_WINDS = "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"


def add_margins(
    figure: Figure, area: Bounds, key: Sequence[Artist], captions: Sequence[str], provenance: str
) -> None:
    """Lengthen a map's page to hold them all. The map is the figure's first axes."""
    scale, width = frame.km_per_inch(figure.axes[0]), figure.get_figwidth()
    in_poland = area.overlaps(POLAND_AREA)
    located = in_poland and area.east - area.west < 6 and area.north - area.south < 4
    locator_left = width - 0.4 - 1.1 * frame.LOCATOR_INCHES
    room = (locator_left if located else width - 0.3) - frame.LEFT
    columns = _key_columns(key, room)
    height = _SCALE_ROW + _KEY_ROW * math.ceil(len(key) / columns) + 0.1
    height = max(height, located * frame.LOCATOR_INCHES + 0.05)
    lengthen(figure, height)
    frame.add_scale_bar(figure, area, scale, height - 0.32)
    if key:
        axes = frame.inset(figure, frame.LEFT, 0, room, height - _SCALE_ROW)
        axes.set_axis_off()
        legend = axes.legend(
            handles=key,
            loc="upper left",
            ncols=columns,
            frameon=False,
            fontsize=_KEY_TYPE.size,
            labelcolor=INK,
            borderpad=0.2,
            borderaxespad=0,
            columnspacing=1.8,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    if located:
        frame.add_locator(figure, area, locator_left, height - frame.LOCATOR_INCHES)
    add_paragraphs(figure, captions, frame.LEFT, 0.3, 8.5, INK)
    add_notices(figure, provenance, frame.LEFT, _CREDIT if in_poland else "")


def nearest_town(area: Bounds) -> str:
    """A sentence that says where a map with no town on it is; empty if it is far from any."""
    middle = (area.south + area.north) / 2, (area.west + area.east) / 2
    towns = (place for place in landmarks() if not place.is_summit)
    town = min(towns, key=lambda place: math.hypot(*place.offset_km(*middle)))
    east, north = town.offset_km(*middle)
    if (km := math.hypot(east, north)) > _FARTHEST_TOWN_KM:
        return ""
    wind = _WINDS[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    return f"{town.name} is {km:.0f} km {wind} of the map's centre."


def _key_columns(key: Sequence[Artist], room: float) -> int:
    """The most columns that fit. Matplotlib fills the first ones a row deeper than the rest."""
    widths = [
        2 * _KEY_TYPE.half_size(str(entry.get_label()))[0] / DOTS_PER_INCH + _KEY_SYMBOL
        for entry in key
    ]
    for columns in range(len(key), 1, -1):
        rows, deeper = divmod(len(key), columns)
        starts = [column * rows + min(column, deeper) for column in range(columns + 1)]
        if sum(max(widths[start:end]) for start, end in pairwise(starts)) <= room:
            return columns
    return 1
